use std::io;
use std::path::{Path, PathBuf};

use nbtc_design::DesignError;
use nbtc_formats::FormatError;
use nbtc_report::{ReportError, Results};
use nbtc_scheme::SchemeError;
use nbtc_sim::SimError;

/// Why a job was refused, or could not go on.
#[derive(Debug, thiserror::Error)]
#[expect(missing_docs, reason = "the messages describe the variants")]
pub enum RunError {
    #[error(transparent)]
    Sim(#[from] SimError),
    #[error(transparent)]
    Report(#[from] ReportError),
    #[error(transparent)]
    Scheme(#[from] SchemeError),
    #[error(transparent)]
    Design(#[from] DesignError),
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
    #[error("cannot read {}: {cause}", name(path, "standard input"))]
    Input { path: PathBuf, cause: FormatError },
    #[error("{}: {cause}", name(path, "standard output"))]
    Output { path: PathBuf, cause: FormatError },
}

fn name(path: &Path, standard: &str) -> String {
    if path == Path::new("-") { standard.to_owned() } else { path.display().to_string() }
}

impl RunError {
    /// What had been counted when the job failed.
    pub fn results(&self) -> Option<&Results> {
        match self {
            Self::Unsaved { results, .. } | Self::TargetMissed { results, .. } => Some(results),
            _ => None,
        }
    }

    /// Whether the reader of its output has gone, as `head` does.
    pub fn is_closed_output(&self) -> bool {
        matches!(self, Self::Output { cause: FormatError::Io(error), .. } if error.kind() == io::ErrorKind::BrokenPipe)
    }

    /// Whether the user's arguments or files are at fault, rather than the system.
    pub fn is_bad_input(&self) -> bool {
        match self {
            Self::Sim(error) => matches!(error, SimError::Snr { .. } | SimError::Threads { .. }),
            Self::Design(error) => !matches!(
                error,
                DesignError::OutOfTime
                    | DesignError::Solver { .. }
                    | DesignError::NoThreshold { .. }
            ),
            Self::Scheme(_) => true,
            Self::Report(error) => error.is_bad_input(),
            Self::Unsaved { .. }
            | Self::TargetMissed { .. }
            | Self::Rank { .. }
            | Self::Output { .. } => false,
            Self::OtherFile { .. } | Self::Refused(_) | Self::Input { .. } => true,
        }
    }
}
