//! A vector holds consecutive symbols of one frame, so reordering symbols takes shuffles.
//!
//! A symbol's index splits into three fields: its vector, its 16-byte block in the vector, and its
//! lane in the block. XOR acts on each alone.

use super::{Permutation, RowOps, Shifted, ShiftedRow, join};
use crate::vector::Single;
use crate::{Element, Isa, Vector};

/// The smallest alphabet whose row fills the widest vector, whatever the element.
pub(super) const LEAST_ALPHABET: usize = 64;
const MOST_BLOCKS: usize = 4;
/// The most output vectors that a convolution keeps in registers.
const MOST_TILE: usize = 4;
/// Shuffles from every vector to every other beat scalar moves up to this many vectors.
const MOST_SHUFFLED_VECTORS: usize = 4;

/// The output vectors of a tile: at most eight accumulators, and no more than a row has.
const fn tile(lanes: usize, block_lanes: usize) -> usize {
    let mut tile = MOST_TILE;
    while tile * lanes > LEAST_ALPHABET || tile * lanes / block_lanes > 8 {
        tile /= 2;
    }
    tile
}

/// `FIXED` is the alphabet where the compiler knows it, and otherwise 0.
#[derive(Clone, Copy)]
pub(super) struct AcrossSymbols<I, const FIXED: usize> {
    pub(super) isa: I,
    pub(super) alphabet: usize,
}

impl<T: Element, I: Isa, const FIXED: usize> RowOps<T> for AcrossSymbols<I, FIXED> {
    type Isa = I;
    type PerFrame = Single<T>;

    #[inline(always)]
    fn isa(self) -> I {
        self.isa
    }

    #[inline(always)]
    fn alphabet(self) -> usize {
        if FIXED > 0 { FIXED } else { self.alphabet }
    }

    #[inline(always)]
    fn min_of_frame(self, vector: T::Vector<I>) -> T::Vector<I> {
        vector.spread_min()
    }

    #[inline(always)]
    fn max_of_frame(self, vector: T::Vector<I>) -> T::Vector<I> {
        vector.spread_max()
    }

    #[inline(always)]
    fn per_frame_min(self, vector: T::Vector<I>) -> Single<T> {
        Single(vector.reduce_min())
    }

    #[inline(always)]
    fn permute(self, out: &mut [T], row: &[T], permutation: &Permutation<T>) {
        let (out, row) = (self.row_mut(out, 0), self.row(row, 0));
        let (vectors, bytes) = (RowOps::<T>::vectors(self), size_of::<T>() * T::Vector::<I>::LEN);
        if vectors <= MOST_SHUFFLED_VECTORS {
            let sources = &permutation.byte_sources[..vectors * bytes];
            for to in 0..vectors {
                let mut picked = T::Vector::splat(self.isa, T::ZERO);
                for from in 0..vectors {
                    let first = (from * bytes) as u8;
                    picked = picked.or_picked(self.load(row, from), &sources[to * bytes..], first);
                }
                picked.store(out, to);
            }
        } else {
            for (out, &source) in out.iter_mut().zip(&permutation.sources()[..row.len()]) {
                // The mask changes no value, but spares the bounds check.
                *out = row[usize::from(source) & (row.len() - 1)];
            }
        }
    }

    /// Shuffles across blocks are slow, so each block offset of k has its own accumulators, which
    /// are put in order once, at the end. One shuffle of `b` then serves a whole tile of terms.
    #[inline(always)]
    #[expect(clippy::needless_range_loop, reason = "only plain ranges unroll into registers")]
    fn convolve_by<const MAX: bool>(
        self,
        out: &mut [T],
        a: &[T],
        b: &[T],
        c: Option<ShiftedRow<'_, T>>,
    ) {
        let (lanes, block_lanes) = (T::Vector::<I>::LEN, T::Vector::<I>::BLOCK);
        let blocks = const { T::Vector::<I>::LEN / T::Vector::<I>::BLOCK };
        let tile = const { tile(T::Vector::<I>::LEN, T::Vector::<I>::BLOCK) };
        let vectors = RowOps::<T>::vectors(self);
        let (a, b) = (self.row(a, 0), self.row(b, 0));
        let c = match c {
            Some(c) => Some((c.offsets, Shifted::new(self, c.row, c.scratch))),
            None => None,
        };

        let ceiling = T::Vector::splat(self.isa, T::CEILING);
        for x in 0..vectors / tile {
            let mut least = [[ceiling; MOST_TILE]; MOST_BLOCKS];
            for k in 0..vectors / tile {
                let a = &a[k * tile * lanes..][..tile * lanes];
                let b = &b[(x ^ k) * tile * lanes..][..tile * lanes];
                let c = c.map(|(offsets, c)| (&offsets[k * tile * lanes..][..tile * lanes], c));
                for lane in 0..block_lanes {
                    let mut shifted = [ceiling; MOST_TILE];
                    for j in 0..tile {
                        shifted[j] = self.load(b, j).xor_within_blocks(lane);
                    }
                    for group in 0..tile * blocks {
                        let (i, block, term) =
                            (group / blocks, group % blocks, group * block_lanes + lane);
                        let a = T::Vector::splat(self.isa, a[term]);
                        for j in 0..tile {
                            let mut sum = join::<MAX, _, _, _>(a, shifted[i ^ j]);
                            if let Some((offsets, c)) = c {
                                let first = (x * tile + j) * blocks + block;
                                sum = sum.plus(c.load_from_block(first, offsets[term].into()));
                            }
                            least[block][j] = least[block][j].min(sum);
                        }
                    }
                }
            }
            for j in 0..tile {
                let mut ordered = least[0][j];
                for block in 1..blocks {
                    ordered = ordered.min(least[block][j].xor_blocks(block));
                }
                ordered.store(out, x * tile + j);
            }
        }
    }

    #[inline(always)]
    fn decide(self, row: &[T]) -> (Single<T>, T::Vector<I>) {
        let best = self.least(row);
        let ceiling = T::Vector::splat(self.isa, T::CEILING);
        let (mut symbol, mut equals, mut second) = (0, 0, ceiling);
        for i in (0..RowOps::<T>::vectors(self)).rev() {
            let costs = self.load(row, i);
            let lanes = costs.equal_lanes(best);
            let first = i * T::Vector::<I>::LEN + lanes.trailing_zeros() as usize;
            symbol = std::hint::select_unpredictable(lanes != 0, first, symbol);
            equals += lanes.count_ones();
            second = second.min(best.if_less(costs, costs, ceiling));
        }
        (Single(T::from_index(symbol)), if equals > 1 { best } else { second }.minus(best))
    }
}
