//! Proptest strategies.

use std::ops::RangeInclusive;

use nbtc_codec::Symbol;
use nbtc_gf::strategies::dependent;
use nbtc_interleaver::strategies::interleaver;
use nbtc_trellis::strategies::{memory1_field, memory1_over};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::{Transform, TurboCode, TurboTermination};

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
    use TurboTermination::*;
    let parts = dependent((memory1_field(symbol_bits), len), |(field, len)| {
        let identity = Transform::identity(field.order()).expect("a field's order is an alphabet");
        (
            memory1_over(&field),
            interleaver(len),
            prop_oneof![Just(identity), transform(field.order())],
        )
    });
    let terminations = proptest::sample::select(vec![TailBiting, Zero, Semi, Interleaved]);
    (parts, terminations).prop_filter_map(
        "the termination has no solution",
        |((encoder, interleaver, transform), termination)| {
            TurboCode::with_transform(encoder, interleaver, transform, termination).ok()
        },
    )
}
