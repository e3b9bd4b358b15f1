use std::fmt;
use std::time::{Duration, Instant};

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

type Listener<'a> = &'a (dyn Fn(f64, &str) + Sync);

/// A tool's seed and time budget, and who hears of its progress.
///
/// A tool that ends within its time gives the same result for one seed on any number of threads. One that
/// runs out of time returns the best that it has, and says so.
#[derive(Clone, Copy)]
pub struct Effort<'a> {
    seed: u64,
    deadline: Option<Instant>,
    listener: Option<Listener<'a>>,
}

impl<'a> Effort<'a> {
    /// No time limit, and no listener.
    pub fn new(seed: u64) -> Self {
        Self { seed, deadline: None, listener: None }
    }

    /// The same, ending `time` from now.
    #[must_use]
    pub fn within(self, time: Duration) -> Self {
        Self { deadline: Instant::now().checked_add(time), ..self }
    }

    /// The same, telling `listener` now and then what share of the work is done, and how it stands.
    #[must_use]
    pub fn reporting_to(self, listener: Listener<'a>) -> Self {
        Self { listener: Some(listener), ..self }
    }

    /// The same with one of so many equal parts of the time that is left.
    #[must_use]
    #[doc(hidden)]
    pub fn share(self, parts: usize) -> Self {
        let left = |deadline: Instant| deadline.saturating_duration_since(Instant::now());
        self.deadline
            .map_or(self, |deadline| self.within(left(deadline).div_f64(parts.max(1) as f64)))
    }

    /// The seed.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// Each piece of work has its own stream, so that the order of the threads does not matter.
    pub(crate) fn rng(&self, stream: usize) -> ChaCha8Rng {
        let mut rng = ChaCha8Rng::seed_from_u64(self.seed);
        rng.set_stream(stream as u64);
        rng
    }

    pub(crate) fn deadline(&self) -> Option<Instant> {
        self.deadline
    }

    /// Whether the time has run out.
    #[doc(hidden)]
    pub fn is_spent(&self) -> bool {
        self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    /// Tells the listener, if there is one.
    #[doc(hidden)]
    pub fn report(&self, done: usize, total: usize, status: fmt::Arguments<'_>) {
        if let Some(listener) = self.listener {
            listener(done as f64 / total.max(1) as f64, &status.to_string());
        }
    }
}

impl fmt::Debug for Effort<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Effort(seed {}, until {:?})", self.seed, self.deadline)
    }
}
