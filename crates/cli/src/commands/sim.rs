use std::io::{self, Write};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use nbtc_report::{Limit, LimitKind, Plot, ResultFormat, Results, SnrAxis, Table};
use nbtc_run::{Event, Job, RunError, Sweep, default_max_frames};
use nbtc_scheme::{Scheme, SnrList};
use nbtc_sim::Budget;

use crate::arguments::{SchemeArguments, check_plot, count, limit_kind};
use crate::failure::Failure;
use crate::progress::{Progress, note};

const EXAMPLES: &str = "Examples:
  nbtc sim klaimi-2018 --plot fer.svg --bound normal
  nbtc sim wilking-2023-c1 --ebn0 2:0.5:3 --errors 50 --max-frames 1e6 --out c1.json
  nbtc sim klaimi-2018 --set channel.kind=rayleigh --set decoder.iterations=4";

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// Measure a scheme's error rates
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    #[command(flatten)]
    scheme: SchemeArguments,
    /// Eb/N0 in dB, as start:step:stop or a list [default: the scheme's range, or else upward from the Shannon limit]
    #[arg(long, value_name = "DB", allow_hyphen_values = true, conflicts_with = "esn0")]
    ebn0: Option<SnrList>,
    /// Es/N0 in dB, instead of Eb/N0
    #[arg(long, value_name = "DB", allow_hyphen_values = true)]
    esn0: Option<SnrList>,
    /// End a point at this many frame errors
    #[arg(long, value_name = "N", default_value = "100", value_parser = count)]
    errors: u64,
    /// End a point at this many frames [default: about 1e8 message bits, or no limit with --max-time]
    #[arg(long, value_name = "N", value_parser = count)]
    max_frames: Option<u64>,
    /// End a point after this time, such as 30s or 10m
    #[arg(long, value_name = "TIME", value_parser = humantime::parse_duration)]
    max_time: Option<Duration>,
    /// The seed of the messages and the noise
    #[arg(long, value_name = "N", default_value = "1")]
    seed: u64,
    /// The number of threads, which changes no count [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
    /// Keep the results in a .json, .csv or .txt (AFF3CT trace) file, and continue from those already there
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Draw the frame error rate in a .svg or .png file
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    /// Add a theoretical limit to the plot; may be repeated
    #[arg(long = "bound", value_name = "KIND", value_parser = limit_kind(), requires = "plot")]
    bounds: Vec<LimitKind>,
    /// Print JSON instead of the table
    #[arg(long)]
    json: bool,
}

impl Arguments {
    fn sweep(&self, scheme: &Scheme) -> Sweep {
        match (&self.ebn0, &self.esn0) {
            (Some(list), _) => Sweep::EbN0(list.values().to_vec()),
            (_, Some(list)) => Sweep::EsN0(list.values().to_vec()),
            _ => Sweep::default_for(scheme),
        }
    }

    fn budget(&self, scheme: &Scheme) -> Budget {
        let default_frames =
            if self.max_time.is_some() { u64::MAX } else { default_max_frames(scheme) };
        let mut budget = Budget::new(self.errors, self.max_frames.unwrap_or(default_frames));
        budget.time = self.max_time;
        budget
    }
}

pub(crate) fn run(arguments: Arguments) -> Result<(), Failure> {
    let is_stdout = |path: &Option<PathBuf>| path.as_deref() == Some(Path::new("-"));
    let (prints_json, prints_plot) =
        (arguments.json || is_stdout(&arguments.out), is_stdout(&arguments.plot));
    check_plot(arguments.plot.as_deref(), prints_json)?;
    let scheme = arguments.scheme.build()?;
    let limits = Limit::all(&arguments.bounds, std::slice::from_ref(&scheme))?;
    let budget = arguments.budget(&scheme);
    let sweep = arguments.sweep(&scheme);
    let mut job = Job::new(&scheme, &sweep, budget, arguments.seed, arguments.threads)?;
    if let Some(path) = arguments.out.as_ref().filter(|_| !is_stdout(&arguments.out)) {
        job = job.kept_in(path)?;
    }

    catch_interrupt()?;
    note(&format!("{}, seed {}: {}", scheme.name(), arguments.seed, describe(budget)));
    if matches!(sweep, Sweep::Search) {
        note("The scheme has no range of its own, so the sweep climbs from the Shannon limit.");
    }
    let (outcome, ran_out_of_frames) = run_job(job, budget, !prints_json && !prints_plot)?;
    let counted = match &outcome {
        Ok(results) => Some(results),
        Err(RunError::Unsaved { results, .. }) => Some(&**results),
        Err(_) => None,
    };
    if let Some(results) = counted.filter(|_| prints_json) {
        io::stdout().write_all(results.to_text(ResultFormat::Json).as_bytes())?;
    }
    let results = outcome?;
    if ran_out_of_frames && arguments.max_frames.is_none() {
        note("Some points ended before they had their errors: raise --max-frames to go deeper.");
    }
    if let Some(path) = arguments.plot.as_ref().filter(|_| !results.points.is_empty()) {
        let snr = if arguments.esn0.is_some() { SnrAxis::EsN0 } else { SnrAxis::EbN0 };
        Plot { snr, curves: vec![results.into()], limits, ..Plot::default() }.save(path)?;
    }
    if INTERRUPTED.load(Ordering::Relaxed) { Err(Failure::Interrupted) } else { Ok(()) }
}

/// The first Ctrl-C or SIGTERM ends the run and keeps its results. A second one does not wait.
fn catch_interrupt() -> Result<(), Failure> {
    let handler = || {
        if INTERRUPTED.swap(true, Ordering::Relaxed) {
            std::process::exit(130);
        }
    };
    ctrlc::set_handler(handler)
        .map_err(|error| Failure::Other(format!("cannot catch Ctrl-C: {error}")))
}

fn describe(budget: Budget) -> String {
    let mut limits = vec![format!("{} errors", budget.errors)];
    limits.extend((budget.frames < u64::MAX).then(|| format!("{} frames", budget.frames)));
    limits.extend(budget.time.map(|time| humantime::format_duration(time).to_string()));
    format!("each point ends at {}", limits.join(" or "))
}

/// Also says whether a point ended on its limit of frames.
fn run_job(
    job: Job,
    budget: Budget,
    prints_table: bool,
) -> io::Result<(Result<Results, RunError>, bool)> {
    let mut ran_out_of_frames = false;
    let print = |line: String| if prints_table { writeln!(io::stdout(), "{line}") } else { Ok(()) };
    let mut printed = print(Table::header());
    let mut progress = Progress::new(budget);
    let results = job.run(|event| {
        match event {
            Event::Progress(point) => progress.update(point),
            Event::Finished(point) => {
                progress.clear();
                ran_out_of_frames |= point.ended_by == "frames";
                printed = print(Table::row(point));
            }
        }
        let goes_on = printed.is_ok() && !INTERRUPTED.load(Ordering::Relaxed);
        if goes_on { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    });
    progress.clear();
    printed.map(|()| (results, ran_out_of_frames))
}
