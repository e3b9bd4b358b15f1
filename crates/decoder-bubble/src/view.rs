//! One term of the bubbles of a column or a row, read for many outputs at once.

use nbtc_codec::Cost;
use nbtc_kernels::{Element, RowOps, Shifted, ShiftedRow, Vector};

use crate::geometry::Reading;
use crate::sorted::{FACETS, Sorted};

/// The rows of scratch memory that a view takes.
pub(crate) const VIEW_ROWS: usize = FACETS * ShiftedRow::<u8>::SCRATCH_ROWS;

pub(crate) type Lanes<C, R> = <C as Element>::Vector<<R as RowOps<C>>::Isa>;

#[derive(Clone, Copy)]
pub(crate) struct View<'a, C> {
    /// The copies of each facet that `Shifted` reads, or the facets themselves if shared.
    rows: &'a [C],
    /// The offset, or the shared symbol, for each symbol of the term that is stepped along.
    table: &'a [u16],
    is_shared: bool,
}

impl<'a, C: Cost> View<'a, C> {
    /// `work` needs room for a row.
    #[inline(always)]
    pub(crate) fn new<R: RowOps<C>>(
        ops: R,
        reading: &'a Reading<C>,
        term: Sorted<'a, C>,
        scratch: &'a mut [C],
        work: &mut [C],
    ) -> Self {
        let (order, offsets) = match reading {
            Reading::Shared { symbols } => {
                return Self { rows: term.facets, table: symbols, is_shared: true };
            }
            Reading::Shifted { order, offsets } => (order, offsets),
        };
        for facet in 0..FACETS {
            let mut row = ops.row(term.facets, facet);
            if let Some(order) = order {
                ops.permute(work, row, order);
                row = work;
            }
            Shifted::new(ops, row, &mut scratch[facet * Shifted::<C, R>::len(ops)..]);
        }
        Self { rows: scratch, table: offsets, is_shared: false }
    }

    /// The term's cost, rank and next cost in the bubbles of `symbol`, for `N` vectors of outputs.
    #[inline(always)]
    #[expect(clippy::needless_range_loop, reason = "only plain ranges unroll into registers")]
    pub(crate) fn read<R: RowOps<C>, const N: usize>(
        self,
        ops: R,
        first: usize,
        symbol: usize,
    ) -> [[Lanes<C, R>; FACETS]; N] {
        let entry = usize::from(self.table[symbol]) & (ops.alphabet() - 1);
        let mut read = [[Vector::splat(ops.isa(), C::ZERO); FACETS]; N];
        if self.is_shared {
            let facets = &self.rows[..FACETS * ops.row_len()];
            for facet in 0..FACETS {
                for i in 0..N {
                    read[i][facet] = Vector::splat(ops.isa(), ops.row(facets, facet)[entry]);
                }
            }
        } else {
            let len = Shifted::<C, R>::len(ops);
            let copies = &self.rows[..FACETS * len];
            for facet in 0..FACETS {
                for i in 0..N {
                    read[i][facet] =
                        Shifted::from_copies(ops, &copies[facet * len..]).load(first + i, entry);
                }
            }
        }
        read
    }
}
