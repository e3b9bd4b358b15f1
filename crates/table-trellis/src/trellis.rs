//! One section of a trellis.

use nbtc_codec::Symbol;

use crate::TableError;

const MOST_VALUES: usize = 4096;
const MOST_OUTPUTS: usize = 64;
const MOST_BRANCHES: usize = 1 << 18;

/// A state machine. Its branches are numbered by state and then by input.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TableTrellis {
    /// The values of an output symbol.
    pub(crate) order: usize,
    pub(crate) inputs: usize,
    pub(crate) next_states: Vec<u32>,
    /// A table for each output of a branch.
    pub(crate) outputs: Vec<Vec<Symbol>>,
}

impl TableTrellis {
    /// The trellis in which `input` leads from `state` to `next_states[state][input]`, and sends the
    /// symbols `outputs[state][input]`. A symbol has `order` values.
    ///
    /// # Errors
    /// If the tables are ragged or have more than 2^18 branches, an entry is out of range, or the
    /// inputs or the order are no power of two.
    pub fn new(
        order: usize,
        next_states: &[Vec<usize>],
        outputs: &[Vec<Vec<usize>>],
    ) -> Result<Self, TableError> {
        let (states, inputs) = (next_states.len(), next_states.first().map_or(0, Vec::len));
        let width = outputs.iter().flatten().next().map_or(0, Vec::len);
        let is_whole = outputs.len() == states
            && next_states.iter().all(|row| row.len() == inputs)
            && outputs.iter().all(|row| row.len() == inputs)
            && outputs.iter().flatten().all(|sent| sent.len() == width);
        if !is_whole || width == 0 {
            return Err(TableError::Shape);
        }
        check_sizes(order, inputs, states, width)?;
        check_entries("the next state", next_states.iter().flatten(), states)?;
        check_entries("the output", outputs.iter().flatten().flatten(), order)?;
        let output = |at: usize| outputs.iter().flatten().map(|it| Symbol(it[at] as u16)).collect();
        Ok(Self {
            order,
            inputs,
            next_states: next_states.iter().flatten().map(|&state| state as u32).collect(),
            outputs: (0..width).map(output).collect(),
        })
    }

    /// The feedforward encoder over the integers modulo `order`. Output j is the sum of
    /// `generator[j][k]` times the input of k steps before.
    ///
    /// # Errors
    /// If the lists differ in length, a coefficient is not below `order`, the order is no power of
    /// two, or there would be more than 2^18 branches.
    pub fn over_ring(order: usize, generator: &[Vec<usize>]) -> Result<Self, TableError> {
        let taps = generator.first().map_or(0, Vec::len);
        if taps == 0 || generator.iter().any(|row| row.len() != taps) {
            return Err(TableError::Generator);
        }
        let states = order.saturating_pow(taps.min(32) as u32 - 1);
        check_sizes(order, order, states, generator.len())?;
        check_entries("the coefficient", generator.iter().flatten(), order)?;
        // The number of a branch holds the inputs in the register, the newest in its lowest digit.
        let branches = 0..states * order;
        let output = |row: &Vec<usize>| {
            let sum = |branch: usize| {
                (0..).zip(row).map(|(age, g)| g * (branch / order.pow(age) % order)).sum::<usize>()
            };
            branches.clone().map(|branch| Symbol((sum(branch) % order) as u16)).collect()
        };
        Ok(Self {
            order,
            inputs: order,
            next_states: branches.clone().map(|branch| (branch % states) as u32).collect(),
            outputs: generator.iter().map(output).collect(),
        })
    }

    /// The number of its states.
    pub fn states(&self) -> usize {
        self.next_states.len() / self.inputs
    }

    pub(crate) fn input_bits(&self) -> usize {
        self.inputs.ilog2() as usize
    }

    pub(crate) fn next(&self, branch: usize) -> usize {
        self.next_states[branch] as usize
    }
}

fn check_sizes(order: usize, inputs: usize, states: usize, width: usize) -> Result<(), TableError> {
    for (what, count) in [("the order", order), ("the number of inputs", inputs)] {
        if !count.is_power_of_two() || !(2..=MOST_VALUES).contains(&count) {
            return Err(TableError::Alphabet { what, count });
        }
    }
    if states.saturating_mul(inputs) > MOST_BRANCHES {
        Err(TableError::TooLarge { what: "the states times the inputs", most: MOST_BRANCHES })
    } else if width > MOST_OUTPUTS {
        Err(TableError::TooLarge { what: "the outputs of a branch", most: MOST_OUTPUTS })
    } else {
        Ok(())
    }
}

fn check_entries<'a>(
    what: &'static str,
    mut entries: impl Iterator<Item = &'a usize>,
    count: usize,
) -> Result<(), TableError> {
    entries
        .find(|&&it| it >= count)
        .map_or(Ok(()), |&value| Err(TableError::Entry { what, value, count }))
}
