//! Results as a plain table: each row is a point, followed by the fields that all points share.

use serde_json::{Map, Value};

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
const TEXT: [&str; 3] = ["nbtc_version", "name", "ended_by"];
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
        Value::String(text) if text.starts_with(NEEDS_APOSTROPHE) => format!("'{text}"),
        Value::String(text) => text.clone(),
        Value::Null => String::new(),
        other => other.to_string(),
    };

    let mut writer = csv::Writer::from_writer(Vec::new());
    let mut written = writer.write_record(columns.iter().chain(&SHARED));
    for point in points {
        let cells =
            columns.iter().map(|key| &point[key]).chain(SHARED.iter().map(|key| &results[key]));
        written = written.and_then(|()| writer.write_record(cells.map(cell)));
    }
    let bytes =
        written.ok().and(writer.into_inner().ok()).expect("equal rows always fit in memory");
    String::from_utf8_lossy(&bytes).into_owned()
}

pub(crate) fn read(text: &str) -> Result<Value, String> {
    let mut reader = csv::Reader::from_reader(text.as_bytes());
    let header = reader.headers().map_err(|error| error.to_string())?.clone();
    let (mut results, mut points) = (Map::new(), Vec::new());
    if !header.iter().any(|column| column == SHARED[0]) {
        return Ok(Value::Null);
    }
    for row in reader.records() {
        let row = row.map_err(|error| error.to_string())?;
        let line = row.position().map_or(0, csv::Position::line);
        let mut point = Map::new();
        for (column, cell) in header.iter().zip(&row) {
            let value = match cell {
                _ if TEXT.contains(&column) => cell.strip_prefix('\'').unwrap_or(cell).into(),
                "" if SHARED.contains(&column) => Value::Null,
                "" => continue,
                _ => serde_json::from_str(cell)
                    .map_err(|_| format!("line {line}: cannot read {cell:.40?} as {column}"))?,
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
