use nbtc_codec::Symbol;
use nbtc_trellis::Alphabets;

/// Where each symbol lies in a codeword: step by step, the input's symbols, the first encoder's
/// parities and the second's; then the first encoder's tail, and the second's.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Wiring {
    pub(crate) symbol_bits: usize,
    /// The symbols in one input of the trellis.
    pub(crate) input_symbols: usize,
    pub(crate) parity_count: usize,
    /// Two, or one in a convolutional code.
    pub(crate) encoders: usize,
    pub(crate) len: usize,
    /// The steps of each encoder's tail.
    pub(crate) tail: usize,
}

/// What one symbol of a turbo codeword is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Role {
    /// The encoder that it belongs to, from 0. An input that both read belongs to the first.
    pub encoder: usize,
    /// That encoder's step. A tail's steps follow the others.
    pub step: usize,
    /// Whether it is a parity, and not part of the step's input.
    pub is_parity: bool,
    /// Its place among the step's parities, or among the symbols of its input.
    pub index: usize,
}

impl Wiring {
    pub(crate) fn roles(self) -> Vec<Role> {
        let mut roles = vec![Role::default(); self.codeword_symbols()];
        for encoder in 0..self.encoders {
            for step in 0..self.len + self.tail {
                let inputs = if encoder == 0 || step >= self.len { self.input_symbols } else { 0 };
                let parts = [
                    (false, self.inputs_at(encoder, step), inputs),
                    (true, self.parities_at(encoder, step), self.parity_count),
                ];
                for (is_parity, first, count) in parts {
                    for index in 0..count {
                        roles[first + index] = Role { encoder, step, is_parity, index };
                    }
                }
            }
        }
        roles
    }

    pub(crate) fn new(alphabets: Alphabets, encoders: usize, len: usize, tail: usize) -> Self {
        let symbol_bits = alphabets.parities.ilog2() as usize;
        let input_symbols = alphabets.inputs.ilog2() as usize / symbol_bits;
        Self {
            symbol_bits,
            input_symbols,
            parity_count: alphabets.parity_count,
            encoders,
            len,
            tail,
        }
    }

    pub(crate) fn codeword_symbols(self) -> usize {
        self.inputs_at(self.encoders - 1, self.len + self.tail)
    }

    /// The symbols of a step before the tails.
    #[inline(always)]
    pub(crate) fn per_step(self) -> usize {
        self.input_symbols + self.encoders * self.parity_count
    }

    /// The first symbol of an input. Before its tail, only encoder 0 sends its inputs.
    #[inline(always)]
    pub(crate) fn inputs_at(self, encoder: usize, step: usize) -> usize {
        let body = step.min(self.len) * self.per_step();
        let tail_steps = step.checked_sub(self.len).map_or(0, |past| encoder * self.tail + past);
        body + tail_steps * (self.input_symbols + self.parity_count)
    }

    /// The first parity symbol of a step.
    #[inline(always)]
    pub(crate) fn parities_at(self, encoder: usize, step: usize) -> usize {
        let others = if step < self.len { encoder * self.parity_count } else { 0 };
        self.inputs_at(encoder, step) + self.input_symbols + others
    }

    /// Joins symbols into a word, the first in the high bits.
    #[inline(always)]
    pub(crate) fn join(self, symbols: &[Symbol]) -> Symbol {
        Symbol(symbols.iter().fold(0, |word, symbol| word << self.symbol_bits | symbol.0))
    }

    /// The inverse of `join`.
    #[inline(always)]
    pub(crate) fn split(self, word: u32, symbols: &mut [Symbol]) {
        if let [symbol] = symbols {
            *symbol = Symbol(word as u16);
            return;
        }
        for (j, symbol) in symbols.iter_mut().rev().enumerate() {
            *symbol =
                Symbol((word >> (j * self.symbol_bits)) as u16 & ((1 << self.symbol_bits) - 1));
        }
    }
}
