//! The `code` and `decoder` sections, one module for each `code.kind`.

mod mnbtc;
mod turbo;
mod turbo_decoder;
mod uncoded;

use std::any::Any;
use std::sync::Arc;

use nbtc_codec::{Backend, Decoder, Encoder, Layout};

pub(crate) use self::turbo_decoder::FIXED_POINT_KEYS;
use crate::SchemeError;
use crate::parts::matching_constellation;
use crate::section::Section;

/// A topic and a line about it, for `Scheme`'s summary.
pub(crate) type Facts = Vec<(&'static str, String)>;

/// A code whose own section has been read.
pub(crate) trait Code {
    fn encoder(&self) -> Arc<dyn Encoder>;

    fn facts(&self) -> Facts;

    fn read_decoder(
        &self,
        section: &mut Section,
        backend: Backend,
    ) -> Result<DecoderRecipe, SchemeError>;

    /// The code in its own type, for tools that need more than an encoder.
    fn typed(&self) -> Option<Arc<dyn Any + Send + Sync>> {
        None
    }

    fn layout(&self) -> Layout {
        Layout::whole(self.encoder().dimensions())
    }

    fn default_constellation(&self) -> String {
        matching_constellation(self.encoder().dimensions().symbol_bits())
    }
}

pub(crate) struct DecoderRecipe {
    pub(crate) make: Box<dyn Fn() -> Box<dyn Decoder> + Send + Sync>,
    pub(crate) has_genie: bool,
    pub(crate) facts: Facts,
}

pub(crate) fn read_code(section: &mut Section) -> Result<Box<dyn Code>, SchemeError> {
    type Read = fn(&mut Section) -> Result<Box<dyn Code>, SchemeError>;
    let kinds: [(&str, Read); 3] =
        [("turbo", turbo::read), ("mnbtc", mnbtc::read), ("uncoded", uncoded::read)];
    section.allow(&[&["kind"], turbo::KEYS, mnbtc::KEYS, uncoded::KEYS].concat())?;
    section.required_choice("kind", &kinds)?(section)
}
