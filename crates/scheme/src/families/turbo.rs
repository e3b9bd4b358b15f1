use std::sync::Arc;

use nbtc_codec::{Backend, Encoder, Symbol};
use nbtc_trellis::{Memory1, Termination};
use nbtc_turbo::{Transform, TurboCode};
use toml::Value;

use super::{Code, DecoderRecipe, Facts, turbo_decoder};
use crate::SchemeError;
use crate::parts::{describe_field, read_crc, read_field, read_interleaver};
use crate::section::Section;

pub(super) const KEYS: &[&str] =
    &["field", "coefficients", "symbols", "termination", "interleaver", "transform", "crc"];

struct Turbo {
    code: Arc<TurboCode>,
    facts: Facts,
}

pub(super) fn read(section: &mut Section) -> Result<Box<dyn Code>, SchemeError> {
    let field = read_field(section, 4..=256)?;
    let coefficients = <[u16; 3]>::try_from(section.required::<Vec<u16>>("coefficients")?)
        .map_err(|_| section.invalid("coefficients", "give three, as [a1, a2, a3]"))?;
    let encoder = Memory1::new(field.clone(), coefficients.map(Symbol))
        .map_err(|error| section.refuse(error))?;
    let symbols = section.required("symbols")?;
    let terminations = [
        ("tail-biting", (Termination::TailBiting, "tail-biting")),
        ("zero", (Termination::Zero, "zero-terminated")),
    ];
    let (termination, termination_name) = section.choice("termination", &terminations)?;
    TurboCode::check_len(&encoder, symbols).map_err(|error| section.invalid("symbols", error))?;
    let (interleaver, interleaver_name) = read_interleaver(section, symbols)?;

    let mut code = TurboCode::new(encoder, interleaver, termination)
        .map_err(|error| section.invalid("symbols", error))?;
    if let Some(transform) = read_transform(section)? {
        code =
            code.with_transform(transform).map_err(|error| section.invalid("transform", error))?;
    }
    if let Some(crc) = read_crc(section)? {
        code = code.with_crc(crc).map_err(|error| section.invalid("crc", error))?;
    }
    let mut facts = vec![
        ("code", format!("turbo over {}", describe_field(&field))),
        ("encoders", format!("memory 1, coefficients {coefficients:?}, {termination_name}")),
        ("interleaver", interleaver_name),
        ("transform", describe_transform(code.transform())),
    ];
    facts
        .extend(code.crc().map(|crc| {
            ("CRC", format!("{} bits, polynomial {:#x}", crc.bits(), crc.polynomial()))
        }));
    Ok(Box::new(Turbo { code: Arc::new(code), facts }))
}

/// `"identity"`, a table, or a list of tables that take turns.
fn read_transform(section: &mut Section) -> Result<Option<Transform>, SchemeError> {
    let tables: Vec<Vec<u16>> = match section.peek("transform") {
        Some(Value::Array(list)) if list.first().is_some_and(Value::is_array) => {
            section.required("transform")?
        }
        Some(Value::Array(_)) => vec![section.required("transform")?],
        _ => return section.choice("transform", &[("identity", ())]).map(|()| None),
    };
    let tables = tables.into_iter().map(|table| table.into_iter().map(Symbol).collect()).collect();
    Transform::periodic(tables).map(Some).map_err(|error| section.invalid("transform", error))
}

fn describe_transform(transform: &Transform) -> String {
    match transform.tables().len() {
        _ if transform.is_identity() => "identity".to_owned(),
        1 => "one table".to_owned(),
        period => format!("{period} tables in turn"),
    }
}

impl Code for Turbo {
    fn encoder(&self) -> Arc<dyn Encoder> {
        self.code.clone()
    }

    fn facts(&self) -> Facts {
        self.facts.clone()
    }

    fn read_decoder(
        &self,
        section: &mut Section,
        backend: Backend,
    ) -> Result<DecoderRecipe, SchemeError> {
        turbo_decoder::read(section, &self.code, backend)
    }
}
