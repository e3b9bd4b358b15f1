//! What `sim` and `harq` share: their arguments, and their runs from the start to the plot.

use std::io::{self, Write};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::time::Duration;

use nbtc_bounds::{Limit, LimitKind};
use nbtc_experiment::{Cluster, Event, Experiment, ExperimentError, Goal, Job, StudyFile, Sweep};
use nbtc_files::{check_not_read, is_standard_stream};
use nbtc_plot::{Figure, HarqPlot, Plot, SnrAxis};
use nbtc_results::{PointRecord, Results, Shard, Study};
use nbtc_scheme::Scheme;
use nbtc_sim::Budget;

use crate::arguments::{
    SweepArguments, count, experiment, limit_kind, limits, one_capacity, scheme_of,
};
use crate::drawing::{self, StyleArguments, shorten_names};
use crate::failure::Failure;
use crate::interrupt;
use crate::output::{PointTable, json_text};
use crate::progress::{Progress, note};
use crate::study::{Run, StudyArguments};

const DEFAULT_ERRORS: u64 = 100;

#[derive(clap::Args)]
pub(crate) struct SimulationArguments {
    #[command(flatten)]
    pub(crate) study: StudyArguments,
    #[command(flatten)]
    sweep: SweepArguments,
    /// End a point at this many frame errors [default: 100]
    #[arg(long, value_name = "N", value_parser = count)]
    errors: Option<u64>,
    /// End a point at this many frames [default: about 1e8 message bits for sim and 1000 frames for harq, or no limit with --max-time]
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
    /// Take only the frames whose number is I mod N, all the way to --max-frames, for `nbtc merge`
    #[arg(long, value_name = "I/N", requires = "max_frames")]
    shard: Option<Shard>,
    /// Share the frames among the ranks of mpirun or srun (needs a build with `--features mpi`)
    #[arg(long, conflicts_with = "shard")]
    mpi: bool,
    /// Keep the results in a .json, .csv or .txt (AFF3CT trace) file, and continue from those already there
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Draw the results in a .svg, .png, .pdf, .tex or .csv file
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    /// Add a theoretical limit to the plot; may be repeated
    #[arg(long = "bound", value_name = "KIND", value_parser = limit_kind(), requires = "plot")]
    bounds: Vec<LimitKind>,
    /// The legend of each limit in turn
    #[arg(long = "bound-label", value_name = "TEXT", requires = "bounds")]
    bound_labels: Vec<String>,
    /// Print JSON instead of the table
    #[arg(long)]
    json: bool,
}

/// What a command makes of its arguments.
pub(crate) struct Task<'a> {
    pub(crate) runs: Vec<Run>,
    pub(crate) style: &'a StyleArguments,
    /// It gives way to a shard.
    pub(crate) goal: Goal,
    pub(crate) default_sweep: fn(&Scheme) -> Result<Sweep, Failure>,
    /// The limit on frames, if the arguments give none. Without it, that follows from the message.
    pub(crate) default_frames: Option<u64>,
    /// Whether the plot shows throughput, and not only the error rate.
    pub(crate) plots_harq: bool,
}

/// Runs the task that `make` gives. With MPI, only the first rank calls that.
pub(crate) fn run<'a>(
    arguments: &SimulationArguments,
    make: impl FnOnce() -> Result<Task<'a>, Failure>,
) -> Result<(), Failure> {
    if !arguments.mpi {
        return simulate(arguments, &make()?, None);
    } else if arguments.study.is_study() {
        let reason = "--mpi takes one scheme without --vary: split a study with --shard";
        return Err(Failure::BadInput(reason.to_owned()));
    }
    // A launcher signals every rank, and the others must outlive that until rank 0 has saved.
    interrupt::catch()?;
    Cluster::join(|results| Ok(experiment(&scheme_of(results)?, arguments.threads)))?
        .map_or(Ok(()), |cluster| simulate(arguments, &make()?, Some(cluster)))
}

