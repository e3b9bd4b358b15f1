//! What a design tool finds, as a change to a scheme.

use std::fmt;

use nbtc_codec::Symbol;
use nbtc_design::ArpDesign;
use nbtc_scheme::{Draft, Scheme, SchemeError};
use toml::{Table, Value};

/// Decoders that serve more codes than others, of the same algorithm. The MAP by transform needs an
/// accumulator, and the bubble check's other tables need one or cannot take one.
const GENERAL_DECODERS: [(&str, &str); 2] =
    [("decoder.form", "dense"), ("decoder.outside", "parity")];

/// A part of a code, as a design tool finds it. It displays as `section.key=value`.
///
/// ```
/// use nbtc_auto_design::{CodePart, Effort};
/// use nbtc_design::{ArpOptions, search_arp};
/// use nbtc_scheme::Draft;
///
/// let mut options = ArpOptions::default();
/// options.trials = 100;
/// let arp = search_arp(160, options, Effort::new(1))?;
/// let revision = CodePart::from(&arp).put_into(&Draft::preset("wilking-2023-c1")?.build()?)?;
/// assert!(revision.scheme.to_toml().contains(&format!("period = {}", arp.period)));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CodePart {
    /// The first encoder's `[a1, a2, a3]`, and the pair of each further parity.
    Coefficients(Vec<Symbol>),
    /// The same for the second encoder.
    SecondCoefficients(Vec<Symbol>),
    /// The rows of the generator of a multi-non-binary encoder, or of one over a ring.
    Generator(Vec<Vec<Symbol>>),
    /// An almost regular permutation.
    Arp {
        /// P.
        period: usize,
        /// S.
        shifts: Vec<usize>,
    },
    /// The puncturing mask of each stream.
    Masks(Vec<Vec<bool>>),
    /// The table of Γ.
    Transform(Vec<Symbol>),
}

/// A scheme with a new part.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Revision {
    /// The scheme.
    pub scheme: Scheme,
    /// The key of the decoder that had to change with the code, if any, and its new value.
    pub decoder_change: Option<(&'static str, &'static str)>,
}

impl From<&ArpDesign> for CodePart {
    fn from(arp: &ArpDesign) -> Self {
        Self::Arp { period: arp.period, shifts: arp.shifts.clone() }
    }
}

impl CodePart {
    /// `scheme` with this part. It keeps its range of SNRs if it keeps its rate, and its decoder if
    /// that serves the new code. Otherwise it gets the nearest decoder that does.
    ///
    /// # Errors
    ///
    /// If the part does not suit the rest of the code.
    pub fn put_into(&self, scheme: &Scheme) -> Result<Revision, SchemeError> {
        let draft = self.set_in(Draft::from_description(scheme.name(), scheme)?)?;
        let revise = |decoder_change: Option<(&'static str, &'static str)>| {
            let draft = match decoder_change {
                Some((key, value)) => draft.clone().with(key, value)?,
                None => draft.clone(),
            };
            let mut revised = draft.clone().build()?;
            let rate = |it: &Scheme| it.link().modem().spectral_efficiency();
            if let Some(range) = scheme.default_ebn0().filter(|_| rate(&revised) == rate(scheme)) {
                revised = draft.with("simulation.ebn0", range.to_string())?.build()?;
            }
            Ok(Revision { scheme: revised, decoder_change })
        };
        revise(None).or_else(|error: SchemeError| {
            GENERAL_DECODERS.into_iter().find_map(|change| revise(Some(change)).ok()).ok_or(error)
        })
    }

    pub(crate) fn set_in(&self, draft: Draft) -> Result<Draft, SchemeError> {
        draft.with(self.key(), self.value())
    }

    fn key(&self) -> &'static str {
        match self {
            Self::Coefficients(_) => "code.coefficients",
            Self::SecondCoefficients(_) => "code.second_coefficients",
            Self::Generator(_) => "code.generator",
            Self::Arp { .. } => "code.interleaver",
            Self::Masks(_) => "code.puncture",
            Self::Transform(_) => "code.transform",
        }
    }

    /// As a scheme holds it.
    fn value(&self) -> Value {
        let list = |symbols: &Vec<Symbol>| Vec::from_iter(symbols.iter().map(|it| i64::from(it.0)));
        let digits = |mask: &Vec<bool>| {
            String::from_iter(mask.iter().map(|&is_sent| if is_sent { '1' } else { '0' }))
        };
        match self {
            Self::Coefficients(it) | Self::SecondCoefficients(it) | Self::Transform(it) => {
                list(it).into()
            }
            Self::Generator(rows) => Vec::from_iter(rows.iter().map(list)).into(),
            Self::Masks(masks) => Vec::from_iter(masks.iter().map(digits)).into(),
            Self::Arp { period, shifts } => {
                let entries = [
                    ("kind", Value::from("arp")),
                    ("period", (*period as i64).into()),
                    ("shifts", Vec::from_iter(shifts.iter().map(|&it| it as i64)).into()),
                ];
                Table::from_iter(entries.map(|(key, value)| (key.to_owned(), value))).into()
            }
        }
    }
}

impl fmt::Display for CodePart {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // Without spaces it is one word to a shell.
        write!(f, "{}={}", self.key(), self.value().to_string().replace(' ', ""))
    }
}
