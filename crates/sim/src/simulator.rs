use std::fmt;
use std::ops::ControlFlow;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::ledger::Ledger;
use crate::worker::Worker;
use crate::{Budget, Ending, Link, Replay, SimError, Snr, SnrPoint, SnrSearch, Stride, limits};

/// A thread that is back sooner takes more batches next time, so that threads rarely meet at the lock.
const SHORT_CLAIM: Duration = Duration::from_micros(500);
const MAX_BATCHES: u64 = 1024;

/// Simulates one link from one seed, on a pool of threads.
pub struct Simulator {
    link: Link,
    seed: u64,
    pool: ThreadPool,
    /// One for each thread, made on that thread so that its memory is near.
    workers: Vec<Mutex<Worker>>,
    frames_at_once: u64,
}

impl Simulator {
    /// The limit on threads.
    pub const MAX_THREADS: usize = limits::MAX_THREADS;

    /// A simulator with a thread for each core.
    ///
    /// # Errors
    /// If the threads or their decoders cannot be made.
    pub fn new(link: &Link, seed: u64) -> Result<Self, SimError> {
        Self::with_threads(link, seed, Self::threads(None)?)
    }

    /// A simulator with so many threads.
    ///
    /// # Errors
    /// If that number is out of range, or the threads or their decoders cannot be made.
    pub fn with_threads(link: &Link, seed: u64, threads: usize) -> Result<Self, SimError> {
        let pool = ThreadPoolBuilder::new().num_threads(Self::threads(Some(threads))?).build();
        let pool = pool.map_err(|error| SimError::Spawn { reason: error.to_string() })?;
        let workers = pool.broadcast(|_| Worker::new(link).map(Mutex::new));
        let workers = workers.into_iter().collect::<Result<Vec<_>, _>>()?;
        let frames_at_once = workers.iter().map(|worker| lock(worker).batch_size()).sum();
        Ok(Self { link: link.clone(), seed, pool, workers, frames_at_once })
    }

    /// The threads asked for, or else one for each core.
    ///
    /// # Errors
    /// If none are asked for, or more than [`Simulator::MAX_THREADS`].
    #[doc(hidden)]
    pub fn threads(wanted: Option<usize>) -> Result<usize, SimError> {
        match wanted {
            None => Ok(std::thread::available_parallelism().map_or(1, usize::from)),
            Some(threads @ 1..=Self::MAX_THREADS) => Ok(threads),
            Some(threads) => Err(SimError::Threads { threads }),
        }
    }

    /// Simulates `snr` until `budget` is met.
    ///
    /// # Errors
    /// If a part of the link fails.
    pub fn run(&self, snr: Snr, budget: Budget) -> Result<SnrPoint, SimError> {
        self.extend(self.link.empty_point(snr), budget, |_| ControlFlow::Continue(()))
    }

    /// Continues `point`, which must come from this link and seed, until `budget` is met. The counts
    /// are those of an unbroken run. `progress` sees the point several times a second, and may
    /// interrupt it.
    ///
    /// # Errors
    /// If `point` has the sizes of another link, or a part of the link fails.
    pub fn extend(
        &self,
        point: SnrPoint,
        budget: Budget,
        progress: impl FnMut(&SnrPoint) -> ControlFlow<()> + Send,
    ) -> Result<SnrPoint, SimError> {
        self.extend_along(Stride::ALL, point, budget, progress)
    }

    /// The same for a part of a point: `point` counts only the frames of `stride`, and
    /// `budget.frames` limits their numbers. [`SnrPoint::absorb`] joins the parts.
    ///
    /// # Errors
    /// As [`Simulator::extend`].
    pub fn extend_along(
        &self,
        stride: Stride,
        point: SnrPoint,
        budget: Budget,
        mut progress: impl FnMut(&SnrPoint) -> ControlFlow<()> + Send,
    ) -> Result<SnrPoint, SimError> {
        self.count_frames(stride, point, budget, &mut progress)
    }

