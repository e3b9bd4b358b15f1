//! The amplitudes and the split of the rate, where a shaped scheme leaves them out. Both follow from its
//! rate and channel, and are then read as if it had given them.

use nbtc_bounds::Capacity;
use nbtc_codec::Dimensions;
use nbtc_modem::{ChannelKind, Constellation, Noise};
use nbtc_shaping::{optimise_amplitudes, rank_splits};
use nbtc_sim::Link;
use toml::{Table, Value};

use crate::modem::{peek_channel, peek_modem};
use crate::parts::matching_constellation;
use crate::shaping::{self, AMPLITUDES, MATCHER_BITS, MATCHER_BITS_PATH, Shaping};
use crate::{Registry, SchemeError, Section, levels};

/// A standard may have only the messages whose size is a multiple of one of these.
const SIZE_STEPS: [usize; 4] = [8, 16, 32, 64];

/// Lets `read` read a scheme that has them. It is also asked for the unshaped scheme, if the sizes or
/// the constellation are defaults. `link` gives the link of what it returns.
pub(crate) fn read_with_defaults<T>(
    root: &mut Section,
    registry: &Registry,
    read: impl Fn(&mut Section) -> Result<T, SchemeError>,
    link: impl Fn(&T) -> &Link,
) -> Result<T, SchemeError> {
    let Some(Value::Table(modem)) = root.peek("modem").cloned() else { return read(root) };
    let kind = modem.get(shaping::KEY).and_then(Value::as_str).map(str::to_lowercase);
    let is_probabilistic = match kind.as_deref() {
        Some("probabilistic") => true,
        Some("geometric") => false,
        _ => return read(root),
    };
    let unshaped = |root: &Section| {
        let (mut root, mut modem) = (root.clone(), modem.clone());
        modem.retain(|key, _| key != shaping::KEY && !shaping::OWN_KEYS.contains(&key));
        modem.retain(|key, _| !is_probabilistic || key != levels::KEY);
        root.replace("modem", modem);
        read(&mut root).map(|it| link(&it).clone())
    };
    if !modem.contains_key("constellation") {
        let name = matching_constellation(unshaped(root)?.dimensions().symbol_bits());
        suggest(root, "modem", "constellation", name);
    }
    let chosen = peek_modem(root, registry)?;
    let [bits, coded_bits] = ["bits", "coded_bits"].map(|key| size(root, key));
    let sizes = |root: &Section| match bits.zip(coded_bits) {
        Some((bits, sent)) => Ok([bits, sent.div_ceil(chosen.constellation.label_bits())]),
        None => unshaped(root).map(|it| [it.dimensions().message_bits(), it.modem().sent_points()]),
    };
    let channel = peek_channel(root, registry).unwrap_or_default();

    match (chosen.shaping, &chosen.partition) {
        (Shaping::Geometric { has_amplitudes: false }, _) => {
            let amplitudes = amplitudes(root, &chosen.constellation, channel, sizes(root)?)?;
            suggest(root, "modem", AMPLITUDES, amplitudes);
        }
        (Shaping::Probabilistic { matcher_bits: None, .. }, _) if bits.is_none() => {
            // A size that is no number has an error of its own.
            unshaped(root)?;
            let key = format!("{MATCHER_BITS_PATH}, or else a code that is sized by code.bits");
            return Err(SchemeError::MissingKey { key });
        }
        (Shaping::Probabilistic { matcher_bits, .. }, Some(partition)) if bits.is_some() => {
            let [bits, points] = sizes(root)?;
            let sent = points * chosen.constellation.label_bits();
            suggest(root, "code", "coded_bits", sent as i64);
            if matcher_bits.is_none() {
                let splits = rank_splits(partition, channel, bits, points);
                let added = points * partition.axes() * (partition.coded_level_bits() - 1);
                return read_with_split(root, &splits, bits + added, read);
            }
        }
        _ => {}
    }
    read(root)
}

/// Reads with the best of `splits` that the code can take. Its CRC, its tails and the message bits that
/// it leaves unsent all need signs too, and only reading it tells of them. The code's own message
/// has `total` bits less the matcher's.
fn read_with_split<T>(
    root: &mut Section,
    splits: &[usize],
    total: usize,
    read: impl Fn(&mut Section) -> Result<T, SchemeError>,
) -> Result<T, SchemeError> {
    let mut refused = usize::MAX;
    for &matcher_bits in splits {
        if matcher_bits >= refused {
            continue;
        }
        let attempt = |matcher_bits: usize| {
            let mut trial = root.clone();
            suggest(&mut trial, "modem", MATCHER_BITS, matcher_bits as i64);
            read(&mut trial).map(|scheme| (trial, scheme))
        };
        let mut outcome = attempt(matcher_bits);
        for step in SIZE_STEPS {
            if is_about(&outcome, "code.bits") {
                outcome =
                    attempt(total.saturating_sub((total - matcher_bits).next_multiple_of(step)));
            }
        }
        if is_about(&outcome, MATCHER_BITS_PATH) {
            refused = matcher_bits;
            continue;
        }
        let scheme;
        (*root, scheme) = outcome?;
        return Ok(scheme);
    }
    let reason = "no split of this message between a matcher and the signs fits the code: use a lower \
                  rate, more points or a longer frame";
    Err(root.invalid("modem.shaping", reason))
}

fn is_about<T>(outcome: &Result<T, SchemeError>, path: &str) -> bool {
    matches!(outcome, Err(SchemeError::Value { key, .. }) if key == path)
}

/// Those for the SNR at which even levels carry the rate. That is a little above the SNR at which they
/// themselves do, as a real code needs.
fn amplitudes(
    root: &Section,
    even: &Constellation,
    channel: ChannelKind,
    [bits, points]: [usize; 2],
) -> Result<Vec<f64>, SchemeError> {
    let refuse = |reason: String| root.invalid("modem.shaping", reason);
    let esn0_db =
        Capacity::coded_modulation(even, channel).esn0_db_for(bits as f64 / points as f64);
    let noise = Noise::from_esn0_db(esn0_db.map_err(|error| refuse(error.to_string()))?);
    let noise = noise.map_err(|error| refuse(error.to_string()))?;
    let amplitudes = optimise_amplitudes(even, channel, noise).map_err(|error| {
        refuse(format!("{error}. `nbtc design constellation` moves any other points"))
    })?;
    Ok(amplitudes.into_iter().map(|it| (it * 1e3).round() / 1e3).collect())
}

fn size(root: &Section, key: &str) -> Option<usize> {
    let size = usize::try_from(root.peek("code")?.get(key)?.as_integer()?).ok()?;
    (1..=Dimensions::MAX_BITS).contains(&size).then_some(size)
}

fn suggest(root: &mut Section, section: &str, key: &str, value: impl Into<Value>) {
    let Some(Value::Table(mut table)) = root.peek(section).cloned().or(Some(Table::new().into()))
    else {
        return;
    };
    table.entry(key).or_insert(value.into());
    root.replace(section, table);
}
