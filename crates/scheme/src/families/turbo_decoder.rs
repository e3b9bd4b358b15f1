//! The `decoder` section of a turbo code.

use std::sync::Arc;

use nbtc_codec::Backend;
use nbtc_decoder_bubble::{Bubble, BubbleOptions, Outside};
use nbtc_decoder_map::Map;
use nbtc_decoder_mlm::MinLogMap;
use nbtc_trellis::{Arithmetic, FixedPoint, Siso};
use nbtc_turbo::{Stop, TurboCode, TurboDecoder, TurboOptions};

use super::DecoderRecipe;
use crate::SchemeError;
use crate::section::Section;

const LOOP_KEYS: &[&str] = &["algorithm", "arithmetic", "iterations", "scale", "stop", "threshold"];
pub(crate) const FIXED_POINT_KEYS: &[&str] =
    &["input_bits", "state_bits", "extrinsic_bits", "steps_per_nat"];
const ALGORITHM_KEYS: &[&str] = &["radius", "n_m", "miss_depth", "miss_cost", "outside", "form"];

#[derive(Clone, Copy)]
enum Algorithm {
    MinLogMap,
    Bubble,
    Map,
}

#[derive(Clone, Copy)]
enum Numbers {
    U8,
    F32,
    Fixed,
}

/// Reads `arithmetic`, then evaluates `$body` with `$arithmetic` of the type that it names.
macro_rules! with_arithmetic {
    ($section:expr, |$arithmetic:ident| $body:expr) => {
        match $section.choice(
            "arithmetic",
            &[("u8", Numbers::U8), ("f32", Numbers::F32), ("fixed", Numbers::Fixed)],
        )? {
            Numbers::U8 => {
                let $arithmetic = Arithmetic::u8();
                $body
            }
            Numbers::F32 => {
                let $arithmetic = Arithmetic::f32();
                $body
            }
            Numbers::Fixed => {
                let $arithmetic = read_fixed_point($section)?;
                $body
            }
        }
    };
}

pub(super) fn read(
    section: &mut Section,
    code: &Arc<TurboCode>,
    backend: Backend,
) -> Result<DecoderRecipe, SchemeError> {
    section.allow(&[LOOP_KEYS, FIXED_POINT_KEYS, ALGORITHM_KEYS].concat())?;
    let algorithms = [
        ("min-log-map", Algorithm::MinLogMap),
        ("bubble", Algorithm::Bubble),
        ("map", Algorithm::Map),
    ];
    let (encoder, min_sum_scale) = (code.trellis(), TurboOptions::default().scale);
    match section.choice("algorithm", &algorithms)? {
        Algorithm::MinLogMap => with_arithmetic!(section, |arithmetic| {
            let siso = MinLogMap::with_backend(encoder, arithmetic, backend);
            read_loop(section, code, siso, "Min-Log-MAP", min_sum_scale)
        }),
        Algorithm::Bubble => {
            let options = read_bubble(section, encoder.field().order())?;
            let name = format!("bubble check (R {}, n_m {})", options.radius, options.n_m);
            with_arithmetic!(section, |arithmetic| {
                let siso = Bubble::with_backend(encoder, arithmetic, options, backend)
                    .map_err(|error| section.refuse(error))?;
                read_loop(section, code, siso, &name, min_sum_scale)
            })
        }
        Algorithm::Map => {
            section.choice("arithmetic", &[("f32", ())])?;
            let forms = [("transform", true), ("dense", false)];
            let by_transform =
                section.choice("form", &forms[usize::from(!encoder.is_accumulator())..])?;
            let (siso, name) = if by_transform {
                (Map::with_backend(encoder, backend), "MAP by transform")
            } else {
                (Map::dense(encoder, backend), "dense MAP")
            };
            read_loop(section, code, siso, name, 1.0)
        }
    }
}

fn read_fixed_point(section: &mut Section) -> Result<Arithmetic<u16>, SchemeError> {
    let mut widths = FixedPoint::default();
    widths.input_bits = section.or("input_bits", widths.input_bits)?;
    widths.state_bits = section.or("state_bits", widths.state_bits)?;
    widths.extrinsic_bits = section.or("extrinsic_bits", widths.extrinsic_bits)?;
    widths.steps_per_nat = section.real_or("steps_per_nat", widths.steps_per_nat)?;
    Arithmetic::fixed(widths).map_err(|error| section.refuse(error))
}

fn read_bubble(section: &mut Section, order: usize) -> Result<BubbleOptions, SchemeError> {
    let n_m = section.or("n_m", order.min(8))?;
    let mut options = BubbleOptions::new(section.or("radius", n_m.div_ceil(2))?, n_m);
    options.miss_depth = section.or("miss_depth", options.miss_depth)?;
    options.miss_cost = section.optional("miss_cost")?;
    let terms = [
        ("parity", Outside::Parity),
        ("input", Outside::Input),
        ("state", Outside::State),
        ("nothing", Outside::Nothing),
    ];
    options.outside = section.choice("outside", &terms)?;
    Ok(options)
}

fn read_loop<S: Siso + Clone + Sync + 'static>(
    section: &mut Section,
    code: &Arc<TurboCode>,
    siso: S,
    name: &str,
    default_scale: f32,
) -> Result<DecoderRecipe, SchemeError> {
    let mut options = TurboOptions::default();
    options.iterations = section.or("iterations", options.iterations)?;
    options.scale = section.real_or("scale", default_scale)?;
    let stops = [
        ("agreement", (Stop::Agreement, false, "until the decisions agree")),
        ("none", (Stop::None, false, "always")),
        ("genie", (Stop::None, true, "until a genie sees the right message")),
        (
            "min-app",
            (
                Stop::MinApp { threshold: 20.0 },
                false,
                "until every decision leads by the threshold",
            ),
        ),
        ("crc", (Stop::Crc, false, "until the CRC is satisfied")),
    ];
    let (stop, has_genie, until) = section.choice("stop", &stops)?;
    options.stop = stop;
    if let Stop::MinApp { threshold } = &mut options.stop {
        *threshold = section.real_or("threshold", *threshold)?;
    }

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
