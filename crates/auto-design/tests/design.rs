//! The designer as a program uses it. No test depends on how long anything takes.

use std::sync::atomic::{AtomicBool, Ordering};

use nbtc_auto_design::{
    AutoDesignError, AutoOptions, CodePart, Design, Effort, Specification, Step, design_code,
};
use nbtc_codec::Symbol;
use nbtc_scheme::Draft;

/// The design of a small code, stopped at the first report whose status has `word`.
fn stopped_at(word: &str) -> Design {
    let wanted = Specification::new(1040, [1, 3], "4-qam").unwrap();
    let wanted = wanted.with("code.field.order", 4).unwrap().set("decoder.iterations=4");
    let wanted = wanted.set("code.kind=turbo");
    let is_stopped = AtomicBool::new(word.is_empty());
    let listener =
        |_, status: &str| _ = is_stopped.fetch_or(status.contains(word), Ordering::Relaxed);
    let stop = || is_stopped.load(Ordering::Relaxed);
    let effort = Effort::new(1).reporting_to(&listener).until(&stop);
    design_code(&wanted, AutoOptions::default(), effort).unwrap()
}

#[test]
fn no_time_at_all_gives_the_seeded_code_and_says_so() {
    let design = stopped_at("");
    assert_eq!((design.candidates.len(), &*design.best().origin), (1, "time-variant, seeded"));
    assert_eq!(design.best().scheme.link().modem().sent_points(), 1560);
    assert!(design.best().scheme.to_toml().contains("iterations = 4"));
    assert_eq!(design.cut_short.first(), Some(&Step::Snr));
    assert_eq!(design.cut_short.last(), Some(&Step::Trial));
    assert!(design.rests_on_few_errors());
}

#[test]
fn a_stopped_design_keeps_the_parts_that_it_had_found() {
    let design = stopped_at("EXIT chart 2 of");
    assert!(design.best().origin.starts_with("code.coefficients=["), "{}", design.best().origin);
    assert!(design.best().scheme.to_toml().contains("kind = \"arp\""));
    let cut = |step| design.cut_short.contains(&step);
    assert!(cut(Step::Exit) && cut(Step::Trial) && !cut(Step::Interleaver));
}

#[test]
fn what_cannot_be_designed_has_a_typed_error() {
    assert!(matches!(Specification::new(64, [3, 2], "bpsk"), Err(AutoDesignError::Rate { .. })));
    let design =
        |wanted: Specification| design_code(&wanted, AutoOptions::default(), Effort::new(1));
    let wanted = Specification::new(64, [1, 2], "bpsk").unwrap();
    assert!(matches!(design(wanted.clone().set("code.bitz=1")), Err(AutoDesignError::Scheme(_))));
    let neither = design(wanted.clone().set("decoder.algorithm=ems").set("decoder.n_m=0"));
    assert!(neither.unwrap_err().to_string().contains("as an LDPC code, decoder: n_m cannot be 0"));
    let other = wanted.set("code={kind='uncoded',bits=8}").set("decoder={}");
    assert!(matches!(design(other), Err(AutoDesignError::OtherKind)));
}

