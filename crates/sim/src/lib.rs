//! Monte-Carlo simulation of any code that implements the codec traits.
//!
//! A frame's message, fading and noise depend only on the seed, the SNR and the frame's number. A
//! point is the shortest run of frames, counted in order, that meets its [`Budget`]. So counts are
//! the same on any number of threads, and two decoders can be compared on the same noise.
//! For the same reason a point can be continued later, split among processes by [`Stride`]s, and
//! asked for a [`Replay`] of any frame.
//!
//! ```
//! use nbtc_codec::{Layout, Uncoded};
//! use nbtc_modem::{Awgn, Constellation, Modem};
//! use nbtc_sim::{Budget, Link, Simulator};
//!
//! let code = Uncoded::new(1, 100)?;
//! let modem = Modem::new(Constellation::bpsk(), Layout::whole(code.dimensions()));
//! let link = Link::new(code, move || Box::new(code), modem, Awgn)?;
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
pub use point::Point;
pub use replay::{Replay, Rival, Verdict};
pub use simulator::Simulator;
pub use snr::Snr;
pub use stride::Stride;
pub use transmission::{NOISE_STREAM_VERSION, Transmission, frame_stream, random_message};
