//! Proptest strategies.

use proptest::prelude::*;

use crate::Interleaver;

/// Permutations of `len` positions. They shrink toward the identity.
pub fn interleaver(len: usize) -> impl Strategy<Value = Interleaver> {
    Just((0..len.clamp(1, Interleaver::MAX_LEN)).collect::<Vec<_>>())
        .prop_shuffle()
        .prop_map(|table| Interleaver::from_table(&table).expect("a shuffle is a permutation"))
}
