use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Arc;

use nbtc_results::{PointRecord, Results};
use nbtc_sim::{Budget, Ending, Simulator, SnrPoint, Verdict};

use crate::checkpoint::{Checkpoint, check_snrs};
use crate::cluster::Leader;
use crate::plan::Plan;
use crate::{Cluster, Experiment, ExperimentError, Goal, StudyFile, Sweep};

/// As good as no noise.
const NOISELESS_ESN0_DB: f64 = 100.0;

/// What a running job tells its caller.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// A point has begun, or has more frames.
    Progress(&'a SnrPoint),
    /// A point has ended.
    Finished(&'a PointRecord),
    /// That point had no errors, so this many higher SNRs are left out.
    Skipped(usize),
}

/// A sweep whose arguments have been checked. [`Experiment::job`] makes one.
pub struct Job {
    experiment: Experiment,
    plan: Plan,
    simulator: Arc<Simulator>,
    results: Results,
    checkpoint: Option<Checkpoint>,
    leader: Option<Leader>,
}

impl Experiment {
    /// A job that pursues `goal` along `sweep`. `budget` limits each point.
    ///
    /// # Errors
    /// If an SNR, the goal or the threads are out of range, or a decoder cannot be built.
    pub fn job(&self, sweep: &Sweep, goal: Goal, budget: Budget) -> Result<Job, ExperimentError> {
        let plan = Plan::new(&self.link, sweep, goal, budget)?;
        let mut results = self.empty_results();
        results.shard = plan.shard();
        let simulator = Arc::new(self.simulator()?);
        Ok(Job {
            experiment: self.clone(),
            plan,
            simulator,
            results,
            checkpoint: None,
            leader: None,
        })
    }
}

impl std::fmt::Debug for Job {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Job").field(&self.experiment).finish_non_exhaustive()
    }
}

impl Job {
    /// The limits of each point. Those of a shard count the frames of all shards.
    pub fn budget(&self) -> Budget {
        self.plan.budget()
    }

    /// Saves to `path` every few seconds, and continues from the points that are already there.
    ///
    /// # Errors
    /// If the file cannot be written, is in use, or holds anything but this experiment's results.
    pub fn with_checkpoint(mut self, path: impl AsRef<Path>) -> Result<Self, ExperimentError> {
        let checkpoint =
            Checkpoint::open(path.as_ref(), &mut self.results, self.experiment.resolve)?;
        self.keeping(checkpoint, path.as_ref())
    }

    /// The same in a file that it shares with other jobs.
    ///
    /// # Errors
    /// If the file has a run of this name that is not of this experiment and shard.
    pub fn with_study_file(mut self, file: &StudyFile) -> Result<Self, ExperimentError> {
        let checkpoint = file.place(&mut self.results, self.experiment.resolve)?;
        self.keeping(checkpoint, &file.path())
    }

    fn keeping(self, checkpoint: Checkpoint, path: &Path) -> Result<Self, ExperimentError> {
        let any = self.experiment.link.snr_from_ebn0_db(NOISELESS_ESN0_DB)?;
        check_snrs(path, &self.results, any.esn0_db() - any.ebn0_db())?;
        Ok(Self { checkpoint: Some(checkpoint), ..self })
    }

    /// Shares the frames with the other ranks of `cluster`.
    ///
    /// # Errors
    /// If the job is a shard, or a rank cannot build the experiment.
    pub fn with_cluster(mut self, cluster: Cluster) -> Result<Self, ExperimentError> {
        if !self.results.shard.is_whole() {
            let reason = "a shard cannot be spread over ranks".to_owned();
            return Err(ExperimentError::Mpi { reason });
        }
        self.leader = Some(Leader::new(cluster, &self.experiment, &self.simulator)?);
        Ok(self)
    }

    /// Runs it to its end.
    ///
    /// # Errors
    /// If a part of the link or a save fails, or the goal cannot be reached.
    /// [`ExperimentError::results`] then has what was counted.
    pub fn run(self) -> Result<Results, ExperimentError> {
        self.run_with(|_| ControlFlow::Continue(()))
    }

