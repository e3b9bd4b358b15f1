use std::collections::HashSet;
use std::path::Path;

use nbtc_scheme::{Draft, Scheme};
use nbtc_sim::{CONFIDENCE, NOISE_STREAM_VERSION};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use crate::files::{format_of, read_with};
use crate::{PointRecord, ReportError, Shard, Target, csv_format, trace, write_atomically};

pub(crate) const FORMAT_VERSION: u64 = 1;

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
    #[serde(default, skip_serializing_if = "Shard::is_whole")]
    pub shard: Shard,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub target: Option<Target>,
    pub scheme: Value,
    pub points: Vec<PointRecord>,
    /// Fields that a user or a later release added, which saving must not lose.
    #[serde(flatten)]
    pub others: Map<String, Value>,
}

/// How results are written.
#[derive(Clone, Copy, Debug)]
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
    pub fn of(path: &Path) -> Result<Self, ReportError> {
        format_of(path, &[("json", Self::Json), ("csv", Self::Csv), ("txt", Self::Trace)])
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
            shard: Shard::WHOLE,
            target: None,
            scheme: serde_json::to_value(scheme).expect("every TOML value is a JSON value"),
            points: Vec::new(),
            others: Map::new(),
        }
    }

    /// What keeps the frames of `other` from being counted with ours, if anything.
    pub fn difference(&self, other: &Self) -> Option<String> {
        let differences = [
            ("seed", self.seed != other.seed),
            ("noise stream", self.noise_stream != other.noise_stream),
        ];
        let plain = differences.into_iter().find_map(|(what, differs)| differs.then_some(what));
        self.scheme_difference(other).or(plain.map(str::to_owned))
    }

    fn scheme_difference(&self, other: &Self) -> Option<String> {
        differing_key(&self.scheme, &other.scheme)?;
        // A file from an earlier release lacks the keys that have been added since.
        let resolved =
            |it: &Self| it.to_scheme().map_or_else(|_| it.scheme.clone(), |it| json!(it));
        let key = differing_key(&resolved(self), &resolved(other))?;
        Some(format!("scheme, which differs in {}", key.trim_end_matches('.')))
    }

    /// The point at this Es/N0.
    pub fn point_at(&self, esn0_db: f64) -> Option<&PointRecord> {
        self.points.iter().find(|point| point.esn0_db == esn0_db)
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
            ResultFormat::Json => json_text(&value),
            ResultFormat::Csv => csv_format::write(value),
            ResultFormat::Trace => trace::write(self),
        }
    }

    /// The scheme that was simulated.
    pub fn to_scheme(&self) -> Result<Scheme, String> {
        self.to_draft()?.build().map_err(|error| error.to_string())
    }

    /// The same, still open to overrides.
    pub fn to_draft(&self) -> Result<Draft, String> {
        let text = toml::to_string(&self.scheme).map_err(|error| error.to_string())?;
        Draft::from_toml(&self.name, &text).map_err(|error| error.to_string())
    }

    /// Reads any of the formats.
    pub fn from_text(text: &str) -> Result<Self, String> {
        let text = text.trim_start_matches('\u{feff}').trim_start();
        let from_json = |json| {
            let value = serde_json::from_str(json);
            Self::from_value(value.map_err(|error| format!("it is not valid JSON: {error}"))?)
        };
        if text.starts_with('{') {
            from_json(text)
        } else if trace::is_trace(text) {
            let json = trace::carried_json(text).ok_or("it is a trace that nbtc did not write")?;
            let results = from_json(json)?;
            trace::check_rows(text, &results).map(|()| results)
        } else {
            Self::from_value(csv_format::read(text)?)
        }
    }

    fn from_value(value: Value) -> Result<Self, String> {
        match value.get("format_version").and_then(Value::as_u64) {
            Some(FORMAT_VERSION) => {}
            Some(version) => {
                return Err(format!(
                    "it has format {version}, and this nbtc reads format {FORMAT_VERSION}"
                ));
            }
            None => return Err("it is not a result file of nbtc, nor an AFF3CT trace".to_owned()),
        }
        if value.get("kind").is_some() && value.get("seed").is_none() {
            return Err("it holds a bound, not a simulation: draw a bound with --bound".to_owned());
        }
        let results: Self = serde_json::from_value(value).map_err(|error| error.to_string())?;
        let (stride, mut snrs) = (results.shard.checked()?.stride(), HashSet::new());
        for point in &results.points {
            let repeat = (!snrs.insert(point.esn0_db.to_bits())).then_some("it is there twice");
            if let Some(flaw) = point.flaw(stride).or(repeat) {
                return Err(format!("the point at {} dB is damaged: {flaw}", point.ebn0_db));
            }
        }
        Ok(results)
    }

    /// Reads the file at `path`, or standard input for `-`.
    pub fn load(path: &Path) -> Result<Self, ReportError> {
        read_with(path, Self::from_text)
    }

    /// Writes the file at `path`, in the format of its extension.
    pub fn save(&self, path: &Path) -> Result<(), ReportError> {
        write_atomically(path, self.to_text(ResultFormat::of(path)?).as_bytes())
    }
}

