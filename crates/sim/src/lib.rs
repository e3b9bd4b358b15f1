//! Monte-Carlo simulation of any code that implements the codec traits.
//!
//! A frame's message, fading and noise depend only on the seed, the SNR and the frame's number. A
//! point is the shortest run of frames, counted in order, that meets its [`Budget`]. So counts are
//! the same on any number of threads, and two decoders can be compared on the same noise.
//! For the same reason a point can be continued later, and asked for a [`Replay`] of any frame.
//!
//! ```
//! use nbtc_codec::{Encoder, Uncoded};
//! use nbtc_modem::{Awgn, Constellation, Modem};
//! use nbtc_sim::{Budget, Link, Simulator};
//!
//! let code = Uncoded::new(1, 100)?;
//! let modem = Modem::new(Constellation::bpsk(), code.layout());
//! let link = Link::new(code, move || Ok(code), modem, Awgn)?;
//!
//! let point = Simulator::new(&link, 1)?.run(link.snr_from_ebn0_db(4.0)?, Budget::new(1000, 10_000))?;
//! assert!(point.ber().contains(0.0125)); // Q(√(2 Eb/N0))
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod budget;
mod counts;
mod error;
mod interval;
mod ledger;
mod link;
mod point;
mod replay;
mod simulator;
mod snr;
mod stride;
mod transmission;
mod worker;

pub use budget::{Budget, Ending};
pub use counts::Counts;
pub use error::SimError;
pub use interval::{CONFIDENCE, Estimate};
pub use link::Link;
pub use point::SnrPoint;
pub use replay::{Replay, Rival, Verdict};
pub use simulator::Simulator;
pub use snr::Snr;
#[doc(hidden)]
pub use stride::Stride;
#[doc(hidden)]
pub use transmission::frame_stream;
pub use transmission::{NOISE_STREAM_VERSION, Transmission, random_message};
