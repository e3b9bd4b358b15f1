//! The costs of the frames in flight, one in each lane, and the half-iteration that advances them all.

use nbtc_codec::{CodecError, Operations, SoftFrames, Symbol};
use nbtc_kernels::{Aligned, Element, Factor, RowPlan};
use nbtc_trellis::{Siso, Trellis};

use super::coarsen::Coarsening;
use super::constituent::{Constituent, Lane};
use super::exchange::{Decisions, Exchange, WORK_ROWS};
use super::intake::{Arrival, Intake, Tile};
use crate::wiring::Wiring;
use crate::{TurboCode, TurboOptions};

/// A circular trellis with fewer steps than this for each cell of memory gets a warm-up lap before each pass. Its ends would
/// otherwise lag a whole iteration behind inputs that matter to every step.
const WARM_UP_BELOW: usize = 16;

pub(super) struct Lanes<S: Siso> {
    siso: S,
    plan: RowPlan<S::Cost>,
    wiring: Wiring,
    scale: Factor,
    coarsening: Option<Coarsening>,
    warms_up: bool,
    constituents: [Constituent<S::Cost>; 2],
    /// The channel's row for each input of the message.
    systematic: Aligned<S::Cost>,
    /// Those of the latest pass.
    extrinsics: Aligned<S::Cost>,
    decisions: Decisions<S::Cost>,
    tile: Tile<S::Cost>,
    work: Aligned<S::Cost>,
}

impl<S: Siso> Lanes<S> {
    pub(super) fn new<T: Trellis>(code: &TurboCode<T>, siso: S, options: TurboOptions) -> Self {
        let (plan, wiring) = (siso.row_plan(), code.wiring);
        let (inputs, is_exact) = (siso.alphabets().inputs, siso.is_exact());
        let rows = |count: usize| Aligned::new(count * plan.row_len());
        Self {
            siso,
            plan,
            wiring,
            scale: Factor::new(options.scale),
            coarsening: options
                .exchanged_bits
                .filter(|bits| 1 << bits < inputs)
                .map(|bits| Coarsening { bits, is_exact }),
            warms_up: wiring.len < WARM_UP_BELOW * code.trellis().memory(),
            constituents: [0, 1].map(|encoder| Constituent::new(code, encoder, plan.frames())),
            systematic: rows(wiring.len),
            extrinsics: rows(wiring.len + wiring.tail),
            decisions: Decisions::new(wiring.len, plan.frames()),
            tile: Tile::new(wiring, plan.frames()),
            work: rows(WORK_ROWS),
        }
    }

    pub(super) fn plan(&self) -> RowPlan<S::Cost> {
        self.plan
    }

    /// Puts new frames of `input` in their lanes, and leaves nothing of the last ones that could matter.
    pub(super) fn load(
        &mut self,
        input: &SoftFrames,
        arrivals: &[Arrival],
    ) -> Result<(), CodecError> {
        let (wiring, frames) = (self.wiring, self.plan.frames());
        self.tile.is_new.fill(S::Cost::ZERO);
        for &Arrival { lane, .. } in arrivals {
            self.tile.is_new[lane] = S::Cost::CEILING;
            for constituent in &mut self.constituents {
                constituent.reset_ends(Lane { index: lane, frames });
            }
        }
        for (steps, symbols) in self.tile.runs(wiring) {
            let cells = symbols.start << wiring.symbol_bits..symbols.end << wiring.symbol_bits;
            for &Arrival { lane, frame } in arrivals {
                self.lane(lane).write(&mut self.tile.costs, 0, &input.costs(frame)?[cells.clone()]);
            }
            self.plan.dispatch(Intake {
                tile: &self.tile,
                wiring,
                steps,
                limit: self.siso.largest_cost(),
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
        let mut total = None;
        for _ in 0..laps {
            let mut operations = None;
            let mut pass = from.pass(&mut self.extrinsics);
            pass.operations = count.then_some(&mut operations);
            self.siso.run(pass)?;
            if let Some(operations) = operations {
                *total.get_or_insert_default() += operations;
            }
        }
        let Self { extrinsics, systematic, decisions, work, .. } = self;
        self.plan.dispatch(Exchange {
            from,
            to,
            extrinsics,
            systematic,
            scale: self.scale,
            coarsening: self.coarsening,
            decisions,
            work,
        });
        Ok(total)
    }

    /// Whether the latest half-iteration changed a decision.
    pub(super) fn has_changed(&self, lane: usize) -> bool {
        self.decisions.change[lane] != S::Cost::ZERO
    }

    /// The least gap between a decision and its rival, in nats.
    pub(super) fn margin(&self, lane: usize) -> f32 {
        self.decisions.margin[lane].to_f32() / self.siso.soft_format().steps_per_nat()
    }

    /// The decided systematic symbols.
    pub(super) fn read_inputs(&self, lane: usize, message: &mut Vec<Symbol>) {
        let wiring = self.wiring;
        message.resize(wiring.len * wiring.input_symbols, Symbol::ZERO);
        let inputs = self.lane(lane).read(&self.decisions.inputs);
        for (symbols, input) in message.chunks_exact_mut(wiring.input_symbols).zip(inputs) {
            wiring.split(Symbol(input.to_index() as u16), symbols);
        }
    }

    /// The a posteriori row of each input symbol, in nats, just after a pass of `encoder`.
    pub(super) fn read_costs(&self, lane: usize, encoder: usize, costs: &mut Vec<f32>) {
        let (wiring, constituent) = (self.wiring, &self.constituents[encoder]);
        let (alphabet, frames) = (1 << wiring.symbol_bits, self.plan.frames());
        let is_exact = self.siso.is_exact() && wiring.input_symbols > 1;
        costs.clear();
        costs.resize(wiring.len * wiring.input_symbols * alphabet, f32::CEILING);
        for (rows, &step) in
            costs.chunks_mut(wiring.input_symbols * alphabet).zip(&constituent.order.steps)
        {
            let relabelling = constituent.order.relabelling(step);
            for input in 0..self.alphabet() {
                let label = relabelling.map_or(input, |it| it.to_message.sources()[input].into());
                let cell = (step * self.alphabet() + label) * frames + lane;
                let cost = constituent.inputs[cell].plus(self.extrinsics[cell]).to_f32();
                for (j, row) in rows.chunks_mut(alphabet).rev().enumerate() {
                    let least = &mut row[input >> (j * wiring.symbol_bits) & (alphabet - 1)];
                    *least = if is_exact { least.soft_min(cost) } else { least.lesser(cost) };
                }
            }
        }
        let steps_per_nat = self.siso.soft_format().steps_per_nat();
        for row in costs.chunks_mut(alphabet) {
            let least = row.iter().copied().fold(f32::INFINITY, f32::min);
            row.iter_mut().for_each(|cost| *cost = (*cost - least) / steps_per_nat);
        }
    }

    fn lane(&self, index: usize) -> Lane {
        Lane { index, frames: self.plan.frames() }
    }

    fn alphabet(&self) -> usize {
        1 << (self.wiring.input_symbols * self.wiring.symbol_bits)
    }
}
