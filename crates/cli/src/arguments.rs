//! Arguments that several commands share.

use nbtc_scheme::{Draft, Scheme, SchemeError};

#[derive(clap::Args)]
pub(crate) struct SchemeArguments {
    /// A preset (see `nbtc list`), a TOML file, or - for standard input
    scheme: String,
    /// Override a key of the scheme; may be repeated
    #[arg(long = "set", value_name = "SECTION.KEY=VALUE")]
    settings: Vec<String>,
}

impl SchemeArguments {
    pub(crate) fn build(&self) -> Result<Scheme, SchemeError> {
        Draft::load(&self.scheme)?.set_all(&self.settings)?.build()
    }
}

/// A positive whole number, which may be written as `1e6` or `1_000_000`.
pub(crate) fn count(text: &str) -> Result<u64, String> {
    let text = text.replace('_', "");
    let as_float =
        || text.parse::<f64>().ok().filter(|n| n.fract() == 0.0 && *n <= 1e18).map(|n| n as u64);
    let count = text.parse().ok().or_else(as_float).filter(|&count| count > 0);
    count.ok_or_else(|| "expected a positive whole number, such as 100 or 1e6".to_owned())
}
