use std::io::{self, Write};
use std::process::ExitCode;

use nbtc_report::ReportError;
use nbtc_run::RunError;
use nbtc_scheme::SchemeError;

/// Why a command did not finish. Each kind has its own exit status.
#[derive(Debug)]
pub(crate) enum Failure {
    BadInput(String),
    Other(String),
    Interrupted,
    /// The reader of standard output has gone, as `head` does.
    ClosedOutput,
}

impl Failure {
    pub(crate) fn report(self) -> ExitCode {
        let (status, message) = match self {
            Self::BadInput(message) => (2, format!("error: {message}")),
            Self::Other(message) => (1, format!("error: {message}")),
            Self::Interrupted => (130, "interrupted".to_owned()),
            Self::ClosedOutput => return ExitCode::FAILURE,
        };
        _ = writeln!(io::stderr(), "{}", message.trim_end());
        ExitCode::from(status)
    }

    fn new(is_bad_input: bool, error: impl ToString) -> Self {
        if is_bad_input {
            Self::BadInput(error.to_string())
        } else {
            Self::Other(error.to_string())
        }
    }
}

impl From<SchemeError> for Failure {
    fn from(error: SchemeError) -> Self {
        Self::new(true, error)
    }
}

impl From<ReportError> for Failure {
    fn from(error: ReportError) -> Self {
        Self::new(error.is_bad_input(), error)
    }
}

impl From<RunError> for Failure {
    fn from(error: RunError) -> Self {
        if error.is_closed_output() {
            return Self::ClosedOutput;
        }
        Self::new(error.is_bad_input(), error)
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self::ClosedOutput,
            _ => Self::Other(format!("cannot write to standard output: {error}")),
        }
    }
}
