//! The search of the paper's Fig. 4. Outputs are independent, so each is a lane with its own bounds.

use nbtc_codec::{Cost, Operations};
use nbtc_kernels::{Element, Isa, Kernel, RowOps, Shifted, ShiftedRow, Vector};

use crate::geometry::{Geometry, Reading};
use crate::sorted::{BEYOND, FACETS, Sorted};

/// The rows of scratch memory for one term in one direction, and for a whole search.
const VIEW_ROWS: usize = FACETS * ShiftedRow::<u8>::SCRATCH_ROWS;
pub(crate) const SCRATCH_ROWS: usize = 4 * VIEW_ROWS + 1 + FACETS;

type Lanes<C, R> = <C as Element>::Vector<<R as RowOps<C>>::Isa>;

/// The options, with the cost of a miss in the decoder's units.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits<C> {
    pub(crate) radius: usize,
    pub(crate) miss_depth: usize,
    pub(crate) miss_cost: C,
}

/// One term, ready to be read for every output at once.
#[derive(Clone, Copy)]
enum View<'a, C, R> {
    Shifted { facets: [Shifted<'a, C, R>; FACETS], offsets: &'a [u16] },
    Shared { facets: &'a [C], symbols: &'a [u16] },
}

impl<'a, C: Cost, R: RowOps<C>> View<'a, C, R> {
    #[inline(always)]
    fn new(
        ops: R,
        reading: &'a Reading<C>,
        term: Sorted<'a, C>,
        scratch: &'a mut [C],
        work: &mut [C],
    ) -> Self {
        match reading {
            Reading::Shared { symbols } => Self::Shared { facets: term.facets, symbols },
            Reading::Shifted { order, offsets } => {
                let len = scratch.len() / FACETS;
                let (first, rest) = scratch.split_at_mut(len);
                let (second, third) = rest.split_at_mut(len);
                let mut rows = term.facets;
                if let Some(order) = order {
                    for facet in 0..FACETS {
                        ops.permute(ops.row_mut(work, facet), ops.row(term.facets, facet), order);
                    }
                    rows = work;
                }
                let facets = [
                    Shifted::new(ops, ops.row(rows, 0), first),
                    Shifted::new(ops, ops.row(rows, 1), second),
                    Shifted::new(ops, ops.row(rows, 2), third),
                ];
                Self::Shifted { facets, offsets }
            }
        }
    }

    /// The cost, rank and next cost of the term in the bubbles of `symbol`, for one vector of outputs.
    #[inline(always)]
    fn read(&self, ops: R, vector: usize, symbol: usize) -> [Lanes<C, R>; FACETS] {
        match self {
            Self::Shifted { facets: [costs, ranks, next], offsets } => {
                let offset = offsets[symbol].into();
                [costs.load(vector, offset), ranks.load(vector, offset), next.load(vector, offset)]
            }
            Self::Shared { facets, symbols } => {
                let (symbol, isa) = (usize::from(symbols[symbol]), ops.isa());
                let [cost, rank, next] = [0, 1, 2].map(|facet| ops.row(facets, facet)[symbol]);
                [Vector::splat(isa, cost), Vector::splat(isa, rank), Vector::splat(isa, next)]
            }
        }
    }
}

/// The term that a step moves along, and the others as seen from it.
struct Direction<'a, C, R> {
    along: Sorted<'a, C>,
    other: View<'a, C, R>,
    outside: Option<View<'a, C, R>>,
}

/// The state of the search for a vector of outputs.
struct Progress<V> {
    best: V,
    /// How many columns, and rows, are still worth searching in all.
    depths: [V; 2],
    /// The rank and the cost of the best outside term that no bubble has used.
    unused_rank: V,
    unused_cost: V,
}

pub(crate) struct Search<'a, C, R> {
    pub(crate) ops: R,
    pub(crate) limits: Limits<C>,
    pub(crate) scratch: &'a mut [C],
    pub(crate) operations: Option<&'a mut Operations>,
}

