use std::fmt;
use std::str::FromStr;

use serde::Deserialize;

/// A limit, as commands and figures name it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(try_from = "String")]
#[expect(missing_docs, reason = "the manual defines them")]
pub enum LimitKind {
    Normal,
    SpherePacking,
    Rcu,
    RcuRefined,
    Capacity,
    BicmCapacity,
}

impl LimitKind {
    /// Every kind.
    pub const ALL: [Self; 6] = [
        Self::Normal,
        Self::SpherePacking,
        Self::Rcu,
        Self::RcuRefined,
        Self::Capacity,
        Self::BicmCapacity,
    ];

    /// Its name in a command.
    pub fn name(self) -> &'static str {
        self.words().0
    }

    /// Whether it is one SNR, rather than a curve of frame error rates.
    pub fn is_capacity(self) -> bool {
        matches!(self, Self::Capacity | Self::BicmCapacity)
    }

    fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::Normal => ("normal", "normal approximation"),
            Self::SpherePacking => ("sphere-packing", "sphere-packing bound"),
            Self::Rcu => ("rcu", "RCU bound"),
            Self::RcuRefined => ("rcu-refined", "refined RCU bound"),
            Self::Capacity => ("capacity", "capacity"),
            Self::BicmCapacity => ("bicm-capacity", "BICM capacity"),
        }
    }
}

/// Its name in a legend.
impl fmt::Display for LimitKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.words().1)
    }
}

impl FromStr for LimitKind {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        Self::ALL.into_iter().find(|kind| kind.name() == name).ok_or_else(|| {
            format!("unknown bound {name:?}: use one of {}", Self::ALL.map(Self::name).join(", "))
        })
    }
}

impl TryFrom<String> for LimitKind {
    type Error = String;

    fn try_from(name: String) -> Result<Self, String> {
        name.parse()
    }
}
