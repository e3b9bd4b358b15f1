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
    let encoders = [code.trellis(), code.second_trellis().unwrap_or(code.trellis())];
    let min_sum = TurboOptions::default();
    match section.choice("algorithm", &algorithms)? {
        Algorithm::MinLogMap if !encoders.iter().all(|it| it.has_proportional_parities()) => {
            read_general(section, code, backend, false, min_sum)
        }
        Algorithm::MinLogMap => with_arithmetic!(section, |arithmetic| {
            let sisos = encoders.map(|it| MinLogMap::with_backend(it, arithmetic, backend));
            read_loop(section, code, sisos, "Min-Log-MAP", min_sum)
        }),
        Algorithm::Bubble => {
            let options = read_bubble(section, code)?;
            with_arithmetic!(section, |arithmetic| {
                let siso = |it| {
                    Bubble::with_backend(it, arithmetic, options, backend)
                        .map_err(|error| section.refuse(error))
                };
                let sisos = [siso(encoders[0])?, siso(encoders[1])?];
                read_loop(section, code, sisos, "bubble check", min_sum)
            })
        }
        Algorithm::Map => {
            let are_accumulators = encoders.iter().all(|it| it.is_accumulator());
            let forms = [("transform", true), ("dense", false)];
            if !section
                .choice("form", &if are_accumulators { forms } else { [forms[1], forms[0]] })?
            {
                return read_general(section, code, backend, true, min_sum);
            }
            if !are_accumulators {
                return Err(section.invalid(
                    "form",
                    "the transform needs an accumulator, with a3 = 0: use dense",
                ));
            }
            section.choice("arithmetic", &[("f32", ())])?;
            let sisos = encoders.map(|it| Map::with_backend(it, backend));
            read_loop(section, code, sisos, "MAP by transform", exact(min_sum))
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
    let encoders = [code.trellis(), code.second_trellis().unwrap_or(code.trellis())];
    if is_exact {
        section.choice("arithmetic", &[("f32", ())])?;
        return read_loop(
            section,
            code,
            encoders.map(|it| Map::dense_with_backend(it, backend)),
            "dense MAP",
            exact(options),
        );
    }
    with_arithmetic!(section, |arithmetic| {
        read_loop(
            section,
            code,
            encoders.map(|it| GeneralMinLogMap::with_backend(it, arithmetic, backend)),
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

fn read_bubble(section: &mut Section, code: &TurboCode) -> Result<BubbleOptions, SchemeError> {
    let order = code.trellis().field().order();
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
    // The serial form knows nothing of its inputs, so a table without the parity would hold only ties.
    options.outside = section.choice("outside", &terms[if code.is_serial() { 3 } else { 0 }..])?;
    Ok(options)
}

/// `options` holds the defaults.
fn read_loop<T: Trellis + 'static, S: Siso + Clone + Sync + 'static>(
    section: &mut Section,
    code: &Arc<TurboCode<T>>,
    sisos: [S; 2],
    name: &str,
    mut options: TurboOptions,
) -> Result<DecoderRecipe, SchemeError> {
    let (mut description, mut has_genie) = (format!("{name} on {}", sisos[0].soft_format()), false);
    let mut iterations = "one pass".to_owned();
    if code.second_trellis().is_some() {
        let until;
        (has_genie, until) = read_iterations(section, &mut options)?;
        description += &format!(", extrinsics scaled by {}", options.scale);
        iterations = format!("{}, {until}", options.iterations);
    }
    let code = Arc::clone(code);
    // One SISO serves two encoders that are alike, in half the memory.
    let make = move || match sisos[0].alphabets() == sisos[1].alphabets() {
        true => TurboDecoder::new(&code, sisos[0].clone(), options),
        false => TurboDecoder::with_sisos(&code, sisos.clone(), options),
    };
    let kernel = make().map_err(|error| section.refuse(error))?.kernel();
    let mut facts = vec![("decoder", description), ("iterations", iterations), ("kernel", kernel)];
    facts.extend(
        options.exchanged_bits.map(|bits| ("exchange", format!("costs of {bits}-bit groups"))),
    );
    let own_keys =
        section.resolved_among(&[&["threshold"], FIXED_POINT_KEYS, ALGORITHM_KEYS].concat());
    facts.extend((!own_keys.is_empty()).then(|| ("settings", own_keys.join(", "))));
    let make = Box::new(move || Ok(Box::new(make()?) as _));
    Ok(DecoderRecipe { make, has_genie, facts })
}

/// Also says whether there is a genie, and the stop rule in words.
fn read_iterations(
    section: &mut Section,
    options: &mut TurboOptions,
) -> Result<(bool, &'static str), SchemeError> {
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
    Ok((has_genie, until))
}
