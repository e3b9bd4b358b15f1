//! The papers' figures and tables, and a report that sets their claims beside our measurements.

mod budget;
mod claim;
mod curve;
mod description;
mod drawing;
mod measures;
mod profile;
mod progress;
mod report;
mod sampled;
mod slide_counts;
mod tables;
mod verdict;

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, bail};
use nbtc_files::write_atomically;
use nbtc_results::Shard;

use self::curve::{Curve, Measured};
use self::description::Figure;
use self::measures::Data;
use self::profile::{Profile, duration};
use self::progress::Progress;
use self::report::{Body, Section};
use self::tables::TABLES;
use self::verdict::Ruling;

/// Make the papers' figures and tables, each with its data, and one report of their claims
#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The figures and tables to make, by their names or how those start; or .toml files of your own [default: all]
    names: Vec<String>,
    /// Name them with their cost, and make none
    #[arg(long)]
    list: bool,
    /// How deep to simulate
    #[arg(long, value_enum, default_value = "quick")]
    profile: Profile,
    /// Simulate only every Nth curve, from number I. A last run on all the shards' files draws them
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Where to write. The runs that are already there are continued [default: target/figures]
    #[arg(long, value_name = "FOLDER")]
    out: Option<PathBuf>,
}

pub(crate) fn run(arguments: &Arguments) -> anyhow::Result<()> {
    let (files, names): (Vec<_>, Vec<_>) =
        arguments.names.iter().partition(|it| it.ends_with(".toml"));
    let mut figures = Figure::all()?;
    let known = || figures.iter().map(|it| it.name.as_str()).chain(TABLES.iter().map(|it| it.name));
    if let Some(name) = names.iter().find(|name| !known().any(|it| it.starts_with(name.as_str()))) {
        bail!("there is no figure or table {name:?}: --list names them");
    }
    let is_wanted = |name: &str| {
        arguments.names.is_empty() || names.iter().any(|it| name.starts_with(it.as_str()))
    };
    figures.retain(|figure| is_wanted(&figure.name));
    for file in files {
        figures.push(Figure::read(Path::new(file))?);
    }
    let tables = Vec::from_iter(TABLES.iter().filter(|table| is_wanted(table.name)));
    let curves: Vec<Vec<Curve>> =
        figures.iter().map(Curve::all_of).collect::<anyhow::Result<_>>()?;

    let (profile, mut costs) = (arguments.profile, costs(arguments, &figures, &curves)?);
    let total = costs.values().sum();
    if arguments.list {
        tables.iter().for_each(|table| println!("{:34} {:>14}  {}", table.name, "", table.title));
    }
    eprintln!("The simulations take {}, less what is already stored.", duration(total, profile));
    if arguments.list {
        return Ok(());
    }
    let out = arguments.out.clone().unwrap_or_else(|| crate::repository().join("target/figures"));
    let runs = out.join("runs");
    if let Some(shard) = arguments.shard {
        let mut numbers = 0..;
        costs.retain(|_, _| numbers.next().is_some_and(|at| shard.stride().contains(at)));
    }
    let ours = BTreeSet::from_iter(costs.keys().copied());
    let mut progress = Progress::new(costs.values().sum(), profile);
    let mut all = Vec::new();
    for (figure, curves) in figures.iter().zip(&curves) {
        let mut measured: Vec<Measured> = Vec::new();
        for curve in curves.iter().filter(|curve| ours.contains(&*curve.file)) {
            progress.begin(&figure.name, &curve.source.label);
            measured.push(curve.simulate(profile, &runs)?);
            progress.advance(costs.remove(&*curve.file).unwrap_or(0.0));
        }
        all.push(measured);
    }
    drop(progress);
    if arguments.shard.is_some() {
        return Ok(());
    }

    fs::create_dir_all(&out).with_context(|| format!("cannot create {}", out.display()))?;
    let mut sections = Vec::new();
    for (figure, measured) in figures.iter().zip(all) {
        let svg = drawing::svg(figure, &measured).with_context(|| figure.name.clone())?;
        let data = Data { curves: &measured, rate: figure.rate() };
        let rulings = figure.claims.iter().map(|it| {
            Ruling::new(&it.text, it.kind, it.agrees, &data.measure(&it.measure), &it.reason)
        });
        let section = Section {
            name: figure.name.clone(),
            title: figure.title.clone(),
            note: figure.note.clone(),
            rulings: rulings.collect(),
            body: Body::Plot(svg),
            rows: drawing::rows(&measured),
        };
        sections.push(section.saved(&out)?);
    }
    for table in tables {
        sections.push(table.section().with_context(|| table.name)?.saved(&out)?);
    }
    sections.sort_by(|a, b| a.name.cmp(&b.name));
    write_atomically(&out.join("claims.md"), report::markdown(&sections).as_bytes())?;
    write_atomically(&out.join("report.html"), report::html(&sections, profile).as_bytes())?;
    print!("{}", report::summary(&sections));
    println!("{}", out.join("report.html").display());
    Ok(())
}

/// Prints each figure's cost if that was asked for, and returns the cost of each file of runs.
fn costs<'a>(
    arguments: &Arguments,
    figures: &[Figure],
    curves: &'a [Vec<Curve>],
) -> anyhow::Result<BTreeMap<&'a str, f64>> {
    let mut costs = BTreeMap::<&str, f64>::new();
    for (figure, curves) in figures.iter().zip(curves) {
        let mut own = 0.0;
        for curve in curves {
            let (cost, shared) =
                (arguments.profile.cost(curve)?, costs.entry(&curve.file).or_default());
            (own, *shared) = (own + cost, shared.max(cost));
        }
        if arguments.list {
            println!(
                "{:34} {:>14}  {}",
                figure.name,
                duration(own, arguments.profile),
                figure.title
            );
        }
    }
    Ok(costs)
}
