use std::fmt;
use std::time::{Duration, Instant};

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use crate::DesignError;

type Listener<'a> = &'a (dyn Fn(f64, &str) + Sync);
type Stop<'a> = &'a (dyn Fn() -> bool + Sync);

/// How long a tool may go on after its end, to put what it has found into the form of a result.
const GRACE: Duration = Duration::from_secs(1);

/// A tool's seed and time budget, what stops it early, and who hears of its progress.
///
/// A tool that ends within its time gives the same result for one seed on any number of threads.
/// One that runs out of time, or is stopped, returns the best that it has and says so.
///
/// ```
/// use std::sync::atomic::{AtomicBool, Ordering};
/// use std::time::Duration;
///
/// let is_cancelled = AtomicBool::new(false);
/// let stop = || is_cancelled.load(Ordering::Relaxed);
/// let effort = nbtc_design::Effort::new(1).within(Duration::from_secs(3600)).until(&stop);
/// assert!(!effort.is_spent());
/// is_cancelled.store(true, Ordering::Relaxed);
/// assert!(effort.is_spent());
/// ```
#[derive(Clone, Copy)]
pub struct Effort<'a> {
    seed: u64,
    /// The end of this step's share.
    deadline: Option<Instant>,
    /// The end of the whole budget.
    last_deadline: Option<Instant>,
    stop: Option<Stop<'a>>,
    listener: Option<Listener<'a>>,
}

impl<'a> Effort<'a> {
    /// No time limit, and no listener.
    pub fn new(seed: u64) -> Self {
        Self { seed, deadline: None, last_deadline: None, stop: None, listener: None }
    }

    /// The same from another seed.
    #[must_use]
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// The same, ending `time` from now.
    #[must_use]
    pub fn within(self, time: Duration) -> Self {
        let deadline = Instant::now().checked_add(time);
        Self { deadline, last_deadline: deadline, ..self }
    }

    /// The same, also ending once `stop` is true, as after Ctrl-C. It is asked often and from
    /// several threads, and once true must stay so.
    #[must_use]
    pub fn until(self, stop: Stop<'a>) -> Self {
        Self { stop: Some(stop), ..self }
    }

    /// The same, telling `listener` now and then what share of the work is done, and how it stands.
    #[must_use]
    pub fn reporting_to(self, listener: Listener<'a>) -> Self {
        Self { listener: Some(listener), ..self }
    }

    /// The same with one of so many equal parts of the time that is left, for one step of several.
    /// A search that has found nothing at the end of its part goes on until it has, or until the
    /// whole time is spent.
    #[must_use]
    pub fn share(self, parts: usize) -> Self {
        let part = self.time_left().map(|left| left.div_f64(parts.max(1) as f64));
        Self { deadline: part.and_then(|part| Instant::now().checked_add(part)), ..self }
    }

    /// The seed.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// The time that is left, if there is a limit.
    pub fn time_left(&self) -> Option<Duration> {
        self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }

    /// Whether the time has run out, or the work was stopped.
    pub fn is_spent(&self) -> bool {
        self.stop.is_some_and(|stop| stop())
            || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    /// Tells the listener, if there is one, that `done` of `total` parts are done.
    pub fn report(&self, done: usize, total: usize, status: fmt::Arguments<'_>) {
        if let Some(listener) = self.listener {
            listener(done as f64 / total.max(1) as f64, &status.to_string());
        }
    }

    pub(crate) fn check(&self) -> Result<(), DesignError> {
        if self.is_spent() { Err(DesignError::OutOfTime) } else { Ok(()) }
    }

    /// For a search: its share once it has a result, and until then the whole time.
    pub(crate) fn extended_unless(self, has_result: bool) -> Self {
        if has_result { self } else { Self { deadline: self.last_deadline, ..self } }
    }

    /// A moment more, whether or not this is spent.
    pub(crate) fn grace(self) -> Self {
        Self::new(self.seed).within(GRACE)
    }

    /// Each piece of work has its own stream, so that the order of the threads does not matter.
    pub(crate) fn rng(&self, stream: usize) -> ChaCha8Rng {
        let mut rng = ChaCha8Rng::seed_from_u64(self.seed);
        rng.set_stream(stream as u64);
        rng
    }
}

impl fmt::Debug for Effort<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Effort(seed {}, until {:?})", self.seed, self.deadline)
    }
}
