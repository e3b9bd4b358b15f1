use nbtc_bounds::LimitKind;
use nbtc_files::FileError;

/// Why a plot could not be drawn or written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the messages describe the variants")]
pub enum PlotError {
    #[error(transparent)]
    File(#[from] FileError),
    #[error("there are no points to plot")]
    NothingToPlot,
    #[error("{label} gives no {quantity}: add that column, or plot one that it has")]
    Missing { label: String, quantity: &'static str },
    #[error(
        "the {kind} is a frame error rate: among bit error rates, only a capacity can be drawn"
    )]
    LimitOnBits { kind: LimitKind },
    #[error("the {label} does not fit this axis: a probability and an SNR cannot share one")]
    LimitOffAxis { label: String },
    #[error("{label} is not a result of HARQ, and has no throughput to draw")]
    NoRetransmissions { label: String },
    #[error("the {kind} is a frame error rate: among throughputs, only a capacity can be drawn")]
    LimitOnThroughput { kind: LimitKind },
    #[error("{label} has no key {key}")]
    NoKey { label: String, key: String },
    #[error("no run has close points with errors on both sides of the rate {fer:e}")]
    NotReached { fer: f64 },
    #[error("{reason}")]
    Style { reason: String },
    #[error("cannot draw the plot: {reason}")]
    Draw { reason: String },
}

impl PlotError {
    pub(crate) fn style(reason: impl ToString) -> Self {
        Self::Style { reason: reason.to_string() }
    }

    /// Whether the caller's curves or paths are at fault, rather than the system.
    pub fn is_bad_input(&self) -> bool {
        match self {
            Self::File(error) => error.is_bad_input(),
            _ => !matches!(self, Self::Draw { .. }),
        }
    }
}