#[test]
fn a_part_prints_as_the_setting_that_gives_the_same_scheme() {
    let given = Draft::preset("wilking-2023-c1").unwrap();
    let arp = CodePart::Arp { period: 27, shifts: vec![0, 44, 80, 68] };
    let masks = CodePart::Masks(vec![vec![true], vec![true, false], vec![false, true]]);
    for (part, setting) in [
        (arp, r#"code.interleaver={kind="arp",period=27,shifts=[0,44,80,68]}"#),
        (masks, r#"code.puncture=["1","10","01"]"#),
    ] {
        assert_eq!(part.to_string(), setting);
        let revised = part.put_into(&given.clone().build().unwrap()).unwrap().scheme;
        let set = given.clone().set(setting).unwrap().build().unwrap();
        assert!(revised.to_toml().starts_with(&set.to_toml()));
        assert_eq!(revised.default_ebn0().is_some(), setting.contains("arp"));
    }
}

#[test]
fn a_decoder_changes_only_as_far_as_the_new_code_needs() {
    let change = |preset, decoder: &[&str], coefficients: &[u16]| {
        let draft = Draft::preset(preset).unwrap().set_all(decoder).unwrap();
        let scheme = draft.with("decoder.iterations", 5).unwrap().build().unwrap();
        let part = CodePart::Coefficients(coefficients.iter().copied().map(Symbol).collect());
        let revision = part.put_into(&scheme).unwrap();
        assert!(revision.scheme.to_toml().contains("iterations = 5"));
        revision.decoder_change
    };
    assert_eq!(change("nbtc-5400", &[], &[41, 2, 0]), None);
    assert_eq!(change("nbtc-5400", &[], &[6, 47, 30]), Some(("decoder.form", "dense")));
    let bubble = ["decoder.algorithm=bubble", "decoder.outside=nothing"];
    assert_eq!(change("klaimi-2018", &bubble, &[6, 47, 30]), Some(("decoder.outside", "parity")));
}

#[test]
#[ignore = "takes several seconds"]
fn the_whole_chain_beats_the_seeded_code() {
    let wanted = Specification::new(260, [1, 2], "4-qam").unwrap();
    let wanted = wanted.with("code.field.order", 4).unwrap().with("decoder.iterations", 4).unwrap();
    let wanted = wanted.set("code.kind=turbo");
    let mut options = AutoOptions::default();
    options.fixed_encoders = 1;
    options.trial_errors = 10;
    let design = design_code(&wanted, options, Effort::new(1)).unwrap();
    let seeded = design.candidates.iter().find(|it| it.origin == "time-variant, seeded").unwrap();
    assert!(design.best().trial.fer().high < seeded.trial.fer().low);
    assert!(design.cut_short.is_empty() && design.best().floor.is_some());
    assert_eq!(design.best().scheme.link().modem().sent_points(), 260);
}

#[test]
fn with_no_time_the_design_is_nb_tuned() {
    let wanted = Specification::new(100, [1, 2], "16-qam").unwrap().set("channel.kind=rayleigh");
    let design = design_code(&wanted, AutoOptions::default(), Effort::new(1).until(&|| true));
    let settings =
        ["code.bits=100", "code.rate=1/2", "modem.constellation=16-qam", "channel.kind=rayleigh"];
    let preset = Draft::preset("nb-tuned").unwrap().set_all(&settings).unwrap().build().unwrap();
    assert_eq!(design.unwrap().best().scheme.to_toml(), preset.to_toml());
    assert_eq!(wanted.set("code.kind=ldpc").start().unwrap().to_toml(), preset.to_toml());
}

#[test]
fn both_families_compete_and_nb_tuned_yields_only_to_a_better_code() {
    let wanted = Specification::new(24, [1, 2], "4-qam").unwrap().set("decoder.rescue=none");
    let wanted = wanted.set("code.field.order=8").set("decoder.iterations=5");
    let mut options = AutoOptions::default();
    options.trial_errors = 10;
    let design = design_code(&wanted, options, Effort::new(1)).unwrap();
    let find = |origin: &str| design.candidates.iter().find(|it| it.origin == origin).unwrap();
    for origin in ["nb-tuned with code.matrix.seed=2", "time-variant, merged, by-axis"] {
        assert!(find(origin).trial.counts.frames > 0);
    }
    let (best, tuned) = (design.best(), find("nb-tuned"));
    assert!(best.origin == "nb-tuned" || best.trial.fer().high < tuned.trial.fer().low);
}

#[test]
fn a_shaped_design_also_tries_other_splits() {
    let wanted = Specification::new(60, [5, 8], "16-qam").unwrap().set("decoder.rescue=none");
    let wanted = wanted.set("code.field.order=8").set("decoder.iterations=5");
    let mut options = AutoOptions::default();
    options.trial_errors = 10;
    let design = design_code(&wanted.set("modem.shaping=probabilistic"), options, Effort::new(1));
    let candidates = design.unwrap().candidates;
    assert!(candidates.iter().all(|it| it.scheme.link().modem().priors().is_some()));
    for origin in ["modem.matcher_bits", "merged", "seeded"] {
        assert!(candidates.iter().any(|it| it.origin.contains(origin)), "{origin}");
    }
}
