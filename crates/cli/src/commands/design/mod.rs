//! `nbtc design`: one module for each tool, and what they share.

mod auto;
mod code;
mod code_by_bound;
mod constellation;
mod exit;
mod interleaver;
mod joint;
mod puncture;
mod session;
mod spectrum;
mod transform;
mod union_bound;

use nbtc_design::{DesignError, Reach};

use crate::failure::Failure;
use crate::interrupt;

const EXAMPLES: &str = "Each tool can write a scheme for the next:
  nbtc design interleaver wilking-2023-c1 --out a.toml
  nbtc design transform a.toml --out b.toml
  nbtc design union-bound b.toml --ebn0 3:0.5:5";

/// Measure a code, and search for a better one
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    #[command(subcommand)]
    tool: Tool,
}

#[derive(clap::Subcommand)]
enum Tool {
    Spectrum(spectrum::Arguments),
    Code(code::Arguments),
    Interleaver(interleaver::Arguments),
    Puncture(puncture::Arguments),
    Transform(transform::Arguments),
    UnionBound(union_bound::Arguments),
    Exit(exit::Arguments),
    Constellation(constellation::Arguments),
    Joint(joint::Arguments),
    Auto(auto::Arguments),
}

pub(crate) fn run(arguments: Arguments) -> Result<(), Failure> {
    match arguments.tool {
        Tool::Spectrum(arguments) => spectrum::run(arguments),
        Tool::Code(arguments) => code::run(arguments),
        Tool::Interleaver(arguments) => interleaver::run(arguments),
        Tool::Puncture(arguments) => puncture::run(arguments),
        Tool::Transform(arguments) => transform::run(arguments),
        Tool::UnionBound(arguments) => union_bound::run(arguments),
        Tool::Constellation(arguments) => constellation::run(arguments),
        Tool::Joint(arguments) => joint::run(arguments),
        Tool::Auto(arguments) => auto::run(arguments),
        Tool::Exit(arguments) => exit::run(arguments),
    }
}

fn fraction(text: &str) -> Result<[usize; 2], String> {
    let parts = text.split_once('/').and_then(|(k, n)| Some([k.parse().ok()?, n.parse().ok()?]));
    parts.ok_or_else(|| "expected a fraction, such as 2/3".to_owned())
}

#[derive(clap::Args)]
struct ReachArguments {
    /// The most edges of a cycle or pattern: the steps, in both encoders, after which the states differ
    #[arg(long, value_name = "N", default_value_t = Reach::default().max_span)]
    max_span: usize,
    /// The most message symbols that differ in it
    #[arg(long, value_name = "N", default_value_t = Reach::default().max_symbols)]
    max_symbols: usize,
}

impl ReachArguments {
    fn reach(&self) -> Reach {
        let mut reach = Reach::default();
        (reach.max_span, reach.max_symbols) = (self.max_span, self.max_symbols);
        reach
    }
}

impl From<DesignError> for Failure {
    fn from(error: DesignError) -> Self {
        match error {
            DesignError::OutOfTime if interrupt::has_come() => Self::Interrupted,
            DesignError::OutOfTime => Self::Other(format!("{error} with --max-time")),
            DesignError::Solver { .. } | DesignError::NoThreshold { .. } => {
                Self::Other(error.to_string())
            }
            _ => Self::BadInput(error.to_string()),
        }
    }
}
