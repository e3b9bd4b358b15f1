//! The LDPC code: TS 38.212, sections 5.2.2, 5.3.2 and 5.4.2.

mod code;
mod columns;
mod decoder;
mod graph;
mod layers;
mod options;
mod rate_matching;
mod rules;
mod step;
mod tables;
#[cfg(test)]
mod tests;

pub use code::NrLdpcCode;
pub use decoder::NrLdpcDecoder;
pub use graph::NrBaseGraph;
pub use options::{NrCheckRule, NrLdpcOptions};
pub use rate_matching::NrRateMatching;