fn simulate(
    arguments: &SimulationArguments,
    task: &Task,
    mut cluster: Option<Cluster>,
) -> Result<(), Failure> {
    let limits = arguments.check_outputs(task)?;
    let experiments = Vec::from_iter(task.runs.iter().map(|run| arguments.experiment(run)));
    let sweep = |run: &Run| {
        let sweep =
            arguments.sweep.given().map_or_else(|| (task.default_sweep)(&run.scheme), Ok)?;
        sweep.snrs(run.scheme.link())?;
        Ok(sweep)
    };
    let sweeps = task.runs.iter().map(sweep).collect::<Result<Vec<_>, Failure>>()?;
    let study_file = arguments.checkpoint().filter(|_| arguments.study.is_study());
    let open = |path| StudyFile::open(path, &experiments, arguments.shard.unwrap_or_default());
    let study_file = study_file.map(open).transpose()?;
    let cells = task.runs.iter().map(|run| &run.cells[..]);
    let mut table = PointTable::new(arguments.study.headings(), cells);

    let (mut counted, mut failure, mut ran_out_of_frames) = (Vec::new(), None, false);
    for ((run, experiment), sweep) in task.runs.iter().zip(&experiments).zip(&sweeps) {
        let budget =
            arguments.budget(task.default_frames.unwrap_or(experiment.default_max_frames()));
        let mut job =
            experiment.job(sweep, arguments.shard.map_or(task.goal, Goal::Shard), budget)?;
        job = match (&study_file, arguments.checkpoint()) {
            (Some(file), _) => job.with_study_file(file)?,
            (None, Some(path)) => job.with_checkpoint(path)?,
            (None, None) => job,
        };
        let (job, budget) = arguments.start(job, run, sweep, cluster.take())?;
        let table = arguments.prints_table().then_some(&mut table);
        let (outcome, ran_out) = run_job(job, budget, run, table)?;
        ran_out_of_frames |= ran_out;
        // A search that missed its target still has points to show, and the other runs go on.
        counted.extend(outcome.as_ref().map_or_else(ExperimentError::results, Some).cloned());
        match outcome {
            Ok(results) => warn_of_floor(&run.scheme, &results),
            Err(error @ ExperimentError::TargetMissed { .. }) if task.runs.len() > 1 => {
                note(&format!("warning: {}: {error}", run.scheme.name()));
                failure = Some(Failure::Other("some runs did not reach the rate".to_owned()));
            }
            Err(error) => {
                failure = Some(error.into());
                break;
            }
        }
        if interrupt::has_come() {
            break;
        }
    }

    arguments.print_summary(task, &counted, &table)?;
    counted.retain(|results| results.points.iter().any(|point| point.frames > 0));
    let plot = arguments.plot.as_ref().filter(|_| !counted.is_empty());
    let drawn =
        plot.map_or(Ok(()), |path| drawing::save(&arguments.figure(task, counted, limits)?, path));
    failure.map_or(Ok(()), Err)?;
    let is_open_ended = matches!(task.goal, Goal::TargetFer(_)) || task.plots_harq;
    if ran_out_of_frames && arguments.max_frames.is_none() && !is_open_ended {
        note("Some points ended before they had their errors: raise --max-frames to go deeper.");
    }
    drawn?;
    if interrupt::has_come() { Err(Failure::Interrupted) } else { Ok(()) }
}

impl SimulationArguments {
    fn prints_json(&self) -> bool {
        self.json || self.out.as_deref().is_some_and(is_standard_stream)
    }

    fn prints_table(&self) -> bool {
        !self.prints_json() && !self.plot.as_deref().is_some_and(is_standard_stream)
    }

    fn checkpoint(&self) -> Option<&Path> {
        self.out.as_deref().filter(|path| !is_standard_stream(path))
    }

