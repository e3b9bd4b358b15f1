//! Result files, tables and plots. **Internal to nbtc: any item may change in any release.**
//! The file formats are stable.

mod csv_format;
mod error;
mod files;
mod plot;
mod record;
mod results;
mod table;

#[doc(hidden)]
pub use {
    error::ReportError,
    files::{check_writable, write_atomically},
    plot::{Curve, ImageFormat, Plot, Rate, SnrAxis},
    record::PointRecord,
    results::{ResultFormat, Results},
    table::Table,
};
