//! The `nbtc` program: arguments and printing.

mod arguments;
mod commands;
mod failure;
mod interrupt;
mod progress;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::commands::{bound, design, list, merge, plot, replay, show, sim};

/// Simulate non-binary channel codes.
#[derive(Parser)]
#[command(version, after_help = "Start with:\n  nbtc sim klaimi-2018 --plot fer.svg")]
struct Program {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Sim(sim::Arguments),
    Merge(merge::Arguments),
    Replay(replay::Arguments),
    Plot(plot::Arguments),
    Bound(bound::Arguments),
    Design(design::Arguments),
    /// Name the presets
    List,
    Show(show::Arguments),
}

fn main() -> ExitCode {
    let outcome = match Program::parse().command {
        Command::Sim(arguments) => sim::run(arguments),
        Command::Merge(arguments) => merge::run(arguments),
        Command::Replay(arguments) => replay::run(arguments),
        Command::Plot(arguments) => plot::run(arguments),
        Command::Bound(arguments) => bound::run(arguments),
        Command::Design(arguments) => design::run(arguments),
        Command::List => list::run(),
        Command::Show(arguments) => show::run(arguments),
    };
    outcome.map_or_else(failure::Failure::report, |()| ExitCode::SUCCESS)
}
