//! A figure's file. `docs/figures.md` lists its keys.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use nbtc_plot::ErrorRate;
use serde::Deserialize;

use super::claim::Claim;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Figure {
    #[serde(skip)]
    pub(super) name: String,
    pub(super) title: String,
    #[serde(default)]
    pub(super) note: String,
    #[serde(default)]
    pub(super) shows: Shows,
    #[serde(default)]
    pub(super) bounds: Vec<String>,
    /// Overrides for every curve, before its own.
    #[serde(default)]
    pub(super) set: Vec<String>,
    /// The lowest frame error rate that the paper reaches.
    #[serde(default = "usual_depth")]
    pub(super) depth: f64,
    /// Another figure, whose curves come before this one's.
    curves_of: Option<String>,
    #[serde(default, rename = "curve")]
    pub(super) curves: Vec<CurveSource>,
    #[serde(default, rename = "claim")]
    pub(super) claims: Vec<Claim>,
}

#[derive(Clone, Copy, Default, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Shows {
    #[default]
    Fer,
    Ber,
    /// The frame error rate against the operations of a frame.
    Operations,
    /// Those operations against the SNR for one rate.
    TradeOff,
    MeanIterations,
    Histogram,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct CurveSource {
    pub(super) label: String,
    pub(super) scheme: String,
    #[serde(default)]
    pub(super) set: Vec<String>,
    pub(super) ebn0: Option<String>,
    /// Its time, in units of a usual curve's.
    #[serde(default = "usual_share")]
    pub(super) share: f64,
    /// The SNRs at which its union bound is drawn.
    pub(super) floor: Option<String>,
    /// The largest span that its union bound sums, if not the usual one.
    pub(super) floor_span: Option<usize>,
    /// The SNRs at which its rate is estimated by importance sampling.
    pub(super) sampled_floor: Option<String>,
    /// The bits of its message that are a CRC, and so do not count in its Eb/N0.
    #[serde(default)]
    pub(super) crc_bits: usize,
    /// Whether its points run for their time, however many errors they have.
    #[serde(default)]
    pub(super) ignores_errors: bool,
}

fn usual_depth() -> f64 {
    1e-5
}

fn usual_share() -> f64 {
    1.0
}

fn folder() -> PathBuf {
    crate::repository().join("xtask/figures")
}

impl Figure {
    pub(super) fn rate(&self) -> ErrorRate {
        if self.shows == Shows::Ber { ErrorRate::Bit } else { ErrorRate::Frame }
    }

    pub(super) fn all() -> anyhow::Result<Vec<Self>> {
        let mut paths = fs::read_dir(folder())?
            .map(|entry| Ok(entry?.path()))
            .collect::<anyhow::Result<Vec<_>>>()?;
        paths.retain(|path| path.extension().is_some_and(|extension| extension == "toml"));
        paths.sort();
        paths.iter().map(|path| Self::read(path)).collect()
    }

    pub(super) fn read(path: &Path) -> anyhow::Result<Self> {
        let figure = Self::parse(path).and_then(Self::completed);
        figure.with_context(|| format!("cannot read {}", path.display()))
    }

    fn parse(path: &Path) -> anyhow::Result<Self> {
        let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let mut figure = Self { name, ..toml::from_str(&fs::read_to_string(path)?)? };
        for curve in &mut figure.curves {
            let beside = path.with_file_name(&curve.scheme);
            if curve.scheme.ends_with(".toml") && beside.is_file() {
                curve.scheme = beside.to_string_lossy().into_owned();
            }
        }
        Ok(figure)
    }

    /// With the curves that it borrows, and every override in its curves.
    fn completed(mut self) -> anyhow::Result<Self> {
        for curve in &mut self.curves {
            curve.set.splice(..0, self.set.iter().cloned());
        }
        if let Some(name) = &self.curves_of {
            let mut other = Self::read(&folder().join(name).with_added_extension("toml"))?;
            for curve in &mut other.curves {
                curve.set.extend(self.set.iter().cloned());
                (curve.floor, curve.sampled_floor) = (None, None);
            }
            self.curves.splice(..0, other.curves);
        }
        let labels = Vec::from_iter(self.curves.iter().map(|curve| curve.label.as_str()));
        for (at, label) in labels.iter().enumerate() {
            ensure!(!labels[..at].contains(label), "two curves have the label {label:?}");
        }
        self.claims.iter().try_for_each(|claim| claim.check(&labels))?;
        Ok(self)
    }
}