/// The path of the first key whose values differ, with a dot after each name.
fn differing_key(a: &Value, b: &Value) -> Option<String> {
    let (Value::Object(ours), Value::Object(theirs)) = (a, b) else {
        return (a != b).then(String::new);
    };
    let mut keys = ours.keys().chain(theirs.keys());
    keys.find_map(|key| Some(format!("{key}.{}", differing_key(&a[key], &b[key])?)))
}

/// The fields that open whatever `tool` prints as JSON about `scheme`.
pub fn json_header(tool: &str, scheme: &Scheme) -> Value {
    json!({
        "format_version": FORMAT_VERSION,
        "nbtc_version": env!("CARGO_PKG_VERSION"),
        "name": scheme.name(),
        "tool": tool,
        "scheme": scheme,
    })
}

/// JSON with one line for each point and for each section of the scheme.
pub fn json_text(value: &Value) -> String {
    layout(value, 0) + "\n"
}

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
    fn every_format_keeps_everything() {
        for name in
            ["plain", "=1+1", "'quoted", "a,\"b\"\nc", "123", " é 🙂", "\n[trace]\n# FRA | FER\n"]
        {
            let results = results(name);
            for format in [ResultFormat::Json, ResultFormat::Csv, ResultFormat::Trace] {
                assert_eq!(
                    Results::from_text(&results.to_text(format)).as_ref(),
                    Ok(&results),
                    "{name} {format:?}"
                );
            }
        }
    }

    #[test]
    fn every_format_keeps_shards_targets_and_huge_counts() {
        let mut results = results("x");
        results.shard = "2/3".parse().unwrap();
        let [fer, ebn0_db, ebn0_low_db, ebn0_high_db, esn0_db] = [1e-3, 2.0, 1.9, 2.1, -1.0];
        results.target = Some(Target { fer, ebn0_db, ebn0_low_db, ebn0_high_db, esn0_db });
        let point = &mut results.points[0];
        (point.frames, point.failed_frames) = (10_000_000_000_001, vec![2, 30_000_000_000_002]);
        (point.acs, point.operation_carries) = (Some(u64::MAX), Some([95, 1, 0]));
        for format in [ResultFormat::Json, ResultFormat::Csv, ResultFormat::Trace] {
            assert_eq!(Results::from_text(&results.to_text(format)).as_ref(), Ok(&results));
        }
        let json = results.to_text(ResultFormat::Json);
        let refusal = |old, new| Results::from_text(&json.replace(old, new)).unwrap_err();
        assert!(refusal("\"index\": 2", "\"index\": 3").contains("no shard 3/3"));
        assert!(refusal("\"index\": 2", "\"index\": 1").contains("failed frames"));
        assert!(refusal("30000000000002", "30000000000005").contains("failed frames"));
    }

    #[test]
    fn every_preset_can_be_rebuilt_from_its_results() {
        for preset in nbtc_scheme::Preset::all() {
            let results = Results::new(&Draft::preset(preset.name()).unwrap().build().unwrap(), 1);
            assert_eq!(Results::new(&results.to_scheme().unwrap(), 1), results);
        }
    }

    #[test]
    fn a_table_is_read_as_a_spreadsheet_saves_it() {
        let results = results("x");
        let csv = results.to_text(ResultFormat::Csv);
        let (header, rows) = csv.split_once('\n').unwrap();
        let parted = |delimiter| {
            let mut writer = csv::WriterBuilder::new().delimiter(delimiter).from_writer(Vec::new());
            let mut reader =
                csv::ReaderBuilder::new().has_headers(false).from_reader(csv.as_bytes());
            reader.records().for_each(|row| writer.write_record(&row.unwrap()).unwrap());
            String::from_utf8(writer.into_inner().unwrap()).unwrap()
        };
        for text in [
            format!(
                "\u{feff}Monday's run\r\n{}\r\n,,,\r\n# a remark\r\n{}",
                header.to_uppercase(),
                rows.replace('\n', "\r\n")
            ),
            format!(
                "{header},remarks\n{}",
                rows.replace('\n', ",checked\n").replace(",100,", ",100.0,")
            ),
            parted(b';'),
            parted(b'\t'),
        ] {
            assert_eq!(Results::from_text(&text).as_ref(), Ok(&results), "{text}");
        }
        let spoilt = csv.replace("\n30.0,", "\n#N/A,");
        assert!(Results::from_text(&spoilt).unwrap_err().contains("line 3"));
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
