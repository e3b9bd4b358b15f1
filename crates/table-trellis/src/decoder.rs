//! Min-Log-MAP on a table of branches.
//!
//! ```text
//! backward:  β[step][state] = min over its branches of cost + β[step + 1][next]
//! forward:   total = α[state] + cost + β[step + 1][next], for every branch
//! ```
//!
//! The least total over the branches that carry a value is that value's a posteriori cost. The
//! message follows β from state 0, so it is one likeliest path, as Viterbi's algorithm would give.
//! The forward pass runs only for soft output.

use nbtc_codec::{
    CodecError, Decoded, Decoder, Dimensions, Encoder, MAX_COST, Observer, SoftFormat, SoftFrames,
    Status, Symbol,
};

use crate::TableCode;

/// The maximum-likelihood decoder of a [`TableCode`]. It fails a frame only if two paths tie.
#[derive(Clone, Debug)]
pub struct TableDecoder {
    code: TableCode,
    /// β for each step and for the end.
    backward: Vec<f32>,
    forward: [Vec<f32>; 2],
    /// For each branch of a step: its cost, and then its total.
    branches: Vec<f32>,
    /// The a posteriori costs of a step's input.
    input: Vec<f32>,
}

impl TableDecoder {
    /// A decoder of `code`.
    pub fn new(code: &TableCode) -> Self {
        let (trellis, steps) = (&code.trellis, code.steps + code.tail.len());
        Self {
            code: code.clone(),
            backward: vec![0.0; (steps + 1) * trellis.states()],
            forward: [(); 2].map(|()| vec![0.0; trellis.states()]),
            branches: vec![0.0; trellis.next_states.len()],
            input: vec![0.0; trellis.inputs],
        }
    }

    /// Fills `branches` with the costs of `step`. In the tail a state has only one branch.
    fn weigh_branches(&mut self, step: usize, costs: &[f32]) {
        let trellis = &*self.code.trellis;
        let rows = costs.chunks(trellis.order).skip(step * trellis.outputs.len());
        self.branches.fill(0.0);
        for (row, table) in rows.zip(&trellis.outputs) {
            self.branches.iter_mut().zip(table).for_each(|(cost, it)| *cost += row[it.index()]);
        }
        let Some(at) = step.checked_sub(self.code.steps) else { return };
        for (row, taken) in self.branches.chunks_mut(trellis.inputs).zip(&self.code.tail[at]) {
            let others = row.iter_mut().enumerate().filter(|(input, _)| Some(*input) != *taken);
            others.for_each(|(_, cost)| *cost = f32::INFINITY);
        }
    }

    fn run_backward(&mut self, costs: &[f32]) {
        let states = self.code.trellis.states();
        for step in (0..self.code.steps + self.code.tail.len()).rev() {
            self.weigh_branches(step, costs);
            let trellis = &*self.code.trellis;
            let (here, after) = self.backward[step * states..].split_at_mut(states);
            let rows = self.branches.chunks(trellis.inputs);
            for ((metric, row), ends) in
                here.iter_mut().zip(rows).zip(trellis.next_states.chunks(trellis.inputs))
            {
                *metric = least(row.iter().zip(ends).map(|(cost, &to)| cost + after[to as usize]));
            }
            normalise(here);
        }
    }

    /// Writes the message of the best path, and says whether another is as good.
    fn follow_best_path(&self, costs: &[f32], message: &mut Vec<Symbol>) -> bool {
        let (trellis, sizes) = (&*self.code.trellis, self.dimensions());
        let (states, width) = (trellis.states(), sizes.symbol_bits());
        message.clear();
        message.resize(sizes.message_symbols(), Symbol::ZERO);
        let (mut state, mut has_tie) = (0, false);
        let steps = costs.chunks(trellis.order * trellis.outputs.len()).take(self.code.steps);
        for (step, rows) in steps.enumerate() {
            let total = |input: usize| {
                let branch = state * trellis.inputs + input;
                let sent = rows.chunks(trellis.order).zip(&trellis.outputs);
                sent.map(|(row, table)| row[table[branch].index()]).sum::<f32>()
                    + self.backward[(step + 1) * states + trellis.next(branch)]
            };
            let lowest = least((0..trellis.inputs).map(total));
            let mut best = (0..trellis.inputs).filter(|&input| total(input) == lowest);
            let input = best.next().unwrap_or(0);
            has_tie |= best.next().is_some();
            for (at, shift) in (step * trellis.input_bits()..).zip((0..trellis.input_bits()).rev())
            {
                message[at / width].0 |= (input as u16 >> shift & 1) << (width - 1 - at % width);
            }
            state = trellis.next(state * trellis.inputs + input);
        }
        has_tie
    }

