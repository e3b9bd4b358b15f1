use std::io;
use std::path::PathBuf;

use crate::LimitKind;

/// Why a result or a plot could not be read or written.
#[derive(Debug, thiserror::Error)]
#[expect(missing_docs, reason = "the messages describe the variants")]
pub enum ReportError {
    #[error("cannot read {}: {reason}", path.display())]
    Read { path: PathBuf, reason: String },
    #[error("cannot write {}: {reason}", path.display())]
    Destination { path: PathBuf, reason: String },
    #[error("writing {} failed: {cause}", path.display())]
    Write { path: PathBuf, cause: io::Error },
    #[error("there are no points to plot")]
    NothingToPlot,
    #[error("{name}: {reason}")]
    Limit { name: String, reason: String },
    #[error(
        "the {kind} is a frame error rate: among bit error rates, only a capacity can be drawn"
    )]
    LimitOnBits { kind: LimitKind },
    #[error("cannot draw the plot: {reason}")]
    Draw { reason: String },
}

impl ReportError {
    /// Whether the user's arguments or files are at fault, rather than the system.
    pub fn is_bad_input(&self) -> bool {
        !matches!(self, Self::Write { .. } | Self::Draw { .. })
    }
}
