//! Simulation jobs: a sweep over SNRs, the file that keeps it, and the processes that share it.
//! **Internal to nbtc: any item may change in any release.**

#[cfg_attr(not(feature = "mpi"), path = "cluster/absent.rs")]
mod cluster;
mod error;
mod job;
mod merge;
mod plan;
mod replay;
mod search;
mod store;
mod sweep;

#[doc(hidden)]
pub use {
    cluster::Cluster,
    error::RunError,
    job::{Event, Job, default_max_frames},
    merge::merge,
    plan::{Goal, Plan},
    replay::{Selection, replay},
    sweep::Sweep,
};
