//! The uplink polar code: TS 38.212, sections 5.2.1, 5.3.1, 5.4.1 and 6.3.1.

mod code;
mod decoder;
mod list;
mod paths;
mod rate_matching;
mod segment;
mod sequence;
#[cfg(test)]
mod tests;
mod tree;
mod walk;

pub use code::NrPolarCode;
pub use decoder::{NrPolarDecoder, NrPolarOptions};
pub use rate_matching::NrPolarFit;
