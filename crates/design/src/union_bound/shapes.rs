//! Where two codewords can differ, whatever the values.
//!
//! Each encoder's steps form a ring, and a rung joins the two steps that read one symbol. Two codewords mark
//! the ring edges at which their states differ, and the rungs at which their messages do. No step has just
//! one marked edge, so a connected pattern is a cycle to which paths have been added, each from the pattern
//! back to it or to itself.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::model::{Cycle, MAX_SHAPES};
use crate::{DesignError, Effort, Reach, TurboModel};

/// The vertex e K + i is step i of encoder e. The edge v leads from vertex v to the next step, and the edge
/// 2 K + i is the rung of the second encoder's step i.
pub(super) struct Graph<'a> {
    model: &'a TurboModel,
    len: usize,
    period: usize,
    /// The second encoder's step for each position.
    readers: Vec<usize>,
}

/// Marked edges in order, which stand for `copies` shifts of themselves.
pub(super) struct Shape {
    pub(super) edges: Box<[u32]>,
    pub(super) copies: usize,
}

type Shapes = FxHashMap<Box<[u32]>, usize>;

impl<'a> Graph<'a> {
    pub(super) fn new(model: &'a TurboModel) -> Self {
        let readers = model.interleaver.inverse().positions().to_vec();
        Self { model, len: model.len(), period: model.period(), readers }
    }

    pub(super) fn is_rung(&self, edge: u32) -> bool {
        edge as usize >= 2 * self.len
    }

    /// A vertex's encoder and step.
    pub(super) fn step(&self, vertex: u32) -> (usize, usize) {
        (vertex as usize / self.len, vertex as usize % self.len)
    }

    fn along(&self, vertex: u32, offset: usize) -> u32 {
        let (encoder, step) = self.step(vertex);
        (encoder * self.len + (step + offset) % self.len) as u32
    }

    /// The state before a step, the state after it, and its rung.
    pub(super) fn edges_at(&self, vertex: u32) -> [u32; 3] {
        let (encoder, step) = self.step(vertex);
        let reader = if encoder == 0 { self.readers[step] } else { step };
        [self.along(vertex, self.len - 1), vertex, (2 * self.len + reader) as u32]
    }

    /// A rung's first end is the first encoder's.
    pub(super) fn ends(&self, edge: u32) -> [u32; 2] {
        match (edge as usize).checked_sub(2 * self.len) {
            Some(step) => [self.model.position(1, step), self.len + step].map(|end| end as u32),
            None => [edge, self.along(edge, 1)],
        }
    }

    /// The span and the number of symbols.
    pub(super) fn size(&self, edges: &[u32]) -> (usize, usize) {
        let symbols = edges.iter().filter(|&&edge| self.is_rung(edge)).count();
        (edges.len() - symbols, symbols)
    }

    pub(super) fn vertices(&self, edges: &[u32]) -> Vec<u32> {
        let mut vertices: Vec<u32> = edges.iter().flat_map(|&edge| self.ends(edge)).collect();
        vertices.sort_unstable();
        vertices.dedup();
        vertices
    }

    /// Every connected pattern within `reach`, but for shifts.
    pub(super) fn shapes(
        &self,
        reach: Reach,
        effort: Effort<'_>,
    ) -> Result<Vec<Shape>, DesignError> {
        let cycles = self.model.cycles(reach, self.period, effort)?;
        let mut newest: Shapes =
            cycles.par_iter().map(|cycle| self.canonical(&self.edges_of(cycle))).collect();
        let mut shapes = Vec::new();
        if 2 * self.len <= reach.max_span {
            // One symbol alone changes every state of a tail-biting encoder. That pattern holds no cycle.
            let rings = 0..2 * self.len as u32;
            let lone = |step| rings.clone().chain([(2 * self.len + step) as u32]).collect();
            shapes.extend(
                (0..self.period)
                    .map(|step| Shape { edges: lone(step), copies: self.len / self.period }),
            );
        }
        while !newest.is_empty() {
            let parents = shapes.len();
            shapes.extend(newest.drain().map(|(edges, copies)| Shape { edges, copies }));
            for batch in shapes[parents..].chunks(64) {
                let larger =
                    batch.par_iter().map(|shape| self.with_a_path(&shape.edges, reach, effort));
                newest.extend(larger.collect::<Vec<_>>().into_iter().flatten());
                if shapes.len() + newest.len() > MAX_SHAPES {
                    return Err(reach.too_many());
                } else if effort.is_spent() {
                    return Err(DesignError::OutOfTime);
                }
            }
        }
        shapes.sort_unstable_by(|a, b| a.edges.cmp(&b.edges));
        Ok(shapes)
    }

