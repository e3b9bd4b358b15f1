use super::RowOps;
use crate::{Element, Vector};

/// Sorts a row of one frame: `ranks[x]` is the place of symbol x, from 0, and `order` lists the
/// symbols by place. Equal costs go in the order of their symbols. The alphabet must fit `T`.
///
/// It counts what precedes every symbol at once, so no branch depends on the costs.
#[inline(always)]
pub fn sort_row<T: Element, R: RowOps<T>>(ops: R, row: &[T], ranks: &mut [T], order: &mut [u16]) {
    let (isa, lanes) = (ops.isa(), <T::Vector<R::Isa>>::LEN);
    let (row, ranks, order) =
        (ops.row(row, 0), ops.row_mut(ranks, 0), &mut order[..ops.alphabet()]);
    let (zero, one) = (Vector::splat(isa, T::ZERO), Vector::splat(isa, T::from_index(1)));
    // The window that starts at 63 - k has ones in the lanes above k.
    let mut ramp = [T::ZERO; 128];
    ramp[64..].fill(T::from_index(1));

    for i in 0..ops.vectors() {
        let (costs, mut rank) = (ops.load(row, i), zero);
        for &earlier in &row[..i * lanes] {
            rank = costs.if_less(Vector::splat(isa, earlier), zero, one).plus(rank);
        }
        for (k, &beside) in row[i * lanes..(i + 1) * lanes].iter().enumerate() {
            let beside: T::Vector<R::Isa> = Vector::splat(isa, beside);
            let if_tied = Vector::load(isa, &ramp[63 - k..], 0);
            rank = beside.if_equal(costs, if_tied, costs.if_less(beside, zero, one)).plus(rank);
        }
        for &later in &row[(i + 1) * lanes..] {
            rank = <T::Vector<R::Isa>>::splat(isa, later).if_less(costs, one, zero).plus(rank);
        }
        rank.store(ranks, i);
    }
    for (symbol, rank) in (0..).zip(ranks) {
        // The mask changes no value, but spares the bounds check.
        order[rank.to_index() & (ops.alphabet() - 1)] = symbol;
    }
}
