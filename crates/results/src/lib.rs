//! Result files, and the curves that other programs write.
//!
//! [`Results`] holds the points of one link and seed, and is stored as JSON, CSV or an AFF3CT trace.
//! The description of its link is opaque data here: it only tells runs apart. A [`Study`] holds
//! several. [`Stored`] also reads other programs' traces and plain tables, and each of them gives a [`Curve`] to plot.
//!
//! ```
//! use nbtc_results::{Curve, Stored};
//!
//! let curve = Curve::from(Stored::from_text("ebn0_db,fer\n1.0,0.31\n1.5,0.052")?);
//! assert_eq!(curve.points[1].fer.map(|fer| fer.value), Some(0.052));
//! # Ok::<(), nbtc_results::ParseError>(())
//! ```

mod csv_format;
mod curve;
mod error;
mod file;
mod json;
mod labels;
mod plain_table;
mod probability;
mod record;
mod results;
mod shard;
mod stored;
mod study;
mod table;
mod target;
mod trace;

pub use curve::{Curve, CurvePoint};
pub use error::ParseError;
pub use file::ResultFormat;
pub use nbtc_files::FileError;
pub use record::PointRecord;
pub use results::Results;
pub use serde_json;
pub use shard::Shard;
pub use stored::Stored;
pub use study::Study;
pub use target::Target;
pub use trace::{Trace, TracePoint};

/// What the other crates of nbtc need. It may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use crate::csv_format::csv_text;
    pub use crate::json::{FORMAT_VERSION, json_header, json_text};
    pub use crate::labels::{Labels, plain, setting};
    pub use crate::table::{Table, decibels};
    use crate::{FileError, PointRecord, Results, Study};

    /// The Eb/N0 or the probability of `point`, in words.
    pub fn place(point: &PointRecord) -> String {
        point.place()
    }

    /// The text of the file at `path`, unless we could not read it back.
    pub fn file_text(study: &Study, path: &std::path::Path) -> Result<String, FileError> {
        study.file_text(path)
    }

    /// Moves what `stored` holds into `results`, which must be of the same run.
    pub fn take_over(results: &mut Results, stored: Results) {
        results.points = stored.points;
        results.target = stored.target;
        results.others = stored.others;
        if results.varied.is_empty() {
            results.varied = stored.varied;
        }
        results.additions = stored.additions;
    }

    /// The place of a count that a spreadsheet may have rounded.
    pub fn rounded_count(results: &Results) -> Option<&str> {
        results.additions.rounded_count.as_deref()
    }
}
