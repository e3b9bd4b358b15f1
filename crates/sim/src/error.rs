use nbtc_codec::CodecError;
use nbtc_modem::ModemError;

use crate::{Simulator, Snr};

/// Why a simulation was refused, or could not go on.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the messages describe the variants")]
pub enum SimError {
    #[error(transparent)]
    Codec(#[from] CodecError),
    #[error(transparent)]
    Modem(#[from] ModemError),
    #[error("the {part} has other dimensions than the encoder: build all three from one code")]
    Mismatch { part: &'static str },
    #[error("cannot build the decoder: {reason}")]
    Decoder { reason: String },
    #[error("the point has other sizes than this link: continue it on the link that began it")]
    OtherLink,
    #[error("cannot simulate at {db} dB: use {} to {}", Snr::RANGE_DB.start(), Snr::RANGE_DB.end())]
    Snr { db: f64 },
    #[error("cannot use {threads} threads: use 1 to {}", Simulator::MAX_THREADS)]
    Threads { threads: usize },
    #[error("cannot start the threads: {reason}")]
    Spawn { reason: String },
}
