//! The keys of `[decoder]` that give any decoder a second stage.

use std::sync::Arc;

use nbtc_codec::{Encoder, Layout};
use nbtc_rescue::{Rescue, RescueError, RescueLevel, RescueLimits, RescueOptions};
use toml::Value;

use crate::{DecoderRecipe, SchemeError, Section};

const EFFORTS: [(&str, Option<RescueLevel>); 3] =
    [("none", None), ("quick", Some(RescueLevel::Quick)), ("deep", Some(RescueLevel::Deep))];

/// `decoder`, wrapped as the key `rescue` says.
pub(crate) fn read_rescue(
    section: &mut Section,
    encoder: &Arc<dyn Encoder>,
    layout: &Layout,
    decoder: DecoderRecipe,
) -> Result<DecoderRecipe, SchemeError> {
    let level = section.choice("rescue", &EFFORTS)?;
    let mut options = RescueOptions::new(level.unwrap_or(RescueLevel::Quick));
    let first_tuned = read_tuning(section, &mut options)?;
    let Some(level) = level else {
        if let Some(key) = first_tuned {
            return Err(section.invalid(key, "it needs decoder.rescue = \"quick\" or \"deep\""));
        }
        // A scheme without a second stage resolves as it did before there was one.
        section.forget("rescue");
        return Ok(decoder);
    };

    let refuse = |error: RescueError| match error {
        RescueError::Option { option, .. } | RescueError::Unused { option, .. } => {
            section.invalid(&format!("rescue_{option}"), error)
        }
        _ => section.invalid("rescue", error),
    };
    let rescue = Rescue::new(encoder.clone(), layout, options).map_err(refuse)?;
    // Only a decoder can tell whether it has beliefs. The link reports one that cannot be built.
    if options.bases.is_some()
        && let Ok(trial) = (decoder.make)()
    {
        rescue.wrap(trial).map_err(refuse)?;
    }
    let name = if level == RescueLevel::Quick { "quick" } else { "deep" };
    let fact = ("second stage", format!("{name}: {}", describe(rescue.limits())));
    let DecoderRecipe { make, has_genie, facts } = decoder;
    let wrapped = DecoderRecipe::new(move || Ok(rescue.wrap(make()?)?));
    Ok(wrapped.with_genie(has_genie).with_facts(facts).with_facts([fact]))
}

/// Reads the keys that tune it, and returns the first that is given.
fn read_tuning(
    section: &mut Section,
    options: &mut RescueOptions,
) -> Result<Option<&'static str>, SchemeError> {
    let mut first = None;
    let mut given = |section: &Section, key: &'static str| {
        first = first.or(section.peek(key).map(|_| key));
        key
    };
    options.patterns = section.optional(given(section, "rescue_patterns"))?;
    options.bases = section.optional(given(section, "rescue_bases"))?;
    options.guesses = section.optional(given(section, "rescue_guesses"))?;
    options.iterations = section.optional(given(section, "rescue_iterations"))?;
    let doubt = given(section, "rescue_doubt");
    if section.peek(doubt).is_some_and(Value::is_str) {
        options.doubt = section.choice(doubt, &[("all", f32::INFINITY)])?;
    } else {
        options.doubt = read_odds(section, doubt)?.unwrap_or(options.doubt);
    }
    options.accept = read_odds(section, given(section, "rescue_accept"))?.unwrap_or(options.accept);
    Ok(first)
}

/// A result file could not hold an infinite number.
fn read_odds(section: &mut Section, key: &str) -> Result<Option<f32>, SchemeError> {
    match section.optional::<f32>(key)? {
        Some(odds) if !odds.is_finite() => Err(section.invalid(key, "use a finite number of nats")),
        odds => Ok(odds),
    }
}

