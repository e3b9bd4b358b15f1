//! What each profile spends on a curve.

use std::time::Duration;

use nbtc_sim::{Budget, Simulator};

use super::curve::Curve;
use super::profile::Profile;

/// A point gets at most this much of its curve's time, so that a floor gets several.
const SHARE_OF_A_POINT: f64 = 0.4;
/// The errors of a point at the paper's depth.
const ERRORS_AT_DEPTH: f64 = 30.0;
/// The errors that a claimed rate would give. Seeing two or fewer then shows that the rate is lower.
const ERRORS_AT_A_CLAIM: f64 = 7.5;
/// What the points before that one add to its frames.
const EARLIER_POINTS: f64 = 2.0;

impl Profile {
    /// The wall time after which a curve starts no further point.
    pub(super) fn seconds(self, curve: &Curve) -> Option<f64> {
        match self {
            Self::Quick => Some(1.1 * curve.source.share),
            Self::Full => Some(28.0 * curve.source.share),
            Self::Tiny | Self::Paper => None,
        }
    }

    /// The most wall time for a floor by importance sampling.
    pub(super) fn seconds_of_floor(self) -> Option<f64> {
        match self {
            Self::Tiny => None,
            Self::Quick => Some(2.0),
            Self::Full => Some(90.0),
            Self::Paper => Some(600.0),
        }
    }

    pub(super) fn most_points(self) -> usize {
        if self == Self::Tiny { 2 } else { usize::MAX }
    }

    /// That of each point.
    pub(super) fn budget(self, curve: &Curve) -> Budget {
        let errors = match self {
            _ if curve.source.ignores_errors => u64::MAX,
            Self::Quick => 30,
            _ => 100,
        };
        let frames = if self == Self::Tiny { 2 } else { (ERRORS_AT_DEPTH / curve.depth) as u64 };
        let mut budget = Budget::new(errors, frames);
        budget.time =
            self.seconds(curve).map(|seconds| Duration::from_secs_f64(SHARE_OF_A_POINT * seconds));
        budget
    }

    /// That of a point at which a claim names a rate: enough frames to show it, within its curve's time.
    pub(super) fn budget_for_claim(self, curve: &Curve, rate: f64) -> Budget {
        let mut budget = self.budget(curve);
        if self != Self::Tiny {
            budget.frames = (ERRORS_AT_A_CLAIM / rate.clamp(1e-15, 1.0)).ceil() as u64;
        }
        budget.time = self.seconds(curve).map(Duration::from_secs_f64);
        budget
    }

    /// Seconds of wall time; or for the paper's depth, of one core, from a short trial.
    pub(super) fn cost(self, curve: &Curve) -> anyhow::Result<f64> {
        if self != Self::Paper {
            let floor = self.seconds_of_floor().filter(|_| curve.source.sampled_floor.is_some());
            return Ok(self.seconds(curve).unwrap_or(0.0) + floor.unwrap_or(0.0));
        }
        let (link, mut trial) = (curve.scheme.link(), Budget::new(u64::MAX, u64::MAX));
        trial.time = Some(Duration::from_millis(50));
        let deep = curve.ebn0_db[curve.ebn0_db.len().min(10) - 1];
        let point =
            Simulator::with_threads(link, 1, 1)?.run(link.snr_from_ebn0_db(deep)?, trial)?;
        let frames = (1.0 + EARLIER_POINTS) * self.budget(curve).frames as f64;
        Ok(frames * point.wall_time.as_secs_f64() / point.counts.frames as f64)
    }
}
