use std::borrow::Cow;

use nbtc_codec::{CodecError, Crc, Dimensions, Encoder, Layout, Symbol};
use nbtc_interleaver::Interleaver;
use nbtc_trellis::{Block, Memory1, Trellis, TrellisError};

use crate::precoder::{EndStates, Precoder};
use crate::wiring::Wiring;
use crate::{Transform, TurboError, TurboTermination};

/// The limit on steps times states or inputs, to which a decoder's memory is proportional.
const MAX_METRICS: usize = 1 << 22;

/// Two copies of one encoder, joined by an interleaver Π and a transformation Γ.
///
/// A codeword goes step by step: the systematic symbols, the first encoder's parity, the second
/// encoder's parity. Any tails come last, the first encoder's before the second's, each step as its
/// input and then its parity.
#[derive(Clone, Debug)]
pub struct TurboCode<T = Memory1> {
    pub(crate) block: Block<T>,
    interleaver: Interleaver,
    transform: Transform,
    termination: TurboTermination,
    pub(crate) precoder: Precoder,
    crc: Option<Crc>,
    pub(crate) wiring: Wiring,
    dimensions: Dimensions,
}

impl<T: Trellis> TurboCode<T> {
    /// The code with one input for each position of `interleaver`, and no transformation.
    pub fn new(
        trellis: T,
        interleaver: Interleaver,
        termination: TurboTermination,
    ) -> Result<Self, TurboError> {
        let identity = Transform::identity(trellis.alphabets().inputs);
        Self::with_transform(trellis, interleaver, identity, termination)
    }

    /// The same with the transformation Γ.
    pub fn with_transform(
        trellis: T,
        interleaver: Interleaver,
        transform: Transform,
        termination: TurboTermination,
    ) -> Result<Self, TurboError> {
        let (alphabets, len) = (trellis.alphabets(), interleaver.len());
        Self::check_len(&trellis, len)?;
        let (expected, found) = (alphabets.inputs, transform.tables()[0].len());
        if found != expected {
            return Err(TurboError::TransformLength { expected, found });
        }
        let block = Block::new(trellis, len, termination.of_blocks())?;
        let wiring = Wiring::new(alphabets, len, block.tail());
        let precoder = match termination.precoded_encoders() {
            0 => Precoder::default(),
            2 if !transform.is_linear() => return Err(TurboError::NonlinearTransform),
            encoders => Precoder::new(block.trellis(), wiring, &interleaver, &transform, encoders),
        };
        let dimensions = dimensions(wiring, precoder.positions.len() * wiring.symbol_bits)?;
        Ok(Self {
            block,
            interleaver,
            transform,
            termination,
            precoder,
            crc: None,
            wiring,
            dimensions,
        })
    }

    /// Checks that `len` inputs suit `trellis`, before an interleaver is made for them.
    pub fn check_len(trellis: &T, len: usize) -> Result<(), TurboError> {
        let most = Interleaver::MAX_LEN
            .min(MAX_METRICS / trellis.alphabets().states.max(trellis.alphabets().inputs));
        match len {
            0 => Err(TrellisError::Empty.into()),
            _ if len > most => Err(TurboError::TooLong { len, most }),
            _ => Ok(()),
        }
    }

    /// The same code with `crc` after its message, which gets shorter by as many bits.
    pub fn with_crc(self, crc: Crc) -> Result<Self, TurboError> {
        let dimensions = dimensions(
            self.wiring,
            self.precoder.positions.len() * self.wiring.symbol_bits + crc.bits(),
        )?;
        Ok(Self { crc: Some(crc), dimensions, ..self })
    }

    /// The layout that sends some symbols only. There is one mask for each symbol of a step, in the order
    /// of the codeword. Each repeats over the steps, and says which of them send that symbol. Tails are
    /// always sent.
    pub fn punctured(&self, masks: &[Vec<bool>]) -> Result<Layout, TurboError> {
        let per_step = self.wiring.inputs_at(0, 1);
        if masks.len() != per_step || masks.iter().any(Vec::is_empty) {
            return Err(TurboError::Masks { per_step });
        }
        let is_sent = |&symbol: &usize| {
            let (step, mask) = (symbol / per_step, &masks[symbol % per_step]);
            step >= self.wiring.len || mask[step % mask.len()]
        };
        let sent: Vec<usize> = (0..self.dimensions.codeword_symbols()).filter(is_sent).collect();
        if sent.len() < self.dimensions.message_symbols() {
            return Err(TurboError::Overpunctured {
                sent: sent.len(),
                message: self.dimensions.message_symbols(),
            });
        }
        Ok(Layout::from_symbols(self.dimensions, &sent)?)
    }

    /// The constituent encoder.
    pub fn trellis(&self) -> &T {
        self.block.trellis()
    }

    /// Π.
    pub fn interleaver(&self) -> &Interleaver {
        &self.interleaver
    }

    /// Γ.
    pub fn transform(&self) -> &Transform {
        &self.transform
    }

