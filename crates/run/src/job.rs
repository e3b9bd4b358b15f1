use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Arc;

use nbtc_report::{PointRecord, Results};
use nbtc_scheme::Scheme;
use nbtc_sim::{Budget, Ending, Link, SimError, Simulator, SnrPoint};

use crate::cluster::Leader;
use crate::store::Store;
use crate::{Cluster, Goal, Plan, RunError, Sweep};

/// The frames that hold 10^8 message bits, rounded up to 1, 2 or 5 times a power of ten.
pub fn default_max_frames(scheme: &Scheme) -> u64 {
    let frames = 100_000_000u64.div_ceil(scheme.link().dimensions().message_bits() as u64);
    let round = [1, 2, 5, 10].map(|digit| digit * 10u64.pow(frames.ilog10()));
    round.into_iter().find(|&round| round >= frames).unwrap_or(frames)
}

/// A simulator on `threads` threads, or on every core.
pub(crate) fn simulator(
    link: &Link,
    seed: u64,
    threads: Option<usize>,
) -> Result<Simulator, SimError> {
    match threads {
        Some(threads) => Simulator::with_threads(link, seed, threads),
        None => Simulator::new(link, seed),
    }
}

/// What a running job tells its caller.
#[derive(Clone, Copy, Debug)]
pub enum Event<'a> {
    /// A point has begun, or has more frames.
    Progress(&'a SnrPoint),
    /// A point has ended.
    Finished(&'a PointRecord),
    /// That point had no errors, so this many higher SNRs are left out.
    Skipped(usize),
}

/// A sweep whose arguments have been checked.
pub struct Job {
    link: Link,
    plan: Plan,
    simulator: Arc<Simulator>,
    results: Results,
    store: Option<Store>,
    leader: Option<Leader>,
}

impl Job {
    /// A job for every point of `sweep`, on `threads` threads or on every core.
    pub fn new(
        scheme: &Scheme,
        sweep: &Sweep,
        budget: Budget,
        seed: u64,
        threads: Option<usize>,
    ) -> Result<Self, RunError> {
        let plan = Plan::new(scheme.link(), sweep, Goal::EveryPoint, budget)?;
        Self::planned(scheme, plan, seed, threads)
    }

    /// A job for any plan.
    pub fn planned(
        scheme: &Scheme,
        plan: Plan,
        seed: u64,
        threads: Option<usize>,
    ) -> Result<Self, RunError> {
        Ok(Self {
            link: scheme.link().clone(),
            simulator: Arc::new(simulator(scheme.link(), seed, threads)?),
            results: Results { shard: plan.shard(), ..Results::new(scheme, seed) },
            plan,
            store: None,
            leader: None,
        })
    }

    /// Saves to `path` every few seconds, and continues from the points that are already there.
    pub fn kept_in(mut self, path: &Path) -> Result<Self, RunError> {
        self.store = Some(Store::open(path, &mut self.results)?);
        Ok(self)
    }

    /// Shares the frames with the other ranks of `cluster`, of which this must be the first.
    pub fn leading(mut self, cluster: Cluster) -> Result<Self, RunError> {
        if !self.results.shard.is_whole() {
            return Err(RunError::Refused("a shard cannot be spread over ranks".to_owned()));
        }
        self.leader = Some(Leader::new(cluster, &self.results, &self.link, &self.simulator)?);
        Ok(self)
    }

    /// Runs the plan. `Break` from `listener` ends it, and keeps what was counted.
    pub fn run(
        mut self,
        mut listener: impl FnMut(Event<'_>) -> ControlFlow<()> + Send,
    ) -> Result<Results, RunError> {
        while let Some(snr) = self.plan.next_snr() {
            let stored = self.results.point_at(snr.esn0_db()).cloned();
            let start = match &stored {
                Some(record) => record.to_point(&self.link)?,
                None => self.link.empty_point(snr),
            };
            if listener(Event::Progress(&start)).is_break() {
                return Ok(self.results);
            }
            let point = self.extend(start, &mut listener)?;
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
                return Err(RunError::TargetMissed { fer, results: Box::new(self.results) });
            }
            None => {}
        }
        Ok(self.results)
    }

    fn save(&mut self) -> Result<(), RunError> {
        self.store.as_mut().map_or(Ok(()), |store| store.save(&self.results))
    }

    /// Continues a point, and saves it on the way. A save that fails ends the job.
    fn extend(
        &mut self,
        start: SnrPoint,
        listener: &mut (impl FnMut(Event<'_>) -> ControlFlow<()> + Send),
    ) -> Result<SnrPoint, RunError> {
        let (budget, stride) = (self.plan.budget(), self.plan.shard().stride());
        let mut saved = Ok(());
        let progress = |point: &SnrPoint| {
            if let Some(store) = self.store.as_mut().filter(|store| store.is_due())
                && saved.is_ok()
            {
                self.results.insert(point.into());
                saved = store.save(&self.results);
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
