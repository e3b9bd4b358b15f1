use std::fmt;

use nbtc_results::__private::{json_header, json_text};
use nbtc_scheme::Scheme;
use serde_json::{Map, Value};

/// What a design tool found: facts, and tables whose rows are objects. People and scripts see the same
/// fields, which `docs/design.md` defines.
#[derive(Clone, Debug)]
pub(crate) struct Findings {
    header: Value,
    fields: Vec<(String, Value, Readers)>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Readers {
    All,
    People,
    Scripts,
}

impl Findings {
    /// No findings yet of `tool` on `scheme`.
    pub(crate) fn new(tool: &str, scheme: &Scheme, seed: u64) -> Self {
        let mut header = json_header(tool, scheme.name(), scheme);
        header["seed"] = seed.into();
        Self { header, fields: Vec::new() }
    }

    /// Adds a fact, or a table.
    pub(crate) fn add(&mut self, key: &str, value: impl Into<Value>) -> &mut Self {
        self.fields.push((key.to_owned(), value.into(), Readers::All));
        self
    }

    /// Adds what is too long for people to read.
    pub(crate) fn add_to_json(&mut self, key: &str, value: impl Into<Value>) -> &mut Self {
        self.fields.push((key.to_owned(), value.into(), Readers::Scripts));
        self
    }

    /// Adds words, which scripts could not rely on, or a shorter form of what they get.
    pub(crate) fn remark(&mut self, key: &str, text: impl Into<Value>) -> &mut Self {
        self.fields.push((key.to_owned(), text.into(), Readers::People));
        self
    }

    /// One object.
    pub(crate) fn to_json(&self) -> String {
        let mut object = self.header.clone();
        self.fields
            .iter()
            .filter(|field| field.2 != Readers::People)
            .for_each(|(key, value, _)| object[key] = value.clone());
        json_text(&object)
    }
}

impl fmt::Display for Findings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", cell("", &self.header["name"]))?;
        let shown = || {
            self.fields
                .iter()
                .filter(|field| field.2 != Readers::Scripts)
                .map(|(key, value, _)| (key, value))
        };
        let facts = || shown().filter(|(_, value)| rows(value).is_none());
        let width = facts().map(|(key, _)| label(key).len()).max().unwrap_or(0);
        for (key, value) in facts() {
            writeln!(f, "  {:<width$}  {}", label(key), cell(key, value))?;
        }
        shown().filter_map(|(_, value)| rows(value)).try_for_each(|rows| write_table(f, &rows))
    }
}

fn rows(value: &Value) -> Option<Vec<&Map<String, Value>>> {
    value.as_array().filter(|rows| !rows.is_empty())?.iter().map(Value::as_object).collect()
}

fn write_table(f: &mut fmt::Formatter<'_>, rows: &[&Map<String, Value>]) -> fmt::Result {
    let mut lines: Vec<Vec<String>> = vec![rows[0].keys().map(|key| label(key)).collect()];
    lines.extend(rows.iter().map(|row| row.iter().map(|(key, value)| cell(key, value)).collect()));
    let width = |column| {
        lines
            .iter()
            .filter_map(|line| line.get(column))
            .map(|text: &String| text.chars().count())
            .max()
    };
    let widths: Vec<usize> = (0..lines[0].len()).filter_map(width).collect();
    writeln!(f)?;
    for line in &lines {
        line.iter().zip(&widths).try_for_each(|(text, width)| write!(f, "  {text:>width$}"))?;
        writeln!(f)?;
    }
    Ok(())
}

fn label(key: &str) -> String {
    match key {
        "ebn0_db" => "Eb/N0".to_owned(),
        "esn0_db" => "Es/N0".to_owned(),
        "fer" => "FER".to_owned(),
        "ebn0_low_db" => "from".to_owned(),
        "ebn0_high_db" => "to".to_owned(),
        "decode_mbps" => "Mbit/s".to_owned(),
        _ => key.replace("ebn0_db", "Eb/N0_db").replace("_db", " (dB)").replace('_', " "),
    }
}

fn cell(key: &str, value: &Value) -> String {
    match (value, value.as_f64().filter(|_| value.is_f64())) {
        (_, Some(decibels)) if key.ends_with("_db") => format!("{decibels:.2}"),
        (_, Some(number))
            if [
                "fer",
                "fer_low",
                "fer_high",
                "given_fer",
                "bound",
                "floor",
                "neighbours",
                "pairs",
                "risk",
            ]
            .contains(&key) =>
        {
            format!("{number:.3e}")
        }
        (_, Some(number)) => format!("{number:.3}"),
        (Value::Null, _) => "none".to_owned(),
        (Value::Bool(is_so), _) => if *is_so { "yes" } else { "no" }.to_owned(),
        (Value::String(text), _) => text.clone(),
        _ => value.to_string(),
    }
}