    /// How the trellises end.
    pub fn termination(&self) -> TurboTermination {
        self.termination
    }

    /// The CRC, if there is one.
    pub fn crc(&self) -> Option<&Crc> {
        self.crc.as_ref()
    }

    /// The systematic symbols that serve the termination and carry no message, counted from 0 among the
    /// systematic symbols.
    pub fn redundant_symbols(&self) -> &[usize] {
        &self.precoder.positions
    }

    /// Whether symbol number `symbol` of the codeword is one that both encoders read. No symbol of a
    /// tail is.
    pub fn is_systematic(&self, symbol: usize) -> bool {
        let per_step = self.wiring.inputs_at(0, 1);
        symbol / per_step < self.wiring.len && symbol % per_step < self.wiring.input_symbols
    }

    /// Encodes the systematic symbols `inputs`, and returns the states in which the encoders end.
    fn encode_inputs(&self, inputs: &[Symbol], codeword: &mut [Symbol]) -> EndStates {
        let width = self.wiring.input_symbols;
        let input = |position: usize| self.wiring.join(&inputs[position * width..][..width]);
        let first = self.encode_block(0, (0..self.wiring.len).map(input), codeword);
        let steps = self.interleaver.positions().iter().zip(self.transform.tables().iter().cycle());
        first
            | self.encode_block(
                1,
                steps.map(|(&position, table)| table[input(position).index()]),
                codeword,
            ) << 16
    }

    #[inline]
    fn encode_block(
        &self,
        encoder: usize,
        inputs: impl Iterator<Item = Symbol> + Clone,
        codeword: &mut [Symbol],
    ) -> EndStates {
        let (wiring, mut state) = (self.wiring, Symbol::ZERO);
        for (step, branch) in self.block.encode(inputs).enumerate() {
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
            state = branch.next;
        }
        state.0.into()
    }
}

/// The sizes of a code in which `reserved` of the input bits are not message.
fn dimensions(wiring: Wiring, reserved: usize) -> Result<Dimensions, TurboError> {
    let input_bits = wiring.len * wiring.input_symbols * wiring.symbol_bits;
    if reserved >= input_bits {
        return Err(TurboError::NoMessage { reserved, input_bits });
    }
    Ok(Dimensions::new(wiring.symbol_bits, input_bits - reserved, wiring.codeword_symbols())?)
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
        let mut inputs = match &self.crc {
            Some(crc) => Cow::Owned(crc.append(message, self.dimensions)?),
            None => Cow::Borrowed(message),
        };
        if !self.precoder.positions.is_empty() {
            self.precoder.spread(inputs.to_mut());
            let states = self.encode_inputs(&inputs, codeword);
            self.precoder.cancel(states, inputs.to_mut());
        }
        self.encode_inputs(&inputs, codeword);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use nbtc_gf::Field;

    use super::*;

    fn code(tables: &[&[u16]], termination: TurboTermination) -> Result<TurboCode, TurboError> {
        let encoder = Memory1::new(Field::new(4, 0x7).unwrap(), [2, 1, 1].map(Symbol))?;
        let tables = tables.iter().map(|table| table.iter().copied().map(Symbol).collect());
        TurboCode::with_transform(
            encoder,
            Interleaver::from_table(&[1, 0]).unwrap(),
            Transform::periodic(tables.collect())?,
            termination,
        )
    }

    #[test]
    fn tails_follow_the_body() {
        // S' = s + 2 S and p = S' + S. The inputs 1 0 pass through states 1 2 0, and Γ turns the
        // interleaved 0 1 into 3 1, which pass through 3 0 0.
        let code = code(&[&[3, 2, 1, 0], &[0, 1, 3, 2]], TurboTermination::Uninterleaved).unwrap();
        assert_eq!(
            code.encode(&[1, 0].map(Symbol)).unwrap(),
            [1, 1, 3, 0, 3, 3, 3, 2, 0, 0].map(Symbol)
        );
    }

    #[test]
    fn masks_repeat_over_the_steps_and_spare_the_tails() {
        let code = code(&[&[0, 1, 2, 3]], TurboTermination::Uninterleaved).unwrap();
        let layout = code.punctured(&[vec![true], vec![true, false], vec![false, true]]);
        assert_eq!(
            layout.ok(),
            Layout::from_symbols(code.dimensions(), &[0, 1, 3, 5, 6, 7, 8, 9]).ok()
        );
        assert_eq!(
            code.punctured(&[vec![true], vec![true]]),
            Err(TurboError::Masks { per_step: 3 })
        );
    }

    #[test]
    fn a_transformation_must_be_a_bijection_on_the_inputs() {
        let refusal = |table| code(&[table], TurboTermination::TailBiting).unwrap_err().to_string();
        assert!(refusal(&[0, 1, 1, 3]).contains("never gives 2"));
        assert!(refusal(&[0, 1, 2, 4]).contains("never gives 3"));
        assert!(refusal(&[1, 0]).contains("has 2 entries: it needs 4"));
        assert!(refusal(&[]).contains("at least one"));
    }
}
