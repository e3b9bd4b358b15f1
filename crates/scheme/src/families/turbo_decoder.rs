//! The `decoder` section of a turbo code.

use std::sync::Arc;

use nbtc_codec::Backend;
use nbtc_decoder_mlm::MinLogMap;
use nbtc_trellis::{Arithmetic, Siso};
use nbtc_turbo::{Stop, TurboCode, TurboDecoder, TurboOptions};

use super::DecoderRecipe;
use crate::SchemeError;
use crate::section::Section;

#[derive(Clone, Copy)]
enum Numbers {
    U8,
    F32,
}

pub(super) fn read(
    section: &mut Section,
    code: &Arc<TurboCode>,
    backend: Backend,
) -> Result<DecoderRecipe, SchemeError> {
    section.allow(&["algorithm", "arithmetic", "iterations", "scale", "stop"])?;
    let name = section.choice("algorithm", &[("min-log-map", "Min-Log-MAP")])?;
    let encoder = code.trellis();
    match section.choice("arithmetic", &[("u8", Numbers::U8), ("f32", Numbers::F32)])? {
        Numbers::U8 => read_loop(
            section,
            code,
            MinLogMap::with_backend(encoder, Arithmetic::u8(), backend),
            name,
        ),
        Numbers::F32 => read_loop(
            section,
            code,
            MinLogMap::with_backend(encoder, Arithmetic::f32(), backend),
            name,
        ),
    }
}

fn read_loop<S: Siso + Clone + Sync + 'static>(
    section: &mut Section,
    code: &Arc<TurboCode>,
    siso: S,
    name: &str,
) -> Result<DecoderRecipe, SchemeError> {
    let mut options = TurboOptions::default();
    options.iterations = section.or("iterations", options.iterations)?;
    options.scale = section.or("scale", f64::from(options.scale))? as f32;
    let stops = [
        ("agreement", (Stop::Agreement, false, "until the decisions agree")),
        ("none", (Stop::None, false, "always")),
        ("genie", (Stop::None, true, "until a genie sees the right message")),
    ];
    let (stop, has_genie, until) = section.choice("stop", &stops)?;
    options.stop = stop;

    let decoder =
        TurboDecoder::new(code, siso.clone(), options).map_err(|error| section.refuse(error))?;
    let facts = vec![
        (
            "decoder",
            format!("{name} on {}, extrinsics scaled by {}", siso.soft_format(), options.scale),
        ),
        ("iterations", format!("{}, {until}", options.iterations)),
        ("kernel", decoder.kernel()),
    ];
    let code = Arc::clone(code);
    let make = move || {
        Box::new(TurboDecoder::new(&code, siso.clone(), options).expect("one was built above")) as _
    };
    Ok(DecoderRecipe { make: Box::new(make), has_genie, facts })
}
