//! The one way in which tasks simulate: on every core, from one seed, continuing what is stored.

use std::fs;
use std::ops::ControlFlow;
use std::path::Path;

use anyhow::Context;
use nbtc_experiment::{Event, Experiment, Goal, Job, Sweep};
use nbtc_results::__private::Table;
use nbtc_results::{PointRecord, Results};
use nbtc_scheme::Scheme;
use nbtc_sim::Budget;

const SEED: u64 = 1;

/// Heads the rows that the simulations of `scheme` will print.
pub(crate) fn announce(scheme: &Scheme) {
    eprintln!("\n{}\n{}", scheme.name(), Table::header(&PointRecord::default()));
}

/// The points at `ebn0_db`, kept in `folder` in a file named after `label`. It prints nothing.
pub(crate) fn sweep(
    scheme: &Scheme,
    ebn0_db: &[f64],
    budget: Budget,
    folder: &Path,
    label: &str,
) -> anyhow::Result<Vec<PointRecord>> {
    let mut points = job(scheme, ebn0_db, Goal::EveryPoint, budget, folder, label)?.run()?.points;
    // The file may hold more, from a run with other SNRs.
    points.retain(|point| ebn0_db.iter().any(|db| (point.ebn0_db - db).abs() < 1e-5));
    Ok(points)
}

/// The same for any goal, with all that the file holds. It prints each point.
pub(crate) fn simulate(
    scheme: &Scheme,
    ebn0_db: &[f64],
    goal: Goal,
    budget: Budget,
    folder: &Path,
    label: &str,
) -> anyhow::Result<Results> {
    Ok(job(scheme, ebn0_db, goal, budget, folder, label)?.run_with(|event| {
        if let Event::Finished(point) = event {
            eprintln!("{}", Table::row(point));
        }
        ControlFlow::Continue(())
    })?)
}

fn job(
    scheme: &Scheme,
    ebn0_db: &[f64],
    goal: Goal,
    budget: Budget,
    folder: &Path,
    label: &str,
) -> anyhow::Result<Job> {
    fs::create_dir_all(folder).with_context(|| format!("cannot create {}", folder.display()))?;
    let words: Vec<&str> =
        label.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    let file = folder.join(words.join("-").to_lowercase() + ".json");
    let experiment = Experiment::new(scheme.link(), scheme.name(), scheme)?.with_seed(SEED);
    let job = experiment.job(&Sweep::EbN0(ebn0_db.to_vec()), goal, budget)?;
    Ok(job.with_checkpoint(&file)?)
}
