//! `modem.coded_level_bits`: the code protects only the low bits of each level.
//!
//! A scheme's sizes are those of the whole frame. A family's reader gets them less the uncoded
//! bits, and so needs to know nothing of the partition.

use std::sync::Arc;

use nbtc_bounds::{Bound, BoundKind};
use nbtc_codec::{Dimensions, Encoder, Layout};
use nbtc_modem::{ChannelKind, Constellation, Modem, Noise, Partition, PartitionedCode};
use toml::Value;

use crate::recipe::Facts;
use crate::shaping::MATCHER_BITS_PATH;
use crate::{CodeRecipe, DecoderRecipe, SchemeError, Section};

pub(crate) const KEY: &str = "coded_level_bits";
const PATH: &str = "modem.coded_level_bits";
/// The floor is stated where the normal approximation has this error rate, and is high above it.
const REFERENCE_FER: f64 = 1e-3;

/// Whether the unread `modem` section gives a number of coded bits.
pub(crate) fn is_asked_for(modem: &Value) -> bool {
    modem.get(KEY).is_some_and(Value::is_integer)
}

/// Reads the key from the `modem` section.
pub(crate) fn read_partition(
    section: &mut Section,
    constellation: &Constellation,
) -> Result<Option<Partition>, SchemeError> {
    match section.optional(KEY)? {
        None => Ok(None),
        Some(Value::String(name)) if name.eq_ignore_ascii_case("all") => {
            section.forget(KEY);
            Ok(None)
        }
        Some(Value::Integer(bits @ 0..)) => Partition::new(constellation, bits as usize)
            .map(Some)
            .map_err(|error| section.invalid(KEY, error)),
        Some(_) => Err(section.invalid(KEY, "use a number of bits, such as 3, or \"all\"")),
    }
}

/// Lets `read` read the `code` section with the inner code's sizes, and records the whole frame's.
/// With a matcher, the amplitudes' coded bits take the place of its `matcher_bits` in the message.
pub(crate) fn read_inner_code(
    section: &mut Section,
    partition: Option<&Partition>,
    matcher_bits: Option<usize>,
    read: impl FnOnce(&mut Section) -> Result<CodeRecipe, SchemeError>,
) -> Result<CodeRecipe, SchemeError> {
    let Some(partition) =
        partition.filter(|it| it.uncoded_bits_per_point() > 0 || matcher_bits.is_some())
    else {
        return read(section);
    };
    let size = |key| section.clone().optional::<usize>(key);
    let (bits, coded_bits) = match (size("bits")?, size("coded_bits")?) {
        (bits, Some(coded_bits)) => (bits, coded_bits),
        (None, None) => {
            // Its other keys fix its sizes. Any that it records are not the whole frame's.
            let code = read(section)?;
            section.forget("bits");
            section.forget("coded_bits");
            return Ok(code);
        }
        (Some(_), None) => {
            let reason = format_args!(
                "with {PATH} it counts the uncoded bits, whose number depends on what is sent: \
                 give code.coded_bits too"
            );
            return Err(section.invalid("bits", reason));
        }
    };
    if !(1..=Dimensions::MAX_BITS).contains(&coded_bits) {
        let reason = format_args!("cannot send {coded_bits}: use 1 to {}", Dimensions::MAX_BITS);
        return Err(section.invalid("coded_bits", reason));
    }
    let label_bits = partition.constellation().label_bits();
    let points = coded_bits.div_ceil(label_bits);
    // The bits of the message that are not the code's, and those of the code's that are not the message's.
    let exchanged = |points: usize| match matcher_bits {
        Some(matched) => [matched, points * partition.axes() * (partition.coded_level_bits() - 1)],
        None => [points * partition.uncoded_bits_per_point(), 0],
    };
    let [outside, added] = exchanged(points);
    if let Some(bits) = bits {
        check_message(section, bits, points, partition, matcher_bits)?;
        section.replace("bits", (bits - outside + added) as i64);
    }
    let coded = partition.coded_constellation();
    if section.peek("puncture").or(section.peek("puncture_bits")).is_some() {
        // Masks say what is sent, and their families take no size beside them.
        section.optional::<usize>("coded_bits")?;
    } else {
        // Bits that would pad the last point go to the code.
        section.replace("coded_bits", (points * coded.label_bits()) as i64);
    }
    let code = read(section).map_err(|error| match error {
        SchemeError::Value { key, reason } if key.ends_with("bits") => {
            let remark = match matcher_bits {
                Some(_) => format!(
                    "these sizes are those of the code behind the matcher, which has code.bits - \
                     {MATCHER_BITS_PATH} + {added} message bits: set those keys to suit it"
                ),
                None => format!("these sizes leave out the {outside} uncoded bits of {PATH}"),
            };
            SchemeError::Value { key, reason: format!("{reason} ({remark})") }
        }
        other => other,
    })?;
    // A family need not read the key, if it sends that much anyway.
    section.optional::<usize>("coded_bits")?;
    let filled = (code.layout)(coded).sent_bits().div_ceil(coded.label_bits());
    if filled != points {
        let mut totals = format!("code.coded_bits = {}", filled * label_bits);
        if let Some(bits) = bits {
            let [outside_then, added_then] = exchanged(filled);
            let bits = (bits - outside + added + outside_then).saturating_sub(added_then);
            totals += &format!(" and code.bits = {bits}");
        }
        let reason = format_args!("this code fills {filled} points, not {points}: set {totals}");
        return Err(section.invalid("coded_bits", reason));
    }
    section.record("coded_bits", &coded_bits)?;
    section.rewrite("bits", |bits| bits + outside - added);
    Ok(code)
}

