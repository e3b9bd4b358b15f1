//! AFF3CT's trace files: anyone's can be read, and ours carry the whole result.

mod read;
mod write;

use std::path::Path;

use nbtc_sim::Estimate;

pub(crate) use self::read::is_trace;
pub(crate) use self::write::write;
use crate::files::read_with;
use crate::{Curve, PointRecord, ReportError, Results};

/// The key in `[metadata]` whose value is the result as JSON.
const RESULT_KEY: &str = "nbtc";

/// The rows of an AFF3CT trace.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Trace {
    /// Empty if it has none.
    pub title: String,
    /// In the file's order.
    pub points: Vec<TracePoint>,
}

/// One row. AFF3CT rounds counts above 10^8 or so to three digits.
#[derive(Clone, Copy, Debug, PartialEq)]
#[expect(missing_docs, reason = "they are those of a result")]
pub struct TracePoint {
    pub ebn0_db: f64,
    pub esn0_db: f64,
    pub frames: u64,
    pub frame_errors: u64,
    pub bit_errors: u64,
    pub ber: f64,
}

impl Trace {
    /// Reads the text of a file.
    pub fn from_text(text: &str) -> Result<Self, String> {
        read::read(text)
    }

    /// Reads the file at `path`, or standard input for `-`.
    pub fn load(path: &Path) -> Result<Self, ReportError> {
        read_with(path, Self::from_text)
    }
}

impl From<Trace> for Curve {
    fn from(trace: Trace) -> Self {
        let record = |point: TracePoint| {
            let TracePoint { ebn0_db, esn0_db, frames, frame_errors, bit_errors, ber } = point;
            let fer = Estimate::binomial(frame_errors, frames);
            PointRecord {
                ebn0_db,
                esn0_db,
                frames,
                frame_errors,
                bit_errors,
                fer: fer.value,
                fer_low: fer.low,
                fer_high: fer.high,
                // A trace does not say how bursty its bit errors are, so they get no interval.
                ber,
                ber_low: ber,
                ber_high: if ber > 0.0 { ber } else { fer.high },
                ..PointRecord::default()
            }
        };
        Self { label: trace.title, points: trace.points.into_iter().map(record).collect() }
    }
}

/// The result that a trace carries as JSON, if nbtc wrote it.
pub(crate) fn carried_json(text: &str) -> Option<&str> {
    read::metadata(text, RESULT_KEY)
}

/// Rows that were edited would be ignored, and then lost on the next save.
pub(crate) fn check_rows(text: &str, results: &Results) -> Result<(), String> {
    if read::read(text)?.points == read::read(&write(results))?.points {
        return Ok(());
    }
    Err(format!(
        "its rows differ from the result in its {RESULT_KEY}= line: without that line, the rows can be plotted"
    ))
}
