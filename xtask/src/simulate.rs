//! The one way in which tasks simulate: on every core, from one seed, continuing what is stored.

use std::fs;
use std::ops::ControlFlow;
use std::path::Path;

use anyhow::Context;
use nbtc_report::{PointRecord, Table};
use nbtc_run::{Event, Job, Sweep};
use nbtc_scheme::Scheme;
use nbtc_sim::Budget;

const SEED: u64 = 1;

/// The points at `ebn0_db`, kept in `folder` in a file named after `label`.
pub(crate) fn sweep(
    scheme: &Scheme,
    ebn0_db: &[f64],
    budget: Budget,
    folder: &Path,
    label: &str,
) -> anyhow::Result<Vec<PointRecord>> {
    fs::create_dir_all(folder).with_context(|| format!("cannot create {}", folder.display()))?;
    let words: Vec<&str> =
        label.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    let file = folder.join(words.join("-").to_lowercase() + ".json");
    let job =
        Job::new(scheme, &Sweep::EbN0(ebn0_db.to_vec()), budget, SEED, None)?.kept_in(&file)?;
    eprintln!("\n{}\n{}", scheme.name(), Table::header());
    let mut points = Vec::new();
    job.run(|event| {
        if let Event::Finished(point) = event {
            eprintln!("{}", Table::row(point));
            points.push(point.clone());
        }
        ControlFlow::Continue(())
    })?;
    Ok(points)
}
