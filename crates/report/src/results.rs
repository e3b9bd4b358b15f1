use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use nbtc_scheme::Scheme;
use nbtc_sim::{CONFIDENCE, NOISE_STREAM_VERSION};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::files::{format_of, is_standard_stream};
use crate::{PointRecord, ReportError, csv_format, write_atomically};

const FORMAT_VERSION: u64 = 1;
const MAX_BYTES: u64 = 256 << 20;

/// The points of one scheme and seed, with all that is needed to repeat them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[expect(missing_docs, reason = "the manual defines them")]
pub struct Results {
    pub format_version: u64,
    pub nbtc_version: String,
    pub name: String,
    pub seed: u64,
    pub noise_stream: u32,
    pub confidence: f64,
    pub scheme: Value,
    pub points: Vec<PointRecord>,
}

/// How results are written.
#[derive(Clone, Copy, Debug)]
pub enum ResultFormat {
    /// One object.
    Json,
    /// One row for each point.
    Csv,
}

impl ResultFormat {
    /// The format that the extension of `path` names.
    pub fn of(path: &Path) -> Result<Self, ReportError> {
        format_of(path, [("json", Self::Json), ("csv", Self::Csv)])
    }
}

impl Results {
    /// No points yet.
    pub fn new(scheme: &Scheme, seed: u64) -> Self {
        Self {
            format_version: FORMAT_VERSION,
            nbtc_version: env!("CARGO_PKG_VERSION").to_owned(),
            name: scheme.name().to_owned(),
            seed,
            noise_stream: NOISE_STREAM_VERSION,
            confidence: CONFIDENCE,
            scheme: serde_json::to_value(scheme).expect("every TOML value is a JSON value"),
            points: Vec::new(),
        }
    }

    /// Adds `point` in its place by SNR, instead of any other at that SNR.
    pub fn insert(&mut self, point: PointRecord) {
        self.points.retain(|other| other.esn0_db != point.esn0_db);
        self.points.push(point);
        self.points.sort_by(|a, b| a.esn0_db.total_cmp(&b.esn0_db));
    }

    /// The text of a file.
    pub fn to_text(&self, format: ResultFormat) -> String {
        let value = serde_json::to_value(self).expect("the fields are plain data");
        match format {
            ResultFormat::Json => layout(&value, 0) + "\n",
            ResultFormat::Csv => csv_format::write(value),
        }
    }

    /// Reads either format.
    pub fn from_text(text: &str) -> Result<Self, String> {
        let text = text.trim_start_matches('\u{feff}').trim_start();
        let value = if text.starts_with('{') {
            serde_json::from_str(text).map_err(|error| format!("it is not valid JSON: {error}"))?
        } else {
            csv_format::read(text)?
        };
        match value.get("format_version").and_then(Value::as_u64) {
            Some(FORMAT_VERSION) => {}
            Some(version) => {
                return Err(format!(
                    "it has format {version}, and this nbtc reads format {FORMAT_VERSION}"
                ));
            }
            None => return Err("it is not a result file of nbtc".to_owned()),
        }
        let results: Self = serde_json::from_value(value).map_err(|error| error.to_string())?;
        match results.points.iter().find_map(|point| Some((point.ebn0_db, point.flaw()?))) {
            Some((ebn0_db, flaw)) => Err(format!("the point at {ebn0_db} dB is damaged: {flaw}")),
            None => Ok(results),
        }
    }

    /// Reads the file at `path`, or standard input for `-`.
    pub fn load(path: &Path) -> Result<Self, ReportError> {
        let read = || -> io::Result<String> {
            let source: Box<dyn Read> = if is_standard_stream(path) {
                Box::new(io::stdin())
            } else {
                Box::new(File::open(path)?)
            };
            let text = io::read_to_string(source.take(MAX_BYTES + 1))?;
            if text.len() as u64 > MAX_BYTES {
                return Err(io::Error::other(format!(
                    "a result may have at most {} MiB",
                    MAX_BYTES >> 20
                )));
            }
            Ok(text)
        };
        let results =
            read().map_err(|error| error.to_string()).and_then(|text| Self::from_text(&text));
        results.map_err(|reason| ReportError::Read { path: path.to_owned(), reason })
    }

