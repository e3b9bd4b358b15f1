//! Message passing on one frame, with the Z checks of a row in the lanes of the vectors.

use std::ops::Range;

use nbtc_kernels::{Aligned, Element, Isa, Signed, SignedVector, Vector};

use super::NrLdpc;
use super::columns::Columns;
use super::graph::{CORE_ROWS, Edge, MAX_DEGREE, MAX_LIFTING};
use super::rules::{Llr, Rule};

type Llrs<R, I> = <<R as Rule>::Llr as Signed>::Llrs<I>;

pub(super) struct Layers<R: Rule> {
    rule: R,
    z: usize,
    fillers: Range<usize>,
    /// Without the edges to columns of fillers alone, which change no check.
    edges: Vec<Edge>,
    /// The edges of each row.
    rows: Vec<Range<usize>>,
    /// The same for the rows that take part in this frame.
    active: Vec<Range<usize>>,
    pub(super) posteriors: Columns<R::Llr>,
    /// A block for each edge, from its checks to its bits.
    messages: Aligned<R::Llr>,
    /// A block for each edge of one row, from its bits to its checks.
    inputs: Aligned<R::Llr>,
}

impl<R: Rule> Layers<R> {
    pub(super) fn new(code: &NrLdpc, rule: R) -> Self {
        let (z, fillers) = (code.lifting_size(), code.fillers());
        let (mut edges, mut rows) = (Vec::new(), Vec::new());
        for row in code.rows() {
            let start = edges.len();
            edges.extend(row.iter().filter(|edge| !fillers.contains(&(edge.column * z))));
            rows.push(start..edges.len());
        }
        Self {
            rule,
            z,
            fillers,
            active: Vec::with_capacity(rows.len()),
            rows,
            posteriors: Columns::new(code.graph().columns(), z),
            messages: Aligned::new(edges.len() * MAX_LIFTING),
            inputs: Aligned::new(MAX_DEGREE * MAX_LIFTING),
            edges,
        }
    }

    /// The messages that an iteration on this frame updates.
    pub(super) fn messages_per_iteration(&self) -> usize {
        self.active.iter().map(|row| row.len() * self.z).sum()
    }

    /// Starts a frame. A row whose own parity is wholly erased can say nothing, and is left out.
    #[inline(always)]
    pub(super) fn start(&mut self, channel: &[R::Llr]) {
        self.active.clear();
        for (index, row) in self.rows.iter().enumerate() {
            let parity = &channel[self.edges[row.end - 1].column * self.z..][..self.z];
            if index < CORE_ROWS || parity.iter().fold(false, |any, &x| any | (x != R::Llr::ZERO)) {
                self.active.push(row.clone());
                for block in &mut self.messages.as_chunks_mut::<MAX_LIFTING>().0[row.clone()] {
                    block[..self.z].fill(R::Llr::ZERO);
                }
            }
        }
        self.read_channel(channel);
    }

    #[inline(always)]
    fn read_channel(&mut self, channel: &[R::Llr]) {
        let last_column = self.active.last().map_or(0, |row| self.edges[row.end - 1].column);
        for (column, llrs) in channel.chunks_exact(self.z).enumerate().take(last_column + 1) {
            let inside = |bit: usize| bit.saturating_sub(column * self.z).min(self.z);
            let fillers = inside(self.fillers.start)..inside(self.fillers.end);
            self.posteriors.reset(
                column,
                #[inline(always)]
                |values| {
                    values.iter_mut().zip(llrs).for_each(|(value, &llr)| *value = R::admit(llr));
                    values[fillers].fill(R::Llr::KNOWN);
                },
            );
        }
    }

    /// Updates the messages of each row, and if `is_layered` then its bits at once.
    #[inline(always)]
    pub(super) fn update_checks<I: Isa>(&mut self, isa: I, is_layered: bool) {
        for row in &self.active {
            let edges = &self.edges[row.clone()];
            let messages = &mut self.messages.as_chunks_mut::<MAX_LIFTING>().0[row.clone()];
            let inputs = &mut self.inputs.as_chunks_mut::<MAX_LIFTING>().0[..edges.len()];
            for ((&edge, input), message) in edges.iter().zip(&mut *inputs).zip(&*messages) {
                self.posteriors.read(
                    isa,
                    edge,
                    #[inline(always)]
                    |index, llrs| {
                        llrs.minus(Llrs::<R, I>::load(isa, message, index)).store(input, index);
                    },
                );
            }
            self.rule.update(isa, self.z, inputs, messages);
            if is_layered {
                for ((&edge, input), message) in edges.iter().zip(&*inputs).zip(&*messages) {
                    self.posteriors.write_sum(isa, edge, input, message);
                }
            }
        }
    }

    /// Makes each bit the sum of its channel and its messages: the second half of flooding.
    #[inline(always)]
    pub(super) fn update_bits<I: Isa>(&mut self, isa: I, channel: &[R::Llr]) {
        self.read_channel(channel);
        let messages = self.messages.as_chunks::<MAX_LIFTING>().0;
        let so_far = &mut self.inputs.as_chunks_mut::<MAX_LIFTING>().0[0];
        for edge in self.active.iter().cloned().flatten() {
            self.posteriors.read(
                isa,
                self.edges[edge],
                #[inline(always)]
                |index, llrs| llrs.store(so_far, index),
            );
            self.posteriors.write_sum(isa, self.edges[edge], so_far, &messages[edge]);
        }
    }

    /// Whether the decisions satisfy every check, and no message bit is a tie.
    #[inline(always)]
    pub(super) fn is_verified<I: Isa>(&mut self, isa: I) -> bool {
        let zero = Llrs::<R, I>::splat(isa, R::Llr::ZERO);
        // The product of the decisions of each check, each as ±1.
        let products = &mut self.inputs.as_chunks_mut::<MAX_LIFTING>().0[0];
        products.fill(R::Llr::from_index(1));
        for row in &self.active {
            for &edge in &self.edges[row.clone()] {
                self.posteriors.read(
                    isa,
                    edge,
                    #[inline(always)]
                    |index, llrs| {
                        // Adding zero makes a float's -0 a +0, which is how a tie is decided.
                        let product = Llrs::<R, I>::load(isa, products, index);
                        product.negated_by(llrs.plus(zero)).store(products, index);
                    },
                );
            }
            if products[..self.z].iter().fold(false, |any, &x| any | (x < R::Llr::ZERO)) {
                return false;
            }
        }
        let mut has_tie = false;
        for run in self.posteriors.runs(self.fillers.start) {
            has_tie |= run.iter().fold(false, |any, &llr| any | (llr == R::Llr::ZERO));
        }
        !has_tie
    }
}
