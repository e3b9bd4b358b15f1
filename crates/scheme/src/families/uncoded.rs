use std::sync::Arc;

use nbtc_codec::{Backend, Uncoded};

use super::{AnyEncoder, Code, DecoderRecipe, Facts};
use crate::SchemeError;
use crate::section::Section;

pub(super) fn read(section: &mut Section) -> Result<Box<dyn Code>, SchemeError> {
    let code = Uncoded::new(1, section.required("bits")?)
        .map_err(|error| section.invalid("bits", error))?;
    Ok(Box::new(code))
}

impl Code for Uncoded {
    fn encoder(&self) -> Arc<dyn AnyEncoder> {
        Arc::new(*self)
    }

    fn facts(&self) -> Facts {
        vec![("code", "none".to_owned())]
    }

    fn read_decoder(
        &self,
        section: &mut Section,
        _: Backend,
    ) -> Result<DecoderRecipe, SchemeError> {
        if !section.is_empty() {
            return Err(section.refuse("an uncoded scheme has no decoder to set"));
        }
        let code = *self;
        Ok(DecoderRecipe {
            make: Box::new(move || Ok(Box::new(code))),
            has_genie: false,
            facts: Vec::new(),
        })
    }
}
