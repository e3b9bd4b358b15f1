//! Adds a channel and a SISO to nbtc, names them in a scheme, and takes that scheme to a plot.
//!
//! Its argument is the folder for its files.

mod channel;
mod siso;

use std::error::Error;
use std::ops::ControlFlow;
use std::path::Path;

use nbtc_experiment::{Event, Experiment, Goal, Results, Sweep, merge};
use nbtc_plot::Plot;
use nbtc_scheme::{Draft, Registry};
use nbtc_sim::Budget;

const FRAMES: u64 = 4000;

fn registry() -> Registry {
    let mut registry = Registry::default();
    registry.add_channel("impulsive", channel::read);
    registry.add_siso("clipped", siso::read);
    registry
}

/// Runs the scheme once with a break in the middle, and once as two shards.
fn study(draft: Draft, folder: &Path) -> Result<[Results; 2], Box<dyn Error>> {
    let scheme = draft.build_with(&registry())?;
    println!("{scheme}");
    let experiment = Experiment::new(scheme.link(), scheme.name(), &scheme)?.with_seed(7);
    let sweep = Sweep::EbN0(vec![2.0, 3.0, 4.0]);
    let job = |goal, file: &str| {
        experiment
            .job(&sweep, goal, Budget::new(u64::MAX, FRAMES))?
            .with_checkpoint(folder.join(file))
    };

    // This job stops after its first point, as if it had been killed. The next one resumes it.
    job(Goal::EveryPoint, "whole.json")?.run_with(|event| match event {
        Event::Finished(_) => ControlFlow::Break(()),
        _ => ControlFlow::Continue(()),
    })?;
    let resumed = job(Goal::EveryPoint, "whole.json")?.run()?;

    job(Goal::Shard("0/2".parse()?), "0.json")?.run()?;
    job(Goal::Shard("1/2".parse()?), "1.json")?.run()?;
    let shards = [folder.join("0.json"), folder.join("1.json")];
    let merged = merge(&shards, Some(&folder.join("merged.csv")))?;

    Plot::new([merged.curve()]).figure()?.save(folder.join("fer.svg"))?;
    Ok([resumed, merged])
}

fn draft() -> Result<Draft, Box<dyn Error>> {
    Ok(Draft::from_toml("impulsive", include_str!("../scheme.toml"))?)
}

fn main() -> Result<(), Box<dyn Error>> {
    let folder = std::env::args().nth(1).ok_or("name a folder for the results and the plot")?;
    std::fs::create_dir_all(&folder)?;
    let [resumed, merged] = study(draft()?, Path::new(&folder))?;
    for (one, two) in resumed.points.iter().zip(&merged.points) {
        let [whole, shards] = [one.frame_errors, two.frame_errors];
        println!("{} dB: {whole} errors in one process, and {shards} in two shards", one.ebn0_db);
    }
    Ok(())
}

#[cfg(test)]
mod tests;
