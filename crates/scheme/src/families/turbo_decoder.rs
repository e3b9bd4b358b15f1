//! The `decoder` section of a turbo code.

use std::sync::Arc;

use nbtc_codec::Backend;
use nbtc_decoder_bubble::{Bubble, BubbleOptions, Outside};
use nbtc_decoder_map::Map;
use nbtc_decoder_mlm::{GeneralMinLogMap, MinLogMap};
use nbtc_mnbtc::{Granularity, MultiInput};
use nbtc_trellis::{Arithmetic, FixedPoint, Siso, Trellis};
use nbtc_turbo::{Stop, TurboCode, TurboDecoder, TurboOptions};

use super::DecoderRecipe;
use crate::SchemeError;
use crate::section::Section;

const LOOP_KEYS: &[&str] = &["algorithm", "arithmetic", "iterations", "scale", "stop", "threshold"];
pub(crate) const FIXED_POINT_KEYS: &[&str] =
    &["input_bits", "state_bits", "extrinsic_bits", "steps_per_nat"];
const ALGORITHM_KEYS: &[&str] = &[
    "radius",
    "n_m",
    "miss_depth",
    "miss_cost",
    "outside",
    "form",
    "granularity",
    "b_symbol_bits",
];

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

pub(super) fn read_memory1(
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
    let (encoder, min_sum) = (code.trellis(), TurboOptions::default());
    match section.choice("algorithm", &algorithms)? {
        Algorithm::MinLogMap => with_arithmetic!(section, |arithmetic| {
            let siso = MinLogMap::with_backend(encoder, arithmetic, backend);
            read_loop(section, code, siso, "Min-Log-MAP", min_sum)
        }),
        Algorithm::Bubble => {
            let options = read_bubble(section, encoder.field().order())?;
            let name = "bubble check";
            with_arithmetic!(section, |arithmetic| {
                let siso = Bubble::with_backend(encoder, arithmetic, options, backend)
                    .map_err(|error| section.refuse(error))?;
                read_loop(section, code, siso, name, min_sum)
            })
        }
        Algorithm::Map => {
            section.choice("arithmetic", &[("f32", ())])?;
            let forms = [("transform", true), ("dense", false)];
            let forms = if encoder.is_accumulator() { forms } else { [forms[1], forms[0]] };
            let by_transform = section.choice("form", &forms)?;
            if by_transform && !encoder.is_accumulator() {
                return Err(section.invalid(
                    "form",
                    "the transform needs an accumulator, with a3 = 0: use dense",
                ));
            }
            let (siso, name) = if by_transform {
                (Map::with_backend(encoder, backend), "MAP by transform")
            } else {
                (Map::dense(encoder, backend), "dense MAP")
            };
            read_loop(section, code, siso, name, exact(min_sum))
        }
    }
}

pub(super) fn read_multi_input(
    section: &mut Section,
    code: &Arc<TurboCode<MultiInput>>,
    backend: Backend,
) -> Result<DecoderRecipe, SchemeError> {
    let is_exact = read_is_exact(section)?;
    let (encoder, mut options) = (code.trellis(), TurboOptions::default());
    let symbol_bits = encoder.field().symbol_bits();
    let halves = Granularity::BSymbol {
        bits: if symbol_bits.is_multiple_of(2) { symbol_bits / 2 } else { 1 },
    };
    let granularities = [
        ("word", Granularity::Word),
        ("q-symbol", Granularity::QSymbol),
        ("b-symbol", halves),
        ("bit", Granularity::Bit),
    ];
    let mut granularity = section.choice("granularity", &granularities)?;
    if let Granularity::BSymbol { bits } = &mut granularity {
        *bits = section.or("b_symbol_bits", *bits)?;
    }
    options.exchanged_bits = granularity.exchanged_bits(encoder);
    read_general(section, code, backend, is_exact, options)
}

/// Reads the algorithm of a trellis that only the table-driven decoders serve.
pub(super) fn read_is_exact(section: &mut Section) -> Result<bool, SchemeError> {
    section.allow(&[LOOP_KEYS, FIXED_POINT_KEYS, ALGORITHM_KEYS].concat())?;
    section.choice("algorithm", &[("min-log-map", false), ("map", true)])
}

/// Reads the other keys for such a trellis. `options` holds the defaults.
pub(super) fn read_general<T: Trellis + 'static>(
    section: &mut Section,
    code: &Arc<TurboCode<T>>,
    backend: Backend,
    is_exact: bool,
    options: TurboOptions,
) -> Result<DecoderRecipe, SchemeError> {
    let encoder = code.trellis();
    if is_exact {
        section.choice("arithmetic", &[("f32", ())])?;
        return read_loop(section, code, Map::dense(encoder, backend), "dense MAP", exact(options));
    }
    with_arithmetic!(section, |arithmetic| {
        read_loop(
            section,
            code,
            GeneralMinLogMap::with_backend(encoder, arithmetic, backend),
            "Min-Log-MAP",
            options,
        )
    })
}

/// Exact extrinsics need no scaling.
fn exact(mut options: TurboOptions) -> TurboOptions {
    options.scale = 1.0;
    options
}

fn read_fixed_point(section: &mut Section) -> Result<Arithmetic<u16>, SchemeError> {
    let mut widths = FixedPoint::default();
    widths.input_bits = section.or("input_bits", widths.input_bits)?;
    widths.state_bits =
        section.or("state_bits", widths.input_bits.saturating_add(1).min(FixedPoint::MAX_BITS))?;
    widths.extrinsic_bits = section.or("extrinsic_bits", widths.input_bits)?;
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

/// `options` holds the defaults.
fn read_loop<T: Trellis + 'static, S: Siso + Clone + Sync + 'static>(
    section: &mut Section,
    code: &Arc<TurboCode<T>>,
    siso: S,
    name: &str,
    mut options: TurboOptions,
) -> Result<DecoderRecipe, SchemeError> {
    options.iterations = section.or("iterations", options.iterations)?;
    options.scale = section.real_or("scale", options.scale)?;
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
    let mut facts = vec![
        (
            "decoder",
            format!("{name} on {}, extrinsics scaled by {}", siso.soft_format(), options.scale),
        ),
        ("iterations", format!("{}, {until}", options.iterations)),
        ("kernel", decoder.kernel()),
    ];
    facts.extend(
        options.exchanged_bits.map(|bits| ("exchange", format!("costs of {bits}-bit groups"))),
    );
    let own_keys =
        section.resolved_among(&[&["threshold"], FIXED_POINT_KEYS, ALGORITHM_KEYS].concat());
    facts.extend((!own_keys.is_empty()).then(|| ("settings", own_keys.join(", "))));
    let code = Arc::clone(code);
    let make = move || {
        Box::new(TurboDecoder::new(&code, siso.clone(), options).expect("one was built above")) as _
    };
    Ok(DecoderRecipe { make: Box::new(make), has_genie, facts })
}
