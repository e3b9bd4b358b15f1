//! What the axes of an error-rate plot can show.

use nbtc_bounds::Limit;
use nbtc_results::CurvePoint;

use crate::axis::{Axis, Scale};

/// What the vertical axis shows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorRate {
    /// The frame error rate.
    #[default]
    Frame,
    /// The bit error rate.
    Bit,
}

/// What the horizontal axis shows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum SnrAxis {
    /// Energy for each message bit.
    #[default]
    EbN0,
    /// Energy for each modulation symbol.
    EsN0,
    /// The probability of a discrete channel.
    Probability,
}

impl SnrAxis {
    pub(crate) fn label(self) -> &'static str {
        match self {
            Self::EbN0 => "Eb/N0 (dB)",
            Self::EsN0 => "Es/N0 (dB)",
            Self::Probability => "Error or erasure probability",
        }
    }

    pub(crate) fn axis_around(self, places: &[f64]) -> Axis {
        let mut axis = Axis::around(self.label(), Scale::Linear, places.iter().copied());
        if self == Self::Probability {
            let highest = places.iter().copied().fold(1e-9, f64::max);
            let [left, right] = axis.range;
            // The margin of a lone point would be half a decibel.
            axis.range = match places.iter().all(|&it| it == places[0]) {
                true => [0.8 * highest, 1.2 * highest],
                false => [left.max(0.0), right],
            };
        }
        axis
    }

    /// Where `point` lies on it, or else the name of what the point lacks.
    pub(crate) fn place(self, point: &CurvePoint) -> Result<f64, &'static str> {
        let (value, name) = match self {
            Self::EbN0 => (point.ebn0_db, "Eb/N0"),
            Self::EsN0 => (point.esn0_db, "Es/N0"),
            Self::Probability => (point.probability, "probability"),
        };
        value.filter(|value| value.is_finite()).ok_or(name)
    }

    /// The Es/N0 that `limit` takes for a place on it.
    pub(crate) fn esn0_db_at(self, place: f64, limit: &Limit) -> f64 {
        match self {
            Self::EbN0 => place + limit.gap_db(),
            Self::EsN0 => place,
            Self::Probability => -10.0 * place.max(0.0).log10(),
        }
    }

    /// The inverse of that.
    pub(crate) fn place_of(self, esn0_db: f64, limit: &Limit) -> f64 {
        match self {
            Self::EbN0 => esn0_db - limit.gap_db(),
            Self::EsN0 => esn0_db,
            Self::Probability => 10f64.powf(-esn0_db / 10.0),
        }
    }
}
