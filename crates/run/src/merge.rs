//! Joins shards into the result that one process would have written.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use nbtc_report::{PointRecord, Results, Shard};
use nbtc_sim::{Ending, Link};

use crate::RunError;
use crate::store::{Store, describe};

/// A list of missing shards names at most this many ranges.
const MAX_RANGES: usize = 50;

/// One shard of one point.
struct Part<'a> {
    path: &'a Path,
    shard: Shard,
    record: &'a PointRecord,
}

/// Merges `files`, and keeps the result in `out`. Where `out` already has more frames, they stay.
pub fn merge(files: &[PathBuf], out: Option<&Path>) -> Result<Results, RunError> {
    let load = |path| Ok((path, Results::load(path)?));
    let inputs: Vec<(&Path, Results)> =
        files.iter().map(PathBuf::as_path).map(load).collect::<Result<_, RunError>>()?;
    let refuse = |reason: String| RunError::Refused(format!("cannot merge: {reason}"));
    let (_, first) = inputs.first().ok_or_else(|| refuse("there are no files".to_owned()))?;
    let points = merged_points(&inputs).map_err(refuse)?;

    let target = inputs.iter().find_map(|(_, results)| results.target);
    let mut merged = Results { shard: Shard::WHOLE, target, points: Vec::new(), ..first.clone() };
    let store = out.map(|path| Store::open(path, &mut merged)).transpose()?;
    for point in points {
        if merged.point_at(point.esn0_db).is_none_or(|stored| stored.frames < point.frames) {
            merged.insert(point);
        }
    }
    store.map_or(Ok(()), |mut store| store.save(&merged))?;
    Ok(merged)
}

fn merged_points(inputs: &[(&Path, Results)]) -> Result<Vec<PointRecord>, String> {
    let (first_path, first) = &inputs[0];
    let mut points: BTreeMap<u64, Vec<Part>> = BTreeMap::new();
    for (path, results) in inputs {
        let (name, first_name) = (path.display(), first_path.display());
        if let Some(what) = first.difference(results) {
            return Err(format!("{name} has another {what} than {first_name}"));
        }
        if results.shard.count != first.shard.count {
            let [theirs, ours] = [results.shard, first.shard].map(describe);
            return Err(format!(
                "the numbers of shards differ: {first_name} holds {ours}, and {name} holds {theirs}"
            ));
        }
        for record in &results.points {
            let parts = points.entry(record.esn0_db.to_bits()).or_default();
            if let Some(other) = parts.iter().find(|other| other.shard == results.shard) {
                return Err(format!(
                    "{} and {name} overlap: both hold {} at {} dB",
                    other.path.display(),
                    describe(results.shard),
                    record.ebn0_db
                ));
            }
            parts.push(Part { path, shard: results.shard, record });
        }
    }
    if let Some(shards) = missing(inputs.iter().map(|(_, results)| results.shard), first.shard) {
        return Err(format!("missing {shards}"));
    }
    let scheme = first.to_scheme()?;
    points.values().map(|parts| join(parts, scheme.link())).collect()
}

fn join(parts: &[Part], link: &Link) -> Result<PointRecord, String> {
    let Part { shard, record: first, .. } = parts[0];
    if shard.is_whole() {
        return Ok(first.clone());
    }
    // The frames must be 0 to `end - 1` without a gap, or the point could not be extended.
    let end_of = |part: &Part| {
        let last = part.record.frames.checked_sub(1);
        last.map_or(0, |last| part.shard.stride().frame(last).saturating_add(1))
    };
    let end = parts.iter().map(end_of).max().unwrap_or_default();
    let is_complete = |part: &&Part| part.record.frames == part.shard.stride().frames_below(end);
    if let Some(shards) = missing(parts.iter().filter(is_complete).map(|part| part.shard), shard) {
        return Err(format!(
            "at {} dB, frames below {end} are missing from {shards}: run every shard to the same --max-frames, without a --max-time that stops it first",
            first.ebn0_db
        ));
    }
    let to_point = |record: &PointRecord| record.to_point(link).map_err(|error| error.to_string());
    let mut point = to_point(first)?;
    for part in &parts[1..] {
        point.absorb(&to_point(part.record)?);
    }
    point.ending = Some(Ending::Frames);
    Ok((&point).into())
}

/// Names the siblings of `any` that are not `present`, in the form of Slurm's `--array`.
fn missing(present: impl Iterator<Item = Shard>, any: Shard) -> Option<String> {
    let mut indices: Vec<u64> = present.map(|shard| shard.index).chain([any.count.get()]).collect();
    indices.sort_unstable();
    let (mut ranges, mut next) = (Vec::new(), 0);
    for index in indices {
        match index.saturating_sub(next) {
            0 => {}
            1 => ranges.push(next.to_string()),
            _ => ranges.push(format!("{next}-{}", index - 1)),
        }
        next = index.saturating_add(1);
    }
    if ranges.len() > MAX_RANGES {
        ranges.splice(MAX_RANGES.., ["...".to_owned()]);
    }
    let list = ranges.join(",");
    let noun = if list.contains([',', '-']) { "shards" } else { "shard" };
    (!list.is_empty()).then(|| format!("{noun} {list} of {}", any.count))
}
