//! Results as a table: each row is a point, followed by the fields that all points of its run share.
//! A study has a column for each varied key in front.

use std::collections::HashSet;

use serde_json::{Map, Value, json};

use crate::json::restore_integers;
use crate::results::Additions;
use crate::{PointRecord, Results};

const VARIED: &str = "varied";
const SHARED: [&str; 10] = [
    "format_version",
    "nbtc_version",
    "name",
    "seed",
    "noise_stream",
    "confidence",
    "shard",
    "target",
    VARIED,
    "scheme",
];
const TEXT: [&str; 2] = ["nbtc_version", "name"];
/// A longer scheme, such as one that lists a matrix, is on the first row alone.
const MOST_REPEATED_BYTES: usize = 2000;
/// A spreadsheet runs a cell that starts with one of these, unless an apostrophe comes first.
const NEEDS_APOSTROPHE: [char; 7] = ['=', '+', '-', '@', '\t', '\r', '\''];

pub(crate) fn write(runs: &[Results]) -> String {
    let all = Vec::from_iter(runs.iter().map(Results::to_value));
    let points = |fields: &'_ Value| fields["points"].as_array().cloned().unwrap_or_default();
    let keys = distinct(runs.iter().flat_map(|run| run.varied.keys().cloned()));
    let fields_of =
        |point: Value| Vec::from_iter(point.as_object().into_iter().flat_map(Map::keys).cloned());
    let mut columns = distinct(all.iter().flat_map(points).flat_map(fields_of));
    columns.retain(|column| !SHARED.contains(&column.as_str()) && !keys.contains(column));
    let shared = Vec::from_iter(SHARED.into_iter().filter(|&it| it != VARIED || !keys.is_empty()));
    let cell = |value: &Value| match value {
        Value::String(text) => number_or_text(text),
        Value::Null => String::new(),
        other => other.to_string(),
    };

    let remark = |line: &String| vec![number_or_text(line)];
    let mut rows = Vec::from_iter(runs.iter().flat_map(|run| &run.additions.above).map(remark));
    let names = keys.iter().chain(&columns).map(String::as_str).chain(shared.iter().copied());
    rows.push(names.map(as_text).collect());
    for (run, fields) in runs.iter().zip(&all) {
        let of_run = |key: &&str| match *key {
            "scheme" => run.description.to_string(),
            _ => fields[key].as_str().map_or(cell(&fields[key]), as_text),
        };
        let mut last = Vec::from_iter(shared.iter().map(of_run));
        for point in points(fields) {
            let first = keys.iter().map(|key| cell(&fields[VARIED][key]));
            let own = columns.iter().map(|key| cell(&point[key]));
            rows.push(first.chain(own).chain(last.clone()).collect());
            if let [.., scheme] = &mut last[..]
                && scheme.len() > MOST_REPEATED_BYTES
            {
                scheme.clear();
            }
        }
    }
    join(rows.into_iter().chain(runs.iter().flat_map(|run| &run.additions.below).map(remark)))
}

fn distinct(names: impl Iterator<Item = String>) -> Vec<String> {
    let mut seen = HashSet::new();
    names.filter(|name| seen.insert(name.clone())).collect()
}

/// Rows as CSV, in which no cell can become a formula.
pub fn csv_text(rows: &[Vec<String>]) -> String {
    join(rows.iter().map(|row| row.iter().map(|cell| number_or_text(cell)).collect()))
}

fn number_or_text(cell: &str) -> String {
    if cell.parse::<f64>().is_ok() { cell.to_owned() } else { as_text(cell) }
}

fn as_text(text: &str) -> String {
    if text.starts_with(NEEDS_APOSTROPHE) { format!("'{text}") } else { text.to_owned() }
}

fn without_apostrophe(cell: &str) -> &str {
    cell.strip_prefix('\'').unwrap_or(cell)
}

