//! Arguments that several commands share.

use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use nbtc_bounds::{Limit, LimitKind};
use nbtc_experiment::{Experiment, Sweep};
use nbtc_files::{FileError, check_not_read};
use nbtc_results::{ResultFormat, Results};
use nbtc_scheme::{Draft, Scheme, SchemeError, SnrList};
use nbtc_sim::{SimError, Snr};
use serde_json::Value;

use crate::failure::Failure;
use crate::progress::note;

#[derive(clap::Args)]
pub(crate) struct SchemeArguments {
    /// A preset (see `nbtc list`), a TOML file, a result, or - for standard input
    scheme: String,
    /// Override a key of the scheme; may be repeated
    #[arg(long = "set", value_name = "SECTION.KEY=VALUE")]
    settings: Vec<String>,
}

impl SchemeArguments {
    /// This scheme without overrides.
    pub(crate) fn of(scheme: &str) -> Self {
        Self { scheme: scheme.to_owned(), settings: Vec::new() }
    }

    pub(crate) fn build(&self) -> Result<Scheme, SchemeError> {
        Ok(self.build_keeping_draft()?.1)
    }

    /// Refuses retransmissions, which most commands would have to ignore.
    pub(crate) fn build_keeping_draft(&self) -> Result<(Draft, Scheme), SchemeError> {
        let draft = self.draft()?.set_all(&self.settings)?;
        let scheme = build_and_warn(draft.clone())?;
        if scheme.link().transmissions() > 1 {
            let reason = "only `nbtc harq` and `nbtc sim` retransmit: remove the section, or set harq.transmissions=1";
            return Err(SchemeError::Value { key: "harq".to_owned(), reason: reason.to_owned() });
        }
        Ok((draft, scheme))
    }

    /// The scheme with any retransmissions.
    pub(crate) fn build_with_harq(&self) -> Result<Scheme, SchemeError> {
        build_and_warn(self.draft()?.set_all(&self.settings)?)
    }

    /// The files that `scheme` was built from. It may have come from a result.
    pub(crate) fn files(&self, scheme: &Scheme) -> Vec<PathBuf> {
        let own = Draft::preset(&self.scheme).is_err().then(|| PathBuf::from(&self.scheme));
        own.into_iter().chain(scheme.files().iter().cloned()).collect()
    }

    /// The same as `build`, unless one of `outputs` is a file that the scheme is read from.
    pub(crate) fn build_sparing(&self, outputs: &[Option<&Path>]) -> Result<Scheme, Failure> {
        let scheme = self.build()?;
        outputs.iter().flatten().try_for_each(|path| check_not_read(path, &self.files(&scheme)))?;
        Ok(scheme)
    }

    pub(crate) fn draft(&self) -> Result<Draft, SchemeError> {
        let path = Path::new(&self.scheme);
        let draft = Draft::load(&self.scheme);
        if draft.is_ok() || path.extension().is_none() || ResultFormat::of(path).is_err() {
            return draft;
        }
        let refuse = |reason| SchemeError::Read { path: path.to_owned(), reason };
        match Results::load(path) {
            Ok(results) => Draft::from_description(&results.name, &results.description),
            // A scheme may be saved as .txt too.
            Err(FileError::Read { reason, .. })
                if !matches!(ResultFormat::of(path), Ok(ResultFormat::Trace)) =>
            {
                Err(refuse(reason))
            }
            Err(_) => draft,
        }
    }

    pub(crate) fn is_standard_input(&self) -> bool {
        self.scheme == "-"
    }
}

pub(crate) fn build_and_warn(draft: Draft) -> Result<Scheme, SchemeError> {
    let scheme = draft.build()?;
    scheme.warnings().iter().for_each(|warning| note(&format!("warning: {warning}")));
    Ok(scheme)
}

/// Some SNRs, or the probabilities of a discrete channel.
#[derive(clap::Args)]
#[group(id = "sweep", multiple = false)]
pub(crate) struct SweepArguments {
    /// Eb/N0 in dB, as start:step:stop or a list [default: a range that suits the scheme]
    #[arg(long, value_name = "DB", allow_hyphen_values = true)]
    ebn0: Option<SnrList>,
    /// Es/N0 in dB, instead of Eb/N0
    #[arg(long, value_name = "DB", allow_hyphen_values = true)]
    esn0: Option<SnrList>,
    /// The probabilities of a symmetric or erasure channel, in the same form
    #[arg(long, value_name = "P", allow_hyphen_values = true, value_parser = SnrList::of_probabilities)]
    probability: Option<SnrList>,
}

