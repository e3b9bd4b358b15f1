//! The Eb/N0 at which each decoder of a code reaches one frame error rate, and the work that it does there.

use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use nbtc_plot::ErrorRate;
use nbtc_results::PointRecord;
use nbtc_scheme::Draft;
use nbtc_sim::Budget;
use serde::Deserialize;

use crate::crossing::{Interval, crossing, difference, per_iteration};
use crate::simulate::{announce, sweep};

const TARGET_FER: f64 = 1e-2;
const STEPS_PER_DB: f64 = 20.0;

/// Measure each decoder's loss and operations at a frame error rate of 1e-2
#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// A file in xtask/comparisons, without its extension
    #[arg(default_value = "klaimi-2018")]
    name: String,
    /// The errors at each point
    #[arg(long, default_value = "100", value_parser = clap::value_parser!(u64).range(1..))]
    errors: u64,
    /// Where to keep the points. Those already there are continued [default: target/comparisons]
    #[arg(long, value_name = "FOLDER")]
    out: Option<PathBuf>,
}

/// The first decoder is the reference.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Comparison {
    decoder: Vec<Candidate>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Candidate {
    label: String,
    scheme: String,
    #[serde(default)]
    set: Vec<String>,
    /// Where the search starts.
    ebn0: f64,
}

struct Crossing {
    ebn0_db: Interval,
    /// The first point below the target.
    point: PointRecord,
}

pub(crate) fn run(arguments: &Arguments) -> anyhow::Result<()> {
    let path = crate::repository().join(format!("xtask/comparisons/{}.toml", arguments.name));
    let text = std::fs::read_to_string(&path)
        .with_context(|| format!("cannot read {}", path.display()))?;
    let candidates = toml::from_str::<Comparison>(&text)?.decoder;
    let folder = arguments
        .out
        .clone()
        .unwrap_or_else(|| crate::repository().join("target/comparisons"))
        .join(&arguments.name);
    let crossings = candidates.iter().map(|candidate| cross(candidate, arguments.errors, &folder));
    let crossings = crossings.collect::<anyhow::Result<Vec<_>>>()?;

    println!(
        "| decoder | Eb/N0 | loss | iterations | operations | fewer | dummy bubbles | sorted rows | clipped |"
    );
    println!("|---|--:|--:|--:|--:|--:|--:|--:|--:|");
    for (index, (candidate, crossing)) in candidates.iter().zip(&crossings).enumerate() {
        let (reference, point) = (&crossings[0], &crossing.point);
        let [low, gap, high] = difference(crossing.ebn0_db, reference.ebn0_db);
        let loss = if index == 0 {
            String::new()
        } else {
            format!("{gap:+.2} ± {:.2}", (high - low) / 2.0)
        };
        let [acs, dummies, rows] = [point.acs, point.dummy_bubbles, point.sorted_rows]
            .map(|total| per_iteration(point, total));
        println!(
            "| {} | {:.2} ± {:.2} | {loss} | {:.1} | {:.2} M | {:.1} | {:.2} M | {rows:.0} | {:.2} % |",
            candidate.label,
            crossing.ebn0_db[1],
            (crossing.ebn0_db[2] - crossing.ebn0_db[0]) / 2.0,
            point.mean_iterations,
            acs / 1e6,
            per_iteration(&reference.point, reference.point.acs) / acs,
            dummies / 1e6,
            100.0 * point.clipped_share,
        );
    }
    Ok(())
}

/// Walks the grid until two neighbours straddle the target, then interpolates the logarithm of the rate.
fn cross(candidate: &Candidate, errors: u64, folder: &Path) -> anyhow::Result<Crossing> {
    let scheme = Draft::load(&candidate.scheme)?
        .set("decoder.stop=genie")?
        .set_all(&candidate.set)?
        .build()?;
    announce(&scheme);
    let budget = Budget::new(errors, errors.saturating_mul((10.0 / TARGET_FER) as u64));
    let measure = |step: f64| {
        let points = sweep(&scheme, &[step / STEPS_PER_DB], budget, folder, &candidate.label)?;
        points.into_iter().next().context("the sweep gave no point")
    };
    let mut step = (candidate.ebn0 * STEPS_PER_DB).round();
    let mut last = measure(step)?;
    let (above, below) = loop {
        ensure!(
            (last.ebn0_db - candidate.ebn0).abs() < 3.0,
            "{} does not cross within 3 dB of its start",
            candidate.label
        );
        step += if last.fer > TARGET_FER { 1.0 } else { -1.0 };
        let next = measure(step)?;
        match (last.fer > TARGET_FER, next.fer > TARGET_FER) {
            (true, false) => break (last, next),
            (false, true) => break (next, last),
            _ => last = next,
        }
    };
    let points = [above, below];
    let (ebn0_db, point) = crossing(&points, ErrorRate::Frame, TARGET_FER)
        .with_context(|| format!("{} falls too steeply to interpolate", candidate.label))?;
    Ok(Crossing { ebn0_db, point: point.clone() })
}
