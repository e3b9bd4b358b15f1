//! One transform: what each of its inputs carries, and its encoder.

use nbtc_codec::Symbol;

use super::rate_matching::MAX_LEN;

/// A parity-check bit is the sum of the earlier data bits whose inputs are a multiple of this away.
pub(super) const PARITY_PERIOD: usize = 5;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Segment {
    /// The size of the transform.
    pub(super) len: usize,
    /// The inputs that carry the payload and then its CRC, in order.
    pub(super) data: Vec<usize>,
    /// The inputs that carry parity-check bits. All others are frozen to zero.
    pub(super) parities: Vec<usize>,
}

impl Segment {
    /// Takes the most reliable of `usable`, which ends with them. Parity checks take the least
    /// reliable of those, but for one on the lightest row of the transform if `has_light_parity`.
    pub(super) fn new(
        len: usize,
        usable: &[usize],
        data_bits: usize,
        parity_bits: usize,
        has_light_parity: bool,
    ) -> Option<Self> {
        let chosen = &usable[usable.len().checked_sub(data_bits + parity_bits)?..];
        let mut parities = chosen[..parity_bits].to_vec();
        if let Some(last) = parities.last_mut().filter(|_| has_light_parity) {
            *last = *chosen[parity_bits..].iter().rev().min_by_key(|input| input.count_ones())?;
        }
        let mut data: Vec<_> = chosen.iter().copied().filter(|i| !parities.contains(i)).collect();
        data.sort_unstable();
        Some(Self { len, data, parities })
    }

    /// Overwrites `codeword` with that of a payload and its CRC.
    pub(super) fn encode(&self, data: &[Symbol], codeword: &mut [Symbol]) {
        let mut word = Word::default();
        for (&input, bit) in self.data.iter().zip(data) {
            word.add(input, bit.0 == 1);
        }
        for &parity in &self.parities {
            let is_summed =
                |input: usize| input < parity && (parity - input).is_multiple_of(PARITY_PERIOD);
            for (_, bit) in self.data.iter().zip(data).filter(|(input, _)| is_summed(**input)) {
                word.add(parity, bit.0 == 1);
            }
        }
        word.transform();
        codeword.iter_mut().enumerate().for_each(|(index, bit)| *bit = word.bit(index));
    }

    /// Overwrites `data` with the payload and the CRC of `codeword`.
    pub(super) fn read(&self, mut codeword: Word, data: &mut Vec<Symbol>) {
        codeword.transform();
        data.clear();
        data.extend(self.data.iter().map(|&input| codeword.bit(input)));
    }
}

/// The bits before or after a transform, lowest first. Those past its size are zero, and stay so.
#[derive(Clone, Copy, Default)]
pub(super) struct Word(pub(super) [u64; MAX_LEN / 64]);

impl Word {
    fn add(&mut self, index: usize, bit: bool) {
        self.0[index / 64] ^= u64::from(bit) << (index % 64);
    }

    pub(super) fn bit(&self, index: usize) -> Symbol {
        Symbol((self.0[index / 64] >> (index % 64)) as u16 & 1)
    }

    /// Multiplies by a Kronecker power of [1 0; 1 1], which is its own inverse.
    fn transform(&mut self) {
        for half in [1, 2, 4, 8, 16, 32] {
            let lower_halves = u64::MAX / ((1 << half) + 1);
            self.0.iter_mut().for_each(|bits| *bits ^= *bits >> half & lower_halves);
        }
        for half in [1, 2, 4, 8] {
            for lower in (0..self.0.len()).filter(|index| index & half == 0) {
                self.0[lower] ^= self.0[lower + half];
            }
        }
    }
}