impl SweepArguments {
    pub(crate) fn given(&self) -> Option<Sweep> {
        let values = |list: &Option<SnrList>| list.as_ref().map(|list| list.values().to_vec());
        let by_snr = values(&self.ebn0).map(Sweep::EbN0).or(values(&self.esn0).map(Sweep::EsN0));
        by_snr.or(values(&self.probability).map(Sweep::Probability))
    }

    pub(crate) fn is_of_esn0(&self) -> bool {
        self.esn0.is_some()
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
    pub(crate) fn on(&self, scheme: &Scheme) -> Result<Option<Snr>, SimError> {
        let sweep =
            self.ebn0.map(|db| Sweep::EbN0(vec![db])).or(self.esn0.map(|db| Sweep::EsN0(vec![db])));
        sweep.map(|sweep| Ok(sweep.snrs(scheme.link())?[0])).transpose()
    }
}

/// The scheme of a result.
pub(crate) fn scheme_of(results: &Results) -> Result<Scheme, SchemeError> {
    Draft::from_description(&results.name, &results.description)?.build()
}

/// A stored scheme with every default spelt out: a file from an earlier release lacks the newer keys.
pub fn resolve(description: &Value) -> Option<Value> {
    serde_json::to_value(Draft::from_description("", description).ok()?.build().ok()?).ok()
}

pub(crate) fn experiment(scheme: &Scheme, threads: Option<usize>) -> Experiment {
    let experiment = Experiment::new(scheme.link(), scheme.name(), scheme);
    experiment.expect("TOML values are JSON values").with_threads(threads).with_resolver(resolve)
}

/// The scheme's own range, or else upward from the Shannon limit.
pub fn default_sweep(scheme: &Scheme) -> Sweep {
    scheme.default_ebn0().map_or(Sweep::FromShannonLimit, |list| Sweep::EbN0(list.values().into()))
}

/// Each of `kinds` for each of `schemes`, for a plot of error rates or else of throughput.
pub(crate) fn limits<'a>(
    kinds: &[LimitKind],
    schemes: impl Iterator<Item = &'a Scheme> + Clone,
    is_of_throughput: bool,
) -> Result<Vec<Limit>, SchemeError> {
    let mut repeating = schemes.clone().filter(|scheme| scheme.link().transmissions() > 1);
    if let Some(scheme) = repeating.next().filter(|_| !kinds.is_empty() && !is_of_throughput) {
        let reason = "a limit is that of one transmission, and residual errors may lie far below it: draw \
                      the throughput with `nbtc harq` or `nbtc plot --harq`";
        return Err(SchemeError::Limit {
            name: scheme.name().to_owned(),
            reason: reason.to_owned(),
        });
    }
    kinds.iter().flat_map(|&kind| schemes.clone().map(move |scheme| scheme.limit(kind))).collect()
}

/// The limit that a plot of throughput can take, and its label.
pub(crate) fn one_capacity(
    limits: &[Limit],
    labels: &[String],
) -> Result<(Option<Limit>, Option<String>), Failure> {
    // The rate, in which the schemes may differ, does not change a capacity's curve.
    let link =
        |limit: &Limit| (limit.kind(), limit.label().split_once(" of ").map(|it| it.1.to_owned()));
    if labels.len() > 1
        || limits.iter().any(|limit| !limit.kind().is_capacity() || link(limit) != link(&limits[0]))
    {
        let reason = "a plot of throughput takes one capacity, of one constellation and channel";
        return Err(Failure::BadInput(reason.to_owned()));
    }
    Ok((limits.first().cloned(), labels.first().cloned()))
}

/// Lets the help list the kinds, and an error suggest the nearest.
pub(crate) fn limit_kind() -> impl TypedValueParser<Value = LimitKind> {
    PossibleValuesParser::new(LimitKind::ALL.iter().map(|kind| kind.name()))
        .try_map(|name| name.parse())
}

/// A positive whole number, which may be written as `1e6` or `1_000_000`.
pub(crate) fn count(text: &str) -> Result<u64, String> {
    let text = text.replace('_', "");
    let as_float =
        || text.parse::<f64>().ok().filter(|n| n.fract() == 0.0 && *n <= 1e18).map(|n| n as u64);
    let count = text.parse().ok().or_else(as_float).filter(|&count| count > 0);
    count.ok_or_else(|| "expected a positive whole number, such as 100 or 1e6".to_owned())
}
