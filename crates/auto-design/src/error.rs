use nbtc_bounds::BoundError;
use nbtc_design::DesignError;
use nbtc_floor::FloorError;
use nbtc_scheme::SchemeError;
use nbtc_sim::SimError;

/// Why there is no design. Running out of time is no error: see [`Design`](crate::Design).
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the messages describe the variants")]
pub enum AutoDesignError {
    #[error("the rate cannot be {message}/{sent}: a rate lies between 0 and 1, such as 1/3")]
    Rate { message: usize, sent: usize },
    #[error(
        "only turbo and LDPC codes are designed: set code.kind to \"turbo\" or \"ldpc\", or leave it alone"
    )]
    OtherKind,
    #[error("as a turbo code, {turbo}\nas an LDPC code, {ldpc}")]
    NoFamily { turbo: Box<SchemeError>, ldpc: Box<SchemeError> },
    #[error(transparent)]
    Bound(#[from] BoundError),
    #[error(transparent)]
    Design(#[from] DesignError),
    #[error(transparent)]
    Floor(Box<FloorError>),
    #[error(transparent)]
    Scheme(#[from] SchemeError),
    #[error(transparent)]
    Sim(#[from] SimError),
}
