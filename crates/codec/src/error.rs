use crate::{Dimensions, SoftFormat, Symbol};

/// Why a message, a soft value or a layout was refused.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the messages describe the variants")]
pub enum CodecError {
    #[error("symbols cannot have {bits} bits: use 1 to {}", Symbol::MAX_BITS)]
    SymbolBits { bits: usize },
    #[error("{what} cannot have {bits} bits: use 1 to {}", Dimensions::MAX_BITS)]
    Size { what: &'static str, bits: usize },
    #[error("expected {expected} {what}, but found {found}")]
    Length { what: &'static str, expected: usize, found: usize },
    #[error("symbol {position} is {symbol}, which does not fit its {bits} bits")]
    Symbol { position: usize, symbol: Symbol, bits: usize },
    #[error("frame {frame}, position {position}: the soft value is {value}")]
    NotANumber { frame: usize, position: usize, value: f32 },
    #[error("there is no frame {frame} in a batch of {frames}")]
    NoSuchFrame { frame: usize, frames: usize },
    #[error("the soft values are {found}, but {wanted} are needed")]
    Format { found: SoftFormat, wanted: String },
    #[error(
        "cannot quantize to {bits} bits at {steps_per_nat} steps a nat: use 2 to 16 bits and 0.001 to 10000 steps"
    )]
    Quantizer { bits: u32, steps_per_nat: f32 },
    #[error(
        "{polynomial:#x} is not a CRC polynomial: give one of degree 1 to 32, with its leading and constant terms"
    )]
    CrcPolynomial { polynomial: u64 },
    #[error("the layout names {what} {index}, but the codeword has {len}")]
    OutsideCodeword { what: &'static str, index: usize, len: usize },
    /// For encoders, decoders and SISOs from other crates.
    #[error("{reason}")]
    Other { reason: String },
}

impl CodecError {
    /// Fails with [`CodecError::Length`] unless the two counts of `what` are equal.
    pub fn check_len(what: &'static str, expected: usize, found: usize) -> Result<(), Self> {
        if expected == found { Ok(()) } else { Err(Self::Length { what, expected, found }) }
    }
}