/// One search as a function of its own, so that the recursion holds one copy of it.
struct Call<'a, 'b, C, R, const OUTSIDE: bool>(
    &'a mut Search<'b, C, R>,
    &'a mut [C],
    &'a Geometry<C>,
    [Sorted<'a, C>; 3],
);

impl<C: Cost, R: RowOps<C>, const OUTSIDE: bool> Kernel for Call<'_, '_, C, R, OUTSIDE> {
    type Output = ();

    #[inline(always)]
    fn run<I: Isa>(self, _: I) {
        self.0.run::<OUTSIDE>(self.1, self.2, self.3);
    }
}

impl<C: Cost, R: RowOps<C>> Search<'_, C, R> {
    /// Fills `out` with each output's least bubble, less the least of all. Without `has_outside`, the
    /// third term is left out.
    #[inline(always)]
    pub(crate) fn call(
        &mut self,
        has_outside: bool,
        out: &mut [C],
        geometry: &Geometry<C>,
        terms: [Sorted<'_, C>; 3],
    ) {
        let isa = self.ops.isa();
        if has_outside {
            isa.run(Call::<C, R, true>(self, out, geometry, terms));
        } else {
            isa.run(Call::<C, R, false>(self, out, geometry, terms));
        }
    }

    #[inline(always)]
    fn run<const OUTSIDE: bool>(
        &mut self,
        out: &mut [C],
        geometry: &Geometry<C>,
        terms: [Sorted<'_, C>; 3],
    ) {
        let Self { ops, limits, .. } = *self;
        let (isa, len) = (ops.isa(), ops.row_len());
        let [columns, rows, outside] = geometry.roles.map(|role| terms[role]);
        let (views, scratch) = self.scratch.split_at_mut(4 * VIEW_ROWS * len);
        let (ceilings, work) = scratch.split_at_mut(len);
        let (first, second) = views.split_at_mut(2 * VIEW_ROWS * len);
        let directions = [
            Direction::new::<OUTSIDE>(
                ops,
                &geometry.readings[0],
                [columns, rows, outside],
                first,
                work,
            ),
            Direction::new::<OUTSIDE>(
                ops,
                &geometry.readings[1],
                [rows, columns, outside],
                second,
                work,
            ),
        ];
        let n_m = columns.order.len();
        let needs_corner = limits.miss_depth < n_m || limits.miss_cost < C::CEILING;

        for vector in 0..ops.vectors() {
            // The best row of any bubble in the first R columns says whether the corner has one.
            let mut nearest = number::<C, _>(isa, if needs_corner { BEYOND } else { 0 });
            for &symbol in &columns.order[..if needs_corner { limits.radius } else { 0 }] {
                nearest = nearest.min(directions[0].other.read(ops, vector, symbol.into())[1]);
            }
            let edge = number::<C, _>(isa, limits.radius - 1);
            let depth = edge.if_less(
                nearest,
                number::<C, _>(isa, limits.miss_depth),
                number::<C, _>(isa, n_m),
            );
            let ceiling = Vector::splat(isa, C::CEILING);
            edge.if_less(nearest, Vector::splat(isa, limits.miss_cost), ceiling)
                .store(ceilings, vector);

            let mut progress = Progress {
                best: ceiling,
                depths: [depth; 2],
                unused_rank: number::<C, _>(isa, 0),
                unused_cost: Vector::splat(isa, outside.facets[usize::from(outside.order[0])]),
            };
            for rank in 0..n_m {
                let mut operations = self.operations.as_deref_mut();
                let step = Step { ops, vector, rank, outside_varies: geometry.outside_varies };
                step.take::<0, C>(&directions[0], &mut progress, operations.as_deref_mut());
                step.take::<1, C>(&directions[1], &mut progress, operations);
            }
            progress.best.store(out, vector);
        }

        let least = ops.least(out);
        for vector in 0..ops.vectors() {
            ops.load(out, vector).minus(least).min(ops.load(ceilings, vector)).store(out, vector);
        }
    }
}

impl<'a, C: Cost, R: RowOps<C>> Direction<'a, C, R> {
    #[inline(always)]
    fn new<const OUTSIDE: bool>(
        ops: R,
        readings: &'a [Reading<C>; 2],
        [along, other, outside]: [Sorted<'a, C>; 3],
        scratch: &'a mut [C],
        work: &mut [C],
    ) -> Self {
        let (first, second) = scratch.split_at_mut(VIEW_ROWS * ops.row_len());
        let other = View::new(ops, &readings[0], other, first, work);
        let outside =
            if OUTSIDE { Some(View::new(ops, &readings[1], outside, second, work)) } else { None };
        Self { along, other, outside }
    }
}

/// Steps 2 and 3 of the paper along the columns (`AXIS` 0), or steps 4 and 5 along the rows.
#[derive(Clone, Copy)]
struct Step<R> {
    ops: R,
    vector: usize,
    rank: usize,
    outside_varies: bool,
}

impl<R> Step<R> {
    #[inline(always)]
    fn take<const AXIS: usize, C: Cost>(
        self,
        direction: &Direction<'_, C, R>,
        progress: &mut Progress<Lanes<C, R>>,
        operations: Option<&mut Operations>,
    ) where
        R: RowOps<C>,
    {
        let Self { ops, vector, rank, outside_varies } = self;
        let (isa, symbol) = (ops.isa(), usize::from(direction.along.order[rank]));
        let (here, depth) = (number::<C, _>(isa, rank.min(BEYOND - 1)), progress.depths[AXIS]);
        let [other_cost, other_rank, other_next] = direction.other.read(ops, vector, symbol);
        let mut bubble = other_cost.plus(Vector::splat(isa, direction.along.facets[symbol]));
        let mut dummy =
            other_next.plus(Vector::splat(isa, ops.row(direction.along.facets, 2)[symbol]));

        if let Some(outside) = &direction.outside {
            let [cost, outside_rank, next] = outside.read(ops, vector, symbol);
            if outside_varies {
                let unused = progress.unused_rank;
                let after = unused.plus(number::<C, _>(isa, 1));
                let used = here.if_less(depth, outside_rank, after);
                progress.unused_cost = used.if_equal(unused, next, progress.unused_cost);
                progress.unused_rank =
                    used.if_equal(unused, after.min(number::<C, _>(isa, BEYOND - 1)), unused);
            }
            bubble = bubble.plus(cost);
            dummy = dummy.plus(progress.unused_cost);
        }
        progress.best = here.if_less(depth, progress.best.min(bubble), progress.best);

        // If the dummy is no better, nothing past the other term's next rank can be.
        let other_depth = progress.depths[1 - AXIS];
        let bound = here.if_less(depth, other_rank.plus(number::<C, _>(isa, 2)), other_depth);
        progress.depths[1 - AXIS] =
            dummy.if_less(progress.best, other_depth, other_depth.min(bound));
        if let Some(operations) = operations {
            operations.acs += u64::from(here.less_lanes(depth).count_ones());
            operations.dummy_bubbles += u64::from(bound.less_lanes(other_depth).count_ones());
        }
    }
}

/// A rank or a depth in every lane.
#[inline(always)]
fn number<C: Cost, I: Isa>(isa: I, value: usize) -> C::Vector<I> {
    Vector::splat(isa, C::from_index(value.min(BEYOND)))
}