fn join(mut rows: impl Iterator<Item = Vec<String>>) -> String {
    let mut writer = csv::WriterBuilder::new().flexible(true).from_writer(Vec::new());
    let written = rows.try_for_each(|row| writer.write_record(row));
    let bytes = written.ok().and(writer.into_inner().ok()).expect("writing to memory cannot fail");
    String::from_utf8_lossy(&bytes).into_owned()
}

/// The line of column names in one of our tables. It may follow a title.
pub(crate) fn header_line(text: &str) -> Option<&str> {
    text.split(['\n', '\r']).find(|line| line.to_lowercase().contains(SHARED[0]))
}

/// The delimiter that `header` has most of.
pub(crate) fn delimiter_of(header: &str) -> Option<u8> {
    let count = |delimiter: &u8| header.matches(char::from(*delimiter)).count();
    b",;\t|".iter().copied().max_by_key(count).filter(|delimiter| count(delimiter) > 0)
}

/// The rows of a table, each with the number of its line.
pub(crate) fn rows(text: &str, delimiter: u8) -> Result<Vec<(u64, Vec<String>)>, String> {
    let mut builder = csv::ReaderBuilder::new();
    builder.delimiter(delimiter).has_headers(false).flexible(true);
    // The reader's own count of lines lags after a carriage return or an empty line.
    let (mut line, mut counted) = (1, 0);
    let mut numbered = |row: csv::StringRecord| {
        let after_last =
            text.get(row.position().map_or(0, |it| it.byte() as usize)..).unwrap_or("");
        let start = (text.len() - after_last.trim_start_matches(['\r', '\n']).len()).max(counted);
        line += text[counted..start].replace("\r\n", "\n").matches(['\r', '\n']).count() as u64;
        counted = start;
        (line, row.iter().map(str::to_owned).collect())
    };
    let rows = builder.from_reader(text.as_bytes()).into_records();
    rows.map(|row| row.map(&mut numbered).map_err(|error| error.to_string())).collect()
}

/// Whether a row that starts with `cell` is a remark. A spreadsheet's errors start with # too.
pub(crate) fn is_comment(cell: &str) -> bool {
    cell.starts_with('#') && !nbtc_text::is_spreadsheet_error(cell.as_bytes())
}

/// A spreadsheet may have changed the delimiter or the letter case, or the order of the rows.
pub(crate) fn read(text: &str) -> Result<Vec<Results>, String> {
    let Some(heading) = header_line(text) else {
        return Results::from_value(Value::Null).map(|it| vec![it]);
    };
    let delimiter = delimiter_of(heading).unwrap_or(b',');
    let mut table = Table::default();
    for (line, mut cells) in rows(text, delimiter)? {
        let is_header = cells.iter().any(|cell| cell.trim().eq_ignore_ascii_case(SHARED[0]));
        let filled = cells.iter().rposition(|cell| !cell.trim().is_empty()).map(|last| last + 1);
        let Some(filled) = filled else { continue };
        if table.header.is_empty() && is_header && !is_comment(&cells[0]) {
            table.set_header(&cells);
        } else if table.header.is_empty() || is_comment(&cells[0]) {
            cells.truncate(filled);
            let remark = cells.join(&char::from(delimiter).to_string());
            let Additions { above, below, .. } = &mut table.additions;
            let remarks = if table.header.is_empty() { above } else { below };
            remarks.push(without_apostrophe(&remark).to_owned());
        } else {
            table.add_row(line, &cells, filled)?;
        }
    }
    let Table { mut runs, mut additions, .. } = table;
    runs.resize_with(runs.len().max(1), Run::default);
    let keys =
        runs.iter().filter_map(|run| run.shared.get(VARIED)?.as_object()).flat_map(Map::keys);
    let keys = distinct(keys.cloned());
    let results = |Run { mut shared, mut points }: Run| {
        // These columns only repeat `varied`, in a form that a spreadsheet may have changed.
        points
            .iter_mut()
            .for_each(|point| point.retain(|key, _| !keys.contains(&key.to_lowercase())));
        shared.retain(|key, value| !value.is_null() || key == "scheme");
        shared.insert("points".to_owned(), points.into());
        Ok(Results {
            additions: std::mem::take(&mut additions),
            ..Results::from_value(shared.into())?
        })
    };
    runs.into_iter().map(results).collect()
}

