//! What the user chooses, and the limits that follow for one code.

use std::fmt::Display;
use std::ops::RangeInclusive;

use nbtc_codec::Layout;

use crate::{RescueError, image};

/// How hard a second stage tries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum RescueLevel {
    /// Short searches, which bring over half the gain.
    Quick,
    /// Long searches, which reach maximum likelihood on the shortest codes.
    Deep,
}

/// The settings of a second stage. A limit left at `None` follows from the level and the code.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct RescueOptions {
    /// Chooses the limits that are not given.
    pub level: RescueLevel,
    /// See [`RescueLimits::patterns`].
    pub patterns: Option<usize>,
    /// See [`RescueLimits::bases`].
    pub bases: Option<usize>,
    /// See [`RescueLimits::guesses`].
    pub guesses: Option<usize>,
    /// See [`RescueLimits::iterations`].
    pub iterations: Option<u32>,
    /// The log odds, in nats, above which a frame that the decoder calls good is left alone. The
    /// costlier searches ask for less. At infinity every frame gets every search, and none is given
    /// up. It starts at 6 for [`RescueLevel::Quick`] and 12 for [`RescueLevel::Deep`].
    pub doubt: f32,
    /// The log odds, in nats, that a rescued frame needs to be called good. It starts at 3.
    pub accept: f32,
}

/// The ceiling on the work for one frame.
///
/// A frame takes at most 1 + `guesses` further runs of the decoder, and at most 4 (1 + `bases`)
/// searches by ordered statistics, each an elimination and work proportional to `patterns`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RescueLimits {
    /// The longest list of error patterns for each half of a basis. A search covers the square of
    /// it. Zero turns ordered statistics off.
    pub patterns: usize,
    /// The bases that are ordered by the decoder's beliefs, one for each of its first iterations.
    /// The channel's own basis is searched besides.
    pub bases: usize,
    /// The most runs of the decoder with one symbol fixed.
    pub guesses: usize,
    /// The most iterations of such a run, if the decoder allows as many.
    pub iterations: u32,
}

/// An elimination takes time cubic in the length, and past this gains too little for it.
const USUAL_IMAGE_BITS: usize = 2048;

impl RescueOptions {
    /// The limit on [`RescueOptions::patterns`].
    pub const MAX_PATTERNS: usize = 1 << 20;
    /// The limit on [`RescueOptions::bases`].
    pub const MAX_BASES: usize = 64;
    /// The limit on [`RescueOptions::guesses`].
    pub const MAX_GUESSES: usize = 1 << 16;
    /// The limit on [`RescueOptions::iterations`].
    pub const MAX_ITERATIONS: u32 = 1000;
    /// The longest mother codeword, in bits, that ordered statistics can be asked to serve.
    pub const MAX_ORDERED_BITS: usize = image::MAX_BITS;

    /// The defaults of `level`.
    pub fn new(level: RescueLevel) -> Self {
        Self {
            level,
            patterns: None,
            bases: None,
            guesses: None,
            iterations: None,
            doubt: if level == RescueLevel::Quick { 6.0 } else { 12.0 },
            accept: 3.0,
        }
    }

    pub(crate) fn check(self) -> Result<(), RescueError> {
        require("patterns", self.patterns, 0..=Self::MAX_PATTERNS)?;
        require("bases", self.bases, 0..=Self::MAX_BASES)?;
        require("guesses", self.guesses, 0..=Self::MAX_GUESSES)?;
        require("iterations", self.iterations, 1..=Self::MAX_ITERATIONS)?;
        require("doubt", Some(self.doubt), 0.0..=f32::INFINITY)?;
        require("accept", Some(self.accept), 0.0..=f32::INFINITY)
    }

    /// Whether ordered statistics should serve a code of this length, if it is affine.
    pub(crate) fn wants_image(self, bits: usize) -> bool {
        let longest =
            if self.asks_for_image().is_some() { Self::MAX_ORDERED_BITS } else { USUAL_IMAGE_BITS };
        self.patterns != Some(0) && bits <= longest
    }

    /// The first option that was set and needs ordered statistics.
    fn asks_for_image(self) -> Option<&'static str> {
        let is_asked = |limit: Option<usize>| limit.is_some_and(|limit| limit > 0);
        let options = [("patterns", self.patterns), ("bases", self.bases)];
        options.into_iter().find(|&(_, limit)| is_asked(limit)).map(|(option, _)| option)
    }

    /// The limits for a code, which ordered statistics serve if it `has_image`.
    pub(crate) fn limits(
        self,
        layout: &Layout,
        has_image: bool,
    ) -> Result<RescueLimits, RescueError> {
        let bits = layout.dimensions().codeword_bits();
        if let Some(option) = self.asks_for_image().filter(|_| !has_image) {
            let reason = match self.patterns {
                Some(0) => "ordered statistics have no patterns",
                _ if bits > Self::MAX_ORDERED_BITS => "the code is too long for ordered statistics",
                _ => "ordered statistics need a code that is affine over GF(2)",
            };
            return Err(RescueError::Unused { option, reason });
        }
        let usual = usual_limits(self.level, layout, has_image);
        let limits = RescueLimits {
            patterns: self.patterns.unwrap_or(usual.patterns),
            bases: self.bases.unwrap_or(usual.bases),
            guesses: self.guesses.unwrap_or(usual.guesses),
            iterations: self.iterations.unwrap_or(usual.iterations),
        };
        if limits.patterns == 0 && limits.guesses == 0 {
            let option = if self.guesses.is_some() { "guesses" } else { "patterns" };
            let range = "1 or more, since there is no other search".to_owned();
            return Err(RescueError::Option { option, value: "0".to_owned(), range });
        }
        if self.iterations.is_some() && limits.guesses == 0 {
            return Err(RescueError::Unused {
                option: "iterations",
                reason: "there are no guesses",
            });
        }
        Ok(limits)
    }
}

/// Ordered statistics are the stronger while the message or the redundancy is short, and guessing
/// from there on. A long code keeps one short list, which is what fills in erasures.
fn usual_limits(level: RescueLevel, layout: &Layout, has_image: bool) -> RescueLimits {
    let message_bits = layout.dimensions().message_bits();
    let size = message_bits.min(layout.sent_bits().saturating_sub(message_bits));
    // One guess helps a long code less, and costs it more.
    let guesses = match (level, message_bits) {
        (RescueLevel::Quick, ..=1024) => 32,
        (RescueLevel::Quick, _) => 16,
        (RescueLevel::Deep, ..=512) => 1024,
        (RescueLevel::Deep, ..=2048) => 256,
        (RescueLevel::Deep, _) => 64,
    };
    let (patterns, bases, guesses) = match (level, size) {
        _ if !has_image => (0, 0, guesses),
        (RescueLevel::Quick, ..=80) => (1 << 12, 0, 0),
        (RescueLevel::Quick, ..=160) => (1 << 12, 4, 0),
        (RescueLevel::Deep, ..=80) => (1 << 18, 0, 0),
        (RescueLevel::Deep, ..=160) => (1 << 16, 6, 64),
        _ => (1 << 8, 0, guesses),
    };
    RescueLimits { patterns, bases, guesses, iterations: 20 }
}

fn require<T: PartialOrd + Display>(
    option: &'static str,
    value: Option<T>,
    range: RangeInclusive<T>,
) -> Result<(), RescueError> {
    match value.filter(|value| !range.contains(value)) {
        Some(value) => Err(RescueError::Option {
            option,
            value: value.to_string(),
            range: format!("{} to {}", range.start(), range.end()),
        }),
        None => Ok(()),
    }
}
