//! Convolutional codes on any trellis that is given as tables.
//!
//! A [`TableTrellis`] need not be linear or systematic, so it covers trellis-coded modulation and
//! codes over the ring Z_q. A [`TableCode`] runs it over a frame, and a [`TableDecoder`] finds the
//! likeliest path.
//!
//! ```
//! use nbtc_codec::{Decoder, Encoder, Symbol};
//! use nbtc_table_trellis::{TableCode, TableDecoder, TableTrellis};
//!
//! // The outputs u + D u and u + 2 D u, modulo 4.
//! let trellis = TableTrellis::over_ring(4, &[vec![1, 1], vec![1, 2]])?;
//! let code = TableCode::terminated(trellis, 2)?;
//! assert_eq!(code.encode(&[3, 2].map(Symbol))?, [3, 3, 1, 0, 2, 0].map(Symbol));
//!
//! // One of its twelve bits is received wrong.
//! let llrs = [-1.0, 1.0, -1.0, -1.0, 1.0, -1.0, 1.0, 1.0, -1.0, 1.0, 1.0, 1.0];
//! assert_eq!(TableDecoder::new(&code).decode_llrs(&llrs)?.message, [3, 2].map(Symbol));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod code;
mod decoder;
mod error;
#[cfg(test)]
mod tests;
mod trellis;

pub use code::TableCode;
pub use decoder::TableDecoder;
pub use error::TableError;
pub use trellis::TableTrellis;
