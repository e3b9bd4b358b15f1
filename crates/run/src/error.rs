use std::path::PathBuf;

use nbtc_report::{ReportError, Results};
use nbtc_sim::SimError;

/// Why a job was refused, or could not go on.
#[derive(Debug, thiserror::Error)]
#[expect(missing_docs, reason = "the messages describe the variants")]
pub enum RunError {
    #[error(transparent)]
    Sim(#[from] SimError),
    #[error(transparent)]
    Report(#[from] ReportError),
    #[error("{cause}")]
    Unsaved { cause: ReportError, results: Box<Results> },
    #[error("{} {reason}, so it is left alone: choose another file", path.display())]
    OtherFile { path: PathBuf, reason: String },
    #[error("{0}")]
    Refused(String),
    #[error(
        "no SNR was found for a rate of {fer:e}: the points do not surely lie on both sides of it"
    )]
    TargetMissed { fer: f64, results: Box<Results> },
    #[error("rank {rank} failed: {reason}")]
    Rank { rank: usize, reason: String },
}

impl RunError {
    /// What had been counted when the job failed.
    pub fn results(&self) -> Option<&Results> {
        match self {
            Self::Unsaved { results, .. } | Self::TargetMissed { results, .. } => Some(results),
            _ => None,
        }
    }

    /// Whether the user's arguments or files are at fault, rather than the system.
    pub fn is_bad_input(&self) -> bool {
        match self {
            Self::Sim(error) => matches!(error, SimError::Snr { .. } | SimError::Threads { .. }),
            Self::Report(error) => error.is_bad_input(),
            Self::Unsaved { .. } | Self::TargetMissed { .. } | Self::Rank { .. } => false,
            Self::OtherFile { .. } | Self::Refused(_) => true,
        }
    }
}
