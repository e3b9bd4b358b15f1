//! What a paper says, as a figure's file states it.

use anyhow::{bail, ensure};
use serde::Deserialize;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Claim {
    pub(super) text: String,
    #[serde(default)]
    pub(super) kind: Kind,
    pub(super) measure: Measure,
    /// The range of measurements that agree with it.
    pub(super) agrees: [f64; 2],
    /// The likely cause, if it differs.
    #[serde(default)]
    pub(super) reason: String,
}

/// Verdicts of different kinds are counted apart, since only the first tests a paper.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Kind {
    #[default]
    Paper,
    Formula,
    Calibration,
    Reading,
    Ours,
}

impl Kind {
    pub(super) const ALL: [Self; 5] =
        [Self::Paper, Self::Formula, Self::Calibration, Self::Reading, Self::Ours];

    pub(super) fn heading(self) -> &'static str {
        match self {
            Self::Paper => "The papers' claims",
            Self::Formula => "Evaluations of a paper's formula or example",
            Self::Calibration => "Claims that rest on the calibrated miss_depth",
            Self::Reading => "Claims under an inferred or another reading",
            Self::Ours => "Statements of our own",
        }
    }
}

/// Curves are named by their labels. A claim must hold at each of its SNRs.
#[derive(Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
pub(super) enum Measure {
    /// The Eb/N0 that `of` needs for the rate `at`, less that of `over`.
    Gap {
        of: String,
        over: String,
        at: f64,
    },
    /// The operations of a frame with its dummy bubbles, as a multiple, where each passes `at`.
    Work {
        of: String,
        over: String,
        at: f64,
    },
    Rate {
        of: String,
        ebn0: Snrs,
    },
    /// The rate at which the waterfall meets the floor.
    FloorOnset {
        of: String,
    },
    /// The common logarithm of the simulated rate over the union bound.
    Excess {
        of: String,
        ebn0: Snrs,
    },
    /// The common logarithm of the ratio of two rates.
    Decades {
        of: String,
        over: String,
        ebn0: Snrs,
    },
    /// The difference of the mean iterations.
    Iterations {
        of: String,
        over: String,
        ebn0: Snrs,
    },
    /// The ratio of the standard deviations of the iterations.
    Dispersion {
        of: String,
        over: String,
        ebn0: Snrs,
    },
    /// One measure less another.
    Contrast {
        of: Box<Measure>,
        over: Box<Measure>,
    },
}

#[derive(Deserialize)]
#[serde(untagged)]
pub(super) enum Snrs {
    One(f64),
    Several(Vec<f64>),
}

impl Snrs {
    pub(super) fn values(&self) -> &[f64] {
        match self {
            Self::One(db) => std::slice::from_ref(db),
            Self::Several(all) => all,
        }
    }
}

impl Measure {
    /// The labels of the curves that it measures.
    fn curves(&self) -> Vec<&str> {
        match self {
            Self::Rate { of, .. } | Self::FloorOnset { of } | Self::Excess { of, .. } => vec![of],
            Self::Gap { of, over, .. }
            | Self::Work { of, over, .. }
            | Self::Decades { of, over, .. }
            | Self::Iterations { of, over, .. }
            | Self::Dispersion { of, over, .. } => vec![of, over],
            Self::Contrast { of, over } => [of.curves(), over.curves()].concat(),
        }
    }
}

impl Claim {
    /// The SNRs at which it claims a rate of this curve, each with the highest rate that agrees.
    pub(super) fn rates_claimed_of(&self, label: &str) -> Vec<(f64, f64)> {
        match &self.measure {
            Measure::Rate { of, ebn0 } if of == label => {
                ebn0.values().iter().map(|&db| (db, self.agrees[1])).collect()
            }
            _ => Vec::new(),
        }
    }

    pub(super) fn check(&self, labels: &[&str]) -> anyhow::Result<()> {
        let text = &self.text;
        ensure!(
            self.agrees[0] <= self.agrees[1],
            "in {text:?}, `agrees` must start with its least"
        );
        match self.measure.curves().into_iter().find(|label| !labels.contains(label)) {
            Some(label) => bail!("a claim names the curve {label:?}, which is not there"),
            None => Ok(()),
        }
    }
}
