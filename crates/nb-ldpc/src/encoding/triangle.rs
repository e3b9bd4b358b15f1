//! Orders as many checks as it can so that each has one new unknown.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::{Entry, ParityCheck};

pub(super) struct Triangle {
    /// Each one's row has no later pivot's column.
    pub(super) pivots: Vec<Entry>,
    pub(super) spare_rows: Vec<usize>,
}

impl Triangle {
    /// Takes the check with the fewest unknowns, solves it for the last, and treats the others as
    /// known: they are left to the dense part.
    pub(super) fn find(matrix: &ParityCheck, is_unknown: &[bool]) -> Self {
        let mut is_unknown = is_unknown.to_vec();
        let count = |row| matrix.row(row).iter().filter(|entry| is_unknown[entry.column]).count();
        let mut unknowns: Vec<usize> = (0..matrix.rows()).map(count).collect();
        let mut queue: BinaryHeap<_> = unknowns.iter().copied().zip(0..).map(Reverse).collect();
        let mut is_done = vec![false; matrix.rows()];
        let mut triangle = Self { pivots: Vec::new(), spare_rows: Vec::new() };

        while let Some(Reverse((_, row))) = queue.pop() {
            if std::mem::replace(&mut is_done[row], true) {
                continue;
            }
            let mut pivot = None;
            for entry in matrix.row(row) {
                if std::mem::take(&mut is_unknown[entry.column]) {
                    pivot = Some(*entry);
                    for other in matrix.column(entry.column) {
                        unknowns[other.row] -= 1;
                        queue.push(Reverse((unknowns[other.row], other.row)));
                    }
                }
            }
            match pivot {
                Some(pivot) => triangle.pivots.push(pivot),
                None => triangle.spare_rows.push(row),
            }
        }
        triangle
    }
}
