use std::borrow::Cow;

use nbtc_codec::{CodecError, Dimensions, Encoder, Symbol};
use nbtc_trellis::Trellis;

use crate::TurboCode;
use crate::precoder::EndStates;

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
        let free_symbols =
            self.wiring.len * self.wiring.input_symbols - self.precoder.positions.len();
        if inputs.len() < free_symbols {
            inputs.to_mut().resize(free_symbols, Symbol::ZERO);
        }
        if let Some(differentiator) = &self.differentiator {
            inputs = Cow::Owned(differentiator.inputs_for(&inputs, &self.interleaver));
        }
        if !self.precoder.positions.is_empty() {
            self.precoder.spread(inputs.to_mut());
            let states = self.encode_inputs(&inputs, codeword);
            self.precoder.cancel(states, inputs.to_mut());
        }
        self.encode_inputs(&inputs, codeword);
        Ok(())
    }
}

impl<T: Trellis> TurboCode<T> {
    /// Encodes the symbols that both encoders read, and returns the states in which they end.
    fn encode_inputs(&self, inputs: &[Symbol], codeword: &mut [Symbol]) -> EndStates {
        let width = self.wiring.input_symbols;
        let input = |position: usize| self.wiring.join(&inputs[position * width..][..width]);
        let first = self.encode_block(0, (0..self.wiring.len).map(input), codeword);
        if self.blocks.len() == 1 {
            return first;
        }
        let steps = self.interleaver.positions().iter().zip(self.transform.tables().iter().cycle());
        let interleaved = steps.map(|(&position, table)| table[input(position).index()]);
        first | self.encode_block(1, interleaved, codeword) << 16
    }

    #[inline]
    fn encode_block(
        &self,
        encoder: usize,
        inputs: impl Iterator<Item = Symbol> + Clone,
        codeword: &mut [Symbol],
    ) -> EndStates {
        let (wiring, mut state) = (self.wiring, Symbol::ZERO);
        for (step, branch) in self.blocks[encoder].encode(inputs).enumerate() {
            if encoder == 0 || step >= wiring.len {
                let symbols = &mut codeword[wiring.inputs_at(encoder, step)..];
                wiring.split(branch.input.0.into(), &mut symbols[..wiring.input_symbols]);
            }
            let symbols = &mut codeword[wiring.parities_at(encoder, step)..];
            wiring.split(branch.parity, &mut symbols[..wiring.parity_count]);
            state = branch.next;
        }
        state.0.into()
    }
}
