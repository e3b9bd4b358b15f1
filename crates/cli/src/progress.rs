//! Progress on standard error: a bar on a terminal, and otherwise a line now and then.

use std::io::{self, IsTerminal, Write};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use nbtc_sim::{Budget, Point};

const BAR_STEPS: f64 = 1000.0;
const LINE_EVERY: Duration = Duration::from_secs(5);

pub(crate) struct Progress {
    budget: Budget,
    bar: Option<ProgressBar>,
    last_line: Instant,
}

impl Progress {
    pub(crate) fn new(budget: Budget) -> Self {
        Self { budget, bar: None, last_line: Instant::now() }
    }

    pub(crate) fn update(&mut self, point: &Point) {
        let (budget, counts) = (self.budget, &point.counts);
        let status = format!(
            "{} dB: {} of {} errors in {} frames, {:.2} Mbit/s",
            point.snr.ebn0_db(),
            counts.frame_errors,
            budget.errors,
            counts.frames,
            point.sim_mbps()
        );
        if io::stderr().is_terminal() {
            let shares = [
                counts.frame_errors as f64 / budget.errors as f64,
                counts.frames as f64 / budget.frames as f64,
                budget.time.map_or(0.0, |time| point.wall_time.div_duration_f64(time)),
            ];
            let bar = self.bar.get_or_insert_with(new_bar);
            bar.set_message(status);
            bar.set_position((shares.into_iter().fold(0.0, f64::max) * BAR_STEPS) as u64);
        } else if self.last_line.elapsed() >= LINE_EVERY {
            self.last_line = Instant::now();
            note(&status);
        }
    }

    /// Takes the bar away, so that a line can be printed.
    pub(crate) fn clear(&mut self) {
        if let Some(bar) = self.bar.take() {
            bar.finish_and_clear();
        }
    }
}

fn new_bar() -> ProgressBar {
    let style = ProgressStyle::with_template("{bar:24} {wide_msg}").expect("the template is valid");
    ProgressBar::new(BAR_STEPS as u64).with_style(style)
}

/// A line for the person watching. The run goes on if nobody is.
pub(crate) fn note(line: &str) {
    _ = writeln!(io::stderr(), "{line}");
}
