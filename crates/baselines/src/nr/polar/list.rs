//! Min-sum successive-cancellation list decoding, with the paths in the lanes of the vectors.
//!
//! A path's metric is the sum of |LLR| over its decisions that go against their LLR. When paths change
//! lanes nothing is copied: a node returns where they came from, and its parent reads through that.
//! A bit is kept as the sign of a float. Every short cut leaves the list that deciding bit by bit would.

use std::array;

use nbtc_codec::Backend;
use nbtc_kernels::{Aligned, Isa, Kernel, SignedVector, Vector};

use super::paths::{Origins, Row, select, upset, zip};
use super::segment::{PARITY_PERIOD, Word};
use super::tree::Node;

pub(super) struct List {
    paths: usize,
    backend: Backend,
    /// A node of n bits has its LLRs in rows n to 2n.
    llrs: Aligned<f32>,
    /// A row for each bit of the codeword.
    bits: Aligned<f32>,
    /// The metric and the lane of each path, best first.
    ranking: Vec<(f32, usize)>,
}

impl List {
    pub(super) const MAX_PATHS: usize = 32;

    /// `paths` is a power of two, and `len` the size of the transform.
    pub(super) fn new(paths: usize, len: usize, backend: Backend) -> Self {
        Self {
            paths,
            backend: backend.filled_by(paths * size_of::<f32>()),
            llrs: Aligned::new(2 * len * paths),
            bits: Aligned::new(len * paths),
            ranking: Vec::with_capacity(paths),
        }
    }

    pub(super) fn backend(&self) -> Backend {
        self.backend
    }

    /// Returns the number of LLRs that it computed.
    pub(super) fn decode(&mut self, nodes: &[Node], channel: &[f32]) -> usize {
        match self.paths {
            1 => self.decode_with::<1>(nodes, channel),
            2 => self.decode_with::<2>(nodes, channel),
            4 => self.decode_with::<4>(nodes, channel),
            8 => self.decode_with::<8>(nodes, channel),
            16 => self.decode_with::<16>(nodes, channel),
            _ => self.decode_with::<{ Self::MAX_PATHS }>(nodes, channel),
        }
    }

    fn decode_with<const L: usize>(&mut self, nodes: &[Node], channel: &[f32]) -> usize {
        let (llrs, bits) = (self.llrs.as_chunks_mut().0, self.bits.as_chunks_mut().0);
        llrs[channel.len()..].iter_mut().zip(channel).for_each(|(row, &llr)| *row = [llr; L]);
        let metrics = array::from_fn(|lane| if lane == 0 { 0.0 } else { f32::INFINITY });
        let has_parities = nodes.contains(&Node::Parity);
        let mut walk = Walk { nodes, metrics, has_parities, parities: [0; L], computed_rows: 0 };
        self.backend.dispatch(Halves { walk: &mut walk, index: 1, llrs, bits });

        self.ranking.clear();
        self.ranking.extend(walk.metrics.into_iter().zip(0..).filter(|path| path.0.is_finite()));
        self.ranking.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        walk.computed_rows * L
    }

    /// The metric and the lane of each path, best first.
    pub(super) fn ranking(&self) -> &[(f32, usize)] {
        &self.ranking
    }

    pub(super) fn codeword(&self, lane: usize) -> Word {
        let mut word = Word::default();
        for (packed, rows) in word.0.iter_mut().zip(self.bits.chunks(64 * self.paths)) {
            let signs = rows.chunks_exact(self.paths).map(|row| row[lane].is_sign_negative());
            *packed = signs.rev().fold(0, |packed, sign| packed << 1 | u64::from(sign));
        }
        word
    }
}

struct Walk<'a, const L: usize> {
    nodes: &'a [Node],
    /// Infinite in a lane that has no path yet.
    metrics: Row<L>,
    has_parities: bool,
    /// Bit r is the sum of a path's data bits whose inputs are r modulo the period.
    parities: [u8; L],
    computed_rows: usize,
}

