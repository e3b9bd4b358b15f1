//! How far a run of the figures has come: a bar on a terminal, and otherwise a line for each figure.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use super::profile::{Profile, duration};

const STEPS: u64 = 1000;

/// Work is measured by the profile's cost of each curve, so stored curves pass at once.
pub(super) struct Progress {
    bar: ProgressBar,
    profile: Profile,
    total: f64,
    left: f64,
    figure: String,
}

impl Progress {
    pub(super) fn new(total: f64, profile: Profile) -> Self {
        let style = ProgressStyle::with_template("{bar:24} {elapsed:>4}  {wide_msg}");
        let bar = ProgressBar::new(STEPS).with_style(style.expect("the template is valid"));
        bar.enable_steady_tick(Duration::from_secs(1));
        Self { bar, profile, total, left: total, figure: String::new() }
    }

    pub(super) fn begin(&mut self, figure: &str, curve: &str) {
        let left = duration(self.left.max(0.0), self.profile);
        if self.bar.is_hidden() && self.figure != figure {
            eprintln!("{figure}: {left} left at most");
        }
        figure.clone_into(&mut self.figure);
        self.bar.set_message(format!("{left} left at most: {figure}, {curve}"));
    }

    pub(super) fn advance(&mut self, cost: f64) {
        self.left -= cost;
        self.bar.set_position((STEPS as f64 * (1.0 - self.left / self.total)) as u64);
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
