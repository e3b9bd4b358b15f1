use std::path::Path;

use nbtc_files::FileError;

use crate::{Curve, ParseError, Results, Study, Trace, csv_format, file, plain_table, trace};

/// Any file that can be plotted, known by its content.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Stored {
    /// One of ours, in any format.
    Results(Box<Results>),
    /// The trace of another simulator.
    Trace(Trace),
    /// A table whose header names an SNR and an error rate, such as `ebn0_db,fer`.
    Table(Curve),
}

impl Stored {
    /// Reads the text of a file with one curve.
    ///
    /// # Errors
    /// If it is none of these, or is damaged.
    pub fn from_text(text: &str) -> Result<Self, ParseError> {
        Self::foreign(text).unwrap_or_else(|| Ok(Self::Results(Results::from_text(text)?.into())))
    }

    /// Reads the file at `path`, or standard input for `-`.
    ///
    /// # Errors
    /// If it cannot be read, is longer than 256 MiB, or [`Stored::from_text`] refuses it.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, FileError> {
        file::load(path.as_ref(), Self::from_text)
    }

    /// The same, but a [`Study`] gives each of its runs.
    ///
    /// # Errors
    /// As [`Stored::load`].
    pub fn load_all(path: impl AsRef<Path>) -> Result<Vec<Self>, FileError> {
        file::load(path.as_ref(), |text| match Self::foreign(text) {
            Some(stored) => Ok(vec![stored?]),
            None => Ok(Study::from_text(text)?
                .runs
                .into_iter()
                .map(|it| Self::Results(it.into()))
                .collect()),
        })
    }

    /// What `text` holds, unless it is one of our files.
    fn foreign(text: &str) -> Option<Result<Self, ParseError>> {
        let read = match trace::Lines::of_trace(text) {
            _ if text.trim_start().starts_with('{') => return None,
            Some(lines) if lines.carried_json().is_none() => lines.trace().map(Self::Trace),
            None if csv_format::header_line(text).is_none() => {
                plain_table::read(text).map(Self::Table)
            }
            _ => return None,
        };
        Some(read.map_err(ParseError))
    }
}

impl From<Stored> for Curve {
    fn from(stored: Stored) -> Self {
        match stored {
            Stored::Results(results) => results.curve(),
            Stored::Trace(trace) => trace.curve(),
            Stored::Table(curve) => curve,
        }
    }
}