    /// Not generic, so that it is compiled once and optimised whatever the caller's profile is.
    fn count_frames(
        &self,
        stride: Stride,
        point: SnrPoint,
        budget: Budget,
        progress: &mut (dyn FnMut(&SnrPoint) -> ControlFlow<()> + Send),
    ) -> Result<SnrPoint, SimError> {
        let sizes = |it: &SnrPoint| (it.message_bits, it.soft_values, it.sent_points.len());
        if sizes(&point) != sizes(&self.link.empty_point(point.snr)) {
            return Err(SimError::OtherLink);
        }
        let snr = point.snr;
        let ledger = Mutex::new(Ledger::new(stride, point, budget, progress));
        let results = self.pool.broadcast(|thread| {
            let _halt = HaltOnExit(&ledger);
            let mut worker = lock(&self.workers[thread.index()]);
            let (batch_size, mut batches) = (worker.batch_size(), 1);
            loop {
                let Some(claim) = lock(&ledger).claim(batch_size, batches) else { return Ok(()) };
                let frames = claim.clone().map(|position| stride.frame(position));
                let started = Instant::now();
                let outcomes = worker.run(&self.link, self.seed, snr, frames)?;
                batches = match started.elapsed() < SHORT_CLAIM {
                    true => (batches * 2).min(MAX_BATCHES),
                    false => batches.div_ceil(2),
                };
                lock(&ledger).enter(claim.start, outcomes);
            }
        });
        results.into_iter().collect::<Result<(), SimError>>()?;

        let point = ledger.into_inner().unwrap_or_else(PoisonError::into_inner).into_point();
        tracing::debug!(ebn0_db = snr.ebn0_db(), counts = ?point.counts, "simulated a point");
        Ok(point)
    }

    /// Simulates the points that `search` asks for, until it is over or `progress` interrupts it.
    ///
    /// # Errors
    /// If a part of the link fails.
    pub fn search(
        &self,
        search: &mut SnrSearch,
        mut progress: impl FnMut(&SnrPoint) -> ControlFlow<()> + Send,
    ) -> Result<(), SimError> {
        while let Some(ebn0_db) = search.next_ebn0_db() {
            let start = self.link.empty_point(self.link.snr_from_ebn0_db(ebn0_db)?);
            if progress(&start).is_break() {
                break;
            }
            let point = self.extend(start, search.budget(), &mut progress)?;
            search.enter(&point);
            if point.ending == Some(Ending::Interrupted) {
                break;
            }
        }
        Ok(())
    }

    /// Simulates the frames with these numbers again, and tells how each ends. The link may have
    /// another decoder than the one that first failed on them.
    ///
    /// # Errors
    /// If a part of the link fails.
    pub fn replay(&self, snr: Snr, frames: &[u64]) -> Result<Vec<Replay>, SimError> {
        let replay = |&frame: &u64| {
            let worker = &self.workers[self.pool.current_thread_index().unwrap_or_default()];
            lock(worker).replay(&self.link, self.seed, snr, frame)
        };
        self.pool.install(|| frames.par_iter().map(replay).collect())
    }

    /// The frames that give each thread one full batch.
    #[doc(hidden)]
    pub fn frames_at_once(&self) -> u64 {
        self.frames_at_once
    }
}

impl fmt::Debug for Simulator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Simulator")
            .field("link", &self.link)
            .field("seed", &self.seed)
            .finish_non_exhaustive()
    }
}

/// A panic in a user's decoder reaches the caller through the pool, so poison tells nothing more.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A thread that fails leaves a gap that would never be filled, so the others must stop too.
struct HaltOnExit<'a, F>(&'a Mutex<Ledger<F>>);

impl<F> Drop for HaltOnExit<'_, F> {
    fn drop(&mut self) {
        lock(self.0).halt(Ending::Interrupted);
    }
}
