//! Dense linear algebra over GF(q).

use nbtc_gf::{Field, Symbol};

/// Gauss-Jordan elimination with pivots in the first `columns` columns, as early as they can be.
/// Returns the pivot of each row that has one; those rows come first.
pub(super) fn reduce(field: &Field, rows: &mut [Vec<Symbol>], columns: usize) -> Vec<usize> {
    let mut pivots = Vec::new();
    for column in 0..columns {
        let next = pivots.len();
        let inverses = rows.iter().map(|row| field.inverse(row[column])).enumerate().skip(next);
        let Some((found, inverse)) = inverses.filter_map(|(i, inverse)| Some((i, inverse?))).next()
        else {
            continue;
        };
        rows.swap(next, found);
        let pivot_row: Vec<Symbol> =
            rows[next][column..].iter().map(|&value| field.mul(value, inverse)).collect();
        // A row operation is then a few XORs of whole rows, which vectorise.
        let doublings: Vec<Vec<Symbol>> = (0..field.symbol_bits())
            .map(|bit| pivot_row.iter().map(|&value| field.mul(value, Symbol(1 << bit))).collect())
            .collect();
        for row in rows.iter_mut() {
            let factor = row[column].0;
            for (_, multiple) in (0..).zip(&doublings).filter(|(bit, _)| factor >> bit & 1 == 1) {
                row[column..].iter_mut().zip(multiple).for_each(|(cell, &term)| *cell += term);
            }
        }
        rows[next][column..].copy_from_slice(&pivot_row);
        pivots.push(column);
    }
    pivots
}
