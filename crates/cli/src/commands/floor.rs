use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::Duration;

use nbtc_floor::{Floor, FloorError, FloorOptions, Progress};
use nbtc_plot::{Plot, SnrAxis};

use crate::arguments::{SchemeArguments, SweepArguments, count};
use crate::drawing::{self, StyleArguments};
use crate::failure::Failure;
use crate::interrupt;
use crate::output::{floor_findings, floor_line, floor_warnings};
use crate::progress::{StatusLine, note};

const EXAMPLES: &str = "Examples:
  nbtc floor beidou-b2a --ebn0 3:0.5:6 --out floor.json
  nbtc plot simulated.json floor.json --out both.svg
  nbtc floor nbtc-5400 --ebn0 4 --max-time 10m";

const CAVEAT: &str = "The estimate leaves out the events that were not found, and the waterfall \
                      where no frame showed it. Its 95 % interval is that of the sampling alone.";

/// Estimate an error floor, by a search for near codewords and importance sampling around them
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
#[command(mut_arg("ebn0", |it| it.help("Eb/N0 in dB, as start:step:stop or a list")))]
#[command(mut_arg("probability", |it| it.hide(true)))]
pub(crate) struct Arguments {
    #[command(flatten)]
    scheme: SchemeArguments,
    #[command(flatten)]
    sweep: SweepArguments,
    /// End a point when its 95 % interval is within about this share of its rate
    #[arg(long, value_name = "SHARE", default_value_t = FloorOptions::default().precision)]
    precision: f64,
    /// End a point at this many frames toward events, or 20 times as many for the waterfall
    #[arg(long, value_name = "N", value_parser = count, default_value_t = FloorOptions::default().max_frames)]
    max_frames: u64,
    /// Search for at least this many rounds, even if nothing new turns up
    #[arg(long, value_name = "N", value_parser = count)]
    min_rounds: Option<u64>,
    /// End the search at this many rounds, if it still finds new events [default: a few minutes of one core]
    #[arg(long, value_name = "N", value_parser = count)]
    max_rounds: Option<u64>,
    /// Keep at most this many events, which take about 200 bytes each
    #[arg(long, value_name = "N", value_parser = count, default_value_t = FloorOptions::default().max_events as u64)]
    max_events: u64,
    /// Look for the waterfall with at least this many frames at each point [default: 2^26 message bits, up to 50,000 frames]
    #[arg(long, value_name = "N", value_parser = count)]
    waterfall_frames: Option<u64>,
    /// End the whole run after this time, such as 30s or 10m, of which the search takes at most half
    #[arg(long, value_name = "TIME", value_parser = humantime::parse_duration)]
    max_time: Option<Duration>,
    /// The seed of the search, the messages and the noise
    #[arg(long, value_name = "N", default_value = "1")]
    seed: u64,
    /// The number of threads, which changes no result [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
    /// Keep the run in a .json file, and continue from what is already there
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Draw the estimates in a .svg, .png, .pdf, .tex or .csv file
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    /// Print JSON instead of the tables
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    style: StyleArguments,
}

impl Arguments {
    fn options(&self) -> FloorOptions {
        let mut options = FloorOptions::default();
        options.seed = self.seed;
        options.precision = self.precision;
        options.max_frames = self.max_frames;
        options.min_rounds = self.min_rounds.unwrap_or(0);
        options.max_rounds = self.max_rounds;
        options.max_events = usize::try_from(self.max_events).unwrap_or(usize::MAX);
        options.waterfall_frames = self.waterfall_frames;
        options.max_time = self.max_time;
        options.threads = self.threads;
        options
    }
}

pub(crate) fn run(arguments: &Arguments) -> Result<(), Failure> {
    let (out, plot) = (arguments.out.as_deref(), arguments.plot.as_deref());
    if out == Some(Path::new("-")) {
        return Err(Failure::BadInput(
            "--out needs a file to continue from: --json prints the results".to_owned(),
        ));
    }
    arguments.style.check_for_rates(plot, arguments.json)?;
    let scheme = arguments.scheme.build_sparing(&[out, plot])?;
    let channel = scheme.known_channel().ok_or(FloorError::Unsupported {
        what: "this channel",
        remedy: "set channel.kind to awgn or rayleigh, on a constellation of points",
    })?;
    let sweep = arguments.sweep.given().ok_or_else(|| {
        Failure::BadInput(
            "give --ebn0 or --esn0, a decibel or so above where a simulation ends".to_owned(),
        )
    })?;
    let snrs = sweep.snrs(scheme.link())?;
    let mut floor = Floor::new(scheme.link(), channel, arguments.options())?;
    if let Some(path) = out {
        floor = floor.with_checkpoint(path, scheme.name(), &scheme)?;
    }

    interrupt::catch()?;
    let line = Mutex::new(StatusLine::new());
    let report = floor.run_with(&snrs, |progress| {
        if let Ok(mut line) = line.try_lock() {
            show(progress, &mut line);
        }
        interrupt::flow()
    });
    drop(line);
    let report = match report {
        Err(FloorError::Stopped) if interrupt::has_come() => return Err(Failure::Interrupted),
        report => report?,
    };

    if plot != Some(Path::new("-")) {
        let findings = floor_findings(&report, &scheme, arguments.seed);
        let text = if arguments.json { findings.to_json() } else { findings.to_string() };
        io::stdout().write_all(text.as_bytes())?;
    }
    note(CAVEAT);
    floor_warnings(&report).iter().for_each(|warning| note(warning));
    let missing = snrs
        .iter()
        .filter(|snr| report.points.iter().all(|it| it.esn0_db != snr.esn0_db()))
        .count();
    if missing > 0 && !interrupt::has_come() {
        note(&format!(
            "warning: the time ran out before {missing} of the points: raise --max-time"
        ));
    }
    let drawn = plot.map_or(Ok(()), |path| {
        let mut plot = Plot::default();
        plot.snr = if arguments.sweep.is_of_esn0() { SnrAxis::EsN0 } else { SnrAxis::EbN0 };
        plot.predictions.push(floor_line(scheme.name(), &report, plot.snr, 0));
        (plot.title, plot.style) = (arguments.style.title_or(""), arguments.style.style());
        drawing::save(&plot.figure()?, path)
    });
    if interrupt::has_come() { Err(Failure::Interrupted) } else { drawn }
}

fn show(progress: Progress, line: &mut StatusLine) {
    match progress {
        Progress::Search { rounds, max_rounds, events, .. } => line
            .show(rounds as f64 / max_rounds as f64, || {
                format!("searching: {events} events in {rounds} of up to {max_rounds} rounds")
            }),
        Progress::Sampling { snr, frames, fer, done, .. } => {
            line.show(done, || format!("{} dB: {fer:.2e} from {frames} frames", snr.ebn0_db()));
        }
        _ => {}
    }
}
