//! Hands out batches to the threads, and counts their outcomes in the order of the frames.

use std::collections::BTreeMap;
use std::ops::{ControlFlow, Range};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::worker::{Batch, Worker};
use crate::{Budget, Ending, Link, Point, SimError, Snr};

const REPORT_EVERY: Duration = Duration::from_millis(50);

/// Simulates one link from one seed, on a pool of threads.
pub struct Simulator {
    link: Link,
    seed: u64,
    pool: ThreadPool,
    /// One for each thread, made on that thread so that its memory is near.
    workers: Vec<Mutex<Worker>>,
}

impl Simulator {
    /// The limit on threads.
    pub const MAX_THREADS: usize = 4096;

    /// A simulator with a thread for each core.
    pub fn new(link: &Link, seed: u64) -> Result<Self, SimError> {
        Self::with_threads(link, seed, std::thread::available_parallelism().map_or(1, usize::from))
    }

    /// A simulator with so many threads.
    pub fn with_threads(link: &Link, seed: u64, threads: usize) -> Result<Self, SimError> {
        if !(1..=Self::MAX_THREADS).contains(&threads) {
            return Err(SimError::Threads { threads });
        }
        let pool = ThreadPoolBuilder::new().num_threads(threads).build();
        let pool = pool.map_err(|error| SimError::Spawn { reason: error.to_string() })?;
        let workers = pool.broadcast(|_| Mutex::new(Worker::new(link)));
        Ok(Self { link: link.clone(), seed, pool, workers })
    }

    /// Simulates `snr` until `budget` is met.
    pub fn run(&self, snr: Snr, budget: Budget) -> Result<Point, SimError> {
        self.extend(self.link.empty_point(snr), budget, |_| ControlFlow::Continue(()))
    }

    /// Continues `point`, which must come from this link and seed, until `budget` is met. The counts
    /// are those of an unbroken run. `progress` sees the point several times a second, and may
    /// interrupt it.
    pub fn extend(
        &self,
        mut point: Point,
        budget: Budget,
        progress: impl FnMut(&Point) -> ControlFlow<()> + Send,
    ) -> Result<Point, SimError> {
        let snr = point.snr;
        point.ending = budget.reached_by(&point.counts);
        let ledger = Mutex::new(Ledger {
            budget,
            next_frame: point.counts.frames,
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
        });

        let results = self.pool.broadcast(|thread| {
            let _halt = HaltOnExit(&ledger);
            let mut worker = lock(&self.workers[thread.index()]);
            loop {
                let Some(frames) = lock(&ledger).claim(worker.batch_size()) else { return Ok(()) };
                let batch = worker.run(&self.link, self.seed, snr, frames.clone())?;
                lock(&ledger).enter(frames.start, batch);
            }
        });
        results.into_iter().collect::<Result<(), SimError>>()?;

        let Ledger { mut point, halt, .. } =
            ledger.into_inner().unwrap_or_else(PoisonError::into_inner);
        point.ending = point.ending.or(halt);
        tracing::debug!(ebn0_db = snr.ebn0_db(), counts = ?point.counts, "simulated a point");
        Ok(point)
    }
}

/// A panic in a user's decoder reaches the caller through the pool, so poison tells nothing more.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

struct Ledger<F> {
    point: Point,
    budget: Budget,
    next_frame: u64,
    /// Batches that finished before an earlier one, by their first frame.
    early: BTreeMap<u64, Batch>,
    /// Why no more batches are handed out, if the counts are not the reason.
    halt: Option<Ending>,
    earlier_time: Duration,
    started: Instant,
    reported: Instant,
    progress: F,
}

impl<F: FnMut(&Point) -> ControlFlow<()>> Ledger<F> {
    fn claim(&mut self, full_size: u64) -> Option<Range<u64>> {
        // Batches start small, so that a short point does not decode far more frames than it counts.
        let size = (self.next_frame / 2).clamp(full_size.div_ceil(16), full_size);
        let frames = self.next_frame..self.next_frame.saturating_add(size).min(self.budget.frames);
        if frames.is_empty() || self.point.ending.or(self.halt).is_some() {
            return None;
        }
        self.next_frame = frames.end;
        Some(frames)
    }

    fn enter(&mut self, first_frame: u64, batch: Batch) {
        self.early.insert(first_frame, batch);
        let point = &mut self.point;
        while let Some(batch) = self.early.remove(&point.counts.frames) {
            let share = batch.decoder_time / batch.outcomes.len() as u32;
            for outcome in &batch.outcomes {
                if point.ending.is_none() {
                    point.counts.add(outcome);
                    point.decoder_time += share;
                    point.ending = self.budget.reached_by(&point.counts);
                }
            }
        }

        let now = Instant::now();
        point.wall_time = self.earlier_time.saturating_add(now - self.started);
        if self.budget.time.is_some_and(|limit| point.wall_time >= limit) {
            self.halt.get_or_insert(Ending::Time);
        }
        if now - self.reported >= REPORT_EVERY {
            self.reported = now;
            if (self.progress)(point).is_break() {
                self.halt.get_or_insert(Ending::Interrupted);
            }
        }
    }
}

/// A thread that fails leaves a gap that would never be filled, so the others must stop too.
struct HaltOnExit<'a, F>(&'a Mutex<Ledger<F>>);

impl<F> Drop for HaltOnExit<'_, F> {
    fn drop(&mut self) {
        lock(self.0).halt.get_or_insert(Ending::Interrupted);
    }
}
