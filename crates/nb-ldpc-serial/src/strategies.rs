//! Proptest strategies.

use std::ops::RangeInclusive;

use nbtc_codec::strategies::dependent;
use nbtc_interleaver::strategies::interleaver;
use nbtc_nb_ldpc::strategies::ldpc_code;
use nbtc_nb_ldpc::{Construction, LdpcCode};
use proptest::prelude::*;

use crate::ConcatenatedCode;

/// Serial and parallel concatenations whose outer or first code has `columns` symbols.
pub fn concatenated_code(
    symbol_bits: RangeInclusive<usize>,
    columns: RangeInclusive<usize>,
) -> impl Strategy<Value = ConcatenatedCode> {
    let rows = 1..=columns.start().div_ceil(2).max(1);
    let parts = dependent(
        (ldpc_code(symbol_bits, columns, rows, 5), any::<bool>()),
        |(first, is_serial)| {
            let shared =
                if is_serial { first.matrix().columns() } else { first.message_positions().len() };
            (Just(first), Just(is_serial), interleaver(shared), 3..=8usize, any::<u64>())
        },
    );
    parts.prop_filter_map(
        "the second code has dependent rows",
        |(first, is_serial, interleaver, rows, seed)| {
            let weights =
                Vec::from_iter((0..interleaver.len() + rows).map(|column| 1 + column % 2));
            let matrix =
                Construction::irregular(&weights, rows).ok()?.build(first.matrix().field(), seed);
            let join =
                if is_serial { ConcatenatedCode::serial } else { ConcatenatedCode::parallel };
            join(first, interleaver, LdpcCode::new(matrix.ok()?).ok()?).ok()
        },
    )
}
