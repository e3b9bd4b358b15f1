//! Hands out frames to the threads, and counts their outcomes in the order of the frames.

use std::collections::BTreeMap;
use std::ops::{ControlFlow, Range};
use std::time::{Duration, Instant};

use crate::worker::Outcomes;
use crate::{Budget, Ending, SnrPoint, Stride};

const REPORT_EVERY: Duration = Duration::from_millis(50);

/// Its positions, and the frames of its budget, count along the stride.
pub(crate) struct Ledger<F> {
    point: SnrPoint,
    stride: Stride,
    budget: Budget,
    next_position: u64,
    /// Claims that finished before an earlier one, by their first position.
    early: BTreeMap<u64, Outcomes>,
    /// Why no more frames are handed out, if the counts are not the reason.
    halt: Option<Ending>,
    earlier_time: Duration,
    started: Instant,
    reported: Instant,
    progress: F,
}

impl<F> Ledger<F> {
    pub(crate) fn new(
        stride: Stride,
        mut point: SnrPoint,
        mut budget: Budget,
        progress: F,
    ) -> Self {
        budget.frames = stride.frames_below(budget.frames);
        point.ending = budget.reached_by(&point.counts);
        Self {
            stride,
            budget,
            next_position: point.counts.frames,
            early: BTreeMap::new(),
            halt: budget
                .time
                .filter(|&limit| point.counts.frames > 0 && point.wall_time >= limit)
                .map(|_| Ending::Time),
            earlier_time: point.wall_time,
            started: Instant::now(),
            reported: Instant::now(),
            progress,
            point,
        }
    }

    /// The positions of up to `batches` batches.
    pub(crate) fn claim(&mut self, batch_size: u64, batches: u64) -> Option<Range<u64>> {
        // Claims start small, so that a short point does not decode far more frames than it counts.
        let first = self.next_position;
        let size =
            (self.stride.frame(first) / 2).clamp(batch_size.div_ceil(16), batch_size * batches);
        let positions = first..first.saturating_add(size).min(self.budget.frames);
        if positions.is_empty() || self.point.ending.or(self.halt).is_some() {
            return None;
        }
        self.next_position = positions.end;
        Some(positions)
    }

    pub(crate) fn halt(&mut self, reason: Ending) {
        self.halt.get_or_insert(reason);
    }

    pub(crate) fn into_point(mut self) -> SnrPoint {
        self.point.ending = self.point.ending.or(self.halt);
        self.point
    }
}

impl<F: FnMut(&SnrPoint) -> ControlFlow<()>> Ledger<F> {
    pub(crate) fn enter(&mut self, first_position: u64, outcomes: Outcomes) {
        self.early.insert(first_position, outcomes);
        let point = &mut self.point;
        while let Some(Outcomes { frames, decoder_time }) = self.early.remove(&point.counts.frames)
        {
            let before = point.counts.frames;
            for outcome in &frames {
                if point.ending.is_none() {
                    point.counts.add(outcome);
                    point.ending = self.budget.reached_by(&point.counts);
                }
            }
            let counted = (point.counts.frames - before) as f64 / frames.len() as f64;
            point.decoder_time = point.decoder_time.saturating_add(decoder_time.mul_f64(counted));
        }

        let now = Instant::now();
        point.wall_time = self.earlier_time.saturating_add(now - self.started);
        if self.budget.time.is_some_and(|limit| self.point.wall_time >= limit) {
            self.halt(Ending::Time);
        }
        if now - self.reported >= REPORT_EVERY {
            if (self.progress)(&self.point).is_break() {
                self.halt(Ending::Interrupted);
            }
            // From its end, so that a slow callback cannot take all the time.
            self.reported = Instant::now();
        }
    }
}
