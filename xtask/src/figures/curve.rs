//! One scheme's points. A curve climbs its SNRs until its time or its errors run out.

use std::path::Path;

use anyhow::{Context, ensure};
use nbtc_auto_design::predict_floor_to_span;
use nbtc_design::{Effort, Reach};
use nbtc_floor::FloorPoint;
use nbtc_results::PointRecord;
use nbtc_scheme::LimitKind;
use nbtc_scheme::{Draft, Scheme, SnrList};

use super::description::{CurveSource, Figure};
use super::profile::Profile;
use super::sampled;
use crate::simulate::sweep;

/// After a point with fewer errors than this, the next would have none.
const FEWEST_ERRORS: u64 = 3;
const MOST_POINTS: u32 = 40;

pub(super) struct Curve<'a> {
    pub(super) source: &'a CurveSource,
    pub(super) scheme: Scheme,
    pub(super) ebn0_db: Vec<f64>,
    /// The SNRs of its floor by importance sampling.
    sampled_db: Vec<f64>,
    pub(super) depth: f64,
    /// The SNRs at which claims name its rate, each with the highest rate that agrees.
    pub(super) claimed: Vec<(f64, f64)>,
    /// Equal schemes get equal names, so figures share their runs.
    pub(super) file: String,
}

pub(super) struct Measured<'a> {
    pub(super) curve: &'a Curve<'a>,
    pub(super) points: Vec<PointRecord>,
    /// The union bound at each of its SNRs.
    pub(super) floor: Vec<(f64, f64)>,
    pub(super) sampled: Vec<FloorPoint>,
}

impl<'a> Curve<'a> {
    pub(super) fn all_of(figure: &'a Figure) -> anyhow::Result<Vec<Self>> {
        let curve = |source: &'a CurveSource| {
            Self::new(source, figure)
                .with_context(|| format!("{}, curve {:?}", figure.name, source.label))
        };
        figure.curves.iter().map(curve).collect()
    }

    fn new(source: &'a CurveSource, figure: &Figure) -> anyhow::Result<Self> {
        let depth = figure.depth;
        let sampled_db = match &source.sampled_floor {
            Some(list) => list.parse::<SnrList>()?.values().to_vec(),
            None => Vec::new(),
        };
        let claimed = figure.claims.iter().flat_map(|claim| claim.rates_claimed_of(&source.label));
        let claimed = claimed.filter(|(ebn0_db, _)| !sampled_db.contains(ebn0_db)).collect();
        ensure!((0.01..=1e6).contains(&source.share), "share must be from 0.01 to 1e6");
        ensure!((1e-15..=1.0).contains(&depth), "depth must be from 1e-15 to 1");
        let scheme = Draft::load(&source.scheme)?.set_all(&source.set)?.build()?;
        let is_plain = source.floor.is_none() && sampled_db.is_empty();
        ensure!(
            source.crc_bits == 0
                || is_plain && source.crc_bits < scheme.link().dimensions().message_bits(),
            "crc_bits must be fewer than the bits of the message, on a curve without a floor"
        );
        let ebn0_db = match &source.ebn0 {
            Some(list) => list.parse::<SnrList>()?.values().to_vec(),
            None => usual_snrs(&scheme)?,
        };
        let checksum =
            crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC).checksum(&serde_json::to_vec(&scheme)?);
        let stem = Path::new(&source.scheme).file_stem().unwrap_or_default().to_string_lossy();
        let file = format!("{stem}-{checksum:08x}");
        Ok(Self { source, scheme, ebn0_db, sampled_db, depth, claimed, file })
    }

    pub(super) fn simulate(
        &'a self,
        profile: Profile,
        folder: &Path,
    ) -> anyhow::Result<Measured<'a>> {
        let point_at = |ebn0_db, budget| {
            sweep(&self.scheme, &[ebn0_db], budget, folder, &self.file)?
                .pop()
                .context("no point came")
        };
        let (budget, mut points, mut spent) = (profile.budget(self), Vec::new(), 0.0);
        for &ebn0_db in self.ebn0_db.iter().take(profile.most_points()) {
            let point = point_at(ebn0_db, budget)?;
            // A deeper run may have left more than this one allows.
            spent += point.wall_seconds.min(budget.time.unwrap_or_default().as_secs_f64());
            let has_ended = point.frame_errors < FEWEST_ERRORS
                || point.fer_high < self.depth
                || profile.seconds(self).is_some_and(|seconds| spent >= seconds);
            points.push(point);
            if has_ended && !self.source.ignores_errors {
                break;
            }
        }
        for &(ebn0_db, rate) in &self.claimed {
            let point = point_at(ebn0_db, profile.budget_for_claim(self, rate))?;
            points.retain(|other| other.ebn0_db != point.ebn0_db);
            points.push(point);
        }
        points.sort_by(|a, b| a.ebn0_db.total_cmp(&b.ebn0_db));
        let bits = self.scheme.link().dimensions().message_bits() as f64;
        let overhead_db = 10.0 * (bits / (bits - self.source.crc_bits as f64)).log10();
        points
            .iter_mut()
            .for_each(|it| it.ebn0_db = ((it.ebn0_db + overhead_db) * 1e6).round() / 1e6);
        let sampled = match profile.seconds_of_floor().filter(|_| !self.sampled_db.is_empty()) {
            Some(seconds) => {
                let path = folder.join(format!("{}-floor.json", self.file));
                sampled::points(&self.scheme, &self.sampled_db, seconds, &path)?
            }
            None => Vec::new(),
        };
        Ok(Measured { curve: self, points, floor: self.floor()?, sampled })
    }

    fn floor(&self) -> anyhow::Result<Vec<(f64, f64)>> {
        let Some(list) = &self.source.floor else { return Ok(Vec::new()) };
        let (list, link) = (list.parse::<SnrList>()?, self.scheme.link());
        let esn0_db = list
            .values()
            .iter()
            .map(|&db| Ok(link.snr_from_ebn0_db(db)?.esn0_db()))
            .collect::<anyhow::Result<Vec<_>>>()?;
        let span = self.source.floor_span.unwrap_or(Reach::default().max_span);
        let fer = predict_floor_to_span(&self.scheme, &esn0_db, span, Effort::new(1))?;
        Ok(list.values().iter().copied().zip(fer).collect())
    }
}

/// From where the normal approximation begins to fall, in steps that suit the length.
fn usual_snrs(scheme: &Scheme) -> anyhow::Result<Vec<f64>> {
    let link = scheme.link();
    let limit = scheme.limit(LimitKind::Normal)?.ebn0_db_for(0.1)?;
    let step = match link.dimensions().message_bits() {
        ..200 => 0.5,
        200..1000 => 0.25,
        1000..4000 => 0.2,
        _ => 0.1,
    };
    let first = (limit / step).ceil();
    Ok((0..MOST_POINTS)
        .map(|at| ((first + f64::from(at)) * step * 100.0).round() / 100.0)
        .collect())
}
