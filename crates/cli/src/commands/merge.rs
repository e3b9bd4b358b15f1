use std::io::{self, Write};
use std::path::{Path, PathBuf};

use nbtc_experiment::merge_studies;

use crate::arguments::resolve;
use crate::failure::Failure;
use crate::output::{PointTable, json_text};

const EXAMPLES: &str = "Examples:
  nbtc sim klaimi-2018 --ebn0 3.6 --max-frames 1e5 --shard 0/2 --out 0.json
  nbtc sim klaimi-2018 --ebn0 3.6 --max-frames 1e5 --shard 1/2 --out 1.json
  nbtc merge 0.json 1.json --out all.json";

/// Join shards, or runs at different SNRs, into one result
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    /// Results of one scheme or study, and one seed, from `nbtc sim --out`
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The result to write or to bring up to date: .json, .csv or .txt (AFF3CT trace)
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    /// Print JSON instead of the table
    #[arg(long)]
    json: bool,
}

pub(crate) fn run(arguments: Arguments) -> Result<(), Failure> {
    let file = Some(arguments.out.as_path()).filter(|path| *path != Path::new("-"));
    let study = merge_studies(&arguments.files, file, resolve)?;
    let text =
        if arguments.json || file.is_none() { json_text(&study) } else { PointTable::of(&study) };
    Ok(io::stdout().write_all(text.as_bytes())?)
}
