//! Every way to give a pattern's edges differences that both encoders and Γ allow, as a small trellis.
//!
//! Its layers are the pattern's steps and rungs, and its states are the differences on the edges that lead
//! from those already taken to the rest. A sum over all the events of a pattern is then one pass.

use rustc_hash::FxHashMap;

use super::measure::{Measure, Weights};
use super::shapes::Graph;
use crate::TurboModel;
use crate::constituent::Products;
use crate::crossings::Crossings;

const MAX_BRANCHES: usize = 1 << 22;
/// A state has a byte for each open edge.
const SLOTS: usize = 16;
type State = u128;

pub(super) struct Rules<'a> {
    pub(super) model: &'a TurboModel,
    pub(super) graph: Graph<'a>,
    pub(super) products: [Products; 2],
    pub(super) crossings: Crossings,
}

#[derive(Clone, Copy)]
enum Kind {
    Step { encoder: usize, sent: u8 },
    Rung { is_sent: bool },
}

/// A difference's name: its edge, and for a rung the encoder that sees it.
type Variable = (u32, usize);

struct Node {
    kind: Kind,
    /// For a step as in `Graph::edges_at`, with `None` for no difference. For a rung, its two ends.
    variables: [Option<Variable>; 3],
}

/// The label is a crossing's place, or the differences of the states before and after a step.
#[derive(Clone, Copy)]
struct Branch {
    from: u32,
    to: u32,
    label: u16,
}

struct Layer {
    kind: Kind,
    branches: Vec<Branch>,
    states: usize,
}

/// The layers, without the branches that lead nowhere. With no layer, the pattern has no event.
pub(super) struct Values(Vec<Layer>);

impl Rules<'_> {
    fn nodes(&self, edges: &[u32]) -> Vec<Node> {
        let rungs = edges.iter().filter(|&&edge| self.graph.is_rung(edge)).map(|&edge| Node {
            kind: Kind::Rung {
                is_sent: self.model.is_symbol_sent[self.graph.ends(edge)[0] as usize],
            },
            variables: [Some((edge, 0)), Some((edge, 1)), None],
        });
        let steps = self.graph.vertices(edges).into_iter().map(|vertex| {
            let (encoder, step) = self.graph.step(vertex);
            let variable = |edge| edges.contains(&edge).then_some((edge, encoder));
            let kind = Kind::Step { encoder, sent: self.model.sent_parities[encoder][step] };
            Node { kind, variables: self.graph.edges_at(vertex).map(variable) }
        });
        rungs.chain(steps).collect()
    }

    /// `None` if the trellis would be too large.
    pub(super) fn values(&self, edges: &[u32]) -> Option<Values> {
        let mut nodes = self.nodes(edges);
        let mut slots = [None::<Variable>; SLOTS];
        let (mut states, mut layers, mut room) = (vec![0 as State], Vec::new(), MAX_BRANCHES);
        let mut places = FxHashMap::default();
        while !nodes.is_empty() {
            let node = nodes.remove(next_node(&nodes, &slots));
            let slot_of = |slots: &[_], variable| slots.iter().position(|&slot| slot == variable);
            let known = node.variables.map(|variable| slot_of(&slots, Some(variable?)));
            known.iter().flatten().for_each(|&slot| slots[slot] = None);
            let mut opened = [None; 3];
            for at in (0..3).filter(|&at| node.variables[at].is_some() && known[at].is_none()) {
                let free = slot_of(&slots, None)?;
                (slots[free], opened[at]) = (node.variables[at], Some(free));
            }
            let closed: State = known.iter().flatten().map(|slot| 0xff << (8 * slot)).sum();
            let is_plain_step =
                matches!(node.kind, Kind::Step { .. }) && known.iter().flatten().count() == 1;
            let may_merge = !is_plain_step && !self.crossings.is_affine();

            let (mut next, mut branches) = (Vec::new(), Vec::new());
            places.clear();
            for (from, &state) in states.iter().enumerate() {
                let given = std::array::from_fn(|at| match known[at] {
                    Some(slot) => Some((state >> (8 * slot)) as u8),
                    None => opened[at].is_none().then_some(0),
                });
                self.solve(node.kind, given, |values, label| {
                    let new = opened
                        .iter()
                        .zip(values)
                        .filter_map(|(slot, value)| Some(State::from(value) << (8 * (*slot)?)));
                    let state = state & !closed | new.sum::<State>();
                    let to = if may_merge {
                        *places.entry(state).or_insert(next.len())
                    } else {
                        next.len()
                    };
                    if to == next.len() {
                        next.push(state);
                    }
                    branches.push(Branch { from: from as u32, to: to as u32, label });
                });
                if branches.len() > room {
                    return None;
                }
            }
            if next.is_empty() {
                return Some(Values(Vec::new()));
            }
            room -= branches.len();
            layers.push(Layer { kind: node.kind, branches, states: next.len() });
            states = next;
        }
        Some(Values::trimmed(layers))
    }

    /// Gives `found` each way to fill the gaps of `given` with differences other than 0.
    #[inline]
    fn solve(&self, kind: Kind, given: [Option<u8>; 3], mut found: impl FnMut([u8; 3], u16)) {
        let Kind::Step { encoder, .. } = kind else {
            let mut cross = |place, [first, second]: [u8; 2]| {
                if given[1].is_none_or(|value| value == second) {
                    found([first, second, 0], place);
                }
            };
            match (0..2).find_map(|encoder| Some(self.crossings.at(encoder, given[encoder]?))) {
                Some(crossings) => crossings.for_each(|(place, c)| cross(place, c.differences)),
                None => self
                    .crossings
                    .all
                    .iter()
                    .zip(0..)
                    .for_each(|(c, place)| cross(place, c.differences)),
            }
            return;
        };
        let code = &self.products[encoder];
        let mut step = |before: u8, after: u8| {
            let values = [before, after, after ^ code.times_a1(before)];
            if values
                .iter()
                .zip(given)
                .all(|(&value, given)| given.map_or(value != 0, |given| given == value))
            {
                found(values, u16::from_be_bytes([before, after]));
            }
        };
        let any = (1..self.model.encoders[0].field().order()).map(|value| value as u8);
        match given {
            [Some(before), Some(after), _] => step(before, after),
            [Some(before), None, Some(input)] => step(before, input ^ code.times_a1(before)),
            [None, Some(after), Some(input)] => step(code.over_a1(after ^ input), after),
            [Some(before), None, None] => any.for_each(|after| step(before, after)),
            [None, Some(after), None] => any.for_each(|before| step(before, after)),
            [None, None, input] => {
                any.for_each(|before| step(before, input.unwrap_or(0) ^ code.times_a1(before)))
            }
        }
    }
}

