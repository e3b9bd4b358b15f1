use std::path::Path;

use crate::files::read_with;
use crate::{Curve, ReportError, Results, Trace, trace};

/// Any file that can be plotted, known by its content.
#[derive(Clone, Debug)]
pub enum Stored {
    /// One of ours, in any format.
    Results(Box<Results>),
    /// The trace of another simulator.
    Trace(Trace),
}

impl Stored {
    /// Reads the text of a file.
    pub fn from_text(text: &str) -> Result<Self, String> {
        if trace::is_trace(text) && trace::carried_json(text).is_none() {
            Trace::from_text(text).map(Self::Trace)
        } else {
            Results::from_text(text).map(|results| Self::Results(results.into()))
        }
    }

    /// Reads the file at `path`, or standard input for `-`.
    pub fn load(path: &Path) -> Result<Self, ReportError> {
        read_with(path, Self::from_text)
    }
}

impl From<Stored> for Curve {
    fn from(stored: Stored) -> Self {
        match stored {
            Stored::Results(results) => (*results).into(),
            Stored::Trace(trace) => trace.into(),
        }
    }
}
