//! One step of the recursion.

use nbtc_codec::Cost;
use nbtc_kernels::{Aligned, Isa, Vector};

use super::branches::Branches;
use super::{Lanes, Semiring};
use crate::Alphabets;

/// Room for a step's metrics: the input's row, a row for each parity symbol, and one metric for each
/// value of all parity symbols together.
#[derive(Clone, Debug)]
pub(super) struct Staging<C: Cost>([Aligned<C>; 3]);

impl<C: Cost> Staging<C> {
    pub(super) fn new(sizes: Alphabets, labels: usize, frames: usize) -> Self {
        let Alphabets { inputs, parities, parity_count, .. } = sizes;
        let lengths = [inputs, parity_count * parities, labels];
        Self(lengths.map(|len| Aligned::new(len * frames)))
    }

    #[inline(always)]
    pub(super) fn rows(&mut self) -> [&mut [C]; 3] {
        let [input, parities, joint] = &mut self.0;
        [input, parities, joint]
    }
}

/// The operations of a step.
#[derive(Clone, Copy)]
pub(super) struct Step<'a, S, I> {
    pub(super) semiring: S,
    pub(super) isa: I,
    pub(super) sizes: Alphabets,
    pub(super) branches: &'a Branches,
}

impl<S: Semiring, I: Isa> Step<'_, S, I> {
    const LANES: usize = Lanes::<S, I>::LEN;

    #[inline(always)]
    fn load(self, row: &[S::Cost], index: usize) -> Lanes<S, I> {
        Vector::load(self.isa, row, index)
    }

    #[inline(always)]
    fn at(self, row: &[S::Cost], start: u32) -> Lanes<S, I> {
        self.load(&row[start as usize..start as usize + Self::LANES], 0)
    }

    /// The metrics of the inputs, and of all parity symbols together but for number `except`.
    #[inline(always)]
    pub(super) fn import<'b>(
        self,
        [mut input, mut parities]: [&'b [S::Cost]; 2],
        [input_room, parities_room, joint]: &'b mut [&mut [S::Cost]; 3],
        except: Option<usize>,
    ) -> [&'b [S::Cost]; 2] {
        let Self { semiring, isa, sizes, .. } = self;
        if !S::IS_MIN_SUM {
            input_room.copy_from_slice(input);
            semiring.import(isa, input_room);
            parities_room.copy_from_slice(parities);
            for row in parities_room.chunks_mut(sizes.parities * Self::LANES) {
                semiring.import(isa, row);
            }
            (input, parities) = (input_room, parities_room);
        }
        if sizes.parity_count == 1 {
            return [input, parities];
        }
        let bits = sizes.parities.ilog2() as usize;
        let (labels, mut is_first) = (&self.branches.labels, true);
        let joint = &mut joint[..labels.len() * Self::LANES];
        for j in 0..sizes.parity_count {
            if Some(j) == except {
                continue;
            }
            for (value, &label) in labels.iter().enumerate() {
                let symbol =
                    label as usize >> ((sizes.parity_count - 1 - j) * bits) & (sizes.parities - 1);
                let mut metric = self.load(parities, j * sizes.parities + symbol);
                if !is_first {
                    metric = S::extend::<I>(self.load(joint, value), metric);
                }
                metric.store(joint, value);
            }
            if !is_first {
                semiring.normalize_parities(isa, joint);
            }
            is_first = false;
        }
        [input, joint]
    }

    #[inline(always)]
    pub(super) fn forward(
        self,
        [input, parity]: [&[S::Cost]; 2],
        alpha: &[S::Cost],
        out: &mut [S::Cost],
    ) {
        let arrivals = &self.branches.arrivals[..];
        for (state, bounds) in self.branches.bounds.windows(2).enumerate() {
            let mut total = Lanes::<S, I>::splat(self.isa, S::IMPOSSIBLE);
            for edge in &arrivals[bounds[0]..bounds[1]] {
                let path =
                    S::extend::<I>(self.at(alpha, edge.other_state), self.at(input, edge.input));
                total = S::merge::<I>(total, S::extend::<I>(path, self.at(parity, edge.parity)));
            }
            total.store(out, state);
        }
        self.semiring.normalize(self.isa, out);
    }

    /// Writes the backward metrics before the step, and its extrinsics. The two share a sum.
    #[inline(always)]
    pub(super) fn backward(
        self,
        [input, parity]: [&[S::Cost]; 2],
        [alpha, beta]: [&[S::Cost]; 2],
        out: &mut [S::Cost],
        extrinsic: &mut [S::Cost],
    ) {
        let (inputs, lanes) = (self.sizes.inputs, Self::LANES);
        extrinsic.fill(S::IMPOSSIBLE);
        // States go in pairs, which halves the trips to each extrinsic in memory.
        for (pair, edges) in self.branches.departures.chunks_exact(2 * inputs).enumerate() {
            let (evens, odds) = edges.split_at(inputs);
            let alphas = [self.load(alpha, 2 * pair), self.load(alpha, 2 * pair + 1)];
            let mut totals = [Lanes::<S, I>::splat(self.isa, S::IMPOSSIBLE); 2];
            let rows_of_input = input.chunks_exact(lanes).zip(extrinsic.chunks_exact_mut(lanes));
            for ((even, odd), (input, extrinsic)) in evens.iter().zip(odds).zip(rows_of_input) {
                let (input, mut sum) = (self.load(input, 0), self.load(extrinsic, 0));
                for (i, edge) in [(0, even), (1, odd)] {
                    let onward = S::extend::<I>(
                        self.at(beta, edge.other_state),
                        self.at(parity, edge.parity),
                    );
                    totals[i] = S::merge::<I>(totals[i], S::extend::<I>(onward, input));
                    sum = S::merge::<I>(sum, S::extend::<I>(onward, alphas[i]));
                }
                sum.store(extrinsic, 0);
            }
            totals[0].store(out, 2 * pair);
            totals[1].store(out, 2 * pair + 1);
        }
        self.semiring.normalize(self.isa, out);
        self.semiring.export_extrinsics(self.isa, extrinsic);
    }

    /// The extrinsics of parity symbol `j`. `others` holds the product of the other symbols, if any.
    #[inline(always)]
    pub(super) fn parity_extrinsic(
        self,
        j: usize,
        [input, others]: [&[S::Cost]; 2],
        [alpha, beta]: [&[S::Cost]; 2],
        out: &mut [S::Cost],
    ) {
        let sizes = self.sizes;
        out.fill(S::IMPOSSIBLE);
        for (state, edges) in self.branches.departures.chunks_exact(sizes.inputs).enumerate() {
            for edge in edges {
                let mut label = self.at(input, edge.input);
                if sizes.parity_count > 1 {
                    label = S::extend::<I>(label, self.at(others, edge.parity));
                }
                let ends = S::extend::<I>(self.load(alpha, state), self.at(beta, edge.other_state));
                let parity = self.branches.labels[edge.parity as usize / Self::LANES];
                let symbol = sizes.split_parity(parity).nth(j).unwrap_or_default();
                S::merge::<I>(self.load(out, symbol), S::extend::<I>(ends, label))
                    .store(out, symbol);
            }
        }
        self.semiring.export_extrinsics(self.isa, out);
    }
}
