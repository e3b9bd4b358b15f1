//! `kind = "tuned"`: the best code that nbtc has for a size, a constellation and a channel.
//!
//! It only fills in keys that the scheme lacks, which are then read as if it had given them. The rules
//! come from simulations, and `docs/tuned.md` gives their reasons. They never change.

use nbtc_bounds::{Bound, BoundKind};
use nbtc_codec::Dimensions;
use nbtc_modem::{ChannelKind, Demapping, Noise, Partition};
use nbtc_shaping::maxwell_boltzmann;
use toml::{Table, Value, toml};

use crate::modem::{ModemChoices, peek_channel, peek_discrete, peek_modem};
use crate::shaping::Shaping;
use crate::{Registry, SchemeError, Section, harq, levels};

const KIND: &str = "tuned";
/// Bits stay uncoded if they fail fewer frames than this where a perfect code would fail `WORKING_FER`.
const MOST_UNCODED_FLOOR: f64 = 1e-5;
/// Geometric shaping crowds the inner levels, so that nearly every bit would be coded by that limit.
const MOST_GEOMETRIC_FLOOR: f64 = 1e-4;
const WORKING_FER: f64 = 1e-3;
/// The code keeps at least so many bits of the message, and so many parity bits.
const LEAST_INNER_BITS: usize = 16;
const ITERATIONS: i64 = 100;

/// Turns a scheme of this kind into one of the kind that it stands for. A family that the user has
/// registered under the name is left alone.
pub(crate) fn expand(root: &mut Section, registry: &Registry) -> Result<(), SchemeError> {
    let Some(Value::Table(mut code)) = root.peek("code").cloned() else { return Ok(()) };
    if !code.get("kind").is_some_and(|it| is_word(it, KIND)) || registry.codes.get(KIND).is_some() {
        return Ok(());
    }
    code.insert("kind".to_owned(), "ldpc".into());
    if peek_discrete(root, registry).is_none() {
        root.suggest("modem", toml! { constellation = "bpsk" });
    }
    let modem = peek_modem(root, registry)?;
    let bits = size(root, &code, "bits")?;
    let bits = bits.ok_or_else(|| SchemeError::MissingKey { key: "code.bits".to_owned() })?;
    let has_crc = code.get("crc").is_some_and(|it| !is_word(it, "none"));
    let has_matrix =
        code.get("matrix").is_some_and(|it| !it.is_table() || it.get("rows").is_some());
    // With either of those, the LDPC code's own default is the right one.
    let default = (!has_crc && !has_matrix).then_some(2 * bits);
    // The code may as well fill the last point.
    let label_bits = modem.constellation.label_bits();
    let points = size(root, &code, "coded_bits")?.or(default).map(|it| it.div_ceil(label_bits));
    code.extend(points.map(|it| ("coded_bits".to_owned(), ((it * label_bits) as i64).into())));
    if let Some(points) = points.filter(|_| !has_matrix && harq::adds_redundancy(root)) {
        // New checks serve the second transmission better than repeats do.
        code.entry("mother_bits").or_insert(((2 * points * label_bits) as i64).into());
    }
    root.replace("code", code);

    // A CRC would not cover the uncoded bits.
    if let Some(points) = points.filter(|_| !has_crc && !has_matrix)
        && can_partition(root, &modem)
        && !harq::retransmits(root)
        && let Some(channel) = peek_channel(root, registry)
        && let Some(coded) = coded_level_bits(&modem, channel, bits, points)
    {
        root.suggest("modem", Table::from_iter([(levels::KEY.to_owned(), (coded as i64).into())]));
    }
    let is_given = |key| root.peek("decoder").is_some_and(|it| it.get(key).is_some());
    // A second stage would acknowledge some wrong frames, which a retransmission mends.
    if !is_given("rescue") && !harq::retransmits(root) {
        let is_low_rate = points.is_some_and(|points| 5 * bits < 2 * points * label_bits);
        let is_slow = is_low_rate && !is_given("rescue_guesses");
        root.suggest("decoder", second_stage(bits, is_slow));
    }
    root.suggest("decoder", toml! { iterations = ITERATIONS });
    Ok(())
}

fn is_word(value: &Value, word: &str) -> bool {
    value.as_str().is_some_and(|text| text.eq_ignore_ascii_case(word))
}

fn size(root: &Section, code: &Table, key: &str) -> Result<Option<usize>, SchemeError> {
    let Some(value) = code.get(key) else { return Ok(None) };
    let size = value.as_integer().and_then(|it| usize::try_from(it).ok());
    let remedy = format_args!("use a whole number from 1 to {}", Dimensions::MAX_BITS);
    match size {
        Some(1..=Dimensions::MAX_BITS) => Ok(size),
        _ => Err(root.invalid(&format!("code.{key}"), remedy)),
    }
}

/// A partition replaces the labels, so not where the scheme asks for particular ones.
fn can_partition(root: &Section, modem: &ModemChoices) -> bool {
    let name = root.peek("modem").and_then(|it| it.get("constellation")?.as_str());
    let name = name.unwrap_or_default().to_lowercase();
    modem.demapping == Demapping::Symbol && (name.ends_with("-qam") || name.ends_with("-pam"))
}

/// The fewest coded bits of a level that leave no floor, unless that is all of them.
fn coded_level_bits(
    modem: &ModemChoices,
    channel: ChannelKind,
    bits: usize,
    points: usize,
) -> Option<usize> {
    let matcher_bits = modem.shaping.matcher_bits();
    let partition = |coded| {
        let partition = Partition::new(&modem.constellation, coded).ok()?;
        let Some(matched) = matcher_bits else { return Some(partition) };
        maxwell_boltzmann(&partition, matched as f64 / (points * partition.axes()) as f64).ok()
    };
    let has_room = |partition: &Partition| {
        let sent = points * partition.coded_constellation().label_bits();
        let inner = match matcher_bits {
            Some(matched) => (bits + sent - points * partition.axes()).saturating_sub(matched),
            None => bits.saturating_sub(points * partition.uncoded_bits_per_point()),
        };
        partition.uncoded_bits_per_point() > 0
            && inner >= LEAST_INNER_BITS
            && sent >= inner + LEAST_INNER_BITS
    };
    let mut partitions = (1..).map_while(partition).filter(has_room).peekable();
    let first = partitions.peek()?;
    let constellation =
        if matcher_bits.is_some() { first.constellation() } else { &modem.constellation };
    let limit = Bound::new(BoundKind::Normal, constellation, channel, bits, points).ok()?;
    let noise = Noise::from_esn0_db(limit.esn0_db_for(WORKING_FER).ok()?).ok()?;
    let is_geometric = matches!(modem.shaping, Shaping::Geometric { .. });
    let most = if is_geometric { MOST_GEOMETRIC_FLOOR } else { MOST_UNCODED_FLOOR };
    let is_safe = |partition: &Partition| partition.uncoded_floor(points, noise, channel) <= most;
    partitions.find(is_safe).map(|partition| partition.coded_level_bits())
}

/// The longer the message, the less a guess gains and the more it costs. A low rate converges
/// slowly, so its guesses need more iterations.
fn second_stage(bits: usize, is_slow: bool) -> Table {
    match bits {
        ..=160 => toml! { rescue = "deep" },
        161..=512 => toml! { rescue = "deep" rescue_guesses = 128 },
        513..=2048 if is_slow => {
            toml! { rescue = "deep" rescue_guesses = 64 rescue_iterations = 50 }
        }
        513..=2048 => toml! { rescue = "deep" rescue_guesses = 64 },
        _ => Table::new(),
    }
}