fn describe(RescueLimits { patterns, bases, guesses, iterations, .. }: RescueLimits) -> String {
    let searches = match (patterns, bases) {
        (0, _) => "no ordered statistics".to_owned(),
        (_, 0) => format!("lists of {patterns} patterns on the channel's basis"),
        _ => format!("lists of {patterns} patterns on up to {} bases", bases + 1),
    };
    match guesses {
        0 => format!("{searches}, no guesses"),
        _ => format!("{searches}, {guesses} guesses of up to {iterations} iterations"),
    }
}

#[cfg(test)]
mod tests {
    use crate::{Draft, Preset, Scheme, SchemeError};

    fn build(preset: &str, settings: &[&str]) -> Result<Scheme, SchemeError> {
        Draft::preset(preset)?.set_all(settings)?.build()
    }

    #[test]
    fn no_second_stage_leaves_no_trace() {
        let plain = build("beidou-b2a", &[]).unwrap().to_toml();
        assert!(!plain.contains("rescue"));
        let tuned = build("beidou-b2a", &["decoder.rescue=deep", "decoder.rescue_guesses=8"]);
        let draft = Draft::from_toml("mine", &tuned.unwrap().to_toml()).unwrap();
        assert_eq!(draft.set("decoder.rescue=none").unwrap().build().unwrap().to_toml(), plain);
    }

    #[test]
    fn its_keys_are_kept_and_outlast_a_new_algorithm() {
        let settings =
            ["decoder.rescue=Deep", "decoder.rescue_guesses=8", "decoder.rescue_doubt=all"];
        let text = build("beidou-b2a", &settings).unwrap().to_toml();
        let draft = Draft::from_toml("mine", &text).unwrap().set("decoder.algorithm=ems").unwrap();
        let scheme = draft.build().unwrap();
        let keys = "rescue = \"deep\"\nrescue_guesses = 8\nrescue_doubt = \"all\"\n";
        assert!(scheme.to_toml().contains(keys), "{}", scheme.to_toml());
        assert!(scheme.to_string().contains("8 guesses of up to 20 iterations"), "{scheme}");
    }

    #[test]
    fn every_preset_takes_one_and_still_decodes_a_clean_frame() {
        for preset in Preset::all() {
            let scheme =
                build(preset.name(), &["decoder.rescue=quick", "decoder.rescue_guesses=1"]);
            let link = scheme.unwrap().link().clone();
            let sizes = link.dimensions();
            let mut message = vec![nbtc_codec::Symbol::ZERO; sizes.message_symbols()];
            message[0].0 = 1;
            let codeword = link.encoder().encode(&message).unwrap();
            let layout = link.modem().layout();
            let sent = layout.send(&codeword).unwrap().map(|bit| if bit { -5.0 } else { 5.0 });
            let mut llrs = vec![0.0; sizes.codeword_bits()];
            layout.accumulate_llrs(&Vec::from_iter(sent), &mut llrs).unwrap();
            let decoded = link.decoder().unwrap().decode_llrs(&llrs).unwrap();
            assert!(decoded.message == message && decoded.status.is_success(), "{}", preset.name());
        }
    }

    #[test]
    fn each_mistake_names_its_key() {
        let mistakes: [(&str, &[&str], &str); 6] = [
            ("nr-polar", &["decoder.rescue=deep", "decoder.rescue_bases=2"], "rescue_bases: bases"),
            ("nbtc-128", &["decoder.rescue=quik"], "did you mean quick?"),
            ("nbtc-128", &["decoder.rescue_bases=2"], "rescue_bases: it needs decoder.rescue"),
            ("nbtc-128", &["decoder.rescue=deep", "decoder.rescue_bases=99"], "use 0 to 64"),
            ("nbtc-128", &["decoder.rescue=deep", "decoder.rescue_doubt=inf"], "finite"),
            (
                "wilking-2023-c1",
                &[
                    "code.transform={kind='random'}",
                    "decoder.rescue=deep",
                    "decoder.rescue_patterns=64",
                ],
                "decoder.rescue_patterns: patterns would have no effect",
            ),
        ];
        for (preset, settings, expected) in mistakes {
            let error = build(preset, settings).unwrap_err().to_string();
            assert!(error.contains(expected), "{error}");
        }
    }
}
