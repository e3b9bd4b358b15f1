//! The costs of the frames in flight, one in each lane, and the half-iteration that advances them all.

use nbtc_codec::{CodecError, Operations, PassRows, SoftFrames, Symbol};
use nbtc_kernels::{Aligned, Element, Factor, Lane, MOST_LANES, RowPlan, cost_of};
use nbtc_trellis::{Siso, Trellis};

use super::coarsen::Coarsening;
use super::constituent::Constituent;
use super::exchange::{Decisions, Exchange, WORK_ROWS};
use super::intake::{Arrival, Intake, Tile};
use super::probabilities::{Import, ProbabilityKernels};
use crate::wiring::Wiring;
use crate::{TurboCode, TurboOptions};

/// A circular trellis with fewer steps than this for each cell of memory gets a warm-up lap before each pass. Its ends would
/// otherwise lag a whole iteration behind inputs that matter to every step.
const WARM_UP_BELOW: usize = 16;

pub(super) struct Lanes<S: Siso> {
    /// One for both trellises, or one for each.
    sisos: Vec<S>,
    plan: RowPlan<S::Cost>,
    wiring: Wiring,
    scale: Factor,
    coarsening: Option<Coarsening>,
    /// Present if the rows hold probabilities in place of costs.
    probabilities: Option<&'static ProbabilityKernels<S::Cost>>,
    warms_up: bool,
    constituents: [Constituent<S::Cost>; 2],
    /// The channel's row for each input of the message.
    systematic: Aligned<S::Cost>,
    /// Those of the latest pass.
    extrinsics: Aligned<S::Cost>,
    /// In the serial form: those of the second trellis's parities, which are the message.
    message_extrinsics: Option<Aligned<S::Cost>>,
    /// The state metrics of the latest pass, while an observer reads them.
    metrics: Option<[Vec<S::Cost>; 2]>,
    decisions: Decisions<S::Cost>,
    tile: Tile<S::Cost>,
    work: Aligned<S::Cost>,
}

impl<S: Siso> Lanes<S> {
    pub(super) fn new<T: Trellis>(
        code: &TurboCode<T>,
        sisos: Vec<S>,
        options: TurboOptions,
    ) -> Self {
        let (siso, plan, wiring) = (&sisos[0], sisos[0].row_plan(), code.wiring);
        let (inputs, is_exact) = (siso.alphabets().inputs, siso.is_exact());
        let rows = |count: usize| Aligned::new(count * plan.row_len());
        let coarsening = options
            .exchanged_bits
            .filter(|bits| 1 << bits < inputs)
            .map(|bits| Coarsening { bits, is_exact });
        let only_multiplies = options.scale == 1.0 && coarsening.is_none() && !code.is_serial();
        let probabilities = ProbabilityKernels::get()
            .filter(|_| only_multiplies && sisos.iter().all(|it| it.probabilities().is_some()));
        Self {
            sisos,
            plan,
            wiring,
            scale: Factor::new(options.scale),
            coarsening,
            probabilities,
            warms_up: wiring.encoders == 1 || wiring.len < WARM_UP_BELOW * code.trellis().memory(),
            // A convolutional code has a second one only to take what the exchange gives.
            constituents: [0, wiring.encoders - 1]
                .map(|encoder| Constituent::new(code, encoder, plan.frames())),
            systematic: rows(wiring.len),
            extrinsics: rows(wiring.len + wiring.tail),
            message_extrinsics: code.is_serial().then(|| rows(wiring.len)),
            metrics: None,
            decisions: Decisions::new(wiring.len, plan.frames()),
            tile: Tile::new(wiring, plan.frames()),
            work: rows(WORK_ROWS),
        }
    }

    pub(super) fn plan(&self) -> RowPlan<S::Cost> {
        self.plan
    }

    /// Says whether passes should keep their state metrics for `read_rows`. Only integers are kept.
    pub(super) fn keep_metrics(&mut self, is_wanted: bool) {
        let len = (self.wiring.len + self.wiring.tail) * self.constituents[0].forward.len();
        let keeps = is_wanted && self.sisos[0].soft_format().quantizer().is_some();
        self.metrics = keeps.then(|| [(); 2].map(|()| vec![S::Cost::ZERO; len]));
    }