/// Of the nodes next to those taken, the one that leaves the fewest choices. The first of all is a rung.
fn next_node(nodes: &[Node], open: &[Option<Variable>]) -> usize {
    let choices = |node: &Node| {
        let variables = node.variables.iter().filter(|variable| variable.is_some());
        let known = variables.clone().filter(|variable| open.contains(variable)).count();
        (known > 0).then(|| (variables.count() - known, matches!(node.kind, Kind::Rung { .. })))
    };
    let next = nodes.iter().enumerate().filter_map(|(at, node)| Some((choices(node)?, at)));
    next.min().map_or(0, |(_, at)| at)
}

impl Values {
    fn trimmed(mut layers: Vec<Layer>) -> Self {
        // The new number of each state that leads to the end.
        let mut numbers: Vec<Option<u32>> =
            (0..layers.last().map_or(0, |last| last.states as u32)).map(Some).collect();
        for at in (0..layers.len()).rev() {
            let mut earlier =
                vec![None; at.checked_sub(1).map_or(1, |before| layers[before].states)];
            let mut count = 0..;
            layers[at].states = numbers.iter().flatten().count();
            layers[at].branches.retain_mut(|branch| {
                let Some(to) = numbers[branch.to as usize] else { return false };
                let from =
                    *earlier[branch.from as usize].get_or_insert_with(|| count.next().unwrap_or(0));
                *branch = Branch { from, to, ..*branch };
                true
            });
            numbers = earlier;
        }
        Self(layers)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The sum over the events, each averaged over the messages.
    pub(super) fn sum<M: Measure>(&self, rules: &Rules<'_>, weights: &Weights<M>) -> M::Weight {
        let measure = &weights.measure;
        let mut sums = vec![measure.one()];
        for layer in &self.0 {
            let mut next = vec![measure.zero(); layer.states];
            for branch in &layer.branches {
                let (from, to) = (&sums[branch.from as usize], &mut next[branch.to as usize]);
                match layer.kind {
                    Kind::Rung { is_sent } => {
                        measure.add_product(to, from, weights.of_crossing(branch.label, is_sent))
                    }
                    Kind::Step { encoder, sent } => {
                        let [before, after] = branch.label.to_be_bytes();
                        weights.add_with_parities(
                            to,
                            from,
                            rules.products[encoder].sent_parities(before, after, sent),
                        );
                    }
                }
            }
            sums = next;
        }
        let mut total = measure.zero();
        sums.iter().for_each(|sum| measure.add_product(&mut total, sum, &measure.one()));
        total
    }
}