    /// Writes the file at `path`, in the format of its extension.
    pub fn save(&self, path: &Path) -> Result<(), ReportError> {
        write_atomically(path, self.to_text(ResultFormat::of(path)?).as_bytes())
    }
}

/// JSON with one line for each point and for each section of the scheme.
fn layout(value: &Value, depth: usize) -> String {
    let (brackets, items): (_, Vec<String>) = match value {
        Value::Object(fields) if depth < 2 => {
            let field = |(key, value): (&String, _)| {
                format!("{}: {}", Value::from(key.as_str()), layout(value, depth + 1))
            };
            (['{', '}'], fields.iter().map(field).collect())
        }
        Value::Array(items) if depth < 2 && !items.is_empty() => {
            (['[', ']'], items.iter().map(Value::to_string).collect())
        }
        _ => return value.to_string(),
    };
    let indent = "  ".repeat(depth);
    format!(
        "{}\n{indent}  {}\n{indent}{}",
        brackets[0],
        items.join(&format!(",\n{indent}  ")),
        brackets[1]
    )
}

#[cfg(test)]
mod tests {
    use nbtc_scheme::Draft;
    use nbtc_sim::{Budget, Simulator};

    use super::*;

    fn results(name: &str) -> Results {
        let scheme = Draft::from_toml(name, "code = { kind = 'uncoded', bits = 10 }")
            .unwrap()
            .build()
            .unwrap();
        let (link, mut results) = (scheme.link(), Results::new(&scheme, u64::MAX));
        for ebn0_db in [30.0, -1.0] {
            let simulator = Simulator::with_threads(link, results.seed, 1).unwrap();
            let point = simulator
                .run(link.snr_from_ebn0_db(ebn0_db).unwrap(), Budget::new(20, 100))
                .unwrap();
            results.insert(PointRecord::from(&point));
            assert_eq!(results.points[0].to_point(link).unwrap().counts, point.counts);
        }
        results
    }

    #[test]
    fn both_formats_keep_everything() {
        for name in ["plain", "=1+1", "'quoted", "a,\"b\"\nc", "123", " é "] {
            let results = results(name);
            for format in [ResultFormat::Json, ResultFormat::Csv] {
                assert_eq!(
                    Results::from_text(&results.to_text(format)).as_ref(),
                    Ok(&results),
                    "{name} {format:?}"
                );
            }
        }
    }

    #[test]
    fn a_name_cannot_become_a_spreadsheet_formula() {
        assert!(results("=1+1").to_text(ResultFormat::Csv).contains(",'=1+1,"));
    }

    #[test]
    fn other_and_damaged_files_are_refused() {
        let json = results("x").to_text(ResultFormat::Json);
        let csv = [results("x"), results("y")].map(|results| results.to_text(ResultFormat::Csv));
        let refusal = |text: &str| Results::from_text(text).unwrap_err();
        assert!(
            refusal(&json.replace("\"format_version\": 1", "\"format_version\": 2"))
                .contains("format 2")
        );
        assert!(refusal(&json.replace("\"frames\":100", "\"frames\":-1")).contains("-1"));
        assert!(refusal(&json.replace("\"fer\":0.0", "\"fer\":7.0")).contains("30 dB is damaged"));
        assert!(refusal(&json[..100]).contains("not valid JSON"));
        assert!(refusal(&(csv[0].clone() + csv[1].split_once('\n').unwrap().1)).contains("line 4"));
        assert!(
            refusal("a,b\n1,2\n").contains("not a result file")
                && refusal("").contains("not a result file")
        );
    }
}
