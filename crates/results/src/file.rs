//! Results as files, in any of their formats.

use std::path::Path;

use nbtc_files::{FileError, format_of, read_file};

use crate::json::json_text;
use crate::{ParseError, Results, csv_format, trace};

pub(crate) const MAX_MIB: u64 = 256;

/// How results are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ResultFormat {
    /// One object.
    Json,
    /// One row for each point.
    Csv,
    /// AFF3CT's trace, with the JSON in its metadata.
    Trace,
}

impl ResultFormat {
    /// The format that the extension of `path` names.
    ///
    /// # Errors
    /// If that is not `.json`, `.csv` or `.txt`.
    pub fn of(path: impl AsRef<Path>) -> Result<Self, FileError> {
        format_of(path.as_ref(), &[("json", Self::Json), ("csv", Self::Csv), ("txt", Self::Trace)])
    }
}

impl Results {
    /// The text of a file.
    pub fn to_text(&self, format: ResultFormat) -> String {
        match format {
            ResultFormat::Json => json_text(&self.to_value()),
            ResultFormat::Csv => csv_format::write(std::slice::from_ref(self)),
            ResultFormat::Trace => trace::write(self),
        }
    }
}

/// Parses the file at `path`, or standard input for `-`.
pub(crate) fn load<T>(
    path: &Path,
    parse: fn(&str) -> Result<T, ParseError>,
) -> Result<T, FileError> {
    parse(&read_file(path, MAX_MIB)?)
        .map_err(|error| FileError::Read { path: path.to_owned(), reason: error.0 })
}
