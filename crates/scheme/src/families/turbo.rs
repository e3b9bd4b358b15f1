//! `kind = "turbo"`, and the keys that it shares with `kind = "mnbtc"`.

use std::any::Any;
use std::sync::Arc;

use nbtc_codec::{Backend, Encoder, Layout, Symbol};
use nbtc_interleaver::Interleaver;
use nbtc_trellis::{Block, Memory1, Termination, Trellis};
use nbtc_turbo::{Transform, TurboCode, TurboError, TurboTermination};
use toml::Value;

use super::{Code, DecoderRecipe, Facts, turbo_decoder};
use crate::SchemeError;
use crate::parts::{describe_field, read_crc, read_field, read_interleaver};
use crate::section::Section;

pub(super) const KEYS: &[&str] = &[
    "field",
    "coefficients",
    "symbols",
    "termination",
    "interleaver",
    "transform",
    "crc",
    "puncture",
];

type ReadDecoder<T> =
    fn(&mut Section, &Arc<TurboCode<T>>, Backend) -> Result<DecoderRecipe, SchemeError>;

struct Turbo<T> {
    code: Arc<TurboCode<T>>,
    layout: Layout,
    facts: Facts,
    read_decoder: ReadDecoder<T>,
}

pub(super) fn read(section: &mut Section) -> Result<Box<dyn Code>, SchemeError> {
    let field = read_field(section, 4..=256)?;
    let coefficients = <[u16; 3]>::try_from(section.required::<Vec<u16>>("coefficients")?)
        .map_err(|_| section.invalid("coefficients", "give three, as [a1, a2, a3]"))?;
    let encoder = Memory1::new(field.clone(), coefficients.map(Symbol))
        .map_err(|error| section.refuse(error))?;
    let mut facts = vec![
        ("code", format!("turbo over {}", describe_field(&field))),
        ("encoders", format!("memory 1, coefficients {coefficients:?}")),
    ];
    let (interleaver, termination) = read_block(section, &encoder, "symbols", &mut facts)?;
    let code = match read_tables(section)? {
        Some(transform) => TurboCode::with_transform(encoder, interleaver, transform, termination),
        None => {
            section.choice("transform", &[("identity", ())]).map_err(|_| {
                section.invalid("transform", "use \"identity\", or a table as a list")
            })?;
            TurboCode::new(encoder, interleaver, termination)
        }
    };
    finish(section, code, facts, turbo_decoder::read_memory1)
}

/// Reads the length under `len_key`, the termination and the interleaver.
pub(super) fn read_block<T: Trellis>(
    section: &mut Section,
    encoder: &T,
    len_key: &str,
    facts: &mut Facts,
) -> Result<(Interleaver, TurboTermination), SchemeError> {
    use TurboTermination::*;
    let len = section.required(len_key)?;
    TurboCode::check_len(encoder, len).map_err(|error| section.invalid(len_key, error))?;
    let tails = (Uninterleaved, "a tail for each encoder");
    let terminations = [
        ("tail-biting", (TailBiting, "tail-biting")),
        ("semi", (Semi, "the first encoder alone, by systematic symbols")),
        ("interleaved", (Interleaved, "both encoders, by systematic symbols")),
        ("uninterleaved", tails),
        ("zero", tails),
    ];
    let (termination, termination_name) = section.choice("termination", &terminations)?;
    let (interleaver, interleaver_name) = read_interleaver(section, len)?;
    let bites = |len| Block::new(encoder.clone(), len, Termination::TailBiting).is_ok();
    if termination == TailBiting
        && Interleaver::lte(len).as_ref() == Ok(&interleaver)
        && !bites(len)
    {
        // The neighbouring lengths, which the trellis would suggest, have no LTE interleaver.
        let mut nearest = (1..=128).flat_map(|gap| [len.saturating_sub(gap), len + gap]);
        if let Some(other) = nearest.find(|&other| Interleaver::lte(other).is_ok() && bites(other))
        {
            let reason = format_args!(
                "tail-biting has no circular state for {len} steps: use {other}, or another termination"
            );
            return Err(section.invalid(len_key, reason));
        }
    }
    facts.extend([("termination", termination_name.to_owned()), ("interleaver", interleaver_name)]);
    Ok((interleaver, termination))
}

/// The transformation, if it is given as a table or as a list of tables that take turns.
pub(super) fn read_tables(section: &mut Section) -> Result<Option<Transform>, SchemeError> {
    let tables: Vec<Vec<u16>> = match section.peek("transform") {
        Some(Value::Array(list)) if list.first().is_some_and(Value::is_array) => {
            section.required("transform")?
        }
        Some(Value::Array(_)) => vec![section.required("transform")?],
        _ => return Ok(None),
    };
    Transform::periodic(symbol_rows(tables))
        .map(Some)
        .map_err(|error| section.invalid("transform", error))
}

pub(super) fn symbol_rows(rows: Vec<Vec<u16>>) -> Vec<Vec<Symbol>> {
    rows.into_iter().map(|row| row.into_iter().map(Symbol).collect()).collect()
}

/// Reads the CRC and the puncturing.
pub(super) fn finish<T: Trellis + 'static>(
    section: &mut Section,
    code: Result<TurboCode<T>, TurboError>,
    mut facts: Facts,
    read_decoder: ReadDecoder<T>,
) -> Result<Box<dyn Code>, SchemeError> {
    let mut code = code.map_err(|error| section.refuse(error))?;
    facts.push(("transform", describe_transform(code.transform())));
    if !code.redundant_symbols().is_empty() {
        facts.push(("redundant", format!("systematic symbols {:?}", code.redundant_symbols())));
    }
    if let Some(crc) = read_crc(section)? {
        facts.push(("CRC", format!("{} bits, polynomial {:#x}", crc.bits(), crc.polynomial())));
        code = code.with_crc(crc).map_err(|error| section.invalid("crc", error))?;
    }
    let layout = match read_masks(section)? {
        Some(masks) => {
            code.punctured(&masks).map_err(|error| section.invalid("puncture", error))?
        }
        None => Layout::whole(code.dimensions()),
    };
    Ok(Box::new(Turbo { code: Arc::new(code), layout, facts, read_decoder }))
}

fn read_masks(section: &mut Section) -> Result<Option<Vec<Vec<bool>>>, SchemeError> {
    let Some(masks) = section.optional::<Vec<String>>("puncture")? else { return Ok(None) };
    let mask = |text: &String| {
        text.chars().map(|c| c.to_digit(2).map(|digit| digit == 1)).collect::<Option<Vec<bool>>>()
    };
    let masks = masks.iter().map(mask).collect::<Option<_>>();
    masks.map(Some).ok_or_else(|| {
        section
            .invalid("puncture", "write each mask with the digits 1 for sent and 0 for punctured")
    })
}

fn describe_transform(transform: &Transform) -> String {
    match transform.tables().len() {
        _ if transform.is_identity() => "identity".to_owned(),
        1 => "one table".to_owned(),
        period => format!("{period} tables in turn"),
    }
}

impl<T: Trellis + 'static> Code for Turbo<T> {
    fn encoder(&self) -> Arc<dyn Encoder> {
        self.code.clone()
    }

    fn typed(&self) -> Option<Arc<dyn Any + Send + Sync>> {
        Some(self.code.clone())
    }

    fn layout(&self) -> Layout {
        self.layout.clone()
    }

    fn facts(&self) -> Facts {
        self.facts.clone()
    }

    fn read_decoder(
        &self,
        section: &mut Section,
        backend: Backend,
    ) -> Result<DecoderRecipe, SchemeError> {
        (self.read_decoder)(section, &self.code, backend)
    }
}
