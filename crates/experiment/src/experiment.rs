use nbtc_results::Results;
use nbtc_sim::{Link, SimError, Simulator};
use serde::Serialize;
use serde_json::{Map, Value};

use crate::ExperimentError;

/// A link, with all that a result needs to say what it is of.
#[derive(Clone, Debug)]
pub struct Experiment {
    pub(crate) link: Link,
    name: String,
    description: Value,
    varied: Map<String, Value>,
    seed: u64,
    threads: Option<usize>,
    pub(crate) resolve: fn(&Value) -> Option<Value>,
}

impl Experiment {
    /// An experiment from seed 1, on every core. `description` should hold all that decides the
    /// counts: files with equal descriptions are taken to be of one link.
    ///
    /// # Errors
    /// If `description` has no form in JSON.
    pub fn new(
        link: &Link,
        name: &str,
        description: &impl Serialize,
    ) -> Result<Self, ExperimentError> {
        let description = serde_json::to_value(description)
            .map_err(|error| ExperimentError::Description { reason: error.to_string() })?;
        let (link, name) = (link.clone(), name.to_owned());
        Ok(Self {
            link,
            name,
            description,
            varied: Map::new(),
            seed: 1,
            threads: None,
            resolve: |_| None,
        })
    }

    /// The same from another seed.
    #[must_use]
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// The same as a run of a study, in which `key` is varied and here has `value`. That only labels
    /// its results.
    #[must_use]
    pub fn with_varied(mut self, key: &str, value: impl Into<Value>) -> Self {
        self.varied.insert(key.to_owned(), value.into());
        self
    }

    /// The same on so many threads, or for `None` on every core. No count depends on it.
    #[must_use]
    pub fn with_threads(self, threads: Option<usize>) -> Self {
        Self { threads, ..self }
    }

    /// The same, where one link can have several descriptions, as when an older file lacks a newer
    /// default. Two that differ are compared again as `resolve` spells them out, where it can.
    #[must_use]
    pub fn with_resolver(self, resolve: fn(&Value) -> Option<Value>) -> Self {
        Self { resolve, ..self }
    }

    /// The frames that hold 10^8 message bits, rounded up to 1, 2 or 5 times a power of ten.
    pub fn default_max_frames(&self) -> u64 {
        let frames = 100_000_000u64.div_ceil(self.link.dimensions().message_bits() as u64);
        let round = [1, 2, 5, 10].map(|digit| digit * 10u64.pow(frames.ilog10()));
        round.into_iter().find(|&round| round >= frames).unwrap_or(frames)
    }

    pub(crate) fn empty_results(&self) -> Results {
        let mut results = Results::new(&self.name, self.description.clone(), self.seed);
        results.varied.clone_from(&self.varied);
        results
    }

    pub(crate) fn simulator(&self) -> Result<Simulator, SimError> {
        Simulator::with_threads(&self.link, self.seed, Simulator::threads(self.threads)?)
    }
}
