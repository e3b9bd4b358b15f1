use nbtc_experiment::Goal;

use crate::arguments::default_sweep;
use crate::drawing::StyleArguments;
use crate::failure::Failure;
use crate::simulation::{self, SimulationArguments, Task};

const EXAMPLES: &str = "Examples:
  nbtc sim klaimi-2018 --plot fer.svg --bound normal
  nbtc sim wilking-2023-c1 --ebn0 2:0.5:3 --errors 50 --max-frames 1e6 --out c1.json
  nbtc sim klaimi-2018 --set channel.kind=rayleigh --set decoder.iterations=4
  nbtc sim beidou-b2a --set channel.kind=symmetric --probability 0.25,0.2,0.15
  nbtc sim klaimi-2018 --target-fer 1e-2
  nbtc sim wilking-2023-c1 wilking-2023-c2 --vary decoder.iterations=4,8 --out study.csv
  nbtc sim klaimi-2018 --ebn0 4 --max-frames 1e7 --shard 3/100 --out 3.json";

/// Measure the error rates of one scheme or several
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    #[command(flatten)]
    common: SimulationArguments,
    /// Find the SNR with this frame error rate, starting from the SNRs above
    #[arg(long, value_name = "RATE", conflicts_with_all = ["shard", "all_points"])]
    target_fer: Option<f64>,
    /// Go on to higher SNRs after a point without errors
    #[arg(long)]
    all_points: bool,
    #[command(flatten)]
    style: StyleArguments,
}

pub(crate) fn run(
    Arguments { common, target_fer, all_points, style }: Arguments,
) -> Result<(), Failure> {
    let goal = match target_fer {
        Some(fer) => Goal::TargetFer(fer),
        None if all_points => Goal::EveryPoint,
        None => Goal::UntilErrorFree,
    };
    simulation::run(&common, || {
        Ok(Task {
            runs: common.study.runs(Ok)?,
            style: &style,
            goal,
            default_sweep: |scheme| Ok(default_sweep(scheme)),
            default_frames: target_fer.map(|_| u64::MAX),
            plots_harq: false,
        })
    })
}
