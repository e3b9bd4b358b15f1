//! The BCJR recursion over a table of branches, with a frame in each lane. It serves any trellis, and
//! any algorithm that differs only in how metrics combine.

use nbtc_codec::{Backend, CodecError, Cost, Operations, Symbol};
use nbtc_kernels::{Aligned, Element, Isa, Kernel, RowPlan, Vector};

use crate::{Alphabets, Pass, Trellis};

type Lanes<S, I> = <<S as Semiring>::Cost as Element>::Vector<I>;

/// How path metrics combine. The provided methods suit metrics that are the costs themselves.
/// Mark every method `#[inline(always)]`.
pub trait Semiring: Copy {
    /// The number of both costs and metrics.
    type Cost: Cost;

    /// The metric of no path at all.
    const IMPOSSIBLE: Self::Cost;

    /// The metric of one path followed by another.
    fn extend<I: Isa>(a: Lanes<Self, I>, b: Lanes<Self, I>) -> Lanes<Self, I>;
    /// The metric of one path or another.
    fn merge<I: Isa>(a: Lanes<Self, I>, b: Lanes<Self, I>) -> Lanes<Self, I>;
    /// Turns a row of costs into metrics, of which any four can be extended.
    #[inline(always)]
    fn import<I: Isa>(self, _: I, _row: &mut [Self::Cost]) {}
    /// Brings a row of state metrics back into range.
    fn normalize<I: Isa>(self, isa: I, row: &mut [Self::Cost]);
    /// The same for the product of several parity rows.
    #[inline(always)]
    fn normalize_parities<I: Isa>(self, _: I, _row: &mut [Self::Cost]) {}
    /// Turns a row of state metrics into costs.
    #[inline(always)]
    fn export_states<I: Isa>(self, _: I, _row: &mut [Self::Cost]) {}
    /// Turns a row of metrics into extrinsic costs.
    fn export_extrinsics<I: Isa>(self, isa: I, row: &mut [Self::Cost]);
}

/// A branch as seen from one of its states. Each field is where its vector starts in a row.
#[derive(Clone, Copy, Debug)]
struct Edge {
    other_state: u32,
    input: u32,
    parity: u32,
}

/// A SISO's tables and memory.
#[derive(Clone, Debug)]
pub struct BranchRecursion<S: Semiring> {
    semiring: S,
    backend: Backend,
    alphabets: Alphabets,
    /// State by state, in the order of the inputs.
    departures: Vec<Edge>,
    arrivals: Vec<Vec<Edge>>,
    alphas: Aligned<S::Cost>,
    rows: Rows<S::Cost>,
}

/// The metrics of one step.
#[derive(Clone, Debug)]
struct Rows<C: Cost> {
    input: Aligned<C>,
    /// One row for each parity symbol.
    parities: Aligned<C>,
    /// One metric for each value of all parity symbols together.
    parity: Aligned<C>,
    states: Aligned<C>,
}

impl<S: Semiring> BranchRecursion<S> {
    /// The recursion over `trellis`.
    pub fn new(trellis: &impl Trellis, semiring: S, backend: Backend) -> Self {
        let alphabets = trellis.alphabets();
        let frames = RowPlan::<S::Cost>::across_frames(backend, alphabets.inputs).frames();
        let start = |symbol: u16| u32::from(symbol) * frames as u32;
        let (mut departures, mut arrivals) = (Vec::new(), vec![Vec::new(); alphabets.states]);
        for state in 0..alphabets.states as u16 {
            for input in 0..alphabets.inputs as u16 {
                let branch = trellis.branch(Symbol(state), Symbol(input));
                let edge = Edge {
                    other_state: start(branch.next.0),
                    input: start(input),
                    parity: start(branch.parity.0),
                };
                departures.push(edge);
                arrivals[branch.next.index()].push(Edge { other_state: start(state), ..edge });
            }
        }
        let rows = Rows {
            input: Aligned::new(alphabets.inputs * frames),
            parities: Aligned::new(alphabets.parity_count * alphabets.parities * frames),
            parity: Aligned::new(alphabets.parities.pow(alphabets.parity_count as u32) * frames),
            states: Aligned::new(alphabets.states * frames),
        };
        Self {
            semiring,
            backend,
            alphabets,
            departures,
            arrivals,
            alphas: Aligned::default(),
            rows,
        }
    }

    /// The layout of the input rows.
    pub fn row_plan(&self) -> RowPlan<S::Cost> {
        RowPlan::across_frames(self.backend, self.alphabets.inputs)
    }