    fn run_forward(&mut self, costs: &[f32], decoded: &mut Decoded) {
        let sizes = self.dimensions();
        let mut outputs = [
            (&mut decoded.costs, sizes.message_symbols(), 0.0),
            (&mut decoded.codeword_costs, sizes.codeword_symbols(), f32::INFINITY),
        ];
        for (rows, symbols, start) in &mut outputs {
            if let Some(rows) = rows {
                rows.clear();
                rows.resize(*symbols * sizes.alphabet(), *start);
            }
        }
        self.forward[0].fill(f32::INFINITY);
        self.forward[0][0] = 0.0;
        for step in 0..self.code.steps + self.code.tail.len() {
            self.weigh_branches(step, costs);
            self.advance(step);
            let trellis = &*self.code.trellis;
            let rows =
                decoded.codeword_costs.iter_mut().flat_map(|it| it.chunks_mut(trellis.order));
            for (row, table) in rows.skip(step * trellis.outputs.len()).zip(&trellis.outputs) {
                for (total, symbol) in self.branches.iter().zip(table) {
                    row[symbol.index()] = total.min(row[symbol.index()]);
                }
                normalise(row);
            }
            if let Some(rows) = decoded.costs.as_mut().filter(|_| step < self.code.steps) {
                self.add_input_costs(step, rows);
            }
        }
        decoded.costs.iter_mut().for_each(|rows| sizes.trim_costs(rows));
        let all = [&mut decoded.costs, &mut decoded.codeword_costs].into_iter().flatten().flatten();
        all.for_each(|cost| *cost = cost.min(MAX_COST));
    }

    /// Takes α over `step`, and turns the costs of its branches into their totals.
    fn advance(&mut self, step: usize) {
        let (trellis, [before, after]) = (&*self.code.trellis, &mut self.forward);
        let backward = &self.backward[(step + 1) * before.len()..];
        after.fill(f32::INFINITY);
        for (branch, cost) in self.branches.iter_mut().enumerate() {
            let (next, arriving) = (trellis.next(branch), before[branch / trellis.inputs] + *cost);
            after[next] = arriving.min(after[next]);
            *cost = arriving + backward[next];
        }
        normalise(after);
        std::mem::swap(before, after);
    }

    /// Where an input is not one symbol of the message, the symbols get the costs of its bits.
    fn add_input_costs(&mut self, step: usize, rows: &mut [f32]) {
        let (trellis, sizes) = (&*self.code.trellis, self.code.dimensions());
        for (input, cost) in self.input.iter_mut().enumerate() {
            *cost = least(self.branches.iter().skip(input).step_by(trellis.inputs).copied());
        }
        normalise(&mut self.input);
        let (bits, width, order) = (trellis.input_bits(), sizes.symbol_bits(), sizes.alphabet());
        if bits == width {
            return rows[step * order..][..order].copy_from_slice(&self.input);
        }
        for (at, shift) in (step * bits..).zip((0..bits).rev()) {
            let of_bit = [0, 1].map(|bit| {
                least(
                    (0..trellis.inputs)
                        .filter(|it| it >> shift & 1 == bit)
                        .map(|it| self.input[it]),
                )
            });
            for (value, cost) in rows[at / width * order..][..order].iter_mut().enumerate() {
                *cost += of_bit[value >> (width - 1 - at % width) & 1];
            }
        }
    }
}

impl Decoder for TableDecoder {
    fn dimensions(&self) -> Dimensions {
        self.code.dimensions()
    }

    fn soft_format(&self) -> SoftFormat {
        SoftFormat::Costs
    }

    fn decode_batch(
        &mut self,
        input: &SoftFrames,
        output: &mut [Decoded],
        _: Option<&mut dyn Observer>,
    ) -> Result<(), CodecError> {
        input.check(self.dimensions(), SoftFormat::Costs, output.len())?;
        for (frame, decoded) in output.iter_mut().enumerate() {
            let costs = input.costs::<f32>(frame)?;
            self.run_backward(costs);
            let has_tie = self.follow_best_path(costs, &mut decoded.message);
            decoded.status = if has_tie { Status::Failed } else { Status::Converged };
            (decoded.iterations, decoded.is_rescued) = (1, false);
            if decoded.costs.is_some() || decoded.codeword_costs.is_some() {
                self.run_forward(costs, decoded);
            }
        }
        Ok(())
    }
}

fn least(values: impl Iterator<Item = f32>) -> f32 {
    values.fold(f32::INFINITY, |least, value| if value < least { value } else { least })
}

fn normalise(row: &mut [f32]) {
    let lowest = least(row.iter().copied());
    row.iter_mut().for_each(|cost| *cost -= lowest);
}
