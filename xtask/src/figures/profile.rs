//! How deep a run goes, and what that costs.

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub(super) enum Profile {
    /// Two frames at two SNRs: only shows that everything runs
    Tiny,
    /// 30 errors a point, and under 10 minutes in all
    Quick,
    /// 100 errors a point, and about 3 hours in all
    Full,
    /// 100 errors a point, down to each paper's own depth, however long that takes
    Paper,
}

/// A cost in words.
pub(super) fn duration(seconds: f64, profile: Profile) -> String {
    match seconds {
        _ if profile == Profile::Paper => format!("~{:.0} core-hours", (seconds / 3600.0).ceil()),
        ..100.0 => format!("~{} s", seconds.ceil().max(1.0)),
        _ => format!("~{:.0} min", seconds / 60.0),
    }
}
