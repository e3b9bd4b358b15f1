//! `kind = "trellis"` and `"ring"`: convolutional codes on a table of branches.

use nbtc_table_trellis::{TableCode, TableDecoder, TableTrellis};

use crate::{CodeRecipe, DecoderRecipe, SchemeError, Section};

pub(super) fn read_trellis(section: &mut Section) -> Result<CodeRecipe, SchemeError> {
    let order = section.required("order")?;
    let next_states: Vec<Vec<usize>> = section.required("next_states")?;
    let outputs: Vec<Vec<Vec<usize>>> = section.required("outputs")?;
    let trellis = TableTrellis::new(order, &next_states, &outputs);
    let trellis = trellis.map_err(|error| section.refuse(error))?;
    finish(section, trellis, "a trellis given as tables".to_owned())
}

pub(super) fn read_ring(section: &mut Section) -> Result<CodeRecipe, SchemeError> {
    let order = section.required("order")?;
    let generator: Vec<Vec<usize>> = section.required("generator")?;
    let trellis = TableTrellis::over_ring(order, &generator).map_err(|it| section.refuse(it))?;
    finish(section, trellis, format!("convolutional over Z{order}, generator {generator:?}"))
}

fn finish(
    section: &mut Section,
    trellis: TableTrellis,
    description: String,
) -> Result<CodeRecipe, SchemeError> {
    let (states, steps) = (trellis.states(), section.required("steps")?);
    let code = match section.choice("termination", &[("zero", true), ("none", false)])? {
        true => TableCode::terminated(trellis, steps),
        false => TableCode::open(trellis, steps),
    };
    let code = code.map_err(|error| section.refuse(error))?;
    let sizes = format!("{states} states, {steps} steps and a tail of {}", code.tail_steps());
    let recipe = CodeRecipe::new(code, |section, code, _| {
        section.choice("algorithm", &[("min-log-map", ())])?;
        section.choice("arithmetic", &[("f32", ())])?;
        let code = TableCode::clone(code);
        let facts = [("decoder", "Min-Log-MAP, which finds the likeliest path".to_owned())];
        Ok(DecoderRecipe::new(move || Ok(TableDecoder::new(&code))).with_facts(facts))
    });
    Ok(recipe.with_facts([("code", description), ("encoder", sizes)]))
}
