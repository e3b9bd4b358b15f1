use std::sync::Arc;

use nbtc_baselines::{NrError, NrPolarCode, NrPolarDecoder, NrPolarOptions};
use nbtc_codec::Backend;

use super::{AnyEncoder, Code, DecoderRecipe, Facts};
use crate::SchemeError;
use crate::section::Section;

pub(super) fn read(section: &mut Section) -> Result<Box<dyn Code>, SchemeError> {
    let bits: usize = section.required("bits")?;
    // Rate 1/2, but the shortest payloads need more room for their checks.
    let coded_bits = section.or("coded_bits", 2 * bits.clamp(32, NrPolarCode::MAX_BITS))?;
    let code = NrPolarCode::new(bits, coded_bits).map_err(|error| match error {
        NrError::Payload { .. } => section.invalid("bits", error),
        _ => section.invalid("coded_bits", error),
    })?;
    Ok(Box::new(Arc::new(code)))
}

impl Code for Arc<NrPolarCode> {
    fn encoder(&self) -> Arc<dyn AnyEncoder> {
        self.clone()
    }

    fn facts(&self) -> Facts {
        let mut code =
            format!("5G NR uplink polar, N = {}, CRC-{}", self.segment_bits(), self.crc().bits());
        if self.parity_check_bits() > 0 {
            code += &format!(", {} parity-check bits", self.parity_check_bits());
        }
        if self.segments() > 1 {
            code += &format!(", in each of {} segments", self.segments());
        }
        vec![
            ("code", code),
            ("rate matching", format!("{}, and the channel interleaver", self.fit())),
        ]
    }

    fn read_decoder(
        &self,
        section: &mut Section,
        backend: Backend,
    ) -> Result<DecoderRecipe, SchemeError> {
        section.allow(&["algorithm", "arithmetic", "list_size"])?;
        section.choice("algorithm", &[("list", ())])?;
        section.choice("arithmetic", &[("f32", ())])?;
        let mut options = NrPolarOptions::default();
        options.list_size = section.or("list_size", options.list_size)?;
        let paths = options.list_size;
        let code = Arc::clone(self);
        let build = move || NrPolarDecoder::with_backend(&code, options, backend);
        let backend = build().map_err(|error| section.invalid("list_size", error))?.backend();
        Ok(DecoderRecipe {
            make: Box::new(move || Ok(Box::new(build()?))),
            has_genie: false,
            facts: vec![
                ("decoder", format!("min-sum successive cancellation, CRC-aided list of {paths}")),
                ("kernel", format!("{backend}, across the paths")),
            ],
        })
    }
}

#[cfg(test)]
mod tests {
    use crate::{Draft, Scheme, SchemeError};

    fn build(setting: &str) -> Result<Scheme, SchemeError> {
        Draft::preset("nr-polar")?.set(setting)?.build()
    }

    #[test]
    fn the_size_alone_gives_a_code_of_rate_one_half_or_of_64_bits() {
        for bits in [12, 19, 20, 543, 544, 1013, 1706] {
            let scheme = build(&format!("code.bits={bits}")).unwrap();
            assert_eq!(scheme.link().modem().layout().sent_bits(), (2 * bits).max(64));
        }
    }

    #[test]
    fn each_mistake_names_its_key() {
        for setting in ["code.bits=11", "code.coded_bits=522", "decoder.list_size=12"] {
            let (key, error) = (setting.split('=').next().unwrap(), build(setting).unwrap_err());
            assert!(error.to_string().starts_with(&format!("{key}: ")), "{error}");
        }
    }
}
