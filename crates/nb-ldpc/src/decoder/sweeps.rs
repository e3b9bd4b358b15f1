//! The passes over the graph, each for all lanes at once.

use nbtc_kernels::{Element, RowKernel, RowOps, Vector};

use super::domain::{Domain, JOINS_BETWEEN_SETTLING, Lanes};
use super::graph::Graph;
use super::rules::{Rule, Value};

/// The messages of one column's checks.
#[derive(Clone, Copy)]
struct Messages<'a, V> {
    rows: &'a [V],
    /// How many to join.
    count: usize,
    /// The one to pass over.
    skipped: usize,
    /// A lane with a new frame still holds the last frame's messages from this one on. Masking them as
    /// they are read costs far less than clearing a lane.
    stale_from: usize,
    /// Not zero in the lanes with a new frame.
    is_new: &'a [V],
}

/// `out` = `start` joined with `messages`.
#[inline(always)]
fn gather<D: Domain, R: RowOps<D::Value>>(
    ops: R,
    out: &mut [D::Value],
    start: &[D::Value],
    messages: Messages<'_, D::Value>,
) {
    let zero = Lanes::<D, R>::splat(ops.isa(), Element::ZERO);
    let neutral = Lanes::<D, R>::splat(ops.isa(), D::NEUTRAL);
    let (out, start, is_new) = (ops.row_mut(out, 0), ops.row(start, 0), ops.first(messages.is_new));
    if messages.count == 0 {
        ops.copy(out, start);
    }
    for joined in 0..messages.count {
        // Without branches, which the processor could not foresee.
        let index = joined + usize::from(joined >= messages.skipped);
        let is_stale = Lanes::<D, R>::splat(
            ops.isa(),
            Element::from_index((index >= messages.stale_from).into()),
        )
        .min(is_new);
        let message = ops.row(messages.rows, index);
        if joined == 0 {
            for i in 0..ops.vectors() {
                let said = is_stale.if_equal(zero, ops.load(message, i), neutral);
                D::join(ops.load(start, i), said).store(out, i);
            }
            continue;
        }
        if joined % JOINS_BETWEEN_SETTLING == 0 {
            D::settle(ops, out);
        }
        for i in 0..ops.vectors() {
            let said = is_stale.if_equal(zero, ops.load(message, i), neutral);
            D::join(ops.load(out, i), said).store(out, i);
        }
    }
}

/// One iteration: every check renews its messages.
///
/// A symbol's message to a check is joined afresh from the others, rather than taken out of a running
/// total, so saturation and round-off never come back as belief.
pub(super) struct Iteration<'a, U: Rule> {
    pub(super) graph: &'a Graph<Value<U>>,
    pub(super) rule: &'a mut U,
    /// A row for each column, and then one that is certain of zero.
    pub(super) channel: &'a [Value<U>],
    pub(super) messages: &'a mut [Value<U>],
    /// Whether `messages` holds the symbols' replies already, as it does when flooding.
    pub(super) has_replies: bool,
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
        let Self { graph, rule, channel, messages, has_replies, is_new, work } = self;
        let (row, slots) = work.split_at_mut(ops.row_len());
        for edges in graph.checks() {
            let steps = &graph.steps[edges.len()];
            for slot in 0..steps.outputs.len() {
                let input = ops.row_mut(slots, slot);
                if let Some(edge) = edges.get(slot) {
                    let (rows, own) =
                        (&messages[edge.first as usize * ops.row_len()..], edge.own.into());
                    let mut reply = ops.row(rows, own);
                    if !has_replies {
                        let others = Messages {
                            rows,
                            count: usize::from(edge.weight) - 1,
                            skipped: own,
                            stale_from: own,
                            is_new,
                        };
                        gather::<U::Domain, R>(
                            ops,
                            row,
                            ops.row(channel, edge.column as usize),
                            others,
                        );
                        reply = row;
                    }
                    ops.permute(input, reply, &graph.times[usize::from(edge.inverse)]);
                } else {
                    // A check of one symbol says that it equals zero.
                    ops.copy(input, ops.row(channel, graph.column_starts.len() - 1));
                }
                rule.enter(ops, input, slot);
            }
            for (to, &from) in (steps.outputs.len()..).zip(&steps.pairs) {
                let (earlier, later) = slots.split_at_mut(to * ops.row_len());
                rule.combine(ops, earlier, from, ops.row_mut(later, 0), to);
            }
            for (edge, &slot) in edges.iter().zip(&steps.outputs) {
                let (output, message) =
                    (ops.row_mut(slots, slot), edge.first as usize + usize::from(edge.own));
                rule.leave(ops, output, slot);
                ops.permute(
                    ops.row_mut(messages, message),
                    output,
                    &graph.times[usize::from(edge.value)],
                );
            }
        }
    }
}

/// The first half of a flooding iteration: each symbol's replies take the place of its checks' messages.
pub(super) struct Replies<'a, D: Domain> {
    pub(super) graph: &'a Graph<D::Value>,
    pub(super) channel: &'a [D::Value],
    pub(super) messages: &'a mut [D::Value],
    pub(super) is_new: &'a [D::Value],
    /// A row for each message of a column.
    pub(super) work: &'a mut [D::Value],
}

impl<D: Domain> RowKernel<D::Value> for Replies<'_, D> {
    const FIXED_ACROSS_FRAMES: usize = D::FIXED_ALPHABETS;
    const FIXED_ACROSS_SYMBOLS: usize = 0;

    #[inline(always)]
    fn run<R: RowOps<D::Value>>(self, ops: R) {
        let Self { graph, channel, messages, is_new, work } = self;
        for (column, ends) in graph.column_starts.windows(2).enumerate() {
            let (rows, weight) = (&mut messages[ends[0] * ops.row_len()..], ends[1] - ends[0]);
            for own in 0..weight {
                let others =
                    Messages { rows, count: weight - 1, skipped: own, stale_from: 0, is_new };
                gather::<D, R>(ops, ops.row_mut(work, own), ops.row(channel, column), others);
            }
            for own in 0..weight {
                ops.copy(ops.row_mut(rows, own), ops.row(work, own));
            }
        }
    }
}

/// What is known of each symbol after an iteration.
pub(super) struct Beliefs<'a, D: Domain> {
    pub(super) graph: &'a Graph<D::Value>,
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
        let Self { graph, channel, messages, work, mut wanted } = self;
        let (row, silence) = work[..2 * ops.row_len()].split_at_mut(ops.row_len());
        silence.fill(D::NEUTRAL);

        let with_channel = !matches!(wanted, Wanted::Costs { with_channel: false, .. });
        let mut least = Lanes::<D, R>::splat(ops.isa(), Element::CEILING);
        for (column, ends) in graph.column_starts.windows(2).enumerate() {
            let (rows, count) = (&messages[ends[0] * ops.row_len()..], ends[1] - ends[0]);
            let all = Messages { rows, count, skipped: count, stale_from: count, is_new: silence };
            let start = if with_channel { ops.row(channel, column) } else { &*silence };
            gather::<D, R>(ops, row, start, all);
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
