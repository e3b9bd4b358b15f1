//! Proptest strategies.

use nbtc_codec::Dimensions;
use proptest::prelude::*;

use crate::{BitOrder, FrameSize, StreamOptions};

/// Messages of up to `max_bits` bits, in symbols of any width. They shrink toward one bit.
pub fn message_size(max_bits: usize) -> impl Strategy<Value = FrameSize> {
    (1..=12usize, 1..=max_bits.clamp(1, Dimensions::MAX_BITS)).prop_map(|(symbol_bits, bits)| {
        FrameSize::of_message(
            Dimensions::new(symbol_bits, bits, 1).expect("the sizes are in range"),
        )
    })
}

/// The conventions of raw frames. Their scales are powers of two, which lose nothing.
pub fn stream_options() -> impl Strategy<Value = StreamOptions> {
    let orders = prop_oneof![Just(BitOrder::HighFirst), Just(BitOrder::LowFirst)];
    (orders, any::<bool>(), 0..=4).prop_map(|(bit_order, is_one_positive, exponent)| {
        StreamOptions {
            bit_order,
            is_one_positive,
            steps_per_nat: 2f32.powi(exponent),
            frames_file: false,
        }
    })
}