    /// Runs a pass.
    pub fn run(&mut self, mut pass: Pass<'_, S::Cost>) -> Result<(), CodecError> {
        let steps = pass.steps_of_frames(self.alphabets, self.row_plan().frames())?;
        self.alphas.grow(steps * pass.forward.len());
        let operations = self.backend.dispatch(Run { recursion: self, pass: &mut pass, steps });
        pass.report(operations);
        Ok(())
    }
}

impl<C: Cost> Rows<C> {
    #[inline(always)]
    fn import<S: Semiring<Cost = C>, I: Isa>(
        &mut self,
        semiring: S,
        isa: I,
        sizes: Alphabets,
        pass: &Pass<'_, C>,
        step: usize,
    ) {
        let (inputs, parities) = (self.input.len(), self.parities.len());
        self.input.copy_from_slice(&pass.inputs[step * inputs..][..inputs]);
        semiring.import(isa, &mut self.input);
        self.parities.copy_from_slice(&pass.parities[step * parities..][..parities]);
        for row in self.parities.chunks_mut(parities / sizes.parity_count) {
            semiring.import(isa, row);
        }
        self.join_parities(semiring, isa, sizes, None);
    }

    /// Fills `parity` from every parity symbol but number `except`. There must be another.
    #[inline(always)]
    fn join_parities<S: Semiring<Cost = C>, I: Isa>(
        &mut self,
        semiring: S,
        isa: I,
        sizes: Alphabets,
        except: Option<usize>,
    ) {
        let others = (0..sizes.parity_count).filter(|&j| Some(j) != except);
        for (count, j) in others.enumerate() {
            let shift = (sizes.parity_count - 1 - j) * sizes.parities.ilog2() as usize;
            for joint in 0..self.parity.len() / Lanes::<S, I>::LEN {
                let symbol = joint >> shift & (sizes.parities - 1);
                let mut metric =
                    Lanes::<S, I>::load(isa, &self.parities, j * sizes.parities + symbol);
                if count > 0 {
                    metric = S::extend::<I>(Vector::load(isa, &self.parity, joint), metric);
                }
                metric.store(&mut self.parity, joint);
            }
            if count > 0 {
                semiring.normalize_parities(isa, &mut self.parity);
            }
        }
    }
}

struct Run<'a, 'b, S: Semiring> {
    recursion: &'a mut BranchRecursion<S>,
    pass: &'a mut Pass<'b, S::Cost>,
    steps: usize,
}

impl<S: Semiring> Kernel for Run<'_, '_, S> {
    type Output = Operations;

    #[inline(always)]
    fn run<I: Isa>(self, isa: I) -> Operations {
        let Self { recursion, pass, steps } = self;
        let BranchRecursion {
            semiring,
            alphabets: sizes,
            ref departures,
            ref arrivals,
            ref mut alphas,
            ref mut rows,
            ..
        } = *recursion;
        let (states, inputs) = (pass.forward.len(), rows.input.len());
        let mut operations = Operations::default();
        for ends in [&mut *pass.forward, &mut *pass.backward] {
            semiring.import(isa, ends);
            semiring.normalize(isa, ends);
        }

        for (step, alpha) in alphas.chunks_exact_mut(states).take(steps).enumerate() {
            rows.import(semiring, isa, sizes, pass, step);
            alpha.copy_from_slice(pass.forward);
            forward::<S, I>(isa, arrivals, alpha, rows, pass.forward);
            semiring.normalize(isa, pass.forward);
            operations.acs += departures.len() as u64;
        }

        for (step, alpha) in alphas.chunks_exact(states).take(steps).enumerate().rev() {
            rows.import(semiring, isa, sizes, pass, step);
            let extrinsic = &mut pass.extrinsics[step * inputs..][..inputs];
            backward::<S, I>(isa, departures, [alpha, pass.backward], rows, extrinsic);
            semiring.export_extrinsics(isa, extrinsic);
            operations.acs += 2 * departures.len() as u64;

            if let Some(extrinsics) = &mut pass.parity_extrinsics {
                let len = rows.parities.len();
                for (j, out) in
                    extrinsics[step * len..][..len].chunks_mut(len / sizes.parity_count).enumerate()
                {
                    rows.join_parities(semiring, isa, sizes, Some(j));
                    parity_extrinsic::<S, I>(
                        isa,
                        sizes,
                        j,
                        departures,
                        [alpha, pass.backward],
                        rows,
                        out,
                    );
                    semiring.export_extrinsics(isa, out);
                    operations.acs += departures.len() as u64;
                }
            }
            pass.backward.copy_from_slice(&rows.states);
            semiring.normalize(isa, pass.backward);
        }

        semiring.export_states(isa, pass.forward);
        semiring.export_states(isa, pass.backward);
        operations
    }
}

