//! The passes over the graph, each for all lanes at once.

use nbtc_kernels::{Element, Permutation, RowKernel, RowOps, Vector};

use super::domain::{Domain, JOINS_BETWEEN_SETTLING, Lanes};
use super::rules::{Rule, Steps, Value};
use crate::ParityCheck;

/// What passes need of a matrix.
pub(super) struct Graph<'a, V> {
    pub(super) matrix: &'a ParityCheck,
    /// For each h: reorders a row so that symbol x has the old value of h x.
    pub(super) times: &'a [Permutation<V>],
    /// For each h: its inverse.
    pub(super) inverses: &'a [u16],
    /// For each row weight.
    pub(super) steps: &'a [Steps],
}

/// The checks' messages, a row for each edge.
#[derive(Clone, Copy)]
struct Messages<'a, V> {
    rows: &'a [V],
    /// A lane with a new frame still holds the last frame's messages from this edge on. Masking them as
    /// they are read costs far less than clearing a lane.
    stale_from: usize,
    /// Not zero in the lanes with a new frame.
    is_new: &'a [V],
}

/// `out` = `start` joined with the messages of `edges`, but for `skipped`.
#[inline(always)]
fn gather<D: Domain, R: RowOps<D::Value>>(
    ops: R,
    out: &mut [D::Value],
    start: &[D::Value],
    messages: Messages<'_, D::Value>,
    edges: &[usize],
    skipped: Option<usize>,
) {
    let zero = Lanes::<D, R>::splat(ops.isa(), Element::ZERO);
    let neutral = Lanes::<D, R>::splat(ops.isa(), D::NEUTRAL);
    let (out, start, mut joined) = (ops.row_mut(out, 0), ops.row(start, 0), 0);
    for &edge in edges {
        if Some(edge) == skipped {
            continue;
        }
        let is_stale = if edge >= messages.stale_from { ops.first(messages.is_new) } else { zero };
        let message = ops.row(messages.rows, edge);
        if joined == 0 {
            for i in 0..ops.vectors() {
                let said = is_stale.if_equal(zero, ops.load(message, i), neutral);
                D::join(ops.load(start, i), said).store(out, i);
            }
        } else {
            if joined % JOINS_BETWEEN_SETTLING == 0 {
                D::settle(ops, out);
            }
            for i in 0..ops.vectors() {
                let said = is_stale.if_equal(zero, ops.load(message, i), neutral);
                D::join(ops.load(out, i), said).store(out, i);
            }
        }
        joined += 1;
    }
    if joined == 0 {
        ops.copy(out, start);
    }
}

/// One iteration: every check renews its messages.
///
/// A symbol's message to a check is joined afresh from the others, rather than taken out of a running
/// total, so saturation and round-off never come back as belief.
pub(super) struct Iteration<'a, U: Rule> {
    pub(super) graph: Graph<'a, Value<U>>,
    pub(super) rule: &'a mut U,
    /// A row for each column, and then one that is certain of zero.
    pub(super) channel: &'a [Value<U>],
    pub(super) messages: &'a mut [Value<U>],
    /// The messages of the last iteration, if flooding.
    pub(super) previous: Option<&'a [Value<U>]>,
    pub(super) is_new: &'a [Value<U>],
    /// A row, and then the slots.
    pub(super) work: &'a mut [Value<U>],
}