    /// The rows of the pass of `encoder` that has just run, if its metrics were kept.
    pub(super) fn read_rows(&self, lane: usize, encoder: usize) -> Option<PassRows> {
        let ([alphas, betas], constituent) = (self.metrics.as_ref()?, &self.constituents[encoder]);
        let read = |parts: &[&[S::Cost]]| {
            let costs = parts.iter().flat_map(|rows| self.lane(lane).read(rows));
            costs.map(|cost| cost.to_index() as u16).collect()
        };
        let mut rows = PassRows::default();
        (rows.inputs, rows.parities) =
            (read(&[&constituent.inputs]), read(&[&constituent.parities]));
        rows.alphas = read(&[alphas, &constituent.forward]);
        rows.betas = read(&[&constituent.backward, betas]);
        rows.extrinsics = read(&[&self.extrinsics]);
        Some(rows)
    }

    /// Puts new frames of `input` in their lanes, and leaves nothing of the last ones that could matter.
    pub(super) fn load(
        &mut self,
        input: &SoftFrames,
        arrivals: &[Arrival],
    ) -> Result<(), CodecError> {
        let (wiring, frames) = (self.wiring, self.plan.frames());
        self.tile.is_new.fill(S::Cost::ZERO);
        let mut costs = [&[][..]; MOST_LANES];
        for &Arrival { lane, frame } in arrivals {
            costs[lane] = input.costs(frame)?;
            self.tile.is_new[lane] = S::Cost::CEILING;
            for constituent in &mut self.constituents {
                constituent.reset_ends(Lane { index: lane, frames });
            }
        }
        for (steps, symbols) in self.tile.runs(wiring) {
            let cells = symbols.start << wiring.symbol_bits..symbols.end << wiring.symbol_bits;
            let frames = arrivals.iter().map(|it| (it.lane, &costs[it.lane][cells.clone()]));
            self.plan.write_lanes(&mut self.tile.costs, frames);
            let mut limit = self.sisos[0].largest_cost();
            let forms = [0, self.sisos.len() - 1].map(|siso| self.sisos[siso].probabilities());
            if let (Some(kernels), [Some(first), Some(second)]) = (self.probabilities, forms) {
                let (rows, steps, work) =
                    (&mut self.tile.costs[..], steps.clone(), &mut self.work[..]);
                (kernels.import)(
                    self.plan,
                    Import { rows, wiring, steps, forms: [first, second], work },
                );
                // Their range is the limit.
                limit = S::Cost::CEILING;
            }
            self.plan.dispatch(Intake {
                tile: &self.tile,
                wiring,
                steps,
                limit,
                systematic: &mut self.systematic,
                constituents: &mut self.constituents,
                work: &mut self.work,
            });
        }
        Ok(())
    }

    /// Decodes one trellis in every lane, and returns the work done for each frame if asked.
    pub(super) fn half_iteration(
        &mut self,
        encoder: usize,
        count: bool,
    ) -> Result<Option<Operations>, CodecError> {
        let [first, second] = &mut self.constituents;
        let (from, to) = if encoder == 0 { (first, second) } else { (second, first) };
        let laps = if from.is_circular() && self.warms_up { 2 } else { 1 };
        let (siso, mut total) = (encoder % self.sisos.len(), None);
        for lap in 1..=laps {
            let mut operations = None;
            let mut pass = from.pass(&mut self.extrinsics);
            pass.operations = count.then_some(&mut operations);
            pass.holds_probabilities = self.probabilities.is_some();
            pass.metrics = self.metrics.as_mut().map(|rows| rows.each_mut().map(|it| &mut it[..]));
            pass.parity_extrinsics =
                self.message_extrinsics.as_deref_mut().filter(|_| (encoder, lap) == (1, laps));
            self.sisos[siso].run_lanes(pass)?;
            if let Some(operations) = operations {
                *total.get_or_insert_default() += operations;
            }
        }
        let Self { extrinsics, systematic, decisions, work, .. } = self;
        let exchange = Exchange {
            from,
            to,
            extrinsics,
            systematic,
            scale: self.scale,
            coarsening: self.coarsening,
            decisions,
            work,
        };
        match self.probabilities {
            Some(kernels) => (kernels.exchange)(self.plan, exchange),
            None => self.plan.dispatch(exchange),
        }
        Ok(total)
    }

