use std::ops::RangeInclusive;

use nbtc_codec::{BackendError, CodecError};
use nbtc_modem::ModemError;
use nbtc_sim::SimError;
use nbtc_trellis::TrellisError;

/// Why a design tool gave no result.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the messages describe the variants")]
pub enum DesignError {
    #[error("{name} cannot be {value}: use {least} to {most}")]
    OutOfRange { name: &'static str, value: usize, least: usize, most: usize },
    #[error(
        "symbols of {symbol_bits} bits do not fill whole points of {label_bits} bits: use a \
         constellation whose bits divide {symbol_bits}, such as BPSK"
    )]
    SharedPoints { symbol_bits: usize, label_bits: usize },
    #[error(
        "the symbols {first} and {second} are sent on points that (nearly) coincide: move them apart"
    )]
    CoincidentPoints { first: usize, second: usize },
    #[error("this tool does not cover {what}: {remedy}")]
    Unsupported { what: &'static str, remedy: &'static str },
    #[error("no cycle has at most {max_span} edges and {max_symbols} symbols: raise these limits")]
    NoCycles { max_span: usize, max_symbols: usize },
    #[error("more than {most} patterns have a span of at most {max_span}: use a smaller span")]
    TooManyShapes { max_span: usize, most: usize },
    #[error("{shifts} shifts do not divide the length {len}: use a divisor")]
    Shifts { shifts: usize, len: usize },
    #[error(
        "masks of period {period} cannot give the rate {message}/{sent}: it must lie between \
         1/{streams} and 1, and the period must be a multiple of its numerator"
    )]
    Rate { message: usize, sent: usize, period: usize, streams: usize },
    #[error("the time ran out before there was any result: allow more")]
    OutOfTime,
    #[error("the tunnel is {state} at Eb/N0 {ebn0_db} dB, so there is no threshold to find")]
    NoThreshold { state: &'static str, ebn0_db: f64 },
    #[error("the SAT solver failed: {reason}")]
    Solver { reason: String },
    #[error(transparent)]
    Backend(#[from] BackendError),
    #[error(transparent)]
    Codec(#[from] CodecError),
    #[error(transparent)]
    Modem(#[from] ModemError),
    #[error(transparent)]
    Sim(#[from] SimError),
    #[error(transparent)]
    Trellis(#[from] TrellisError),
}

pub(crate) fn check_range(
    name: &'static str,
    value: usize,
    range: RangeInclusive<usize>,
) -> Result<(), DesignError> {
    if range.contains(&value) {
        return Ok(());
    }
    Err(DesignError::OutOfRange { name, value, least: *range.start(), most: *range.end() })
}
