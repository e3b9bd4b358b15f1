use std::collections::HashSet;

use super::{Trace, TracePoint};

const COLUMNS: [&str; 6] = ["Eb/N0", "Es/N0", "FRA", "FE", "BE", "BER"];

/// The older form has no `[metadata]`, and is known by its legend.
pub(crate) fn is_trace(text: &str) -> bool {
    // A name in one of our CSV files can hold any line.
    let is_csv = text.lines().next().is_some_and(|line| line.contains("format_version"));
    !is_csv && text.lines().any(|line| line.trim() == "[trace]" || legend(line).is_some())
}

pub(super) fn metadata<'a>(text: &'a str, key: &str) -> Option<&'a str> {
    let lines = text.lines().map(str::trim).take_while(|line| *line != "[trace]");
    let mut entries = lines.filter_map(|line| line.split_once('='));
    entries.find(|(name, _)| name.trim() == key).map(|(_, value)| value.trim())
}

pub(super) fn read(text: &str) -> Result<Trace, String> {
    let (mut names, mut points, mut snrs) = (None, Vec::new(), HashSet::new());
    for (number, line) in (1..).zip(text.lines().map(str::trim)) {
        let at_line = |reason| format!("line {number}: {reason}");
        if let Some(found) = legend(line) {
            names = Some(found);
        } else if let Some(names) = names.as_ref().filter(|_| !line.starts_with('#')) {
            let point =
                line.contains('|').then(|| row(names, line)).transpose().map_err(at_line)?;
            let repeats = point.is_some_and(|point| !snrs.insert(point.ebn0_db.to_bits()));
            if repeats || line == "[metadata]" {
                return Err(at_line("another run begins: keep each in its own file".to_owned()));
            }
            points.extend(point);
        }
    }
    if names.is_none() {
        return Err("it has no legend with AFF3CT's columns FRA and FER".to_owned());
    }
    let older_title = || text.lines().skip_while(|line| !line.contains("Curve name:")).nth(1);
    let title = metadata(text, "title").or_else(older_title).unwrap_or_default();
    Ok(Trace { title: title.trim().to_owned(), points })
}

fn cells(line: &str) -> Vec<&str> {
    line.split("||").flat_map(|group| group.split('|')).map(str::trim).collect()
}

fn legend(line: &str) -> Option<Vec<&str>> {
    let names = cells(line.strip_prefix('#')?);
    (names.contains(&"FRA") && names.contains(&"FER")).then_some(names)
}

fn row(names: &[&str], line: &str) -> Result<TracePoint, String> {
    let cells = cells(line);
    if cells.len() != names.len() {
        return Err(format!("it has {} cells for {} columns", cells.len(), names.len()));
    }
    let [ebn0, esn0, frames, frame_errors, bit_errors, ber] = COLUMNS.map(|name| {
        let column = names.iter().position(|known| *known == name);
        column.map(|column| (name, cells[column])).ok_or_else(|| {
            format!("there is no {name} column: nbtc reads traces of error rates against SNR")
        })
    });
    let number = |cell: Result<(&str, &str), String>, is_valid: fn(f64) -> bool| {
        let (name, text) = cell?;
        let value = text.parse().ok().filter(|&value| is_valid(value));
        value.ok_or_else(|| format!("cannot read {text:.40?} as {name}"))
    };
    let decibels = |cell| number(cell, |db| db.abs() <= 1e4);
    let count =
        |cell| number(cell, |n| n.fract() == 0.0 && (0.0..1e19).contains(&n)).map(|n| n as u64);
    let mut point = TracePoint {
        ebn0_db: decibels(ebn0)?,
        esn0_db: decibels(esn0)?,
        frames: count(frames)?,
        frame_errors: count(frame_errors)?,
        bit_errors: count(bit_errors)?,
        ber: number(ber, |ber| (0.0..=1.0).contains(&ber))?,
    };
    if point.frame_errors > point.frames {
        return Err("it has more errors than frames".to_owned());
    }
    // The counts decide: a rate beside no errors can only be a placeholder.
    if point.bit_errors == 0 {
        point.ber = 0.0;
    }
    Ok(point)
}
