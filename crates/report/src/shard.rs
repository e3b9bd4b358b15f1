use std::fmt;
use std::num::NonZeroU64;
use std::str::FromStr;

use nbtc_sim::Stride;
use serde::{Deserialize, Serialize};

/// The frames whose number is `index` modulo `count`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shard {
    /// From 0.
    pub index: u64,
    /// The number of shards.
    pub count: NonZeroU64,
}

impl Shard {
    /// Every frame: what a result without shards holds.
    pub const WHOLE: Self = Self { index: 0, count: NonZeroU64::MIN };

    /// Whether it is every frame.
    pub fn is_whole(&self) -> bool {
        *self == Self::WHOLE
    }

    /// Its frames.
    pub fn stride(self) -> Stride {
        Stride::new(self.index, self.count)
    }

    pub(crate) fn checked(self) -> Result<Self, String> {
        let last = self.count.get() - 1;
        if self.index > last {
            return Err(format!("there is no shard {self}: they are numbered 0 to {last}"));
        }
        Ok(self)
    }
}

impl Default for Shard {
    fn default() -> Self {
        Self::WHOLE
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let parse = |(index, count): (&str, &str)| {
            Some(Self { index: index.parse().ok()?, count: count.parse().ok()? })
        };
        let shard = text.split_once('/').and_then(parse);
        shard.ok_or("expected I/N, such as 0/8 for the first of eight shards")?.checked()
    }
}