impl<U: Rule> RowKernel<Value<U>> for Iteration<'_, U> {
    const FIXED_ACROSS_FRAMES: usize = U::Domain::FIXED_ALPHABETS;
    const FIXED_ACROSS_SYMBOLS: usize = 0;

    #[inline(always)]
    fn run<R: RowOps<Value<U>>>(self, ops: R) {
        // No plan asks for this, so it need not be compiled.
        if const { U::NEEDS_ONE_FRAME && R::FRAMES > 1 } {
            return;
        }
        let Self { graph, rule, channel, messages, previous, is_new, work } = self;
        let Graph { matrix, times, inverses, steps } = graph;
        let (row, slots) = work.split_at_mut(ops.row_len());
        for check in 0..matrix.rows() {
            let edges = matrix.row_edges(check);
            let (entries, steps) = (&matrix.entries()[edges.clone()], &steps[edges.len()]);
            let incoming = match previous {
                Some(rows) => Messages { rows, stale_from: 0, is_new },
                None => Messages { rows: messages, stale_from: edges.start, is_new },
            };
            for slot in 0..steps.outputs.len() {
                let input = ops.row_mut(slots, slot);
                if let Some(entry) = entries.get(slot) {
                    let (start, others) =
                        (ops.row(channel, entry.column), matrix.column_edges(entry.column));
                    gather::<U::Domain, R>(
                        ops,
                        row,
                        start,
                        incoming,
                        others,
                        Some(edges.start + slot),
                    );
                    ops.permute(input, row, &times[usize::from(inverses[entry.value.index()])]);
                } else {
                    // A check of one symbol says that it equals zero.
                    ops.copy(input, ops.row(channel, matrix.columns()));
                }
                rule.enter(ops, input, slot);
            }
            for (to, &from) in (steps.outputs.len()..).zip(&steps.pairs) {
                let (earlier, later) = slots.split_at_mut(to * ops.row_len());
                rule.combine(ops, earlier, from, ops.row_mut(later, 0), to);
            }
            for ((edge, entry), &slot) in edges.zip(entries).zip(&steps.outputs) {
                let output = ops.row_mut(slots, slot);
                rule.leave(ops, output, slot);
                ops.permute(ops.row_mut(messages, edge), output, &times[entry.value.index()]);
            }
        }
    }
}

/// What is known of each symbol after an iteration.
pub(super) struct Beliefs<'a, D: Domain> {
    pub(super) matrix: &'a ParityCheck,
    pub(super) channel: &'a [D::Value],
    pub(super) messages: &'a [D::Value],
    pub(super) work: &'a mut [D::Value],
    pub(super) wanted: Wanted<'a, D::Value>,
}

pub(super) enum Wanted<'a, V> {
    /// The best symbol of each column, and the least lead of any over its rival, for each frame.
    Decisions { symbols: &'a mut [V], margin: &'a mut [V] },
    /// A row of costs for each column: a posteriori, or else from the checks alone.
    Costs { rows: &'a mut [V], with_channel: bool },
}

impl<D: Domain> RowKernel<D::Value> for Beliefs<'_, D> {
    const FIXED_ACROSS_FRAMES: usize = D::FIXED_ALPHABETS;
    const FIXED_ACROSS_SYMBOLS: usize = 0;

    #[inline(always)]
    fn run<R: RowOps<D::Value>>(self, ops: R) {
        let Self { matrix, channel, messages, work, mut wanted } = self;
        let (row, silence) = work[..2 * ops.row_len()].split_at_mut(ops.row_len());
        silence.fill(D::NEUTRAL);
        let messages = Messages { rows: messages, stale_from: usize::MAX, is_new: &[] };
        let with_channel = !matches!(wanted, Wanted::Costs { with_channel: false, .. });
        let mut least = Lanes::<D, R>::splat(ops.isa(), Element::CEILING);
        for column in 0..matrix.columns() {
            let start = if with_channel { ops.row(channel, column) } else { &*silence };
            gather::<D, R>(ops, row, start, messages, matrix.column_edges(column), None);
            match &mut wanted {
                Wanted::Decisions { symbols, .. } => {
                    D::rank(ops, row);
                    let (symbol, lead) = ops.decide(row);
                    symbol.store(symbols, column);
                    least = least.min(lead);
                }
                Wanted::Costs { rows, .. } => {
                    D::export(ops, row);
                    ops.copy(ops.row_mut(rows, column), row);
                }
            }
        }
        if let Wanted::Decisions { margin, .. } = wanted {
            ops.per_frame_min(least).store(margin, 0);
        }
    }
}
