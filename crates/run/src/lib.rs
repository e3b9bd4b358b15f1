//! Simulation jobs: a sweep over SNRs, and the file that keeps it.
//! **Internal to nbtc: any item may change in any release.**

mod error;
mod job;
mod sweep;

#[doc(hidden)]
pub use {
    error::RunError,
    job::{Event, Job, default_max_frames},
    sweep::Sweep,
};
