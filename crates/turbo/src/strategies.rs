//! Proptest strategies.

use std::ops::RangeInclusive;

use nbtc_codec::Symbol;
use nbtc_interleaver::strategies::interleaver;
use nbtc_trellis::strategies::memory1;
use nbtc_trellis::{Termination, Trellis};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::{Transform, TurboCode};

/// Transformations of `alphabet` symbols, with a period of 1 to 3. They shrink toward the identity.
pub fn transform(alphabet: usize) -> impl Strategy<Value = Transform> {
    let identity: Vec<Symbol> = (0..=u16::MAX).take(alphabet.max(1)).map(Symbol).collect();
    vec(Just(identity).prop_shuffle(), 1..=3)
        .prop_map(|tables| Transform::periodic(tables).expect("a shuffle is a bijection"))
}

/// Memory-1 turbo codes of `len` symbols with `symbol_bits` bits each, in every termination, with
/// and without a transformation.
pub fn turbo_code(
    symbol_bits: RangeInclusive<usize>,
    len: RangeInclusive<usize>,
) -> impl Strategy<Value = TurboCode> {
    let termination = prop_oneof![3 => Just(Termination::TailBiting), 2 => Just(Termination::Zero), 1 => Just(Termination::Open)];
    (memory1(symbol_bits), len.prop_flat_map(interleaver), termination)
        .prop_filter_map("no circular state", |(encoder, interleaver, termination)| {
            TurboCode::new(encoder, interleaver, termination).ok()
        })
        .prop_flat_map(|code| {
            proptest::option::of(transform(code.trellis().alphabets().inputs)).prop_map(
                move |transform| {
                    let transformed = transform.and_then(|it| code.clone().with_transform(it).ok());
                    transformed.unwrap_or_else(|| code.clone())
                },
            )
        })
}
