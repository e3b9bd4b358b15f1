use std::path::PathBuf;

use nbtc_auto_design::{FreePart, Objective, search_jointly};

use super::session::{Common, Session, unfinished};
use crate::arguments::count;
use crate::failure::Failure;

const EXAMPLES: &str = "Examples:
  nbtc design joint wilking-2023-c1 --parts interleaver,transform --ebn0 3.5 --out new.toml
  nbtc design joint balta-2013 --parts transform --ebn0 2.2 --candidates 10
  nbtc design joint klaimi-2019-bit-punctured --parts puncture,placement --objective waterfall --ebn0 7.4";

/// Search several parts of a turbo code together, by the error rate of the whole code
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    #[command(flatten)]
    common: Common,
    /// The parts that may change
    #[arg(long, value_enum, value_delimiter = ',', required = true)]
    parts: Vec<Part>,
    /// What to lower: the predicted floor, or the simulated error rate
    #[arg(long, value_enum, default_value = "floor")]
    objective: Goal,
    /// The Eb/N0 in dB at which codes are compared
    #[arg(long, value_name = "DB", allow_hyphen_values = true)]
    ebn0: f64,
    /// The number of codes to try
    #[arg(long, value_name = "N", default_value = "30", value_parser = count)]
    candidates: u64,
    /// Write the best scheme, which may be the given one
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Part {
    Interleaver,
    Puncture,
    Placement,
    Transform,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Goal {
    Floor,
    Waterfall,
}

pub(super) fn run(arguments: Arguments) -> Result<(), Failure> {
    let Arguments { common, parts, objective, ebn0, candidates, out } = arguments;
    let session = Session::new("joint", common, out)?;
    let parts = Vec::from_iter(parts.iter().map(|part| match part {
        Part::Interleaver => FreePart::Interleaver,
        Part::Puncture => FreePart::Puncture,
        Part::Placement => FreePart::Placement,
        Part::Transform => FreePart::Transform,
    }));
    let objective = match objective {
        Goal::Floor => Objective::Floor,
        Goal::Waterfall => Objective::Waterfall,
    };
    let (given, effort) = (&session.scheme, session.effort());
    let design = search_jointly(given, &parts, objective, ebn0, candidates as usize, effort)?;

    let least = design.fers.iter().copied().fold(f64::MAX, f64::min);
    let mut findings = session.findings();
    findings.add("ebn0_db", ebn0).add("covered", design.fers.len() - 1);
    findings.add("given_fer", design.fers[0]).add("fer", least);
    findings.add_to_json("fers", &design.fers[..]);
    findings.add_to_json("found", serde_json::json!(design.scheme));
    session.finish_with(findings, Some(&design.scheme), &unfinished("search", design.is_cut_short))
}
