//! Joins shards into the result that one process would have written.

use std::collections::BTreeMap;
use std::path::Path;

use nbtc_results::__private::{place, rounded_count};
use nbtc_results::{PointRecord, Results, Shard, Study};
use serde_json::Value;

use crate::ExperimentError;
use crate::checkpoint::{Checkpoint, Resolver, StudyFile, check_snrs, describe};

/// A list of missing shards names at most this many ranges.
const MAX_RANGES: usize = 50;

/// One shard of one point.
struct Part<'a> {
    path: &'a Path,
    shard: Shard,
    record: &'a PointRecord,
}

/// Joins shards, or runs at different SNRs, and keeps the result in `out`. Where `out` already has more
/// frames, they stay. It needs only the files, and not their link.
///
/// # Errors
/// If a file cannot be read or written, the files are not of one experiment, or their frames overlap
/// or leave gaps.
pub fn merge(files: &[impl AsRef<Path>], out: Option<&Path>) -> Result<Results, ExperimentError> {
    let load = |path| Ok((path, Results::load(path)?));
    let inputs: Result<Vec<_>, ExperimentError> =
        files.iter().map(AsRef::as_ref).map(load).collect();
    merge_one(&inputs?, out, |_| None)
}

/// The same for the files of studies, whose runs are joined by name. Files that each hold one plain
/// result give one. `resolve` serves as in [`Experiment::with_resolver`](crate::Experiment::with_resolver).
///
/// # Errors
/// As [`merge`].
pub fn merge_studies(
    files: &[impl AsRef<Path>],
    out: Option<&Path>,
    resolve: fn(&Value) -> Option<Value>,
) -> Result<Study, ExperimentError> {
    let load = |path| Ok((path, Study::load(path)?));
    let studies: Vec<(&Path, Study)> =
        files.iter().map(AsRef::as_ref).map(load).collect::<Result<_, ExperimentError>>()?;
    let runs = studies.iter().flat_map(|(path, it)| it.runs.iter().map(|run| (*path, run.clone())));
    let mut runs = Vec::from_iter(runs);
    if studies.iter().all(|(_, study)| study.plain().is_some()) {
        return Ok(merge_one(&runs, out, resolve)?.into());
    }
    let file = out.map(|path| StudyFile::take(path, Study::default())).transpose()?;
    let (mut study, mut last) = (Study::default(), None);
    while let Some(name) = runs.first().map(|(_, run)| run.name.clone()) {
        let inputs = Vec::from_iter(runs.extract_if(.., |(_, run)| run.name == name));
        let open = |merged: &mut _| file.as_ref().map(|it| it.place(merged, resolve)).transpose();
        let (merged, checkpoint) =
            join_run(&inputs, out, resolve, open).map_err(|error| match error {
                ExperimentError::Merge { reason } => refuse(format!("{name}: {reason}")),
                other => other,
            })?;
        checkpoint.iter().for_each(|checkpoint| checkpoint.keep(&merged));
        study.runs.push(merged);
        last = checkpoint;
    }
    // One save, so that a run that cannot be joined leaves the file as it was.
    last.zip(study.runs.last()).map_or(Ok(()), |(checkpoint, run)| checkpoint.save(run))?;
    Ok(study)
}

fn merge_one(
    inputs: &[(&Path, Results)],
    out: Option<&Path>,
    resolve: Resolver,
) -> Result<Results, ExperimentError> {
    let open = |merged: &mut _| out.map(|path| Checkpoint::open(path, merged, resolve)).transpose();
    let (merged, checkpoint) = join_run(inputs, out, resolve, open)?;
    checkpoint.map_or(Ok(()), |checkpoint| checkpoint.save(&merged))?;
    Ok(merged)
}

/// The parts of one run, joined with what `open` finds of it in `out`.
fn join_run(
    inputs: &[(&Path, Results)],
    out: Option<&Path>,
    resolve: Resolver,
    open: impl FnOnce(&mut Results) -> Result<Option<Checkpoint>, ExperimentError>,
) -> Result<(Results, Option<Checkpoint>), ExperimentError> {
    let (_, first) = inputs.first().ok_or_else(|| refuse("there are no files".to_owned()))?;
    let parts = parts_of_points(inputs, resolve).map_err(refuse)?;

    let mut merged = first.clone();
    merged.shard = Shard::WHOLE;
    merged.target = inputs.iter().find_map(|(_, results)| results.target);
    merged.points.clear();
    let checkpoint = open(&mut merged)?;
    if let Some(Part { record, .. }) = parts.values().flatten().next() {
        let files = inputs.iter().map(|(path, results)| (*path, results));
        for (path, results) in files.chain(out.map(|path| (path, &merged))) {
            check_snrs(path, results, record.esn0_db - record.ebn0_db)?;
        }
    }
    let points = parts.values().map(|parts| join(parts)).collect::<Result<Vec<_>, _>>()?;
    for point in points {
        if merged.point_at(point.esn0_db).is_none_or(|stored| stored.frames < point.frames) {
            merged.insert(point);
        }
    }
    Ok((merged, checkpoint))
}

fn refuse(reason: String) -> ExperimentError {
    ExperimentError::Merge { reason }
}

/// The parts of each point, by its Es/N0.
fn parts_of_points<'a>(
    inputs: &'a [(&Path, Results)],
    resolve: Resolver,
) -> Result<BTreeMap<u64, Vec<Part<'a>>>, String> {
    let (first_path, first) = &inputs[0];
    let mut points: BTreeMap<u64, Vec<Part>> = BTreeMap::new();
    for (path, results) in inputs {
        let (name, first_name) = (path.display(), first_path.display());
        if let Some(what) = first.difference(results, &resolve) {
            return Err(format!("{name} has another {what} than {first_name}"));
        }
        if let Some(cell) = rounded_count(results) {
            return Err(format!("{name} may have been rounded: {cell}"));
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
                    "{} and {name} overlap: both hold {} at {}",
                    other.path.display(),
                    describe(results.shard),
                    place(record)
                ));
            }
            parts.push(Part { path, shard: results.shard, record });
        }
    }
    if let Some(shards) = missing(inputs.iter().map(|(_, results)| results.shard), first.shard) {
        return Err(format!("missing {shards}"));
    }
    Ok(points)
}

fn join(parts: &[Part]) -> Result<PointRecord, ExperimentError> {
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
        return Err(ExperimentError::UnevenShards { place: place(first), end, shards });
    }
    let records = Vec::from_iter(parts.iter().map(|part| part.record));
    Ok(PointRecord::sum(&records).expect("a point has a part"))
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