    /// Whether the latest half-iteration changed a decision.
    pub(super) fn has_changed(&self, lane: usize) -> bool {
        self.decisions.change[lane] != S::Cost::ZERO
    }

    /// The least gap between a decision and its rival, in nats.
    pub(super) fn margin(&self, lane: usize) -> f32 {
        self.decisions.margin[lane].to_f32() / self.sisos[0].soft_format().steps_per_nat()
    }

    /// The decided systematic symbols.
    pub(super) fn read_inputs(&self, lane: usize, message: &mut Vec<Symbol>) {
        let wiring = self.wiring;
        message.resize(wiring.len * wiring.input_symbols, Symbol::ZERO);
        if let Some(extrinsics) = &self.message_extrinsics {
            for (step, symbol) in message.iter_mut().enumerate() {
                let row = self.serial_row(extrinsics, lane, step).enumerate();
                symbol.0 = row.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(x, _)| x as u16);
            }
            return;
        }
        let inputs = self.lane(lane).read(&self.decisions.inputs);
        for (symbols, input) in message.chunks_exact_mut(wiring.input_symbols).zip(inputs) {
            wiring.split(input.to_index() as u32, symbols);
        }
    }

    /// The a posteriori row of each systematic symbol, in nats, just after a pass of `encoder`.
    pub(super) fn read_costs(&self, lane: usize, encoder: usize, costs: &mut Vec<f32>) {
        costs.clear();
        match &self.message_extrinsics {
            Some(rows) => costs
                .extend((0..self.wiring.len).flat_map(|step| self.serial_row(rows, lane, step))),
            None => self.sum_input_rows(lane, encoder, costs),
        }
        let steps_per_nat = self.sisos[0].soft_format().steps_per_nat();
        for row in costs.chunks_mut(1 << self.wiring.symbol_bits) {
            let least = row.iter().copied().fold(f32::INFINITY, f32::min);
            row.iter_mut().for_each(|cost| *cost = (*cost - least) / steps_per_nat);
        }
    }

    /// The a posteriori row of a message symbol in the serial form.
    fn serial_row(
        &self,
        extrinsics: &[S::Cost],
        lane: usize,
        step: usize,
    ) -> impl Iterator<Item = f32> {
        let (lane, limit) = (self.lane(lane), self.sisos[0].largest_cost());
        let cells = step * self.plan.row_len()..(step + 1) * self.plan.row_len();
        let rows = lane
            .read(&self.constituents[1].parities[cells.clone()])
            .zip(lane.read(&extrinsics[cells]));
        rows.map(move |(channel, extrinsic)| channel.lesser(limit).to_f32() + extrinsic.to_f32())
    }

    fn sum_input_rows(&self, lane: usize, encoder: usize, costs: &mut Vec<f32>) {
        let (wiring, constituent) = (self.wiring, &self.constituents[encoder]);
        let (alphabet, frames) = (1 << wiring.symbol_bits, self.plan.frames());
        let is_exact = self.sisos[0].is_exact() && wiring.input_symbols > 1;
        costs.resize(wiring.len * wiring.input_symbols * alphabet, f32::CEILING);
        for (rows, &step) in
            costs.chunks_mut(wiring.input_symbols * alphabet).zip(&constituent.order.steps)
        {
            let relabelling = constituent.order.relabelling(step);
            for input in 0..self.alphabet() {
                let label = relabelling.map_or(input, |it| it.to_message.sources()[input].into());
                let cell = (step * self.alphabet() + label) * frames + lane;
                let (prior, extrinsic) = (constituent.inputs[cell], self.extrinsics[cell]);
                let cost = match self.probabilities {
                    Some(_) => cost_of((prior * extrinsic).to_f32()),
                    None => prior.plus(extrinsic).to_f32(),
                };
                for (j, row) in rows.chunks_mut(alphabet).rev().enumerate() {
                    let least = &mut row[input >> (j * wiring.symbol_bits) & (alphabet - 1)];
                    *least = if is_exact { least.soft_min(cost) } else { least.lesser(cost) };
                }
            }
        }
    }

    fn lane(&self, index: usize) -> Lane {
        Lane { index, frames: self.plan.frames() }
    }

    fn alphabet(&self) -> usize {
        1 << (self.wiring.input_symbols * self.wiring.symbol_bits)
    }
}
