use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use nbtc_report::{PointRecord, ReportError, ResultFormat, Results, check_writable};
use nbtc_scheme::Scheme;
use nbtc_sim::{Budget, Ending, Point, Simulator, Snr};

use crate::{RunError, Sweep};

/// The frames that hold 10^8 message bits, rounded up to 1, 2 or 5 times a power of ten.
pub fn default_max_frames(scheme: &Scheme) -> u64 {
    let frames = 100_000_000u64.div_ceil(scheme.link().dimensions().message_bits() as u64);
    let round = [1, 2, 5, 10].map(|digit| digit * 10u64.pow(frames.ilog10()));
    round.into_iter().find(|&round| round >= frames).unwrap_or(frames)
}

/// What a running job tells its caller.
#[derive(Clone, Copy, Debug)]
pub enum Event<'a> {
    /// A point has begun, or has more frames.
    Progress(&'a Point),
    /// A point has ended.
    Finished(&'a PointRecord),
}

/// A sweep whose arguments have been checked.
pub struct Job {
    scheme: Scheme,
    snrs: Vec<Snr>,
    ends_early: bool,
    budget: Budget,
    simulator: Simulator,
    results: Results,
    file: Option<PathBuf>,
}

impl Job {
    /// A job on `threads` threads, or on every core.
    pub fn new(
        scheme: &Scheme,
        sweep: &Sweep,
        budget: Budget,
        seed: u64,
        threads: Option<usize>,
    ) -> Result<Self, RunError> {
        let link = scheme.link();
        Ok(Self {
            scheme: scheme.clone(),
            snrs: sweep.snrs(link)?,
            ends_early: matches!(sweep, Sweep::Search),
            budget,
            simulator: match threads {
                Some(threads) => Simulator::with_threads(link, seed, threads)?,
                None => Simulator::new(link, seed)?,
            },
            results: Results::new(scheme, seed),
            file: None,
        })
    }

    /// Saves each point to `path`, and continues from the points that are already there.
    pub fn kept_in(mut self, path: &Path) -> Result<Self, RunError> {
        ResultFormat::of(path)?;
        check_writable(path)?;
        if path.metadata().is_ok_and(|file| file.len() > 0) {
            let refuse = |reason: String| RunError::OtherFile { path: path.to_owned(), reason };
            let stored = Results::load(path).map_err(|error| match error {
                ReportError::Read { reason, .. } => {
                    refuse(format!("cannot be continued ({reason})"))
                }
                other => other.into(),
            })?;
            let differences = [
                ("scheme", stored.scheme != self.results.scheme),
                ("seed", stored.seed != self.results.seed),
                ("noise stream", stored.noise_stream != self.results.noise_stream),
            ];
            if let Some((what, _)) = differences.iter().find(|(_, differs)| *differs) {
                return Err(refuse(format!("holds results of another {what}")));
            }
            self.results.points = stored.points;
        }
        self.file = Some(path.to_owned());
        Ok(self)
    }

    /// Runs the sweep. `Break` from `listener` ends it, and keeps what was counted.
    pub fn run(
        mut self,
        mut listener: impl FnMut(Event<'_>) -> ControlFlow<()> + Send,
    ) -> Result<Results, RunError> {
        let link = self.scheme.link();
        for &snr in &self.snrs {
            let stored = self.results.points.iter().find(|point| point.esn0_db == snr.esn0_db());
            let start = stored.map_or(Ok(link.empty_point(snr)), |point| point.to_point(link))?;
            if listener(Event::Progress(&start)).is_break() {
                break;
            }
            let stored = stored.cloned();
            let point = self
                .simulator
                .extend(start, self.budget, |point| listener(Event::Progress(point)))?;
            // A point that gained no frames keeps the record of what ended it.
            let record = stored
                .filter(|stored| stored.frames == point.counts.frames)
                .unwrap_or_else(|| (&point).into());
            self.results.insert(record.clone());
            let saved = self.file.as_ref().map_or(Ok(()), |path| self.results.save(path));
            let is_last = match point.ending {
                Some(Ending::Errors) => false,
                Some(Ending::Interrupted) => true,
                _ => self.ends_early && point.fer().value < 0.1,
            };
            let flow = listener(Event::Finished(&record));
            saved.map_err(|cause| RunError::Unsaved {
                cause,
                results: Box::new(self.results.clone()),
            })?;
            if flow.is_break() || is_last {
                break;
            }
        }
        Ok(self.results)
    }
}
