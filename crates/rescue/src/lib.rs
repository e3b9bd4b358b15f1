//! A second stage for the frames that a decoder fails, or decodes to an unlikely codeword.
//!
//! On a short code, an iterative decoder loses several tenths of a dB against maximum likelihood.
//! A [`RescueDecoder`] wins most of that back, and spends its time on those few frames alone. It
//! works for any [`Encoder`](nbtc_codec::Encoder) and [`Decoder`](nbtc_codec::Decoder), by two
//! methods:
//!
//! - **Ordered statistics** solve the code's binary image for its least reliable bits, and search
//!   the likeliest errors among the others. They need a code that is affine over GF(2).
//! - **Guessing** fixes one doubtful symbol at a time, and runs the decoder again.
//!
//! The channel's costs rank the candidates, and a test of the best one's likelihood gives the
//! status. The result depends on the frame alone: not on time, the batch or the back end.
//!
//! ```
//! use nbtc_codec::{Decoder, Encoder, Status, Symbol};
//! use nbtc_nb_ldpc::{Beidou, LdpcCode, LdpcDecoder, LdpcOptions};
//! use nbtc_rescue::{RescueLevel, Rescue, RescueOptions};
//!
//! let code = LdpcCode::new(Beidou::B2a.matrix())?;
//! let layout = code.layout();
//! let mut plain = LdpcDecoder::new(&code, LdpcOptions::default())?;
//!
//! // The first 45 of the 96 symbols are lost, which is too many for belief propagation.
//! let message = vec![Symbol(37); 48];
//! let codeword = code.encode(&message)?;
//! let mut llrs: Vec<f32> = layout.send(&codeword)?.map(|bit| if bit { -9.0 } else { 9.0 }).collect();
//! llrs[..45 * 6].fill(0.0);
//! assert_eq!(plain.decode_llrs(&llrs)?.status, Status::Failed);
//!
//! let rescue = Rescue::new(code, &layout, RescueOptions::new(RescueLevel::Quick))?;
//! let decoded = rescue.wrap(plain)?.decode_llrs(&llrs)?;
//! assert_eq!((decoded.status, decoded.message), (Status::Rescued, message));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod beliefs;
mod code;
mod decoder;
mod error;
mod guesses;
mod image;
mod options;
mod osd;
mod ranking;
mod received;
mod rescue;
mod retries;
mod rows;
mod stage;

pub use decoder::RescueDecoder;
pub use error::RescueError;
pub use options::{RescueLevel, RescueLimits, RescueOptions};
pub use rescue::Rescue;
