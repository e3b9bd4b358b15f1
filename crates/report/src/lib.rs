//! Result files, tables and plots. **Internal to nbtc: any item may change in any release.**
//! The file formats are stable.

mod csv_format;
mod error;
mod files;
mod findings;
mod held;
mod limit;
mod plot;
mod record;
mod replays;
mod results;
mod shard;
mod stored;
mod table;
mod target;
mod trace;

#[doc(hidden)]
pub use {
    csv_format::csv_text,
    error::ReportError,
    files::{check_writable, write_atomically},
    findings::Findings,
    held::HeldFile,
    limit::{Limit, LimitKind, LimitTable},
    plot::{Chart, Curve, ExitPlot, ImageFormat, Plot, Prediction, Rate, Series, SnrAxis},
    record::{PointRecord, snr_on},
    replays::{Replayed, Replays},
    results::{ResultFormat, Results, json_header, json_text},
    shard::Shard,
    stored::Stored,
    table::Table,
    target::Target,
    trace::{Trace, TracePoint},
};
