//! Proptest strategies.

use std::ops::RangeInclusive;

use nbtc_gf::strategies::{dependent, field, nonzero_symbol};
use proptest::collection::{btree_map, vec};
use proptest::prelude::*;

use crate::{LdpcCode, ParityCheck};

/// Matrices with up to `row_weight` entries in a row. Rows may be empty or dependent, and columns
/// empty. They shrink toward small fields and few entries.
pub fn parity_check(
    symbol_bits: RangeInclusive<usize>,
    columns: RangeInclusive<usize>,
    rows: RangeInclusive<usize>,
    row_weight: usize,
) -> impl Strategy<Value = ParityCheck> {
    dependent((field(symbol_bits), columns), move |(field, columns)| {
        let row = btree_map(0..columns, nonzero_symbol(&field), 0..=row_weight.min(columns));
        vec(row.prop_map(Vec::from_iter), rows.clone())
            .prop_filter_map("the matrix is past a limit", move |rows| {
                ParityCheck::new(&field, columns, &rows).ok()
            })
    })
}

/// The codes of such matrices.
pub fn ldpc_code(
    symbol_bits: RangeInclusive<usize>,
    columns: RangeInclusive<usize>,
    rows: RangeInclusive<usize>,
    row_weight: usize,
) -> impl Strategy<Value = LdpcCode> {
    parity_check(symbol_bits, columns, rows, row_weight)
        .prop_filter_map("the checks leave no message", |matrix| LdpcCode::new(matrix).ok())
}
