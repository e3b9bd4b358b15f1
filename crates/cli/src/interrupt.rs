//! Ctrl-C, SIGTERM or SIGHUP ends a run and keeps its results. A later one does not wait for that.

use std::ops::ControlFlow;
use std::sync::OnceLock;
use std::time::{Duration, Instant};

use crate::failure::Failure;

/// `timeout` and job launchers signal both the process and its group. Signals so close are one request.
const ONE_REQUEST: Duration = Duration::from_secs(1);

static FIRST: OnceLock<Instant> = OnceLock::new();

pub(crate) fn catch() -> Result<(), Failure> {
    static CAUGHT: OnceLock<Result<(), String>> = OnceLock::new();
    let listening = || listen().map_err(|error| format!("cannot catch Ctrl-C: {error}"));
    CAUGHT.get_or_init(listening).clone().map_err(Failure::Other)
}

pub(crate) fn has_come() -> bool {
    FIRST.get().is_some()
}

/// What a listener answers a running job.
pub(crate) fn flow() -> ControlFlow<()> {
    if has_come() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
}

fn on_signal() {
    if FIRST.get_or_init(Instant::now).elapsed() > ONE_REQUEST {
        std::process::exit(130);
    }
}

#[cfg(unix)]
fn listen() -> std::io::Result<()> {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

    // A handler would replace the "ignore" that `nohup` leaves. Only Linux tells of that without
    // unsafe code. Elsewhere SIGHUP is left as it is, and the run continues from its last save.
    let hangup = (is_ignored(SIGHUP) == Some(false)).then_some(SIGHUP);
    let mut signals =
        signal_hook::iterator::Signals::new([SIGINT, SIGTERM].into_iter().chain(hangup))?;
    std::thread::Builder::new().spawn(move || signals.forever().for_each(|_| on_signal())).map(drop)
}

#[cfg(unix)]
fn is_ignored(signal: i32) -> Option<bool> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"))?;
    Some(u128::from_str_radix(mask.trim(), 16).ok()? >> (signal - 1) & 1 == 1)
}

#[cfg(not(unix))]
fn listen() -> Result<(), ctrlc::Error> {
    ctrlc::set_handler(on_signal)
}
