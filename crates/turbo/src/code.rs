use std::borrow::Cow;

use nbtc_codec::{CodecError, Crc, Dimensions, Encoder, Symbol};
use nbtc_interleaver::Interleaver;
use nbtc_trellis::{Block, Memory1, Termination, Trellis, TrellisError};

use crate::wiring::Wiring;
use crate::{Transform, TurboError};

/// The limit on steps times states, to which a decoder's memory is proportional.
pub(crate) const MAX_METRICS: usize = 1 << 22;

/// Two copies of one encoder, joined by an interleaver Π and a transformation Γ.
///
/// A codeword goes step by step: the systematic symbols, the first encoder's parity, the second
/// encoder's parity. Any tails come last, the first encoder's before the second's, each step as its
/// input and then its parity.
#[derive(Clone, Debug)]
pub struct TurboCode<T = Memory1> {
    pub(crate) blocks: [Block<T>; 2],
    interleaver: Interleaver,
    transform: Transform,
    crc: Option<Crc>,
    pub(crate) wiring: Wiring,
    dimensions: Dimensions,
}

impl<T: Trellis> TurboCode<T> {
    /// The code with one input for each position of `interleaver`, and no transformation.
    pub fn new(
        trellis: T,
        interleaver: Interleaver,
        termination: Termination,
    ) -> Result<Self, TurboError> {
        let (alphabets, len) = (trellis.alphabets(), interleaver.len());
        Self::check_len(&trellis, len)?;
        let block = Block::new(trellis, len, termination)?;
        let wiring = Wiring::new(alphabets, len, [block.tail(); 2]);
        let message_bits = wiring.input_bits();
        let dimensions =
            Dimensions::new(wiring.symbol_bits, message_bits, wiring.codeword_symbols())?;
        let transform = Transform::identity(alphabets.inputs);
        Ok(Self {
            blocks: [block.clone(), block],
            interleaver,
            transform,
            crc: None,
            wiring,
            dimensions,
        })
    }

    /// Checks that `len` inputs suit `trellis`, before an interleaver is made for them.
    pub fn check_len(trellis: &T, len: usize) -> Result<(), TurboError> {
        let states = trellis.alphabets().states;
        if len == 0 {
            return Err(TrellisError::Empty.into());
        }
        if len > MAX_METRICS / states { Err(TurboError::TooLong { len, states }) } else { Ok(()) }
    }

    /// The same code with the transformation Γ.
    pub fn with_transform(self, transform: Transform) -> Result<Self, TurboError> {
        let (expected, found) = (self.trellis().alphabets().inputs, transform.tables()[0].len());
        if found != expected {
            return Err(TurboError::TransformLength { expected, found });
        }
        Ok(Self { transform, ..self })
    }

    /// The same code with `crc` in its last input bits. The message gets shorter by as many.
    pub fn with_crc(self, crc: Crc) -> Result<Self, TurboError> {
        let (input_bits, crc_bits) = (self.wiring.input_bits(), crc.bits());
        if crc_bits >= input_bits {
            return Err(TurboError::CrcTooLong { crc_bits, input_bits });
        }
        let dimensions = Dimensions::new(
            self.wiring.symbol_bits,
            input_bits - crc_bits,
            self.wiring.codeword_symbols(),
        )?;
        Ok(Self { crc: Some(crc), dimensions, ..self })
    }

    /// The CRC, if there is one.
    pub fn crc(&self) -> Option<&Crc> {
        self.crc.as_ref()
    }

    /// The constituent encoder.
    pub fn trellis(&self) -> &T {
        self.blocks[0].trellis()
    }

    /// Π.
    pub fn interleaver(&self) -> &Interleaver {
        &self.interleaver
    }

    /// Γ.
    pub fn transform(&self) -> &Transform {
        &self.transform
    }

    #[inline]
    fn encode_block(
        &self,
        encoder: usize,
        inputs: impl Iterator<Item = Symbol> + Clone,
        codeword: &mut [Symbol],
    ) {
        let wiring = self.wiring;
        for (step, branch) in self.blocks[encoder].encode(inputs).enumerate() {
            if encoder == 0 || step >= wiring.len {
                wiring.split(
                    branch.input,
                    &mut codeword[wiring.inputs_at(encoder, step)..][..wiring.input_symbols],
                );
            }
            wiring.split(
                branch.parity,
                &mut codeword[wiring.parities_at(encoder, step)..][..wiring.parity_count],
            );
        }
    }
}

impl<T: Trellis> Encoder for TurboCode<T> {
    fn dimensions(&self) -> Dimensions {
        self.dimensions
    }

    fn encode_into(&self, message: &[Symbol], codeword: &mut [Symbol]) -> Result<(), CodecError> {
        self.dimensions.check_message(message)?;
        CodecError::check_len(
            "codeword symbols",
            self.dimensions.codeword_symbols(),
            codeword.len(),
        )?;
        let width = self.wiring.input_symbols;
        let inputs = match &self.crc {
            Some(crc) => Cow::Owned(crc.append(message, self.dimensions)?),
            None => Cow::Borrowed(message),
        };
        let input = |position: usize| self.wiring.join(&inputs[position * width..][..width]);
        self.encode_block(0, (0..self.wiring.len).map(input), codeword);
        let steps = self.interleaver.positions().iter().zip(self.transform.tables().iter().cycle());
        self.encode_block(
            1,
            steps.map(|(&position, table)| table[input(position).index()]),
            codeword,
        );
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use nbtc_gf::Field;

    use super::*;

    fn code(termination: Termination) -> TurboCode {
        let encoder = Memory1::new(Field::new(4, 0x7).unwrap(), [2, 1, 1].map(Symbol)).unwrap();
        TurboCode::new(encoder, Interleaver::from_table(&[1, 0]).unwrap(), termination).unwrap()
    }

    #[test]
    fn tails_follow_the_body() {
        // S' = s + 2 S and p = S' + S. The inputs 1 0 pass through states 1 2 0, and Γ turns the
        // interleaved 0 1 into 3 1, which pass through 3 0 0.
        let tables = vec![[3, 2, 1, 0].map(Symbol).to_vec(), [0, 1, 3, 2].map(Symbol).to_vec()];
        let code =
            code(Termination::Zero).with_transform(Transform::periodic(tables).unwrap()).unwrap();
        let codeword = code.encode(&[1, 0].map(Symbol)).unwrap();
        assert_eq!(codeword, [1, 1, 3, 0, 3, 3, 3, 2, 0, 0].map(Symbol));
    }

    #[test]
    fn a_transformation_must_be_a_bijection_on_the_inputs() {
        let apply = |table: &[u16]| {
            let transform = Transform::new(table.iter().copied().map(Symbol).collect());
            transform
                .and_then(|it| code(Termination::TailBiting).with_transform(it))
                .unwrap_err()
                .to_string()
        };
        assert!(apply(&[0, 1, 1, 3]).contains("never gives 2"));
        assert!(apply(&[0, 1, 2, 4]).contains("never gives 3"));
        assert!(apply(&[1, 0]).contains("has 2 entries: it needs 4"));
        assert!(apply(&[]).contains("at least one"));
    }
}
