use crate::TurboError;

/// When a frame ends before its last iteration. An observer such as
/// [`Genie`](nbtc_codec::Genie) may end it too.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Stop {
    /// Never.
    None,
    /// When three half-iterations in a row decide the same message and every decision leads its rival
    /// by 6 nats, or when six in a row decide the same message.
    Agreement,
}

impl Stop {
    /// The two decoders often agree on a wrong symbol that the next pass would mend. Stopping at the
    /// first agreement gave `wilking-2023-c1` 90 times the errors at 2.75 dB; this rule added none.
    pub(crate) fn is_agreed(agreeing_halves: u32, margin_nats: f32) -> bool {
        agreeing_halves >= if margin_nats >= 6.0 { 3 } else { 6 }
    }
}

/// The settings of the iteration loop.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct TurboOptions {
    /// The most iterations, each a pass of both constituent decoders. The default is 8.
    pub iterations: u32,
    /// The factor on extrinsic costs, which offsets the optimism of min-sum. The default is 0.75.
    pub scale: f32,
    /// The default is [`Stop::Agreement`].
    pub stop: Stop,
}

impl TurboOptions {
    /// The limit on [`TurboOptions::iterations`].
    pub const MAX_ITERATIONS: u32 = 1000;

    pub(crate) fn check(self) -> Result<(), TurboError> {
        let Self { iterations, scale, .. } = self;
        if !(1..=Self::MAX_ITERATIONS).contains(&iterations) {
            return Err(TurboError::Iterations { iterations });
        }
        if !(0.01..=1.0).contains(&scale) {
            return Err(TurboError::Scale { scale });
        }
        Ok(())
    }
}

impl Default for TurboOptions {
    fn default() -> Self {
        Self { iterations: 8, scale: 0.75, stop: Stop::Agreement }
    }
}
