use std::borrow::Cow;

use nbtc_codec::{CodecError, Dimensions, Encoder, Layout, Symbol};
use nbtc_trellis::Trellis;

use crate::TurboCode;
use crate::precoder::EndStates;

impl<T: Trellis> Encoder for TurboCode<T> {
    fn dimensions(&self) -> Dimensions {
        self.dimensions
    }

    /// It leaves out only the zeros of a shortened message, and the
    /// symbols between the two codes of a serial form.
    fn layout(&self) -> Layout {
        let masks = (0..self.wiring.per_step()).map(|stream| vec![stream > 0 || !self.is_serial()]);
        self.punctured(&Vec::from_iter(masks)).expect("every systematic symbol is sent")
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
        let words: Cow<'_, [Symbol]> = match self.wiring.input_symbols {
            1 => inputs.into(),
            width => inputs.chunks_exact(width).map(|symbols| self.wiring.join(symbols)).collect(),
        };
        let first = self.encode_block(0, &words, codeword);
        if self.blocks.len() == 1 {
            return first;
        }
        let (positions, tables) = (self.interleaver.positions(), self.transform.tables());
        let mut interleaved: Vec<_> = positions.iter().map(|&position| words[position]).collect();
        for (first_step, table) in tables.iter().enumerate() {
            let steps = interleaved.iter_mut().skip(first_step).step_by(tables.len());
            steps.for_each(|word| *word = table[word.index()]);
        }
        first | self.encode_block(1, &interleaved, codeword) << 16
    }

    fn encode_block(&self, encoder: usize, words: &[Symbol], codeword: &mut [Symbol]) -> EndStates {
        let (wiring, mut state) = (self.wiring, Symbol::ZERO);
        let (body, tails) = codeword.split_at_mut(wiring.inputs_at(0, wiring.len));
        let mut branches = self.blocks[encoder].encode(words.iter().copied());
        let (inputs, parities) = (wiring.input_symbols, wiring.parities_at(encoder, 0));
        for (symbols, branch) in body.chunks_exact_mut(wiring.per_step()).zip(&mut branches) {
            if encoder == 0 {
                wiring.split(branch.input.0.into(), &mut symbols[..inputs]);
            }
            wiring.split(branch.parity, &mut symbols[parities..][..wiring.parity_count]);
            state = branch.next;
        }
        let tail = tails.chunks_exact_mut(inputs + wiring.parity_count).skip(encoder * wiring.tail);
        for (symbols, branch) in tail.zip(branches) {
            wiring.split(branch.input.0.into(), &mut symbols[..inputs]);
            wiring.split(branch.parity, &mut symbols[inputs..]);
            state = branch.next;
        }
        state.0.into()
    }
}
