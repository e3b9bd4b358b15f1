//! The file that keeps a run.

use std::path::Path;
use std::time::{Duration, Instant};

use nbtc_report::{HeldFile, ReportError, Results, Shard};

use crate::RunError;

const SAVE_EVERY: Duration = Duration::from_secs(3);
/// A slow disk gets longer pauses, so that saving takes at most this share of a long run.
const SAVING_SHARE: f64 = 0.01;

pub(crate) struct Store {
    file: HeldFile,
    opened: Instant,
    next_save: Instant,
}

impl Store {
    /// Takes the file at `path`, and moves what it holds into `results`, which has no points yet.
    pub(crate) fn open(path: &Path, results: &mut Results) -> Result<Self, RunError> {
        let file = HeldFile::take(path)?;
        if path.metadata().is_ok_and(|file| file.len() > 0) {
            let refuse = |reason: String| RunError::OtherFile { path: path.to_owned(), reason };
            let stored = Results::load(path).map_err(|error| match error {
                ReportError::Read { reason, .. } => {
                    refuse(format!("cannot be continued ({reason})"))
                }
                other => other.into(),
            })?;
            if let Some(what) = results.difference(&stored) {
                return Err(refuse(format!("holds results of another {what}")));
            }
            if stored.shard != results.shard {
                let [found, wanted] = [stored.shard, results.shard].map(describe);
                return Err(refuse(format!("holds {found} and not {wanted}")));
            }
            (results.points, results.target) = (stored.points, stored.target);
            results.others = stored.others;
        }
        Ok(Self { file, opened: Instant::now(), next_save: Instant::now() })
    }

    /// Whether it is time to save a point that is under way.
    pub(crate) fn is_due(&self) -> bool {
        Instant::now() >= self.next_save
    }

    pub(crate) fn save(&mut self, results: &Results) -> Result<(), RunError> {
        let started = Instant::now();
        let saved = self.file.save(results);
        // A young run saves more often, so that it gains something however soon it is killed.
        let pause = SAVE_EVERY.max(started.elapsed().div_f64(SAVING_SHARE));
        self.next_save = Instant::now() + pause.min((started - self.opened) / 2);
        saved.map_err(|cause| RunError::Unsaved { cause, results: Box::new(results.clone()) })
    }
}

pub(crate) fn describe(shard: Shard) -> String {
    if shard.is_whole() { "a whole run".to_owned() } else { format!("shard {shard}") }
}
