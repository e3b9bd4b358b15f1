//! What the decoders of one code share.

use std::fmt;
use std::sync::Arc;

use nbtc_codec::{Decoder, Encoder, Layout};

use crate::code::Code;
use crate::stage::Stage;
use crate::{RescueDecoder, RescueError, RescueLimits, RescueOptions};

/// A second stage for one code. It studies the encoder once, and can then wrap any number of that
/// code's decoders. Clones share their tables.
///
/// ```
/// use nbtc_codec::Encoder;
/// use nbtc_nb_ldpc::{Beidou, LdpcCode};
/// use nbtc_rescue::{RescueLevel, Rescue, RescueOptions};
///
/// let code = LdpcCode::new(Beidou::B2a.matrix())?;
/// let mut options = RescueOptions::new(RescueLevel::Deep);
/// options.guesses = Some(128);
/// let rescue = Rescue::new(code.clone(), &code.layout(), options)?;
/// assert_eq!((rescue.limits().patterns, rescue.limits().guesses), (256, 128));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Rescue {
    code: Arc<Code>,
    options: RescueOptions,
    limits: RescueLimits,
}

impl Rescue {
    /// The second stage for the code of `encoder`, sent as `layout` says.
    ///
    /// It encodes random messages to learn whether the code is affine over GF(2). If not, it only
    /// guesses. A CRC that the encoder appends is part of the code, so every candidate satisfies it,
    /// and it is no independent check of a rescued frame.
    ///
    /// # Errors
    ///
    /// If an option is out of range or could have no effect on this code, if the layout is of
    /// another code, or if the encoder fails.
    pub fn new(
        encoder: impl Encoder + 'static,
        layout: &Layout,
        options: RescueOptions,
    ) -> Result<Self, RescueError> {
        options.check()?;
        if layout.dimensions() != encoder.dimensions() {
            return Err(RescueError::Mismatch { part: "layout" });
        }
        let wants_image = options.wants_image(encoder.dimensions().codeword_bits());
        let code = Code::new(Arc::new(encoder), layout, wants_image)?;
        let limits = options.limits(layout, code.image.is_some())?;
        Ok(Self { code: Arc::new(code), options, limits })
    }

    /// The methods that were chosen, and the ceiling on the work for one frame.
    pub fn limits(&self) -> RescueLimits {
        self.limits
    }

    /// `decoder` with this second stage.
    ///
    /// # Errors
    ///
    /// If `decoder` has other dimensions than the encoder, fails on an erased frame, or lacks the
    /// beliefs that [`RescueOptions::bases`] asks for.
    pub fn wrap<D: Decoder>(&self, mut decoder: D) -> Result<RescueDecoder<D>, RescueError> {
        if decoder.dimensions() != self.code.dimensions {
            return Err(RescueError::Mismatch { part: "decoder" });
        }
        let mut stage = Stage::new(self.code.clone(), self.limits, self.options, &decoder);
        stage.warm_up(&mut decoder)?;
        if self.options.bases.is_some_and(|bases| bases > 0) && !stage.has_beliefs() {
            let reason = "the decoder gives no beliefs about its codeword";
            return Err(RescueError::Unused { option: "bases", reason });
        }
        Ok(RescueDecoder::new(decoder, stage))
    }
}

impl fmt::Debug for Rescue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Rescue").field(&self.code.dimensions).field(&self.limits).finish()
    }
}