/// The rows that have one name.
#[derive(Default)]
struct Run {
    shared: Map<String, Value>,
    points: Vec<Map<String, Value>>,
}

/// A table that is being read.
#[derive(Default)]
struct Table {
    /// The name of each column, and an example of its value if it is one of a point's own fields.
    header: Vec<(String, Option<Value>)>,
    runs: Vec<Run>,
    additions: Additions,
}

impl Table {
    fn set_header(&mut self, cells: &[String]) {
        let examples = json!(PointRecord::with_every_field());
        let column = |cell: &String| {
            let name = cell.trim().to_lowercase();
            let example = examples.get(&name).cloned();
            let is_ours = example.is_some() || SHARED.contains(&name.as_str());
            (if is_ours { name } else { without_apostrophe(cell.trim()).to_owned() }, example)
        };
        self.header = cells.iter().map(column).collect();
    }

    /// `cells` are blank from number `filled` on.
    fn add_row(&mut self, line: u64, cells: &[String], filled: usize) -> Result<(), String> {
        let mut missing = self.header.iter().skip(cells.len());
        if filled > self.header.len() || missing.any(|(column, _)| !column.is_empty()) {
            let (cells, columns) = (cells.len(), self.header.len());
            return Err(format!("line {line} has {cells} cells for {columns} columns"));
        }
        let (mut point, mut shared) = (Map::new(), Map::new());
        for (at, ((column, example), cell)) in self.header.iter().zip(cells).enumerate() {
            let is_shared = SHARED.contains(&column.as_str());
            let cell = if column == "name" { cell } else { cell.trim() };
            let value = match cell {
                "" if column.is_empty() || column == "scheme" || example.is_some() => continue,
                _ if column == "ended_by" => cell.to_lowercase().into(),
                _ if TEXT.contains(&column.as_str()) || !is_shared && example.is_none() => {
                    without_apostrophe(cell).into()
                }
                "" => Value::Null,
                _ => {
                    let mut value: Value = serde_json::from_str(cell)
                        .map_err(|_| format!("line {line}: cannot read {cell:.40?} as {column}"))?;
                    // A spreadsheet or a data frame may have turned whole numbers into floats.
                    let is_count = example.as_ref().map_or(
                        !["confidence", "scheme"].contains(&column.as_str()),
                        Value::is_u64,
                    );
                    if is_count && value.is_f64() {
                        restore_integers(&mut value);
                        if cell.contains(['e', 'E']) {
                            let place = format!("line {line} gives {column} as {cell:.40}");
                            self.additions.rounded_count.get_or_insert(place);
                        }
                    }
                    value
                }
            };
            if !is_shared {
                // A user's column may have no name, or that of another.
                let is_named = !column.is_empty() && !point.contains_key(column);
                let name = if is_named { column.clone() } else { format!("column {}", at + 1) };
                point.insert(name, value);
            } else if *shared.entry(column).or_insert_with(|| value.clone()) != value {
                return Err(format!("line {line} has two values for {column}"));
            }
        }
        let known = self.runs.iter().position(|run| run.shared.get("name") == shared.get("name"));
        let at = known.unwrap_or(self.runs.len());
        self.runs.extend(known.is_none().then(Run::default));
        for (column, value) in shared {
            if *self.runs[at].shared.entry(&column).or_insert_with(|| value.clone()) != value {
                return Err(format!(
                    "line {line} has another {column}: keep each run in its own file"
                ));
            }
        }
        self.runs[at].points.push(point);
        Ok(())
    }
}
