use std::io::{self, Write};

use crate::arguments::SchemeArguments;
use crate::failure::Failure;

/// Describe a scheme, or print it as a file to edit
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  nbtc show klaimi-2018\n  nbtc show wilking-2023-c1 --toml > mine.toml"
)]
pub(crate) struct Arguments {
    #[command(flatten)]
    scheme: SchemeArguments,
    /// Print the scheme as TOML, with every default spelt out
    #[arg(long)]
    toml: bool,
}

pub(crate) fn run(arguments: Arguments) -> Result<(), Failure> {
    let scheme = arguments.scheme.build_with_harq()?;
    let text = if arguments.toml { scheme.to_toml() } else { scheme.to_string() };
    Ok(io::stdout().write_all(text.as_bytes())?)
}
