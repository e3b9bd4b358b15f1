//! The first Ctrl-C or SIGTERM ends a run and keeps its results. A second one does not wait.

use std::sync::atomic::{AtomicBool, Ordering};

use crate::failure::Failure;

static HAS_COME: AtomicBool = AtomicBool::new(false);

pub(crate) fn catch() -> Result<(), Failure> {
    let handler = || {
        if HAS_COME.swap(true, Ordering::Relaxed) {
            std::process::exit(130);
        }
    };
    ctrlc::set_handler(handler)
        .map_err(|error| Failure::Other(format!("cannot catch Ctrl-C: {error}")))
}

pub(crate) fn has_come() -> bool {
    HAS_COME.load(Ordering::Relaxed)
}
