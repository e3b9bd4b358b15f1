//! The theoretical limits of a scheme's size, constellation and channel.

mod kind;
mod table;

use nbtc_bounds::{Bound, BoundKind, Capacity};
use nbtc_modem::{Constellation, Noise};
use nbtc_scheme::Scheme;

pub use self::kind::LimitKind;
pub use self::table::LimitTable;
use crate::ReportError;

/// What any code could do in a scheme's place.
#[derive(Clone, Debug)]
pub struct Limit {
    kind: LimitKind,
    label: String,
    constellation: Constellation,
    /// Es/N0 less Eb/N0.
    gap_db: f64,
    shape: Shape,
}

#[derive(Clone, Debug)]
enum Shape {
    Curve(Bound),
    /// Ever longer codes fail always below this Es/N0, and never above it.
    Cliff {
        capacity: Capacity,
        esn0_db: f64,
    },
}

impl Limit {
    /// The limit for the message bits and the points sent of `scheme`.
    pub fn new(kind: LimitKind, scheme: &Scheme) -> Result<Self, ReportError> {
        let refuse = |reason: String| ReportError::Limit { name: scheme.name().to_owned(), reason };
        let description = serde_json::to_value(scheme).expect("every TOML value is a JSON value");
        let channel = scheme.channel_kind();
        let modem = scheme.link().modem();
        let (constellation, rate) = (modem.constellation(), modem.spectral_efficiency());
        let (bits, points) = (scheme.link().dimensions().message_bits(), modem.sent_points());

        let curve = |kind| Bound::new(kind, constellation, channel, bits, points).map(Shape::Curve);
        let cliff = |capacity: Capacity| {
            capacity.esn0_db_for(rate).map(|esn0_db| Shape::Cliff { capacity, esn0_db })
        };
        let shape = match kind {
            LimitKind::Normal => curve(BoundKind::Normal),
            LimitKind::SpherePacking => curve(BoundKind::SpherePacking),
            LimitKind::Rcu => curve(BoundKind::RandomCodingUnion),
            LimitKind::RcuRefined => curve(BoundKind::RefinedRandomCodingUnion),
            LimitKind::Capacity => cliff(Capacity::coded_modulation(constellation, channel)),
            LimitKind::BicmCapacity => cliff(Capacity::bit_interleaved(constellation, channel)),
        };

        let size = if kind.is_capacity() {
            format!("{} bits a point", (rate * 1e4).round() / 1e4)
        } else {
            format!("{bits} bits on {points} points")
        };
        let custom = || format!("a custom set of {}", constellation.points().len());
        let name =
            description["modem"]["constellation"].as_str().map_or_else(custom, str::to_uppercase);
        Ok(Self {
            kind,
            label: format!("{kind}: {size} of {name}, {channel}"),
            constellation: constellation.clone(),
            gap_db: 10.0 * rate.log10(),
            shape: shape.map_err(|error| refuse(error.to_string()))?,
        })
    }

    /// Each of `kinds` for each of `schemes`. Schemes that share a limit get it once.
    pub fn all(kinds: &[LimitKind], schemes: &[Scheme]) -> Result<Vec<Self>, ReportError> {
        let mut limits: Vec<Self> = Vec::new();
        for &kind in kinds {
            for scheme in schemes {
                let limit = Self::new(kind, scheme)?;
                let is_same = |other: &Self| {
                    other.label == limit.label && other.constellation == limit.constellation
                };
                if !limits.iter().any(is_same) {
                    limits.push(limit);
                }
            }
        }
        Ok(limits)
    }

    /// Its line in a legend.
    pub fn label(&self) -> &str {
        &self.label
    }

    /// The frame error rate at an Es/N0.
    pub fn fer(&self, esn0_db: f64) -> f64 {
        match &self.shape {
            Shape::Curve(bound) => bound.fer(noise(esn0_db)),
            Shape::Cliff { esn0_db: least, .. } => f64::from(esn0_db < *least),
        }
    }

    /// The Es/N0 at which the frame error rate is `fer`, or why there is none.
    pub fn esn0_db_for(&self, fer: f64) -> Result<f64, String> {
        match &self.shape {
            Shape::Curve(bound) => bound.esn0_db_for(fer).map_err(|error| error.to_string()),
            Shape::Cliff { esn0_db, .. } => Ok(*esn0_db),
        }
    }

    /// The same as Eb/N0.
    pub fn ebn0_db_for(&self, fer: f64) -> Result<f64, String> {
        Ok(self.esn0_db_for(fer)? - self.gap_db)
    }

    /// Round values of Eb/N0, about twenty, over which the limit falls.
    pub fn default_ebn0_db(&self) -> Vec<f64> {
        // A random code has a floor, since two of its words may be equal.
        let lowest = (2.0 * self.fer(f64::INFINITY)).max(1e-8);
        let first = self.esn0_db_for(0.9f64.min(0.9 * self.fer(f64::NEG_INFINITY)));
        let (first, last) = match (first, self.esn0_db_for(lowest)) {
            (Ok(first), Ok(last)) if first < last => (first - self.gap_db, last - self.gap_db),
            (Ok(cliff), Ok(_)) => (cliff - self.gap_db - 2.0, cliff - self.gap_db + 2.0),
            _ => (-2.0, 12.0),
        };
        // In thousandths of a decibel, so that the values are exact.
        let mut steps =
            [1.0, 2.0, 5.0, 10.0, 20.0, 50.0, 1e2, 250.0, 5e2, 1e3, 2e3, 5e3].into_iter();
        let step = steps.find(|step| 1e3 * (last - first) / step <= 24.0).unwrap_or(1e4);
        let multiples = (1e3 * first / step).floor() as i32..=(1e3 * last / step).ceil() as i32;
        let values = multiples.map(|multiple| f64::from(multiple) * step / 1e3);
        values
            .filter(|db| {
                [*db, db + self.gap_db].iter().all(|db| nbtc_sim::Snr::RANGE_DB.contains(db))
            })
            .collect()
    }

    pub(crate) fn kind(&self) -> LimitKind {
        self.kind
    }

    pub(crate) fn gap_db(&self) -> f64 {
        self.gap_db
    }

    /// The Es/N0 at which a capacity equals the scheme's rate.
    pub(crate) fn threshold_db(&self) -> Option<f64> {
        match self.shape {
            Shape::Curve(_) => None,
            Shape::Cliff { esn0_db, .. } => Some(esn0_db),
        }
    }

    fn capacity_bits(&self, esn0_db: f64) -> Option<f64> {
        match &self.shape {
            Shape::Curve(_) => None,
            Shape::Cliff { capacity, .. } => Some(capacity.bits(noise(esn0_db))),
        }
    }
}

fn noise(esn0_db: f64) -> Noise {
    Noise::from_esn0_db(esn0_db.max(-199.0)).expect("any SNR above -200 dB has a noise density")
}
