//! Simulations, floors and result files.

use std::path::PathBuf;
use std::time::Duration;

use nbtc_experiment::{Event, Experiment, Goal, Sweep};
use nbtc_floor::{Floor, FloorError, FloorOptions, FloorReport, Progress};
use nbtc_modem::ChannelKind;
use nbtc_results::{ResultFormat, Results, Study};
use nbtc_sim::Budget;
use pyo3::prelude::*;
use serde_json::json;

use crate::channel::PythonChannel;
use crate::errors::{error, value_error};
use crate::scheme::Scheme;
use crate::watch::watch;

/// What a simulation and a floor both take.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct Run {
    axis: Option<(String, Vec<f64>)>,
    max_frames: Option<u64>,
    max_time: Option<f64>,
    seed: u64,
    threads: Option<usize>,
    checkpoint: Option<PathBuf>,
    progress: Option<Py<PyAny>>,
}

impl Run {
    fn sweep(&self, scheme: &Scheme) -> Sweep {
        match self.axis.clone() {
            Some((axis, values)) if axis == "esn0" => Sweep::EsN0(values),
            Some((axis, values)) if axis == "probability" => Sweep::Probability(values),
            Some((_, values)) => Sweep::EbN0(values),
            None => nbtc_cli::default_sweep(&scheme.built),
        }
    }

    fn time(&self) -> PyResult<Option<Duration>> {
        let time = self.max_time.map(Duration::try_from_secs_f64).transpose();
        let time = time.ok().filter(|time| *time != Some(Duration::ZERO));
        time.ok_or_else(|| value_error("max_time must be a positive number of seconds"))
    }
}

/// `channel` is a name, a checksum of what it does, and a function.
#[pyfunction]
pub(crate) fn simulate(
    py: Python<'_>,
    scheme: &Scheme,
    run: Run,
    errors: u64,
    target_fer: Option<f64>,
    channel: Option<(String, u32, Py<PyAny>)>,
) -> PyResult<String> {
    let mut description = serde_json::to_value(&scheme.built).map_err(value_error)?;
    let (mut link, mut name, mut own) =
        (scheme.link().clone(), scheme.built.name().to_owned(), None);
    if let Some((function, checksum, send)) = channel {
        if scheme.built.known_channel() != Some(ChannelKind::Awgn) || link.transmissions() > 1 {
            return Err(value_error(
                "a channel in Python takes the place of AWGN: leave channel.kind and harq unset",
            ));
        }
        let (replaced, channel) = PythonChannel::replace_in(&link, send).map_err(value_error)?;
        description["channel"] =
            json!({ "kind": "python", "function": function, "checksum": checksum });
        (link, name, own) = (replaced, format!("{name} through {function}"), Some(channel));
    }
    let experiment = Experiment::new(&link, &name, &description).map_err(value_error)?;
    let experiment =
        experiment.with_seed(run.seed).with_threads(run.threads).with_resolver(nbtc_cli::resolve);
    let is_open = run.max_time.is_some() || target_fer.is_some();
    let frames = if is_open { u64::MAX } else { experiment.default_max_frames() };
    let mut budget = Budget::new(errors, run.max_frames.unwrap_or(frames));
    budget.time = run.time()?;
    let goal = match (target_fer, &run.axis) {
        (Some(fer), _) => Goal::TargetFer(fer),
        (None, Some(_)) => Goal::EveryPoint,
        (None, None) => Goal::UntilErrorFree,
    };
    let sweep = run.sweep(scheme);
    let outcome = watch(py, run.progress.as_ref(), |watch| {
        let listener = |event: Event<'_>| match event {
            Event::Progress(point) => watch.report(|| {
                let (errors, frames) = (point.counts.frame_errors, point.counts.frames);
                let done = (errors as f64 / budget.errors as f64)
                    .max(frames as f64 / budget.frames as f64);
                (done, format!("{errors} errors in {frames} frames"))
            }),
            _ => watch.flow(),
        };
        let job = experiment.job(&sweep, goal, budget);
        let job = run.checkpoint.iter().fold(job, |job, path| job?.with_checkpoint(path));
        job.and_then(|job| job.run_with(listener)).map_err(|it| error(it.is_bad_input(), it))
    });
    match own.and_then(|channel| channel.take_failure()) {
        Some(failure) => Err(failure),
        None => Ok(outcome?.to_text(ResultFormat::Json)),
    }
}

/// `rounds` are the least and the most of the search.
#[pyfunction]
pub(crate) fn floor(
    py: Python<'_>,
    scheme: &Scheme,
    run: Run,
    precision: f64,
    rounds: (u64, Option<u64>),
    waterfall_frames: Option<u64>,
    max_events: Option<usize>,
) -> PyResult<String> {
    let mut options = FloorOptions::default();
    (options.seed, options.threads, options.max_time) = (run.seed, run.threads, run.time()?);
    (options.precision, (options.min_rounds, options.max_rounds)) = (precision, rounds);
    options.max_frames = run.max_frames.unwrap_or(options.max_frames);
    options.max_events = max_events.unwrap_or(options.max_events);
    options.waterfall_frames = waterfall_frames;
    let (built, link) = (&scheme.built, scheme.link());
    let channel = built.known_channel();
    let channel = channel.ok_or_else(|| value_error("a floor needs AWGN or Rayleigh fading"))?;
    let snrs = run.sweep(scheme).snrs(link).map_err(value_error)?;
    let report = watch(py, run.progress.as_ref(), |watch| {
        let describe = |progress| match progress {
            Progress::Search { rounds, max_rounds, events, .. } => {
                (rounds as f64 / max_rounds as f64, format!("searching: {events} events"))
            }
            Progress::Sampling { fer, done, .. } => (done, format!("sampling: {fer:.2e}")),
            _ => (0.0, String::new()),
        };
        let floor = Floor::new(link, channel, options);
        let floor = run
            .checkpoint
            .iter()
            .fold(floor, |it, path| it?.with_checkpoint(path, built.name(), built));
        floor
            .and_then(|it| it.run_with(&snrs, |progress| watch.report(|| describe(progress))))
            .map_err(|it: FloorError| error(it.is_bad_input(), it))
    })?;
    serde_json::to_string(&report).map_err(value_error)
}

/// The name and the report, if the file is a floor's.
#[pyfunction]
pub(crate) fn load_floor(path: PathBuf) -> PyResult<Option<(String, String)>> {
    let stored = FloorReport::load(path).map_err(|it| error(it.is_bad_input(), it))?;
    Ok(stored.map(|(name, report)| (name, json!(report).to_string())))
}

/// Each run, and whether the file is a study.
#[pyfunction]
pub(crate) fn load_results(path: PathBuf) -> PyResult<(Vec<String>, bool)> {
    let study = Study::load(path).map_err(|it| error(it.is_bad_input(), it))?;
    let runs = study.runs.iter().map(|run| run.to_text(ResultFormat::Json));
    Ok((runs.collect(), study.plain().is_none()))
}

#[pyfunction]
pub(crate) fn save_results(text: &str, path: PathBuf) -> PyResult<()> {
    let results = Results::from_text(text).map_err(value_error)?;
    results.save(path).map_err(|it| error(it.is_bad_input(), it))
}
