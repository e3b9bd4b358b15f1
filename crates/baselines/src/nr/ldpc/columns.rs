//! The a posteriori LLRs, a column of Z at a time.
//!
//! A column stays rotated as the last edge left it, and its first vector is repeated after its end.
//! So any Z is read in any rotation with whole vectors, and written with aligned ones. Lanes past Z
//! hold values that reach no other lane.

use nbtc_kernels::{Aligned, Isa, Signed, Vector};

use super::graph::{Edge, MAX_LIFTING};
use super::rules::Block;

/// The lanes of the widest vector.
const OVERHANG: usize = 32;
const PITCH: usize = MAX_LIFTING + OVERHANG;

pub(super) struct Columns<T> {
    z: usize,
    values: Aligned<T>,
    /// The bit that comes first in each column.
    turns: Vec<usize>,
}

impl<T: Signed> Columns<T> {
    pub(super) fn new(columns: usize, z: usize) -> Self {
        Self { z, values: Aligned::new(columns * PITCH), turns: vec![0; columns] }
    }

    /// Overwrites a column with what `fill` writes, in the order of its bits.
    #[inline(always)]
    pub(super) fn reset(&mut self, column: usize, fill: impl FnOnce(&mut [T])) {
        let values = &mut self.values.as_chunks_mut::<PITCH>().0[column];
        fill(&mut values[..self.z]);
        values.copy_within(..OVERHANG, self.z);
        self.turns[column] = 0;
    }

    /// The LLRs of the first `bits` bits, as runs.
    #[inline(always)]
    pub(super) fn runs(&self, bits: usize) -> impl Iterator<Item = &[T]> {
        let columns = self.values.as_chunks::<PITCH>().0.iter().zip(&self.turns);
        columns.zip((0..bits).step_by(self.z)).flat_map(move |((values, turn), start)| {
            let (later, first) = values[..self.z].split_at(self.z - turn);
            let first = &first[..first.len().min(bits - start)];
            [first, &later[..later.len().min(bits - start - first.len())]]
        })
    }

    /// Calls `visit` with the number and the LLRs of each vector of checks, as `edge` joins them.
    #[inline(always)]
    pub(super) fn read<I: Isa>(
        &self,
        isa: I,
        edge: Edge,
        mut visit: impl FnMut(usize, T::Llrs<I>),
    ) {
        let (z, turn) = (self.z.min(MAX_LIFTING), self.turns[edge.column]);
        let values = &self.values.as_chunks::<PITCH>().0[edge.column];
        let mut start = if edge.shift < turn { edge.shift + z - turn } else { edge.shift - turn };
        for index in 0..z.div_ceil(T::Llrs::<I>::LEN) {
            visit(index, T::Llrs::load(isa, &values[start.min(MAX_LIFTING)..], 0));
            start += T::Llrs::<I>::LEN;
            start = start.min(start.wrapping_sub(z));
        }
    }

    /// Overwrites the column of `edge` with the sums of two blocks in the order of its checks.
    #[inline(always)]
    pub(super) fn write_sum<I: Isa>(&mut self, isa: I, edge: Edge, a: &Block<T>, b: &Block<T>) {
        let z = self.z.min(MAX_LIFTING);
        let values = &mut self.values.as_chunks_mut::<PITCH>().0[edge.column];
        for index in 0..z.div_ceil(T::Llrs::<I>::LEN) {
            let sum = T::Llrs::<I>::load(isa, a, index).plus(T::Llrs::load(isa, b, index));
            sum.store(values, index);
        }
        T::Llrs::<I>::load(isa, values, 0).store(&mut values[z..], 0);
        self.turns[edge.column] = edge.shift;
    }
}