/// The code must be left with a message, and with a matcher the signs must hold the rest of `bits`.
fn check_message(
    section: &Section,
    bits: usize,
    points: usize,
    partition: &Partition,
    matcher_bits: Option<usize>,
) -> Result<(), SchemeError> {
    let (uncoded, signs) = (points * partition.uncoded_bits_per_point(), points * partition.axes());
    let least = bits.saturating_sub(signs).max(1);
    let most = bits.saturating_sub(usize::from(partition.coded_level_bits() == 1));
    match matcher_bits {
        None if bits <= uncoded => {
            let reason = format_args!(
                "{points} points have {uncoded} uncoded bits, which leaves none of {bits} for the \
                 code: raise {PATH} or code.bits, or lower code.coded_bits"
            );
            Err(section.invalid("bits", reason))
        }
        Some(matched) if !(least..=most).contains(&matched) => Err(SchemeError::Value {
            key: MATCHER_BITS_PATH.to_owned(),
            reason: format!(
                "the rest of {bits} bits must go on {signs} signs: use {least} to {most}"
            ),
        }),
        _ => Ok(()),
    }
}

/// The encoder, the modem and the decoder of the whole message, from the inner code's.
pub(crate) fn add_uncoded_bits(
    partition: &Partition,
    encoder: Arc<dyn Encoder>,
    layout: Layout,
    decoder: DecoderRecipe,
) -> Result<(Arc<dyn Encoder>, Modem, DecoderRecipe), SchemeError> {
    if partition.uncoded_bits_per_point() == 0 {
        return Ok((encoder, Modem::new(partition.constellation().clone(), layout), decoder));
    }
    let code = PartitionedCode::new(encoder, &layout, partition.clone())
        .map_err(|error| SchemeError::Value { key: PATH.to_owned(), reason: error.to_string() })?;
    let (encoder, modem) = (Arc::new(code.clone()), code.modem());
    let DecoderRecipe { make, has_genie, facts } = decoder;
    let wrapped = DecoderRecipe::new(move || Ok(code.wrap(make()?)?));
    Ok((encoder, modem, wrapped.with_genie(has_genie).with_facts(facts)))
}

/// The summary's lines. It warns through `root` of a high floor.
pub(crate) fn describe(
    root: &Section,
    partition: &Partition,
    modem: &Modem,
    channel: Option<ChannelKind>,
) -> Facts {
    let uncoded = modem.uncoded_bits();
    let levels = format!(
        "relabelled, {} of a point's {} bits coded: {} message bits in the code, {uncoded} uncoded",
        partition.coded_constellation().label_bits(),
        partition.constellation().label_bits(),
        modem.coded_message_bits(),
    );
    let mut facts = vec![("levels", levels)];
    if let Some(channel) = channel.filter(|_| uncoded > 0)
        && let Some((esn0_db, floor)) = reference_floor(partition, modem, channel)
    {
        let ebn0_db = esn0_db - 10.0 * modem.spectral_efficiency().log10();
        let fact = format!(
            "FER {floor:.1e} from the uncoded bits at Eb/N0 {ebn0_db:.2} dB, where the normal \
             approximation is {REFERENCE_FER:e}"
        );
        if floor > REFERENCE_FER {
            root.warn(format_args!("the error floor is high, with {fact}: raise {PATH}"));
        }
        facts.push(("floor", fact));
    }
    facts
}

/// An Es/N0 near which a good code would work, and the floor there. A rate of 1 has none.
fn reference_floor(
    partition: &Partition,
    modem: &Modem,
    channel: ChannelKind,
) -> Option<(f64, f64)> {
    let (bits, points) = (modem.layout().dimensions().message_bits(), modem.sent_points());
    let bound = Bound::new(BoundKind::Normal, modem.constellation(), channel, bits, points).ok()?;
    let esn0_db = bound.esn0_db_for(REFERENCE_FER).ok()?;
    Some((esn0_db, partition.uncoded_floor(points, Noise::from_esn0_db(esn0_db).ok()?, channel)))
}
