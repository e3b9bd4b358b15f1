use std::io::{self, Write};
use std::path::{Path, PathBuf};

use nbtc_report::{Limit, LimitKind, LimitTable, Plot, SnrAxis};
use nbtc_run::Sweep;
use nbtc_scheme::SnrList;
use nbtc_sim::Snr;

use crate::arguments::{SchemeArguments, check_plot, limit_kind};
use crate::failure::Failure;

const EXAMPLES: &str = "Examples:
  nbtc bound klaimi-2018 --kind normal --ebn0 1.5:0.1:2.2
  nbtc bound klaimi-2018 --kind bicm-capacity --set channel.kind=rayleigh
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
    /// Eb/N0 in dB, as start:step:stop or a list [default: a range over which the limit falls]
    #[arg(long, value_name = "DB", allow_hyphen_values = true, group = "snrs")]
    ebn0: Option<SnrList>,
    /// Es/N0 in dB, instead of Eb/N0
    #[arg(long, value_name = "DB", allow_hyphen_values = true, group = "snrs")]
    esn0: Option<SnrList>,
    /// Find the SNRs of these frame error rates instead
    #[arg(long, value_name = "RATE", value_delimiter = ',', group = "snrs")]
    target_fer: Vec<f64>,
    /// Draw the limit in a .svg or .png file
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    /// Print JSON instead of the table
    #[arg(long)]
    json: bool,
}

impl Arguments {
    fn sweep(&self, limit: &Limit) -> Result<Sweep, String> {
        Ok(match (&self.ebn0, &self.esn0, &self.target_fer[..]) {
            (Some(list), ..) => Sweep::EbN0(list.values().to_vec()),
            (_, Some(list), _) => Sweep::EsN0(list.values().to_vec()),
            (.., []) => Sweep::EbN0(limit.default_ebn0_db()),
            _ if self.kind.is_capacity() => {
                return Err(
                    "a capacity is one SNR for every error rate: leave out --target-fer".to_owned()
                );
            }
            (.., rates) => Sweep::EsN0(
                rates.iter().map(|&fer| limit.esn0_db_for(fer)).collect::<Result<_, _>>()?,
            ),
        })
    }
}

pub(crate) fn run(arguments: Arguments) -> Result<(), Failure> {
    let prints_plot = arguments.plot.as_deref() == Some(Path::new("-"));
    check_plot(arguments.plot.as_deref(), arguments.json)?;
    let scheme = arguments.scheme.build()?;
    let limit = Limit::new(arguments.kind, &scheme)?;
    let sweep = arguments.sweep(&limit).map_err(Failure::BadInput)?;
    let snrs = sweep.snrs(scheme.link()).map_err(|error| Failure::BadInput(error.to_string()))?;

    if !prints_plot {
        let table = LimitTable::new(&limit, &scheme, &snrs);
        let text = if arguments.json { table.to_json() } else { table.to_string() };
        io::stdout().write_all(text.as_bytes())?;
    }
    if let Some(path) = &arguments.plot {
        let (snr, decibels): (_, fn(Snr) -> f64) = match arguments.esn0 {
            Some(_) => (SnrAxis::EsN0, Snr::esn0_db),
            None => (SnrAxis::EbN0, Snr::ebn0_db),
        };
        let span = snrs.into_iter().map(decibels).collect();
        Plot { snr, span, limits: vec![limit], ..Plot::default() }.save(path)?;
    }
    Ok(())
}
