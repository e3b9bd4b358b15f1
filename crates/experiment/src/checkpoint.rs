//! The file that keeps a run, or the runs of a study.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use nbtc_files::{FileError, LockedFile};
use nbtc_results::__private::{file_text, rounded_count, take_over};
use nbtc_results::{PointRecord, ResultFormat, Results, Shard, Study};
use serde_json::Value;

use crate::{Experiment, ExperimentError};

const SAVE_EVERY: Duration = Duration::from_secs(3);
/// A slow disk gets longer pauses, so that saving takes at most this share of a long run.
const SAVING_SHARE: f64 = 0.01;

pub(crate) type Resolver = fn(&Value) -> Option<Value>;

/// One file for the jobs of several experiments. See [`Job::with_study_file`](crate::Job::with_study_file).
///
/// It knows runs by their names. Those that it holds already are continued, and the others stay.
#[derive(Clone)]
pub struct StudyFile(Arc<Mutex<Contents>>);

struct Contents {
    file: LockedFile,
    study: Study,
    opened: Instant,
    next_save: Instant,
}

impl std::fmt::Debug for StudyFile {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("StudyFile").field(&self.path()).finish()
    }
}

impl StudyFile {
    /// Takes the `.json` or `.csv` file at `path`, for this `shard` of each of `experiments`.
    ///
    /// # Errors
    /// If the file cannot be written or is in use, or one of its runs has the name of an experiment
    /// but another description, seed or shard.
    pub fn open(
        path: impl AsRef<Path>,
        experiments: &[Experiment],
        shard: Shard,
    ) -> Result<Self, ExperimentError> {
        let path = path.as_ref();
        if let Err(error) = Study::default().to_text(ResultFormat::of(path)?) {
            let reason = error.to_string();
            return Err(FileError::Destination { path: path.to_owned(), reason }.into());
        }
        let file = Self::take(path, Study::default())?;
        for experiment in experiments {
            let mut results = experiment.empty_results();
            results.shard = shard;
            file.place(&mut results, experiment.resolve)?;
        }
        Ok(file)
    }

    /// The file at `path` with what it holds, or else with `empty`.
    pub(crate) fn take(path: &Path, empty: Study) -> Result<Self, ExperimentError> {
        ResultFormat::of(path)?;
        let file = LockedFile::take(path)?;
        let study = match path.metadata().is_ok_and(|file| file.len() > 0) {
            false => empty,
            true => Study::load(path).map_err(|error| match error {
                FileError::Read { reason, .. } => {
                    other_file(path, format!("cannot be continued ({reason})"))
                }
                other => other.into(),
            })?,
        };
        if let Some(place) = study.runs.iter().find_map(rounded_count) {
            return Err(other_file(path, format!("may have been rounded ({place})")));
        }
        let now = Instant::now();
        Ok(Self(Arc::new(Mutex::new(Contents { file, study, opened: now, next_save: now }))))
    }

    fn contents(&self) -> MutexGuard<'_, Contents> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn path(&self) -> PathBuf {
        self.contents().file.path().to_owned()
    }

    /// The place of `results`, which has no points yet and gets those of the run with its name.
    pub(crate) fn place(
        &self,
        results: &mut Results,
        resolve: Resolver,
    ) -> Result<Checkpoint, ExperimentError> {
        let mut contents = self.contents();
        let runs = &mut contents.study.runs;
        let index = runs.iter().position(|run| run.name == results.name).unwrap_or(runs.len());
        runs.extend((index == runs.len()).then(|| results.clone()));
        drop(contents);
        let checkpoint = Checkpoint { file: self.clone(), index };
        checkpoint.restore(results, resolve)?;
        Ok(checkpoint)
    }
}

/// One run's place in a file.
pub(crate) struct Checkpoint {
    file: StudyFile,
    index: usize,
}

impl Checkpoint {
    /// Takes the file of one run at `path`, and moves what it holds into `results`, which has no
    /// points yet.
    pub(crate) fn open(
        path: &Path,
        results: &mut Results,
        resolve: Resolver,
    ) -> Result<Self, ExperimentError> {
        let file = StudyFile::take(path, results.clone().into())?;
        if file.contents().study.plain().is_none() {
            return Err(other_file(path, "holds a study, and not one run".to_owned()));
        }
        let checkpoint = Self { file, index: 0 };
        checkpoint.restore(results, resolve)?;
        Ok(checkpoint)
    }

    fn restore(&self, results: &mut Results, resolve: Resolver) -> Result<(), ExperimentError> {
        let stored = self.file.contents().study.runs[self.index].clone();
        let refuse = |reason| Err(other_file(&self.file.path(), reason));
        if let Some(what) = results.difference(&stored, &resolve) {
            return refuse(format!("holds results of another {what}"));
        } else if stored.shard != results.shard {
            let [found, wanted] = [stored.shard, results.shard].map(describe);
            return refuse(format!("holds {found} and not {wanted}"));
        }
        take_over(results, stored);
        Ok(())
    }

    /// Whether it is time to save a point that is under way.
    pub(crate) fn is_due(&self) -> bool {
        Instant::now() >= self.file.contents().next_save
    }

    /// Has the file's next save hold `results`.
    pub(crate) fn keep(&self, results: &Results) {
        self.file.contents().study.runs[self.index].clone_from(results);
    }

    pub(crate) fn save(&self, results: &Results) -> Result<(), ExperimentError> {
        self.keep(results);
        let (mut contents, started) = (self.file.contents(), Instant::now());
        let Contents { file, study, opened, next_save } = &mut *contents;
        let saved = file_text(study, file.path()).and_then(|text| file.save(text.as_bytes()));
        // A young run saves more often, so that it gains something however soon it is killed.
        let pause = SAVE_EVERY.max(started.elapsed().div_f64(SAVING_SHARE));
        *next_save = Instant::now() + pause.min((started - *opened) / 2);
        saved
            .map_err(|cause| ExperimentError::Unsaved { cause, results: Box::new(results.clone()) })
    }
}

fn other_file(path: &Path, reason: String) -> ExperimentError {
    ExperimentError::OtherFile { path: path.to_owned(), reason }
}

/// Refuses a file with a point whose Es/N0 is not `gap_db` above its Eb/N0. A spreadsheet has rounded
/// them, and the point would get a twin at the true SNR.
pub(crate) fn check_snrs(
    path: &Path,
    results: &Results,
    gap_db: f64,
) -> Result<(), ExperimentError> {
    let is_rounded = |point: &&PointRecord| (point.esn0_db - point.ebn0_db - gap_db).abs() > 3e-6;
    results.points.iter().find(is_rounded).map_or(Ok(()), |point| {
        let reason = format!(
            "has rounded SNRs (Eb/N0 {} dB is Es/N0 {:.6} dB, not {})",
            point.ebn0_db,
            point.ebn0_db + gap_db,
            point.esn0_db
        );
        Err(ExperimentError::OtherFile { path: path.to_owned(), reason })
    })
}

pub(crate) fn describe(shard: Shard) -> String {
    if shard.is_whole() { "a whole run".to_owned() } else { format!("shard {shard}") }
}
