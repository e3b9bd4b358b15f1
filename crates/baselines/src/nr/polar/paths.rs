//! Rows with a lane for each of `L` paths, and the choice of the paths that survive.

use std::array;

use nbtc_kernels::{Isa, Vector};

/// A value for each path.
pub(super) type Row<const L: usize> = [f32; L];

/// For each path, the lane that it was in at some earlier time, as the four bytes of that lane.
#[derive(Clone, Copy)]
pub(super) struct Origins<const L: usize>([[u8; 4]; L]);

impl<const L: usize> Origins<L> {
    #[inline(always)]
    fn unmoved() -> Self {
        Self(array::from_fn(|lane| array::from_fn(|byte| (4 * lane + byte) as u8)))
    }

    #[inline(always)]
    pub(super) fn of(&self, path: usize) -> usize {
        usize::from(self.0[path][0]) / 4 % L
    }

    /// Both moves, one after the other. `None` is no move.
    #[inline(always)]
    pub(super) fn chain(first: Option<Self>, second: Option<Self>) -> Option<Self> {
        match (first, second) {
            (Some(first), Some(second)) => Some(Self(array::from_fn(|p| first.0[second.of(p)]))),
            _ => first.or(second),
        }
    }

    /// An earlier row, with each path's value in the lane where the path is now.
    #[inline(always)]
    pub(super) fn follow<I: Isa>(&self, isa: I, row: &Row<L>) -> Row<L> {
        let lanes = I::F32::LEN;
        if lanes == 1 {
            return array::from_fn(|path| row[self.of(path)]);
        }
        let mut moved = [0.0; L];
        for to in 0..L / lanes {
            let bytes = self.0[to * lanes..].as_flattened();
            let mut picked = I::F32::splat(isa, 0.0);
            for from in 0..L / lanes {
                let source = I::F32::load(isa, row, from);
                picked = picked.or_picked(source, bytes, (4 * lanes * from) as u8);
            }
            picked.store(&mut moved, to);
        }
        moved
    }
}

/// Applies `operation` to each lane of some rows.
#[inline(always)]
pub(super) fn zip<I: Isa, const L: usize, const N: usize>(
    isa: I,
    rows: [&Row<L>; N],
    operation: impl Fn([I::F32; N]) -> I::F32,
) -> Row<L> {
    let mut result = [0.0; L];
    for index in 0..L / I::F32::LEN {
        let mut operands = [I::F32::splat(isa, 0.0); N];
        for operand in 0..N {
            operands[operand] = I::F32::load(isa, rows[operand], index);
        }
        operation(operands).store(&mut result, index);
    }
    result
}

/// The least of `rivals` and the greatest of `metrics`, each in every lane, if the first is less.
#[inline(always)]
pub(super) fn upset<I: Isa, const L: usize>(
    isa: I,
    rivals: &Row<L>,
    metrics: &Row<L>,
) -> Option<(I::F32, I::F32)> {
    let (mut best, mut worst) = (I::F32::load(isa, rivals, 0), I::F32::load(isa, metrics, 0));
    for index in 1..L / I::F32::LEN {
        best = best.min(I::F32::load(isa, rivals, index));
        worst = worst.max(I::F32::load(isa, metrics, index));
    }
    let worst = worst.spread_max();
    if best.less_lanes(worst) == 0 { None } else { Some((best.spread_min(), worst)) }
}

#[inline(always)]
fn first_equal<I: Isa, const L: usize>(isa: I, row: &Row<L>, value: I::F32) -> usize {
    let mut lanes = 0;
    for index in 0..L / I::F32::LEN {
        lanes |= I::F32::load(isa, row, index).equal_lanes(value) << (index * I::F32::LEN);
    }
    lanes.trailing_zeros() as usize % L
}

/// A vector write: a scalar one would stall the next read of the row.
#[inline(always)]
fn set<I: Isa, const L: usize>(isa: I, row: &mut Row<L>, lane: usize, value: I::F32) {
    let lanes: Row<L> = array::from_fn(|lane| lane as f32);
    let lane = I::F32::splat(isa, lanes[lane]);
    *row = zip(
        isa,
        [row, &lanes],
        #[inline(always)]
        |[old, lanes]| lanes.if_equal(lane, value, old),
    );
}

/// Keeps the `L` best of each path's likelier continuation, with its metric and bit, and its rival.
///
/// Few rivals win, so the best one takes the lane of the worst path until it is no better.
#[inline(always)]
pub(super) fn select<I: Isa, const L: usize>(
    isa: I,
    metrics: &mut Row<L>,
    bits: &mut Row<L>,
    mut rivals: Row<L>,
) -> Option<Origins<L>> {
    let (mut origins, mut has_moved) = (Origins::unmoved(), false);
    while let Some((best, worst)) = upset(isa, &rivals, metrics) {
        let (from, to) = (first_equal(isa, &rivals, best), first_equal(isa, metrics, worst));
        // No later rival beats this one or its parent, so neither lane is taken again.
        set(isa, metrics, to, best);
        set(isa, &mut rivals, from, I::F32::splat(isa, f32::INFINITY));
        bits[to] = -bits[from];
        origins.0[to] = origins.0[from];
        has_moved = true;
    }
    has_moved.then_some(origins)
}