    /// The same, with a `listener`. `Break` from it ends the job, and keeps what was counted.
    ///
    /// # Errors
    /// As [`Job::run`].
    pub fn run_with(
        mut self,
        mut listener: impl FnMut(Event<'_>) -> ControlFlow<()> + Send,
    ) -> Result<Results, ExperimentError> {
        let link = self.experiment.link.clone();
        while let Some(snr) = self.plan.next_snr() {
            let stored = self.results.point_at(snr.esn0_db()).cloned();
            let start = match &stored {
                Some(record) => self.restore(record)?,
                None => link.empty_point(snr),
            };
            if listener(Event::Progress(&start)).is_break() {
                return Ok(self.results);
            }
            let point = self.extend(start, &mut listener).map_err(|error| match error {
                ExperimentError::Sim(cause) => {
                    ExperimentError::Link { cause, results: Box::new(self.results.clone()) }
                }
                other => other,
            })?;
            // A point that had ended, and gained no frames, keeps the record of what ended it.
            let kept = stored.filter(|stored| {
                stored.frames == point.counts.frames && stored.ended_by != "interrupt"
            });
            let is_new = kept.is_none();
            let record = kept.unwrap_or_else(|| (&point).into());
            self.results.insert(record.clone());
            let saved = if is_new { self.save() } else { Ok(()) };
            let flow = listener(Event::Finished(&record));
            saved?;
            if flow.is_break() || point.ending == Some(Ending::Interrupted) {
                return Ok(self.results);
            }
            if self.plan.has_climbed_far() {
                self.check_without_noise(&point, &mut listener)?;
            }
            let skipped = self.plan.enter(&point);
            if skipped > 0 && listener(Event::Skipped(skipped)).is_break() {
                return Ok(self.results);
            }
        }
        match self.plan.target() {
            Some(Ok(target)) => {
                self.results.target = Some(target);
                self.save()?;
            }
            Some(Err(fer)) => {
                return Err(ExperimentError::TargetMissed { fer, results: Box::new(self.results) });
            }
            None => {}
        }
        Ok(self.results)
    }

    fn save(&self) -> Result<(), ExperimentError> {
        self.checkpoint.as_ref().map_or(Ok(()), |checkpoint| checkpoint.save(&self.results))
    }

    /// The point of `record`. One from before `ml_errors` gets them from its list of failed frames.
    fn restore(&self, record: &PointRecord) -> Result<SnrPoint, ExperimentError> {
        let link = &self.experiment.link;
        let mut point = record.to_point(link)?;
        let counts = &mut point.counts;
        let is_listed = counts.failed_frames.len() as u64 == counts.frame_errors;
        let is_unfinished = self.plan.budget().reached_by(counts).is_none();
        let is_gaussian = !link.has_own_receiver() && link.channel().is_gaussian();
        let is_knowable = is_gaussian && link.transmissions() == 1;
        if counts.ml_errors.is_none() && is_listed && is_unfinished && is_knowable {
            let is_ml_error =
                |verdict| matches!(verdict, Verdict::WrongCodeword(it) if it.is_likelier);
            let replays = self.simulator.replay(point.snr, &counts.failed_frames)?;
            counts.ml_errors =
                Some(replays.iter().map(|it| u64::from(is_ml_error(it.verdict))).sum());
        }
        Ok(point)
    }

    /// Ends a climb that could never succeed, since as many frames fail without noise as at `point`.
    fn check_without_noise(
        &self,
        point: &SnrPoint,
        listener: &mut (impl FnMut(Event<'_>) -> ControlFlow<()> + Send),
    ) -> Result<(), ExperimentError> {
        let link = &self.experiment.link;
        let start = link.empty_point(link.snr_from_esn0_db(NOISELESS_ESN0_DB)?);
        let budget = Budget::new(u64::MAX, point.counts.frames);
        let noiseless =
            self.simulator.extend(start, budget, |_| listener(Event::Progress(point)))?;
        let (errors, frames) = (noiseless.counts.frame_errors, noiseless.counts.frames);
        if errors == 0 || noiseless.fer().value < point.fer().low {
            return Ok(());
        }
        let results = Box::new(self.results.clone());
        Err(ExperimentError::FailsWithoutNoise { errors, frames, results })
    }

    /// Continues a point, and saves it on the way. A save that fails ends the job.
    fn extend(
        &mut self,
        start: SnrPoint,
        listener: &mut (impl FnMut(Event<'_>) -> ControlFlow<()> + Send),
    ) -> Result<SnrPoint, ExperimentError> {
        let (budget, stride) = (self.plan.budget(), self.plan.shard().stride());
        let mut saved = Ok(());
        let progress = |point: &SnrPoint| {
            if let Some(checkpoint) =
                self.checkpoint.as_ref().filter(|checkpoint| checkpoint.is_due())
                && saved.is_ok()
            {
                self.results.insert(point.into());
                saved = checkpoint.save(&self.results);
            }
            if saved.is_ok() { listener(Event::Progress(point)) } else { ControlFlow::Break(()) }
        };
        let point = match &mut self.leader {
            Some(leader) => leader.extend(start, budget, progress)?,
            None => self.simulator.extend_along(stride, start, budget, progress)?,
        };
        saved.map(|()| point)
    }
}
