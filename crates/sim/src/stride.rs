use std::num::NonZeroU64;

/// The frames `first`, `first + step`, `first + 2 step` and so on: one process's part of a point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stride {
    first: u64,
    step: NonZeroU64,
}

impl Stride {
    /// Every frame.
    pub const ALL: Self = Self::starting_at(0);

    /// Every `step`-th frame from `first` on.
    pub const fn new(first: u64, step: NonZeroU64) -> Self {
        Self { first, step }
    }

    /// Every frame from `first` on.
    pub const fn starting_at(first: u64) -> Self {
        Self::new(first, NonZeroU64::MIN)
    }

    /// How many of its frames have a number below `end`.
    pub fn frames_below(self, end: u64) -> u64 {
        end.saturating_sub(self.first).div_ceil(self.step.get())
    }

    /// The number of its frame at `position`, which counts from 0.
    pub fn frame(self, position: u64) -> u64 {
        self.first.saturating_add(position.saturating_mul(self.step.get()))
    }

    /// Whether `frame` is one of its frames.
    pub fn contains(self, frame: u64) -> bool {
        frame.checked_sub(self.first).is_some_and(|offset| offset % self.step == 0)
    }
}