    /// Refuses what could not be written at the end, and returns the limits of the plot.
    fn check_outputs(&self, task: &Task) -> Result<Vec<Limit>, Failure> {
        let check =
            if task.plots_harq { StyleArguments::check } else { StyleArguments::check_for_rates };
        check(task.style, self.plot.as_deref(), self.prints_json())?;
        if let Some((out, plot)) = self.checkpoint().zip(self.plot.as_deref())
            && (std::path::absolute(out)? == std::path::absolute(plot)?
                || check_not_read(plot, &[out]).is_err())
        {
            return Err(Failure::BadInput("--out and --plot name the same file".to_owned()));
        }
        for Run { scheme, source, .. } in &task.runs {
            self.plot.iter().try_for_each(|path| check_not_read(path, &source.files(scheme)))?;
            // A result may be both the scheme and the checkpoint, and is not among these files.
            self.checkpoint().iter().try_for_each(|path| check_not_read(path, scheme.files()))?;
        }
        let limits =
            limits(&self.bounds, task.runs.iter().map(|run| &run.scheme), task.plots_harq)?;
        if task.plots_harq {
            one_capacity(&limits, &self.bound_labels)?;
        } else if self.bound_labels.len() > limits.len() {
            return Err(Failure::BadInput("there are more --bound-labels than limits".to_owned()));
        }
        Ok(limits)
    }

    fn experiment(&self, run: &Run) -> Experiment {
        let experiment = experiment(&run.scheme, self.threads).with_seed(self.seed);
        run.varied.iter().fold(experiment, |it, (key, value)| it.with_varied(key, value.clone()))
    }

    fn budget(&self, default_frames: u64) -> Budget {
        let default_frames = if self.max_time.is_some() { u64::MAX } else { default_frames };
        let errors = self.errors.unwrap_or(DEFAULT_ERRORS);
        let mut budget = Budget::new(errors, self.max_frames.unwrap_or(default_frames));
        budget.time = self.max_time;
        budget
    }

    /// Announces `job`, and returns it with the budget of this process.
    fn start(
        &self,
        mut job: Job,
        run: &Run,
        sweep: &Sweep,
        cluster: Option<Cluster>,
    ) -> Result<(Job, Budget), Failure> {
        let mut budget = job.budget();
        let mut heading = format!("{}, seed {}", run.scheme.name(), self.seed);
        if let Some(shard) = self.shard {
            budget.frames = shard.stride().frames_below(budget.frames);
            heading += &format!(", shard {shard}");
        }
        if let Some(cluster) = cluster {
            heading += &format!(", MPI ranks {}", cluster.ranks());
            job = job.with_cluster(cluster)?;
        }
        interrupt::catch()?;
        // On a terminal, a heading for each run would cut a study's table into pieces.
        if !self.study.is_study() || !self.prints_table() || run.is_first {
            note(&format!("{heading}: {}", describe(budget)));
            if matches!(sweep, Sweep::FromShannonLimit) {
                note(
                    "The scheme has no range of its own, so the sweep climbs from the Shannon limit.",
                );
            }
        }
        if self.shard.is_some() && self.errors.is_some() && run.is_first {
            note("--errors has no effect here: a shard cannot see the errors of the others.");
        }
        Ok((job, budget))
    }

    /// The JSON, and what the searches for a rate have found.
    fn print_summary(
        &self,
        task: &Task,
        counted: &[Results],
        table: &PointTable,
    ) -> io::Result<()> {
        let study = match counted {
            [results] if !self.study.is_study() => Study::from(results.clone()),
            _ => Study::new(counted.to_vec()),
        };
        if self.prints_json() && !counted.is_empty() {
            io::stdout().write_all(json_text(&study).as_bytes())?;
        }
        let Goal::TargetFer(fer) = task.goal else { return Ok(()) };
        for (run, results) in task.runs.iter().zip(counted).filter(|_| !interrupt::has_come()) {
            match results
                .target
                .filter(|it| it.fer == fer)
                .map(|it| table.line(&run.cells, &it.to_string()))
            {
                Some(line) if self.prints_table() => writeln!(io::stdout(), "{line}")?,
                Some(line) => note(&line),
                None => {}
            }
        }
        Ok(())
    }

