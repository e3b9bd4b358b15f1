//! The `code` and `decoder` sections, one module for each `code.kind`.

mod binary_turbo;
mod ldpc;
mod ldpc_matrix;
mod memory1;
mod mnbtc;
mod nr_ldpc;
mod nr_polar;
mod turbo;
mod turbo_decoder;
mod uncoded;

use std::any::Any;
use std::error::Error;
use std::sync::Arc;

use nbtc_codec::{Backend, Decoder, Encoder, Layout};
use nbtc_modem::Constellation;

pub(crate) use self::ldpc_matrix::MATRIX_KEYS;
pub(crate) use self::turbo_decoder::FIXED_POINT_KEYS;
use crate::SchemeError;
use crate::parts::matching_constellation;
use crate::section::Section;

/// A topic and a line about it, for `Scheme`'s summary.
pub(crate) type Facts = Vec<(&'static str, String)>;

/// An encoder that can be had back in its own type, for tools that need more than it encodes.
pub(crate) trait AnyEncoder: Encoder + Any {}

impl<E: Encoder + Any> AnyEncoder for E {}

/// Builds a decoder for each thread.
type MakeDecoder = Box<dyn Fn() -> Result<Box<dyn Decoder>, Box<dyn Error>> + Send + Sync>;

/// A code whose own section has been read.
pub(crate) trait Code {
    fn encoder(&self) -> Arc<dyn AnyEncoder>;

    fn facts(&self) -> Facts;

    fn read_decoder(
        &self,
        section: &mut Section,
        backend: Backend,
    ) -> Result<DecoderRecipe, SchemeError>;

    /// Where the place of a bit in a label matters, it depends on the constellation.
    fn layout(&self, _: &Constellation) -> Layout {
        self.encoder().layout()
    }

    fn default_constellation(&self) -> String {
        matching_constellation(self.encoder().dimensions().symbol_bits())
    }
}

pub(crate) struct DecoderRecipe {
    pub(crate) make: MakeDecoder,
    pub(crate) has_genie: bool,
    pub(crate) facts: Facts,
}

/// `label_bits` is the size of the constellation, if the scheme names one.
pub(crate) fn read_code(
    section: &mut Section,
    label_bits: Option<usize>,
) -> Result<Box<dyn Code>, SchemeError> {
    type Read<'a> = &'a dyn Fn(&mut Section) -> Result<Box<dyn Code>, SchemeError>;
    let kinds: &[(&str, Read)] = &[
        ("turbo", &|section| memory1::read_turbo(section, label_bits)),
        ("convolutional", &memory1::read_convolutional),
        ("mnbtc", &mnbtc::read),
        ("ldpc", &ldpc::read),
        ("serial-ldpc", &ldpc::read_concatenated::<true>),
        ("parallel-ldpc", &ldpc::read_concatenated::<false>),
        ("binary-turbo", &binary_turbo::read),
        ("lte-turbo", &binary_turbo::read_lte),
        ("dvb-rcs2", &binary_turbo::read_dvb_rcs2),
        ("nr-ldpc", &nr_ldpc::read),
        ("nr-polar", &nr_polar::read),
        ("uncoded", &uncoded::read),
    ];
    let keys = [
        &["kind"],
        turbo::KEYS,
        memory1::KEYS,
        mnbtc::KEYS,
        MATRIX_KEYS,
        ldpc::KEYS,
        binary_turbo::KEYS,
        nr_ldpc::KEYS,
    ];
    section.allow(&keys.concat())?;
    section.required_choice("kind", kinds)?(section)
}
