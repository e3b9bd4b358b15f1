//! Result files, tables and plots. **Internal to nbtc: any item may change in any release.**
//! The file formats are stable.

mod csv_format;
mod error;
mod files;
mod findings;
mod limit;
mod plot;
mod record;
mod results;
mod stored;
mod table;
mod trace;

#[doc(hidden)]
pub use {
    error::ReportError,
    files::{check_writable, write_atomically},
    findings::Findings,
    limit::{Limit, LimitKind, LimitTable},
    plot::{Curve, ExitPlot, ImageFormat, Plot, Rate, SnrAxis},
    record::PointRecord,
    results::{ResultFormat, Results},
    stored::Stored,
    table::Table,
    trace::{Trace, TracePoint},
};
