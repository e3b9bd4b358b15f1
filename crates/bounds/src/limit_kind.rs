use std::fmt;
use std::str::FromStr;

use crate::BoundError;

/// A kind of [`Limit`](crate::Limit).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LimitKind {
    /// The normal approximation.
    Normal,
    /// The sphere-packing bound.
    SpherePacking,
    /// The random-coding union bound.
    RandomCodingUnion,
    /// Its refined form.
    RefinedRandomCodingUnion,
    /// The capacity of coded modulation.
    Capacity,
    /// The capacity of bit-interleaved coded modulation.
    BicmCapacity,
    /// Shannon's capacity, which is that of a Gaussian input.
    GaussianCapacity,
    /// The normal approximation for a Gaussian input.
    GaussianNormal,
    /// The outage probability of block fading.
    Outage,
}

impl LimitKind {
    /// Every kind.
    pub const ALL: &[Self] = &[
        Self::Normal,
        Self::SpherePacking,
        Self::RandomCodingUnion,
        Self::RefinedRandomCodingUnion,
        Self::Capacity,
        Self::BicmCapacity,
        Self::GaussianCapacity,
        Self::GaussianNormal,
        Self::Outage,
    ];

    /// Its short name, which `parse` reads.
    pub fn name(self) -> &'static str {
        self.words().0
    }

    /// Whether it is one SNR, rather than a curve of frame error rates.
    pub fn is_capacity(self) -> bool {
        matches!(self, Self::Capacity | Self::BicmCapacity | Self::GaussianCapacity)
    }

    fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::Normal => ("normal", "normal approximation"),
            Self::SpherePacking => ("sphere-packing", "sphere-packing bound"),
            Self::RandomCodingUnion => ("rcu", "RCU bound"),
            Self::RefinedRandomCodingUnion => ("rcu-refined", "refined RCU bound"),
            Self::Capacity => ("capacity", "capacity"),
            Self::BicmCapacity => ("bicm-capacity", "BICM capacity"),
            Self::GaussianCapacity => ("gaussian-capacity", "capacity"),
            Self::GaussianNormal => ("gaussian-normal", "normal approximation"),
            Self::Outage => ("outage", "outage probability"),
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
    type Err = BoundError;

    fn from_str(name: &str) -> Result<Self, BoundError> {
        Self::ALL.iter().copied().find(|kind| kind.name() == name).ok_or_else(|| {
            let known = Vec::from_iter(Self::ALL.iter().map(|kind| kind.name())).join(", ");
            BoundError::UnknownKind { name: name.to_owned(), known }
        })
    }
}
