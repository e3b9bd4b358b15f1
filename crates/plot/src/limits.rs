//! Theoretical limits on the axes of a plot.

use nbtc_bounds::Limit;

use crate::panel::Point;
use crate::{PlotError, SnrAxis};

pub(crate) const STEPS: u32 = 60;

pub(crate) fn check_axis(limits: &[Limit], axis: SnrAxis) -> Result<(), PlotError> {
    match limits.iter().find(|limit| limit.is_of_probability() != (axis == SnrAxis::Probability)) {
        Some(limit) => Err(PlotError::LimitOffAxis { label: limit.label().to_owned() }),
        None => Ok(()),
    }
}

/// A limit against one kind of SNR.
pub(crate) struct Overlay<'a> {
    pub(crate) limit: &'a Limit,
    pub(crate) axis: SnrAxis,
}

impl Overlay<'_> {
    pub(crate) fn rate(&self, snr: f64) -> f64 {
        self.limit.fer(self.axis.esn0_db_at(snr, self.limit))
    }

    pub(crate) fn snr_for(&self, rate: f64) -> Option<f64> {
        self.limit.esn0_db_for(rate).ok().map(|esn0_db| self.axis.place_of(esn0_db, self.limit))
    }

    pub(crate) fn threshold(&self) -> Option<f64> {
        self.limit.threshold_esn0_db().map(|esn0_db| self.axis.place_of(esn0_db, self.limit))
    }

    pub(crate) fn label(&self) -> String {
        let label = self.limit.label();
        match (self.threshold(), self.axis) {
            (None, _) => label.to_owned(),
            (Some(probability), SnrAxis::Probability) => format!("{label} ({probability:.4})"),
            (Some(snr), _) => format!("{label} ({snr:.2} dB)"),
        }
    }

    /// The samples are spent where it falls through the plot, however steep that is.
    pub(crate) fn line(&self, [left, right]: [f64; 2], [bottom, top]: [f64; 2]) -> Vec<Point> {
        if let Some(snr) = self.threshold() {
            return vec![Point::new(snr, top), Point::new(snr, bottom)];
        }
        let mut ends = [0.998 * top.min(1.0), bottom].map(|rate| self.snr_for(rate));
        if self.axis == SnrAxis::Probability {
            ends.reverse();
        }
        let first = ends[0].map_or(left, |snr| snr.max(left));
        let last = ends[1].map_or(right, |snr| snr.min(right));
        let steps = (0..=STEPS).filter(|_| first < last);
        let samples = steps.map(|at| first + (last - first) * f64::from(at) / f64::from(STEPS));
        samples.map(|snr| Point::new(snr, self.rate(snr))).filter(|point| point.y > 0.0).collect()
    }
}
