use std::io::{self, Write};
use std::path::{Path, PathBuf};

use nbtc_bounds::{Limit, LimitKind};
use nbtc_experiment::Sweep;
use nbtc_plot::{Plot, SnrAxis};
use nbtc_sim::__private::probability_of;
use nbtc_sim::{Link, Snr};

use crate::arguments::{SchemeArguments, SweepArguments, limit_kind};
use crate::drawing::{self, StyleArguments};
use crate::failure::Failure;
use crate::output::LimitTable;

const EXAMPLES: &str = "Examples:
  nbtc bound klaimi-2018 --kind normal --ebn0 1.5:0.1:2.2
  nbtc bound klaimi-2018 --kind bicm-capacity --set channel.kind=rayleigh
  nbtc bound klaimi-2018 --kind gaussian-capacity
  nbtc bound beidou-b2a --kind outage --set channel.kind=block-rayleigh --set channel.blocks=2
  nbtc bound balta-2013 --kind sphere-packing --target-fer 1e-3,1e-5";

/// Compute a theoretical limit for a scheme's size, constellation and channel
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    #[command(flatten)]
    scheme: SchemeArguments,
    /// The limit
    #[arg(long, default_value = "normal", value_parser = limit_kind())]
    kind: LimitKind,
    #[command(flatten)]
    sweep: SweepArguments,
    /// Find the SNRs of these frame error rates instead
    #[arg(long, value_name = "RATE", value_delimiter = ',', conflicts_with = "sweep")]
    target_fer: Vec<f64>,
    /// Draw the limit in a .svg, .png, .pdf, .tex or .csv file
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    /// Print JSON instead of the table
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    style: StyleArguments,
}

impl Arguments {
    fn sweep(&self, limit: &Limit, link: &Link) -> Result<Sweep, String> {
        if let Some(sweep) = self.sweep.given() {
            return Ok(sweep);
        } else if !self.target_fer.is_empty() && self.kind.is_capacity() {
            return Err(
                "a capacity is one SNR for every error rate: leave out --target-fer".to_owned()
            );
        }
        let found = self.target_fer.iter().map(|&fer| limit.esn0_db_for(fer));
        let found: Vec<f64> = found.collect::<Result<_, _>>().map_err(|error| error.to_string())?;
        let is_in_range =
            |db: &f64| [*db, db + limit.gap_db()].iter().all(|db| Snr::RANGE_DB.contains(db));
        let suggested = || limit.suggested_ebn0_db().into_iter().filter(is_in_range);
        Ok(match (link.max_probability(), found.is_empty()) {
            (None, true) => Sweep::EbN0(suggested().collect()),
            (None, false) => Sweep::EsN0(found),
            (Some(most), true) => {
                let rounded = |db| format!("{:.2e}", probability_of(db)).parse().ok();
                Sweep::Probability(
                    suggested().filter_map(rounded).filter(|&it| it <= most).collect(),
                )
            }
            (Some(_), false) => Sweep::Probability(found.into_iter().map(probability_of).collect()),
        })
    }
}

pub(crate) fn run(arguments: Arguments) -> Result<(), Failure> {
    let prints_plot = arguments.plot.as_deref() == Some(Path::new("-"));
    arguments.style.check(arguments.plot.as_deref(), arguments.json)?;
    let scheme = arguments.scheme.build_sparing(&[arguments.plot.as_deref()])?;
    let limit = scheme.limit(arguments.kind)?;
    let sweep = arguments.sweep(&limit, scheme.link()).map_err(Failure::BadInput)?;
    let snrs = sweep.snrs(scheme.link())?;

    if !prints_plot {
        let table = LimitTable::new(&limit, &scheme, &snrs);
        let text = if arguments.json { table.to_json() } else { table.to_string() };
        io::stdout().write_all(text.as_bytes())?;
    }
    if let Some(path) = &arguments.plot {
        let (snr, place): (_, fn(Snr) -> f64) = match arguments.sweep.is_of_esn0() {
            _ if limit.is_of_probability() => {
                (SnrAxis::Probability, |snr| probability_of(snr.esn0_db()))
            }
            true => (SnrAxis::EsN0, Snr::esn0_db),
            false => (SnrAxis::EbN0, Snr::ebn0_db),
        };
        let mut plot = Plot::default();
        plot.snr = snr;
        plot.span = snrs.into_iter().map(place).collect();
        plot.limits = vec![limit];
        (plot.title, plot.style) = (arguments.style.title_or(""), arguments.style.style());
        drawing::save(&plot.figure()?, path)?;
    }
    Ok(())
}
