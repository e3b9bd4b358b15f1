//! A matrix as the passes read it.

use nbtc_kernels::{Element, Permutation};

use super::rules::Steps;
use crate::ParityCheck;

/// An entry, with all that a check needs of it in one place.
#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub(super) column: u32,
    /// The column's first message. Its messages lie together, by rising row, so that a long code
    /// leaves the cache once for an edge and not once for each message.
    pub(super) first: u32,
    pub(super) weight: u16,
    /// This edge's place among them.
    pub(super) own: u16,
    pub(super) value: u16,
    pub(super) inverse: u16,
}

pub(super) struct Graph<V> {
    /// Row by row.
    edges: Vec<Edge>,
    row_starts: Vec<usize>,
    /// The first message of each column, and then the number of messages.
    pub(super) column_starts: Vec<usize>,
    /// The columns, by the row that is their last. Those without entries count as the first row's.
    ended: Vec<u32>,
    ended_starts: Vec<usize>,
    /// For each h: reorders a row so that symbol x has the old value of h x.
    pub(super) times: Vec<Permutation<V>>,
    /// For each row weight.
    pub(super) steps: Vec<Steps>,
}

impl<V: Element> Graph<V> {
    pub(super) fn new(matrix: &ParityCheck) -> Self {
        let field = matrix.field();
        let starts = |weights: &mut dyn Iterator<Item = usize>| {
            let ends = weights.scan(0, |end, weight| {
                *end += weight;
                Some(*end)
            });
            Vec::from_iter([0].into_iter().chain(ends))
        };
        let column_starts = starts(&mut (0..matrix.columns()).map(|it| matrix.column(it).len()));
        let edges = matrix.entries().iter().map(|entry| Edge {
            column: entry.column as u32,
            first: column_starts[entry.column] as u32,
            weight: matrix.column(entry.column).len() as u16,
            own: matrix.column(entry.column).take_while(|other| other != entry).count() as u16,
            value: entry.value.0,
            inverse: field.inverse(entry.value).expect("no entry is zero").0,
        });
        let mut steps = vec![Steps::default(); row_weight(matrix) + 1];
        for weight in (0..matrix.rows()).map(|row| matrix.row(row).len()) {
            if weight > 0 && steps[weight].outputs.is_empty() {
                steps[weight] = Steps::new(weight.max(2));
            }
        }
        let times = |h| Permutation::new(field.elements().map(|x| field.mul(h, x).0));
        let mut ended = vec![Vec::new(); matrix.rows()];
        for column in 0..matrix.columns() {
            ended[matrix.column(column).last().map_or(0, |entry| entry.row)].push(column as u32);
        }
        Self {
            ended_starts: starts(&mut ended.iter().map(Vec::len)),
            ended: ended.concat(),
            edges: edges.collect(),
            row_starts: starts(&mut (0..matrix.rows()).map(|row| matrix.row(row).len())),
            column_starts,
            times: field.elements().map(times).collect(),
            steps,
        }
    }

    /// For each row, the columns that no later row holds.
    #[inline(always)]
    pub(super) fn ended_columns(&self) -> impl Iterator<Item = &[u32]> {
        self.ended_starts.windows(2).map(|row| &self.ended[row[0]..row[1]])
    }

    /// The edges of each row.
    #[inline(always)]
    pub(super) fn checks(&self) -> impl Iterator<Item = &[Edge]> {
        self.row_starts.windows(2).map(|row| &self.edges[row[0]..row[1]])
    }
}

/// The entries of the heaviest row.
pub(super) fn row_weight(matrix: &ParityCheck) -> usize {
    (0..matrix.rows()).map(|row| matrix.row(row).len()).max().unwrap_or(0)
}
