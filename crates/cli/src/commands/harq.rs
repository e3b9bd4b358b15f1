use nbtc_experiment::{Goal, Sweep};
use nbtc_modem::ChannelKind;
use nbtc_scheme::{Draft, Scheme, SchemeError};

use crate::arguments::count;
use crate::drawing::StyleArguments;
use crate::failure::Failure;
use crate::simulation::{self, SimulationArguments, Task};

const EXAMPLES: &str = "Examples:
  nbtc harq nb-ldpc --set code.bits=384 --set code.rate=2/3 --plot harq.svg --bound capacity
  nbtc harq nr-ldpc --set code.bits=384 --set code.rate=2/3 --esn0 -8:1:3 --out nr.json
  nbtc harq lte-turbo --set code.bits=512 --set code.crc=crc-24a --combining chase --transmissions 2";

/// Enough for a throughput to within a few per cent.
const DEFAULT_FRAMES: u64 = 1000;

/// Measure the throughput, transmissions and residual errors of hybrid ARQ
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    #[command(flatten)]
    common: SimulationArguments,
    /// The most transmissions of a frame [default: the scheme's harq.transmissions, or 4]
    #[arg(long, value_name = "N", value_parser = count)]
    transmissions: Option<u64>,
    /// Whether a retransmission has new bits or the same [default: the scheme's harq.combining, or incremental]
    #[arg(long, value_name = "KIND", value_parser = ["incremental", "chase"])]
    combining: Option<String>,
    #[command(flatten)]
    style: StyleArguments,
}

impl Arguments {
    fn add_section(&self, draft: Draft) -> Result<Draft, SchemeError> {
        let mut draft = draft.with_section("harq");
        if let Some(transmissions) = self.transmissions {
            draft = draft.with("harq.transmissions", transmissions)?;
        }
        if let Some(combining) = &self.combining {
            draft = draft.with("harq.combining", combining)?;
        }
        Ok(draft)
    }
}

pub(crate) fn run(arguments: Arguments) -> Result<(), Failure> {
    simulation::run(&arguments.common, || {
        let flags = [
            ("harq.transmissions", arguments.transmissions.is_some()),
            ("harq.combining", arguments.combining.is_some()),
        ];
        let varied = arguments.common.study.headings();
        if let Some((key, _)) = flags.iter().find(|it| it.1 && varied.iter().any(|key| key == it.0))
        {
            return Err(Failure::BadInput(format!("{key} is varied, so leave out its own flag")));
        }
        Ok(Task {
            runs: arguments.common.study.runs(|draft| arguments.add_section(draft))?,
            style: &arguments.style,
            goal: Goal::EveryPoint,
            default_sweep,
            default_frames: Some(DEFAULT_FRAMES),
            plots_harq: true,
        })
    })
}

/// From where all the transmissions together could first work, to where one mostly does.
fn default_sweep(scheme: &Scheme) -> Result<Sweep, Failure> {
    let link = scheme.link();
    if let Some(most) = link.max_probability() {
        let steps = (1..20).map(|step| f64::from(step) / 20.0);
        return Ok(Sweep::Probability(steps.filter(|&it| it < most).collect()));
    }
    let limit = Sweep::FromShannonLimit.snrs(link)?[0];
    let points = link.empty_point(limit).sent_points().to_vec();
    let share = points[0] as f64 / points[points.len() - 1] as f64;
    let bits = link.modem().spectral_efficiency();
    let gain = match link.symbol_channel() {
        Some(_) => share,
        None => ((share * bits).exp2() - 1.0) / (bits.exp2() - 1.0),
    };
    let (step, reach) =
        if scheme.known_channel() == Some(ChannelKind::Awgn) { (0.5, 4.0) } else { (1.0, 12.0) };
    let [first, last] =
        [10.0 * gain.log10(), reach].map(|db| ((limit.esn0_db() + db) / step).round() as i32);
    Ok(Sweep::EsN0((first..=last).map(|multiple| f64::from(multiple) * step).collect()))
}