    fn figure(
        &self,
        task: &Task,
        mut runs: Vec<Results>,
        limits: Vec<Limit>,
    ) -> Result<Figure, Failure> {
        let title = task.style.title_or(&shorten_names(&mut Vec::from_iter(&mut runs)));
        if task.plots_harq {
            let mut plot = HarqPlot::new(runs);
            (plot.title, plot.style) = (title, task.style.style());
            (plot.capacity, plot.capacity_label) = one_capacity(&limits, &self.bound_labels)?;
            return Ok(plot.figure()?);
        }
        let mut plot = Plot::new(runs.iter().map(Results::curve));
        (plot.title, plot.style) = (title, task.style.style());
        (plot.limit_labels, plot.limits) =
            (drawing::limit_labels(&self.bound_labels, &limits), limits);
        let retransmits = runs.iter().any(|run| run.transmissions() > 1);
        if plot.snr == SnrAxis::EbN0 && (self.sweep.is_of_esn0() || retransmits) {
            plot.snr = SnrAxis::EsN0;
        }
        Ok(plot.figure()?)
    }
}

/// Names the points at which the uncoded bits alone account for much of the error rate.
fn warn_of_floor(scheme: &Scheme, results: &Results) {
    const LEAST_SHARE: f64 = 1.0 / 3.0;
    for point in results.points.iter().filter(|point| point.frame_errors > 0) {
        let fer = point.frame_errors as f64 / point.frames as f64;
        let snr = scheme.link().snr_from_esn0_db(point.esn0_db).ok();
        let floor = snr.and_then(|snr| scheme.uncoded_floor(snr));
        if let Some(floor) = floor.filter(|&floor| floor >= LEAST_SHARE * fer) {
            note(&format!(
                "warning: the point at Eb/N0 {:.2} dB lies at the floor of the uncoded bits, \
                 FER {floor:.1e}: raise modem.coded_level_bits",
                point.ebn0_db
            ));
        }
    }
}

fn describe(budget: Budget) -> String {
    let mut limits = Vec::new();
    limits.extend((budget.errors < u64::MAX).then(|| format!("{} errors", budget.errors)));
    limits.extend((budget.frames < u64::MAX).then(|| format!("{} frames", budget.frames)));
    limits.extend(budget.time.map(|time| humantime::format_duration(time).to_string()));
    format!("each point ends at {}", limits.join(" or "))
}

/// Prints the rows of `run` if there is a `table`. Also says whether a point ended on its limit of frames.
fn run_job(
    job: Job,
    budget: Budget,
    run: &Run,
    mut table: Option<&mut PointTable>,
) -> Result<(Result<Results, ExperimentError>, bool), Failure> {
    let (mut ran_out_of_frames, link) = (false, run.scheme.link());
    let print = |line: Option<String>| line.map_or(Ok(()), |line| writeln!(io::stdout(), "{line}"));
    let example = PointRecord::from(&link.empty_point(link.snr_from_esn0_db(10.0)?));
    let mut printed = print(table.as_mut().and_then(|table| table.header(&example)));
    let mut progress = Progress::new(budget);
    let results = job.run_with(|event| {
        match event {
            Event::Progress(point) => progress.update(point),
            Event::Finished(point) => {
                progress.clear();
                ran_out_of_frames |= point.ended_by == "frames";
                printed = print(table.as_ref().map(|table| table.row(&run.cells, point)));
            }
            Event::Skipped(points) => note(&format!(
                "That point has no errors, so higher SNRs are left out ({points}): --all-points would run them."
            )),
            _ => {}
        }
        if printed.is_ok() { interrupt::flow() } else { ControlFlow::Break(()) }
    });
    progress.clear();
    printed?;
    Ok((results, ran_out_of_frames))
}
