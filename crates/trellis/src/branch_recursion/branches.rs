use nbtc_codec::Symbol;

use crate::{Trellis, parity_labels};

/// A branch as seen from one of its states. Each field is where its vector starts in a row.
#[derive(Clone, Copy, Debug)]
pub(super) struct Edge {
    pub(super) other_state: u32,
    pub(super) input: u32,
    pub(super) parity: u32,
}

/// Every branch of a step, twice.
#[derive(Clone, Debug)]
pub(super) struct Branches {
    /// By the state that they leave, and then by input.
    pub(super) departures: Vec<Edge>,
    /// By the state that they reach.
    pub(super) arrivals: Vec<Edge>,
    /// State s has the arrivals from `bounds[s]` to `bounds[s + 1]`.
    pub(super) bounds: Vec<usize>,
    /// The parities of a branch, for each place in the row of their joint metrics.
    pub(super) labels: Vec<u32>,
    /// Whether each state has one arrival for each input, in the order of the inputs.
    pub(super) arrives_by_input: bool,
}

impl Branches {
    /// The tables for rows of `frames` frames. A state's arrivals go by input if `sorts`, and otherwise by
    /// the state that they leave.
    pub(super) fn new(trellis: &impl Trellis, frames: usize, sorts: bool) -> Self {
        let alphabets = trellis.alphabets();
        let labels = parity_labels(trellis, 0);
        let start = |symbol: u16| u32::from(symbol) * frames as u32;
        let (mut departures, mut arrivals) = (Vec::new(), vec![Vec::new(); alphabets.states]);
        for state in 0..alphabets.states as u16 {
            for input in 0..alphabets.inputs as u16 {
                let branch = trellis.branch(Symbol(state), Symbol(input));
                let edge = Edge {
                    other_state: start(branch.next.0),
                    input: start(input),
                    parity: (labels.partition_point(|&label| label < branch.parity) * frames)
                        as u32,
                };
                departures.push(edge);
                arrivals[branch.next.index()].push(Edge { other_state: start(state), ..edge });
            }
        }
        let (mut bounds, mut arrives_by_input) = (vec![0], true);
        for edges in &mut arrivals {
            if sorts {
                edges.sort_by_key(|edge| edge.input);
            }
            let inputs = (0..alphabets.inputs as u16).map(start);
            arrives_by_input &= edges.iter().map(|edge| edge.input).eq(inputs);
            bounds.push(bounds[bounds.len() - 1] + edges.len());
        }
        Self { departures, arrivals: arrivals.concat(), bounds, labels, arrives_by_input }
    }
}