    fn edges_of(&self, cycle: &Cycle) -> Vec<u32> {
        let mut edges = Vec::new();
        for segment in &cycle.segments {
            let first = (segment.encoder * self.len + segment.first_step) as u32;
            edges.extend((0..segment.gap).map(|offset| self.along(first, offset)));
            if segment.encoder == 1 {
                edges.extend(
                    [first, self.along(first, segment.gap)].map(|end| self.edges_at(end)[2]),
                );
            }
        }
        edges
    }

    /// The least of the shifts that bring a rung into the first period, and how many shifts are distinct.
    fn canonical(&self, edges: &[u32]) -> (Box<[u32]>, usize) {
        let steps = edges.iter().filter_map(|&edge| (edge as usize).checked_sub(2 * self.len));
        let lowest = steps.clone().map(|step| step % self.period).min();
        let shifted = |step: usize| {
            let shift = self.len - step / self.period * self.period;
            let shifts = [self.model.natural_shift(shift), shift, shift];
            let mut edges: Box<[u32]> =
                edges.iter().map(|&edge| self.along(edge, shifts[self.step(edge).0])).collect();
            edges.sort_unstable();
            edges
        };
        let mut all: Vec<_> =
            steps.filter(|step| Some(step % self.period) == lowest).map(shifted).collect();
        all.sort_unstable();
        let fixing = all.iter().take_while(|edges| **edges == all[0]).count();
        (all.swap_remove(0), self.len / self.period / fixing)
    }

    fn with_a_path(&self, edges: &[u32], reach: Reach, effort: Effort<'_>) -> Shapes {
        let (span, symbols) = self.size(edges);
        let left = [reach.max_span - span, reach.max_symbols - symbols];
        let starts = self.vertices(edges);
        let mut path = Path {
            graph: self,
            edges: edges.to_vec(),
            vertices: starts.clone(),
            found: Shapes::default(),
        };
        for start in starts.into_iter().take_while(|_| !effort.is_spent()) {
            if let Some(free) = self.edges_at(start).into_iter().find(|edge| !edges.contains(edge))
            {
                path.follow(start, free, left);
            }
        }
        path.found
    }
}

struct Path<'a> {
    graph: &'a Graph<'a>,
    edges: Vec<u32>,
    vertices: Vec<u32>,
    found: Shapes,
}

impl Path<'_> {
    /// `left` holds the ring edges and the rungs that may still be added.
    fn follow(&mut self, from: u32, edge: u32, mut left: [usize; 2]) {
        let kind = usize::from(self.graph.is_rung(edge));
        if left[kind] == 0 {
            return;
        }
        left[kind] -= 1;
        let [a, b] = self.graph.ends(edge);
        let to = a + b - from;
        self.edges.push(edge);
        if self.vertices.contains(&to) {
            self.found.extend([self.graph.canonical(&self.edges)]);
        } else if left != [0, 0] {
            self.vertices.push(to);
            for next in self.graph.edges_at(to).into_iter().filter(|&next| next != edge) {
                self.follow(to, next, left);
            }
            self.vertices.pop();
        }
        self.edges.pop();
    }
}
