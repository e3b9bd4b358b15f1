//! Jobs on disk and across machines: sweeps and their files, streams of real data, and test vectors.
//! **Internal to nbtc: any item may change in any release.**

mod auto;
#[cfg_attr(not(feature = "mpi"), path = "cluster/absent.rs")]
mod cluster;
mod error;
mod floor;
mod job;
mod merge;
mod plan;
mod replay;
mod search;
mod store;
mod stream;
mod sweep;
mod vectors;

#[doc(hidden)]
pub use {
    auto::{Brief, Contest, Finalist, design_automatically},
    cluster::Cluster,
    error::RunError,
    floor::predict_floor,
    job::{Event, Job, default_max_frames},
    merge::merge,
    plan::{Goal, Plan},
    replay::{Selection, replay},
    stream::{DecodeEvent, Reception, Stream, Transfer, decode, encode, transmit},
    sweep::Sweep,
    vectors::{Comparison, TestVectors},
};
