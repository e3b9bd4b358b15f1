//! Results as a plain table: each row is a point, followed by the fields that all points share.

use nbtc_formats::is_spreadsheet_error;
use serde_json::{Map, Value, json};

use crate::PointRecord;

const SHARED: [&str; 9] = [
    "format_version",
    "nbtc_version",
    "name",
    "seed",
    "noise_stream",
    "confidence",
    "shard",
    "target",
    "scheme",
];
const TEXT: [&str; 2] = ["nbtc_version", "name"];
/// A spreadsheet runs a cell that starts with one of these, unless an apostrophe comes first.
const NEEDS_APOSTROPHE: [char; 7] = ['=', '+', '-', '@', '\t', '\r', '\''];

pub(crate) fn write(mut results: Value) -> String {
    let points = results["points"].take();
    let points = points.as_array().map_or(&[][..], Vec::as_slice);
    let mut columns: Vec<&str> = Vec::new();
    for key in points.iter().filter_map(Value::as_object).flat_map(Map::keys) {
        if !columns.contains(&key.as_str()) {
            columns.push(key);
        }
    }
    let cell = |value: &Value| match value {
        Value::String(text) => as_text(text),
        Value::Null => String::new(),
        other => other.to_string(),
    };
    let row = |point: &Value| {
        let cells =
            columns.iter().map(|key| &point[key]).chain(SHARED.iter().map(|key| &results[key]));
        cells.map(cell).collect()
    };
    let header = columns.iter().chain(&SHARED).map(|&column| column.to_owned()).collect();
    join([header].into_iter().chain(points.iter().map(row)))
}

/// Rows of one length as CSV, in which no cell can become a formula.
pub fn csv_text(rows: &[Vec<String>]) -> String {
    let cell =
        |cell: &String| if cell.parse::<f64>().is_ok() { cell.clone() } else { as_text(cell) };
    join(rows.iter().map(|row| row.iter().map(cell).collect()))
}

fn as_text(text: &str) -> String {
    if text.starts_with(NEEDS_APOSTROPHE) { format!("'{text}") } else { text.to_owned() }
}

fn join(mut rows: impl Iterator<Item = Vec<String>>) -> String {
    let mut writer = csv::Writer::from_writer(Vec::new());
    let written = rows.try_for_each(|row| writer.write_record(row));
    let bytes =
        written.ok().and(writer.into_inner().ok()).expect("equal rows always fit in memory");
    String::from_utf8_lossy(&bytes).into_owned()
}

/// The header may follow a title, and a spreadsheet may have changed the delimiter or the letter case.
pub(crate) fn read(text: &str) -> Result<Value, String> {
    let is_header = |line: &&str| line.to_lowercase().contains(SHARED[0]);
    let Some(heading) = text.split(['\n', '\r']).find(is_header) else { return Ok(Value::Null) };
    let delimiter = b",;\t|".iter().max_by_key(|&&it| heading.matches(char::from(it)).count());
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(*delimiter.unwrap_or(&b','))
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    let (mut header, mut results, mut points) = (Vec::new(), Map::new(), Vec::new());
    let fields = json!(PointRecord::default());
    for row in reader.records() {
        let row = row.map_err(|error| error.to_string())?;
        let line = row.position().map_or(0, csv::Position::line);
        let is_blank = |cell: &str| cell.trim().is_empty();
        if row.iter().all(is_blank)
            || row[0].starts_with('#') && !is_spreadsheet_error(row[0].as_bytes())
        {
            continue;
        } else if !header.iter().any(|column| column == SHARED[0]) {
            header = row.iter().map(|column| column.trim().to_lowercase()).collect();
            continue;
        } else if row.len() < header.len() && header[row.len()..].iter().any(|it| !it.is_empty())
            || !row.iter().skip(header.len()).all(is_blank)
        {
            return Err(format!(
                "line {line} has {} cells for {} columns",
                row.len(),
                header.len()
            ));
        }
        let mut point = Map::new();
        for (column, cell) in header.iter().zip(&row).filter(|(column, _)| !column.is_empty()) {
            let (column, cell) =
                (column.as_str(), if column == "name" { cell } else { cell.trim() });
            let value = match cell {
                _ if column == "ended_by" => cell.to_lowercase().into(),
                _ if TEXT.contains(&column) => cell.strip_prefix('\'').unwrap_or(cell).into(),
                "" if SHARED.contains(&column) => Value::Null,
                "" => continue,
                // A data frame may have turned whole numbers into floats.
                _ => match serde_json::from_str(cell.strip_suffix(".0").unwrap_or(cell)) {
                    Ok(value) => value,
                    Err(_) if fields.get(column).is_none() && !SHARED.contains(&column) => {
                        cell.into()
                    }
                    Err(_) => {
                        return Err(format!("line {line}: cannot read {cell:.40?} as {column}"));
                    }
                },
            };
            if !SHARED.contains(&column) {
                point.insert(column.to_owned(), value);
            } else if *results.entry(column).or_insert_with(|| Value::clone(&value)) != value {
                return Err(format!(
                    "line {line} has another {column}: keep each run in its own file"
                ));
            }
        }
        points.push(Value::Object(point));
    }
    results.retain(|_, value| !value.is_null());
    results.insert("points".to_owned(), points.into());
    Ok(results.into())
}
