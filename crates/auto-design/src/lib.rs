//! Designs a whole code for a size, a rate and a constellation.
//!
//! [`design_code`] starts from the preset `nb-tuned`, varies its choices, and runs the tools of
//! [`nbtc_design`] in a chain to make turbo codes. It simulates all on the same noise, and ranks them.
//! It ends within its [`Effort`], with the best so far.
//!
//! ```
//! use std::time::Duration;
//!
//! use nbtc_auto_design::{AutoOptions, Effort, Specification, design_code};
//!
//! let wanted = Specification::new(64, [1, 2], "bpsk")?.with("decoder.iterations", 20)?;
//! let effort = Effort::new(1).within(Duration::from_millis(200));
//! let design = design_code(&wanted, AutoOptions::default(), effort)?;
//!
//! let best = design.best();
//! assert_eq!(best.scheme.link().modem().sent_points(), 128);
//! println!("{}: FER {:.1e} at {} dB", best.origin, best.trial.fer().value, design.ebn0_db);
//! for step in &design.cut_short {
//!     println!("more time would help {step}");
//! }
//! # Ok::<(), nbtc_auto_design::AutoDesignError>(())
//! ```
//!
//! To use one tool alone, put what it finds into a scheme with a [`CodePart`]. [`search_jointly`]
//! improves several parts of a given code together.

mod error;
mod fixed;
mod floor;
mod hybrid;
mod joint;
mod options;
mod part;
mod scaling;
mod search;
mod specification;
mod step;
mod time_variant;
mod trial;
mod tuned;
mod waterfall;

pub use error::AutoDesignError;
pub use floor::{predict_floor, predict_floor_to_span};
pub use hybrid::{ChartedEncoder, search_by_exit_and_bound};
pub use joint::{FreePart, JointDesign, Objective, search_jointly};
pub use nbtc_design::Effort;
pub use options::AutoOptions;
pub use part::{CodePart, Revision};
pub use search::{Design, design_code};
pub use specification::Specification;
pub use step::Step;
pub use trial::Candidate;
