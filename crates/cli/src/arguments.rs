//! Arguments that several commands share.

use std::path::Path;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use nbtc_report::{ImageFormat, LimitKind, ReportError, ResultFormat, Results, check_writable};
use nbtc_run::{RunError, Transfer};
use nbtc_scheme::{Draft, Scheme, SchemeError};
use nbtc_sim::Snr;

use crate::failure::Failure;

#[derive(clap::Args)]
pub(crate) struct SchemeArguments {
    /// A preset (see `nbtc list`), a TOML file, a result, or - for standard input
    scheme: String,
    /// Override a key of the scheme; may be repeated
    #[arg(long = "set", value_name = "SECTION.KEY=VALUE")]
    settings: Vec<String>,
}

impl SchemeArguments {
    pub(crate) fn build(&self) -> Result<Scheme, SchemeError> {
        self.draft()?.set_all(&self.settings)?.build()
    }

    fn draft(&self) -> Result<Draft, SchemeError> {
        let path = Path::new(&self.scheme);
        let draft = Draft::load(&self.scheme);
        if draft.is_ok() || path.extension().is_none() || ResultFormat::of(path).is_err() {
            return draft;
        }
        let refuse = |reason| SchemeError::Read { path: path.to_owned(), reason };
        match Results::load(path) {
            Ok(results) => results.to_draft().map_err(refuse),
            // A scheme may be saved as .txt too.
            Err(ReportError::Read { reason, .. })
                if !matches!(ResultFormat::of(path), Ok(ResultFormat::Trace)) =>
            {
                Err(refuse(reason))
            }
            Err(_) => draft,
        }
    }

    /// The same for a command that makes `transfer`, once its files and `other` are found not to clash.
    pub(crate) fn build_for(
        &self,
        transfer: &Transfer,
        other: Option<&Path>,
    ) -> Result<Scheme, Failure> {
        if self.scheme == "-" && transfer.input.path == Path::new("-") {
            let reason = "standard input cannot hold both the scheme and the data";
            return Err(Failure::BadInput(reason.to_owned()));
        }
        let file = Some(Path::new(&self.scheme))
            .filter(|path| path.is_file() && Draft::preset(&self.scheme).is_err());
        transfer.check(&Vec::from_iter(file.into_iter().chain(other)))?;
        Ok(self.build()?)
    }
}

/// One SNR.
#[derive(clap::Args)]
#[group(id = "snr", multiple = false)]
pub(crate) struct SnrArguments {
    /// Eb/N0 in dB
    #[arg(long, value_name = "DB", allow_hyphen_values = true)]
    ebn0: Option<f64>,
    /// Es/N0 in dB, instead of Eb/N0
    #[arg(long, value_name = "DB", allow_hyphen_values = true)]
    esn0: Option<f64>,
}

impl SnrArguments {
    pub(crate) fn on(&self, scheme: &Scheme) -> Result<Option<Snr>, RunError> {
        let by_ebn0 = self.ebn0.map(|db| scheme.link().snr_from_ebn0_db(db));
        Ok(by_ebn0.or(self.esn0.map(|db| scheme.link().snr_from_esn0_db(db))).transpose()?)
    }
}

/// Finds out before any work is done whether `--plot` can be honoured.
pub(crate) fn check_plot(plot: Option<&Path>, prints_json: bool) -> Result<(), Failure> {
    let Some(path) = plot else { return Ok(()) };
    if prints_json && path == Path::new("-") {
        return Err(Failure::BadInput(
            "standard output cannot take both the results and the plot".to_owned(),
        ));
    }
    ImageFormat::of(path)?;
    Ok(check_writable(path)?)
}

/// Lets the help list the kinds, and an error suggest the nearest.
pub(crate) fn limit_kind() -> impl TypedValueParser<Value = LimitKind> {
    PossibleValuesParser::new(LimitKind::ALL.map(LimitKind::name)).try_map(|name| name.parse())
}

/// A positive whole number, which may be written as `1e6` or `1_000_000`.
pub(crate) fn count(text: &str) -> Result<u64, String> {
    let text = text.replace('_', "");
    let as_float =
        || text.parse::<f64>().ok().filter(|n| n.fract() == 0.0 && *n <= 1e18).map(|n| n as u64);
    let count = text.parse().ok().or_else(as_float).filter(|&count| count > 0);
    count.ok_or_else(|| "expected a positive whole number, such as 100 or 1e6".to_owned())
}
