use super::RowOps;
use crate::{Element, Vector};

/// Fills `order` with the symbols of least cost in a row of one frame, best first. Equal costs go
/// in the order of their symbols. `scratch` needs room for a row.
///
/// It counts the smaller costs for every symbol at once, which takes no branch that depends on them.
#[inline(always)]
pub fn select_least<T: Element, R: RowOps<T>>(
    ops: R,
    row: &[T],
    order: &mut [u16],
    scratch: &mut [T],
) {
    const UNTAKEN: u16 = u16::MAX;
    let (row, ranks) = (ops.row(row, 0), ops.row_mut(scratch, 0));
    let splat = |value: usize| <T::Vector<R::Isa>>::splat(ops.isa(), T::from_index(value));
    let (zero, one, last) = (splat(0), splat(1), splat(order.len() - 1));
    let lanes = <T::Vector<R::Isa>>::LEN;

    order.fill(UNTAKEN);
    for i in 0..ops.vectors() {
        let costs = ops.load(row, i);
        let mut smaller = [zero; 4];
        for others in row.chunks_exact(4) {
            for j in 0..4 {
                let other = <T::Vector<R::Isa>>::splat(ops.isa(), others[j]);
                smaller[j] = smaller[j].plus(other.if_less(costs, one, zero));
            }
        }
        let rank = smaller[0].plus(smaller[1]).plus(smaller[2].plus(smaller[3]));
        rank.store(ranks, i);

        let mut kept = !last.less_lanes(rank) & u64::MAX >> (64 - lanes);
        while kept != 0 {
            let symbol = i * lanes + kept.trailing_zeros() as usize;
            kept &= kept - 1;
            // Equal costs share a rank, and take the places from there on in turn.
            if let Some(place) =
                order[ranks[symbol].to_index()..].iter_mut().find(|place| **place == UNTAKEN)
            {
                *place = symbol as u16;
            }
        }
    }
}
