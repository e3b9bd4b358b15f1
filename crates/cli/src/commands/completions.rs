use std::io::{self, Write};

use clap_complete::Shell;

use crate::failure::Failure;

const EXAMPLES: &str = "Examples:
  source <(nbtc completions bash)
  nbtc completions fish > ~/.config/fish/completions/nbtc.fish";

/// Print a script that completes commands and options in a shell
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    /// The shell
    shell: Shell,
}

pub(crate) fn run(arguments: &Arguments, mut program: clap::Command) -> Result<(), Failure> {
    // The generator panics if a write fails, as into a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut program, "nbtc", &mut script);
    Ok(io::stdout().write_all(&script)?)
}
