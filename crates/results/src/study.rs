//! Several runs in one file.

use std::path::Path;

use nbtc_files::{FileError, write_atomically};
use serde_json::{Map, Value, json};

use crate::json::{FORMAT_VERSION, runs_text};
use crate::{ParseError, ResultFormat, Results, csv_format, file, trace};

/// Runs with different names, such as those of one scheme with several values of a key.
///
/// ```
/// use nbtc_results::{ResultFormat, Results, Study};
///
/// let run = |name| Results::new(name, serde_json::json!({}), 1);
/// let text = Study::new([run("a"), run("b")]).to_text(ResultFormat::Json)?;
/// assert_eq!(Study::from_text(&text)?.runs[1].name, "b");
/// # Ok::<(), nbtc_results::ParseError>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Study {
    /// The runs.
    pub runs: Vec<Results>,
    /// Fields that a user or a later release added, which saving keeps.
    others: Map<String, Value>,
    /// Whether it stands for the file of one result, and keeps that form while it has one run.
    is_plain: bool,
}

impl From<Results> for Study {
    fn from(results: Results) -> Self {
        Self { is_plain: true, ..Self::new([results]) }
    }
}

impl Study {
    /// A study of `runs`.
    pub fn new(runs: impl IntoIterator<Item = Results>) -> Self {
        Self { runs: runs.into_iter().collect(), ..Self::default() }
    }

    /// Its one run, if it was made from a [`Results`] or read from the file of one.
    pub fn plain(&self) -> Option<&Results> {
        self.runs.first().filter(|_| self.is_plain && self.runs.len() == 1)
    }

    /// The text of a file. In a table, a run without points leaves no trace.
    ///
    /// # Errors
    /// If `format` is AFF3CT's trace, which holds one curve, and this is no [plain](Self::plain) result.
    pub fn to_text(&self, format: ResultFormat) -> Result<String, ParseError> {
        match (self.plain(), format) {
            (Some(results), _) => Ok(results.to_text(format)),
            (None, ResultFormat::Json) => {
                let mut head = json!({ "format_version": FORMAT_VERSION });
                self.others.iter().for_each(|(key, value)| head[key] = value.clone());
                Ok(runs_text(&head, self.runs.iter().map(Results::to_value)))
            }
            (None, ResultFormat::Csv) => Ok(csv_format::write(&self.runs)),
            (None, ResultFormat::Trace) => {
                Err(ParseError("a trace holds one run: keep several in .json or .csv".to_owned()))
            }
        }
    }

    /// Reads a study, or one result in any format.
    ///
    /// # Errors
    /// If `text` is neither, or holds counts that no simulation could give.
    pub fn from_text(text: &str) -> Result<Self, ParseError> {
        let text = text.trim_start();
        let study = if text.starts_with('{') {
            Self::from_json(text)
        } else if let Some(lines) = trace::Lines::of_trace(text) {
            let json = lines.carried_json().ok_or("it is a trace that nbtc did not write".into());
            let carried = json.and_then(Self::from_json).and_then(Self::into_one);
            carried.and_then(|results| trace::reconcile(&lines, results)).map(Self::from)
        } else {
            csv_format::read(text).map(|runs| {
                let is_plain = matches!(&runs[..], [run] if run.varied.is_empty());
                Self { is_plain, ..Self::new(runs) }
            })
        };
        study.map_err(ParseError)
    }

    /// Reads the file at `path`, or standard input for `-`.
    ///
    /// # Errors
    /// If it cannot be read, is longer than 256 MiB, or [`Study::from_text`] refuses it.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, FileError> {
        file::load(path.as_ref(), Self::from_text)
    }

    /// Replaces the file at `path` in one step, in the format of its extension.
    ///
    /// # Errors
    /// If it cannot be written, or could not be read back.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), FileError> {
        write_atomically(path.as_ref(), self.file_text(path.as_ref())?.as_bytes())
    }

    pub(crate) fn file_text(&self, path: &Path) -> Result<String, FileError> {
        let refuse = |reason| FileError::Destination { path: path.to_owned(), reason };
        let format = ResultFormat::of(path)?;
        let text = self.to_text(format).map_err(|error| refuse(error.0))?;
        if text.len() as u64 > file::MAX_MIB << 20 {
            Err(refuse(format!("it would pass the {} MiB that a result may have", file::MAX_MIB)))
        } else if format == ResultFormat::Csv && self.runs.iter().all(|run| run.points.is_empty()) {
            Err(refuse("a table without points cannot hold the scheme: use .json".to_owned()))
        } else {
            Ok(text)
        }
    }

    fn into_one(mut self) -> Result<Results, String> {
        match self.runs.len() {
            1 => Ok(self.runs.remove(0)),
            runs => Err(format!("it holds {runs} runs, where one is needed")),
        }
    }

    fn from_json(text: &str) -> Result<Self, String> {
        let mut value: Value =
            serde_json::from_str(text).map_err(|error| format!("it is not valid JSON: {error}"))?;
        if value["tool"] == "floor" {
            return Err("it is from `nbtc floor`, and not a simulation's result".to_owned());
        }
        let fields = value.as_object_mut().filter(|fields| !fields.contains_key("points"));
        let Some(Value::Array(runs)) = fields.and_then(|fields| fields.shift_remove("runs")) else {
            return Results::from_value(value).map(Self::from);
        };
        let run =
            |(number, run)| Results::from_value(run).map_err(|it| format!("run {number}: {it}"));
        let runs: Vec<Results> = (1..).zip(runs).map(run).collect::<Result<_, _>>()?;
        let others = value.as_object().cloned().unwrap_or_default();
        Ok(Self { runs, others, is_plain: false })
    }
}

impl Results {
    /// Reads any of the formats.
    ///
    /// # Errors
    /// If `text` is none of them, holds several runs, or holds counts that no simulation could give.
    pub fn from_text(text: &str) -> Result<Self, ParseError> {
        Study::from_text(text)?.into_one().map_err(ParseError)
    }

    /// Reads the file at `path`, or standard input for `-`.
    ///
    /// # Errors
    /// If it cannot be read, is longer than 256 MiB, or [`Results::from_text`] refuses it.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, FileError> {
        file::load(path.as_ref(), Self::from_text)
    }

    /// Replaces the file at `path` in one step, in the format of its extension.
    ///
    /// # Errors
    /// If it cannot be written, or could not be read back.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), FileError> {
        Study::from(self.clone()).save(path)
    }
}
