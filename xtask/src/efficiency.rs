//! Spectral efficiency against SNR, with and without shaping.

use std::path::{Path, PathBuf};

use anyhow::Context;
use nbtc_experiment::Goal;
use nbtc_plot::__private::{Panel, Point, Scale, Series, figure_of};
use nbtc_plot::Style;
use nbtc_results::Target;
use nbtc_scheme::{Draft, LimitKind};
use nbtc_sim::Budget;

use crate::simulate::{announce, simulate};

const TARGET_FER: f64 = 1e-2;
const POINTS: usize = 384;
const ERRORS: u64 = 15;
const EXACT: [&str; 2] = ["decoder.algorithm=belief-propagation", "decoder.iterations=50"];

/// A curve. For 1 to 8 bits a point it has the label bits of the QAMs among which it takes the best.
struct System {
    label: &'static str,
    preset: &'static str,
    settings: &'static [&'static str],
    shaping: &'static str,
    label_bits: [&'static [usize]; 8],
}

const SHAPED: [&[usize]; 8] = [&[4], &[4], &[6], &[6], &[8], &[8], &[10], &[10]];
const SYSTEMS: [System; 3] = [
    System {
        label: "nb-tuned, shaped",
        preset: "nb-tuned",
        settings: &[],
        shaping: "probabilistic",
        label_bits: SHAPED,
    },
    System {
        label: "5G LDPC, shaped",
        preset: "nr-ldpc",
        settings: &EXACT,
        shaping: "probabilistic",
        label_bits: SHAPED,
    },
    System {
        label: "5G LDPC",
        preset: "nr-ldpc",
        settings: &EXACT,
        shaping: "none",
        label_bits: [&[2], &[4], &[4, 6], &[6], &[6, 8], &[8], &[8, 10], &[10]],
    },
];

/// Draw bits a point against the SNR for FER 1e-2, for shaped and unshaped codes and Shannon's limit
#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// Where to keep the points and the picture. Points already there are continued
    /// [default: target/efficiency]
    #[arg(long, value_name = "FOLDER")]
    out: Option<PathBuf>,
}

pub(crate) fn run(arguments: &Arguments) -> anyhow::Result<()> {
    let folder =
        arguments.out.clone().unwrap_or_else(|| crate::repository().join("target/efficiency"));
    let mut series = Vec::new();
    for system in &SYSTEMS {
        let mut points = Vec::new();
        for (efficiency, choices) in (1..).zip(system.label_bits) {
            let found = choices.iter().map(|&bits| measure(system, efficiency, bits, &folder));
            let found = found.collect::<anyhow::Result<Vec<_>>>()?;
            let esn0_db = found.iter().map(|it| it.esn0_db).fold(f64::MAX, f64::min);
            points.push(Point::new(esn0_db, efficiency as f64));
        }
        let gaps = points.iter().map(|it| format!(" {:.2} |", it.x - shannon_db(it.y)));
        println!("| {} |{}", system.label, String::from_iter(gaps));
        series.push(Series::marked(system.label, series.len(), points));
    }
    let bits = (8..=85).map(|tenths| f64::from(tenths) / 10.0);
    series.push(Series::limit("Shannon's limit", 0, bits.map(|it| Point::new(shannon_db(it), it))));
    let title = format!("Frames of {POINTS} modulation symbols on AWGN, at FER {TARGET_FER}");
    let axes = [("Es/N0 (dB)", Scale::Linear), ("Message bits per symbol", Scale::Linear)];
    let figure = figure_of(vec![Panel::fitted(&title, axes, series)], &Style::default())?;
    Ok(figure.save(folder.join("efficiency.svg"))?)
}

fn shannon_db(bits: f64) -> f64 {
    10.0 * (bits.exp2() - 1.0).log10()
}

fn measure(
    system: &System,
    efficiency: usize,
    label_bits: usize,
    folder: &Path,
) -> anyhow::Result<Target> {
    let constellation = format!("{}-qam", 1 << label_bits);
    let scheme = Draft::preset(system.preset)?
        .with("code.bits", efficiency * POINTS)?
        .with("code.coded_bits", label_bits * POINTS)?
        .with("modem.constellation", &constellation)?
        .with("modem.shaping", system.shaping)?
        .set_all(system.settings)?
        .with_name(&format!("{} {efficiency} bits on {constellation}", system.label))
        .build()?;
    let start_db = scheme.limit(LimitKind::Normal)?.ebn0_db_for(TARGET_FER)? + 0.3;
    let (start, budget) = ([(start_db * 20.0).round() / 20.0], Budget::new(ERRORS, u64::MAX));
    announce(&scheme);
    let results =
        simulate(&scheme, &start, Goal::TargetFer(TARGET_FER), budget, folder, scheme.name())?;
    results.target.context("the search gave no answer")
}
