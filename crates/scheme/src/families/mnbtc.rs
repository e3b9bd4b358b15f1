use nbtc_mnbtc::{IntraWord, MultiInput, mnbtc};
use nbtc_trellis::Trellis;

use super::turbo::{finish, read_block, read_tables, symbol_rows};
use super::{Code, turbo_decoder};
use crate::SchemeError;
use crate::parts::{describe_field, read_field};
use crate::section::Section;

/// Beyond those of a turbo code.
pub(super) const KEYS: &[&str] = &["generator", "words"];

pub(super) fn read(section: &mut Section) -> Result<Box<dyn Code>, SchemeError> {
    let field = read_field(section, 2..=256)?;
    let generator: Vec<Vec<u16>> = section.required("generator")?;
    let encoder = MultiInput::new(&field, symbol_rows(generator.clone()))
        .map_err(|error| section.invalid("generator", error))?;
    let (inputs, memory, states) =
        (encoder.input_count(), encoder.memory(), encoder.alphabets().states);
    let mut facts = vec![
        ("code", format!("multi-non-binary turbo over {}", describe_field(&field))),
        (
            "encoders",
            format!("{inputs} inputs, memory {memory}, {states} states, generator {generator:?}"),
        ),
    ];
    let (interleaver, termination) = read_block(section, &encoder, "words", &mut facts)?;
    let intra_word = match read_tables(section)? {
        Some(transform) => IntraWord::Custom(transform),
        None => {
            let named = [
                ("rotate", &IntraWord::Rotate),
                ("helical", &IntraWord::Helical),
                ("identity", &IntraWord::Identity),
            ];
            section.choice("transform", &named)?.clone()
        }
    };
    finish(
        section,
        mnbtc(encoder, interleaver, intra_word, termination),
        facts,
        turbo_decoder::read_multi_input,
    )
}
