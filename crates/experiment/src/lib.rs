//! Sweeps, checkpoints, shards, merging, replay and MPI for any [`Link`](nbtc_sim::Link).
//!
//! An [`Experiment`] is a link with a name, a description and a seed. The description may be anything
//! that serializes, such as a `Scheme`. It tells runs apart, so a checkpoint of another link is refused.
//!
//! ```
//! use nbtc_codec::{Encoder, Uncoded};
//! use nbtc_experiment::{Experiment, Goal, Sweep};
//! use nbtc_modem::{Awgn, Constellation, Modem};
//! use nbtc_sim::{Budget, Link};
//!
//! let code = Uncoded::new(1, 100)?;
//! let modem = Modem::new(Constellation::bpsk(), code.layout());
//! let link = Link::new(code, move || Ok(code), modem, Awgn)?;
//! let experiment = Experiment::new(&link, "uncoded", &"100 uncoded bits on BPSK")?;
//!
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("uncoded.json");
//! let sweep = Sweep::EbN0(vec![2.0, 4.0]);
//! for errors in [20, 50] {
//!     // The second job continues from the first one's frames.
//!     let job = experiment.job(&sweep, Goal::EveryPoint, Budget::new(errors, 10_000))?;
//!     assert_eq!(job.with_checkpoint(&path)?.run()?.points[1].frame_errors, errors);
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod checkpoint;
#[cfg_attr(not(feature = "mpi"), path = "cluster/absent.rs")]
mod cluster;
mod error;
mod experiment;
mod job;
mod merge;
mod plan;
mod replay;
mod sweep;

pub use checkpoint::StudyFile;
pub use cluster::Cluster;
pub use error::ExperimentError;
pub use experiment::Experiment;
pub use job::{Event, Job};
pub use merge::{merge, merge_studies};
pub use nbtc_results::{Results, Shard, Study};
pub use plan::Goal;
pub use replay::{Replayed, Selection};
pub use sweep::Sweep;