#[inline(always)]
fn at<S: Semiring, I: Isa>(isa: I, row: &[S::Cost], start: u32) -> Lanes<S, I> {
    Vector::load(isa, &row[start as usize..start as usize + Lanes::<S, I>::LEN], 0)
}

#[inline(always)]
fn forward<S: Semiring, I: Isa>(
    isa: I,
    arrivals: &[Vec<Edge>],
    alpha: &[S::Cost],
    rows: &Rows<S::Cost>,
    out: &mut [S::Cost],
) {
    let (input, parity) = (&rows.input[..], &rows.parity[..]);
    for (state, edges) in arrivals.iter().enumerate() {
        let mut total = Lanes::<S, I>::splat(isa, S::IMPOSSIBLE);
        for edge in edges {
            let path = S::extend::<I>(
                at::<S, I>(isa, alpha, edge.other_state),
                at::<S, I>(isa, input, edge.input),
            );
            total =
                S::merge::<I>(total, S::extend::<I>(path, at::<S, I>(isa, parity, edge.parity)));
        }
        total.store(out, state);
    }
}

/// Writes the step's extrinsics, and its backward metrics to `rows.states`. The two share a sum.
#[inline(always)]
fn backward<S: Semiring, I: Isa>(
    isa: I,
    departures: &[Edge],
    [alpha, beta]: [&[S::Cost]; 2],
    rows: &mut Rows<S::Cost>,
    extrinsic: &mut [S::Cost],
) {
    let (input, parity, lanes) = (&rows.input[..], &rows.parity[..], Lanes::<S, I>::LEN);
    extrinsic.fill(S::IMPOSSIBLE);
    let inputs = input.len() / lanes;
    // States go in pairs, which halves the trips to each extrinsic in memory.
    for (pair, edges) in departures.chunks_exact(2 * inputs).enumerate() {
        let alphas =
            [Lanes::<S, I>::load(isa, alpha, 2 * pair), Vector::load(isa, alpha, 2 * pair + 1)];
        let mut totals = [Lanes::<S, I>::splat(isa, S::IMPOSSIBLE); 2];
        let rows_of_input = input.chunks_exact(lanes).zip(extrinsic.chunks_exact_mut(lanes));
        for ((even, odd), (input, extrinsic)) in
            edges[..inputs].iter().zip(&edges[inputs..]).zip(rows_of_input)
        {
            let (input, mut sum) = (Vector::load(isa, input, 0), Vector::load(isa, extrinsic, 0));
            for (i, edge) in [(0, even), (1, odd)] {
                let onward = S::extend::<I>(
                    at::<S, I>(isa, beta, edge.other_state),
                    at::<S, I>(isa, parity, edge.parity),
                );
                totals[i] = S::merge::<I>(totals[i], S::extend::<I>(onward, input));
                sum = S::merge::<I>(sum, S::extend::<I>(onward, alphas[i]));
            }
            sum.store(extrinsic, 0);
        }
        totals[0].store(&mut rows.states, 2 * pair);
        totals[1].store(&mut rows.states, 2 * pair + 1);
    }
}

/// The extrinsics of parity symbol `j`. `rows.parity` holds the product of the others, if any.
#[inline(always)]
fn parity_extrinsic<S: Semiring, I: Isa>(
    isa: I,
    sizes: Alphabets,
    j: usize,
    departures: &[Edge],
    [alpha, beta]: [&[S::Cost]; 2],
    rows: &Rows<S::Cost>,
    out: &mut [S::Cost],
) {
    out.fill(S::IMPOSSIBLE);
    for (state, edges) in departures.chunks_exact(sizes.inputs).enumerate() {
        for edge in edges {
            let mut label = at::<S, I>(isa, &rows.input, edge.input);
            if sizes.parity_count > 1 {
                label = S::extend::<I>(label, at::<S, I>(isa, &rows.parity, edge.parity));
            }
            let ends = S::extend::<I>(
                Vector::load(isa, alpha, state),
                at::<S, I>(isa, beta, edge.other_state),
            );
            let symbol = sizes
                .split_parity(Symbol((edge.parity as usize / Lanes::<S, I>::LEN) as u16))
                .nth(j)
                .unwrap_or_default();
            S::merge::<I>(Vector::load(isa, out, symbol), S::extend::<I>(ends, label))
                .store(out, symbol);
        }
    }
}
