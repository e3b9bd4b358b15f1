use std::fmt;

use nbtc_sim::CONFIDENCE;
use serde::{Deserialize, Serialize};

/// The SNR at which a scheme reaches a frame error rate, with its interval.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[expect(missing_docs, reason = "the manual defines them")]
pub struct Target {
    pub fer: f64,
    pub ebn0_db: f64,
    pub ebn0_low_db: f64,
    pub ebn0_high_db: f64,
    pub esn0_db: f64,
}

impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { fer, ebn0_db, ebn0_low_db, ebn0_high_db, esn0_db } = self;
        write!(
            f,
            "FER {fer:e} is reached at Eb/N0 {ebn0_db:.3} dB ({}% interval {ebn0_low_db:.3} to {ebn0_high_db:.3}), or Es/N0 {esn0_db:.3} dB",
            100.0 * CONFIDENCE
        )
    }
}
