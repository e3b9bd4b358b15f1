//! The `nbtc` program: arguments and printing. It is a library only so that the Python package can
//! carry the program too, and may change in any release.

mod arguments;
mod commands;
mod drawing;
mod failure;
mod interrupt;
mod output;
mod progress;
mod simulation;
mod streams;
mod study;

use std::ffi::OsString;
use std::io;

use clap::{CommandFactory, Parser, Subcommand};
use tracing::Level;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

pub use crate::arguments::{default_sweep, resolve};
use crate::commands::{
    bound, channel, compare, completions, decode, design, encode, export, floor, harq, list, merge,
    plot, replay, show, sim, trace,
};

/// Simulate, design, encode and decode non-binary channel codes.
#[derive(Parser)]
#[command(version, after_help = "Start with:\n  nbtc sim klaimi-2018 --plot fer.svg")]
struct Program {
    #[command(subcommand)]
    command: Command,
    /// Log what is done on standard error
    #[arg(short, long, global = true)]
    verbose: bool,
}

#[derive(Subcommand)]
enum Command {
    Sim(sim::Arguments),
    Compare(compare::Arguments),
    Harq(harq::Arguments),
    Floor(floor::Arguments),
    Merge(merge::Arguments),
    Replay(replay::Arguments),
    Plot(plot::Arguments),
    Encode(encode::Arguments),
    Channel(channel::Arguments),
    Decode(decode::Arguments),
    Trace(trace::Arguments),
    Bound(bound::Arguments),
    Design(design::Arguments),
    /// Name the presets
    #[command(after_help = "Example:\n  nbtc list | grep beidou")]
    List,
    Show(show::Arguments),
    Export(export::Arguments),
    Completions(completions::Arguments),
}

/// Runs the program once in this process, and returns its exit status. The first argument is its name.
pub fn run(arguments: Vec<OsString>) -> u8 {
    let Program { command, verbose } = Program::parse_from(arguments);
    // By default a log that cannot be written is reported on standard error, which panics.
    let log = tracing_subscriber::fmt().log_internal_errors(false).with_writer(io::stderr);
    if verbose {
        log.with_max_level(Level::DEBUG).init();
    } else {
        // Only the note that a scheme will take a while to build.
        let slow_builds = Targets::new().with_target("nbtc_nb_ldpc::construction", Level::INFO);
        log.without_time().with_level(false).with_target(false).finish().with(slow_builds).init();
    }
    let outcome = match command {
        Command::Sim(arguments) => sim::run(arguments),
        Command::Compare(arguments) => compare::run(&arguments),
        Command::Harq(arguments) => harq::run(arguments),
        Command::Floor(arguments) => floor::run(&arguments),
        Command::Merge(arguments) => merge::run(arguments),
        Command::Replay(arguments) => replay::run(arguments),
        Command::Plot(arguments) => plot::run(&arguments),
        Command::Encode(arguments) => encode::run(arguments),
        Command::Channel(arguments) => channel::run(arguments),
        Command::Decode(arguments) => decode::run(arguments),
        Command::Trace(arguments) => trace::run(arguments),
        Command::Bound(arguments) => bound::run(arguments),
        Command::Design(arguments) => design::run(arguments),
        Command::List => list::run(),
        Command::Show(arguments) => show::run(arguments),
        Command::Export(arguments) => export::run(arguments),
        Command::Completions(arguments) => completions::run(&arguments, Program::command()),
    };
    outcome.map_or_else(failure::Failure::report, |()| 0)
}