impl<const L: usize> Walk<'_, L> {
    /// Decides the `bits` of node `index`. Its LLRs are the upper half of `llrs`, and the rest is scratch.
    #[inline(always)]
    fn visit<I: Isa>(
        &mut self,
        isa: I,
        index: usize,
        llrs: &mut [Row<L>],
        bits: &mut [Row<L>],
    ) -> Option<Origins<L>> {
        let own = &llrs[bits.len()..];
        match self.nodes[index] {
            Node::Frozen => {
                self.metrics = self.metrics_if(isa, own, &[0.0; L]);
                bits.fill([0.0; L]);
                None
            }
            Node::Repetition => self.fork(isa, self.parity_bit(index, bits.len()), own, bits),
            Node::Parity => {
                let mask = self.parity_bit(index, bits.len());
                let bit = self.parities.map(|sums| if sums & mask == 0 { 0.0 } else { -0.0 });
                self.metrics = self.metrics_if(isa, own, &bit);
                bits.fill(bit);
                None
            }
            Node::Free if self.follows_signs(isa, own, bits) => None,
            Node::Free | Node::Mixed => isa.run(Halves { walk: self, index, llrs, bits }),
        }
    }

    /// The bit of `parities` that belongs to the last input of a node.
    #[inline(always)]
    fn parity_bit(&self, index: usize, len: usize) -> u8 {
        1 << (((index + 1) * len - 1) % PARITY_PERIOD)
    }

    /// The metrics if each path set all the bits of a node to its `bit`.
    #[inline(always)]
    fn metrics_if<I: Isa>(&self, isa: I, llrs: &[Row<L>], bit: &Row<L>) -> Row<L> {
        let (zero, mut metrics) = (I::F32::splat(isa, 0.0), self.metrics);
        for llr in llrs {
            metrics = zip(
                isa,
                [&metrics, llr, bit],
                #[inline(always)]
                |[metric, llr, bit]| metric.minus(llr.negated_by(bit).min(zero)),
            );
        }
        metrics
    }

    #[inline(always)]
    fn fork<I: Isa>(
        &mut self,
        isa: I,
        parity_bit: u8,
        llrs: &[Row<L>],
        bits: &mut [Row<L>],
    ) -> Option<Origins<L>> {
        let both =
            [&self.metrics_if(isa, llrs, &[0.0; L]), &self.metrics_if(isa, llrs, &[-0.0; L])];
        let (zero, one) = (I::F32::splat(isa, 0.0), I::F32::splat(isa, -0.0));
        let mut bit = zip(
            isa,
            both,
            #[inline(always)]
            |[a, b]| b.if_less(a, one, zero),
        );
        let rivals = zip(
            isa,
            both,
            #[inline(always)]
            |[a, b]| a.max(b),
        );
        self.metrics = zip(
            isa,
            both,
            #[inline(always)]
            |[a, b]| a.min(b),
        );
        let origins = select(isa, &mut self.metrics, &mut bit, rivals);
        bits.fill(bit);
        if self.has_parities {
            self.parities = array::from_fn(|path| {
                let earlier = self.parities[origins.map_or(path, |origins| origins.of(path))];
                earlier ^ (parity_bit * u8::from(bit[path].is_sign_negative()))
            });
        }
        origins
    }

    /// Decides each bit by its sign. That stands if no path would enter the list by flipping a bit.
    #[inline(always)]
    fn follows_signs<I: Isa>(&self, isa: I, llrs: &[Row<L>], bits: &mut [Row<L>]) -> bool {
        let mut least = [f32::INFINITY; L];
        for (llr, bit) in llrs.iter().zip(bits) {
            least = zip(
                isa,
                [&least, llr],
                #[inline(always)]
                |[least, llr]| least.min(llr.abs()),
            );
            *bit = *llr;
        }
        let rivals = zip(
            isa,
            [&self.metrics, &least],
            #[inline(always)]
            |[a, b]| a.plus(b),
        );
        upset(isa, &rivals, &self.metrics).is_none()
    }
}

/// Decodes a node through its two halves. It is a kernel so that it can call itself.
struct Halves<'a, 'b, const L: usize> {
    walk: &'a mut Walk<'b, L>,
    index: usize,
    llrs: &'a mut [Row<L>],
    bits: &'a mut [Row<L>],
}

impl<const L: usize> Kernel for Halves<'_, '_, L> {
    type Output = Option<Origins<L>>;

    #[inline(always)]
    fn run<I: Isa>(self, isa: I) -> Self::Output {
        assert!(I::F32::LEN <= L, "the back end was chosen so that a row fills its vectors");
        let Self { walk, index, llrs, bits } = self;
        let half = bits.len() / 2;
        let (below, own) = llrs.split_at_mut(2 * half);
        let (first, second) = own.split_at(half);
        let (first_bits, second_bits) = bits.split_at_mut(half);
        walk.computed_rows += 2 * half;

        // The first half sees the sums of pairs of bits.
        for ((out, a), b) in below[half..].iter_mut().zip(first).zip(second) {
            *out = zip(
                isa,
                [a, b],
                #[inline(always)]
                |[a, b]| a.abs().min(b.abs()).negated_by(a.xor(b)),
            );
        }
        let early = walk.visit(isa, 2 * index, below, first_bits);

        // Given those sums, the second half sees each of its bits twice.
        let rows = below[half..].iter_mut().zip(first.iter().zip(second).zip(&*first_bits));
        match early.filter(|_| index > 1) {
            Some(moved) => {
                for (out, ((a, b), sum)) in rows {
                    *out = combined(isa, &moved.follow(isa, a), &moved.follow(isa, b), sum);
                }
            }
            // At the root, all paths have the same LLRs.
            None => {
                for (out, ((a, b), sum)) in rows {
                    *out = combined(isa, a, b, sum);
                }
            }
        }
        let late = walk.visit(isa, 2 * index + 1, below, second_bits);

        for (sum, bit) in first_bits.iter_mut().zip(&*second_bits) {
            let moved = match &late {
                Some(moved) => moved.follow(isa, sum),
                None => *sum,
            };
            *sum = zip(
                isa,
                [&moved, bit],
                #[inline(always)]
                |[sum, bit]| sum.xor(bit),
            );
        }
        Origins::chain(early, late)
    }
}

#[inline(always)]
fn combined<I: Isa, const L: usize>(isa: I, a: &Row<L>, b: &Row<L>, sum: &Row<L>) -> Row<L> {
    zip(
        isa,
        [a, b, sum],
        #[inline(always)]
        |[a, b, sum]| b.plus(a.negated_by(sum)),
    )
}
