//! Stands in for the cluster in a build without MPI, where none can exist.

use std::ops::ControlFlow;
use std::sync::Arc;

use nbtc_report::Results;
use nbtc_sim::{Budget, Link, Simulator, SnrPoint};

use crate::RunError;

/// The ranks of an MPI job. This build has none.
pub enum Cluster {}

impl Cluster {
    /// Says how to get a build with MPI.
    pub fn join(_threads: Option<usize>) -> Result<Option<Self>, RunError> {
        Err(RunError::Refused(
            "this nbtc was built without MPI: build it with `--features mpi`, or split the run with --shard"
                .to_owned(),
        ))
    }

    /// The number of ranks.
    pub fn ranks(&self) -> usize {
        match *self {}
    }
}

pub(crate) enum Leader {}

impl Leader {
    pub(crate) fn new(
        cluster: Cluster,
        _: &Results,
        _: &Link,
        _: &Arc<Simulator>,
    ) -> Result<Self, RunError> {
        match cluster {}
    }

    pub(crate) fn extend(
        &mut self,
        _: SnrPoint,
        _: Budget,
        _: impl FnMut(&SnrPoint) -> ControlFlow<()> + Send,
    ) -> Result<SnrPoint, RunError> {
        match *self {}
    }
}
