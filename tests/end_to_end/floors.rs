//! Spectra against brute force, and floors against closed forms and plain simulation.

use std::collections::BTreeMap;

use nbtc_codec::{Encoder, Layout, Symbol, Uncoded};
use nbtc_floor::{Doubt, Floor, FloorOptions, FloorPoint, FloorReport};
use nbtc_modem::{Awgn, ChannelKind, Complex32, Constellation, Modem, Rayleigh};
use nbtc_sim::{Budget, Estimate, Link};

use crate::{MOST_DEVIATIONS, link, outside_path, simulate};

const BPSK: &str = "modem.constellation=bpsk";

fn options() -> FloorOptions {
    let mut options = FloorOptions::default();
    (options.waterfall_frames, options.max_events) = (Some(2048), 20_000);
    options
}

fn floor(link: &Link, channel: ChannelKind, ebn0_db: f64, options: FloorOptions) -> FloorReport {
    let snrs = [link.snr_from_ebn0_db(ebn0_db).unwrap()];
    Floor::new(link, channel, options).unwrap().run(&snrs).unwrap()
}

fn search(link: &Link, rounds: u64) -> FloorReport {
    let mut options = options();
    (options.max_frames, options.waterfall_frames) = (1, Some(0));
    (options.min_rounds, options.max_rounds) = (rounds, Some(rounds));
    floor(link, ChannelKind::Awgn, 6.0, options)
}

/// The points of the message whose bits are those of `number`.
fn points(link: &Link, number: usize) -> Vec<Complex32> {
    let sizes = link.dimensions();
    let mut message = vec![Symbol::ZERO; sizes.message_symbols()];
    for bit in (0..sizes.message_bits()).filter(|bit| number >> bit & 1 == 1) {
        let width = sizes.symbol_bits();
        message[bit / width].0 |= 1 << (width - 1 - bit % width);
    }
    let mut points = Vec::new();
    link.modem().modulate(&link.encoder().encode(&message).unwrap(), &mut points).unwrap();
    points
}

/// How many words of a linear code on BPSK have each weight.
fn weights(link: &Link) -> BTreeMap<u32, f64> {
    let (bits, zero) = (link.dimensions().message_bits(), points(link, 0));
    let row = |bit: usize| {
        let differs = points(link, 1 << bit).into_iter().zip(&zero).map(|(a, b)| a != *b);
        differs.fold(0u128, |row, differs| row << 1 | u128::from(differs))
    };
    let (rows, mut word, mut counts) = (Vec::from_iter((0..bits).map(row)), 0, [0u32; 129]);
    for number in 1..1u32 << bits {
        word ^= rows[number.trailing_zeros() as usize];
        counts[word.count_ones() as usize] += 1;
    }
    (0..).zip(counts.map(f64::from)).filter(|(_, count)| *count > 0.0).collect()
}

#[test]
fn the_spectrum_is_that_of_all_the_words() {
    let sized = |bits, coded| [format!("code.bits={bits}"), format!("code.coded_bits={coded}")];
    let cases: [(&str, _, &[&str]); 6] = [
        ("nb-ldpc", sized(12, 36), &[]),
        ("nb-ldpc", sized(24, 48), &[]),
        ("nb-turbo", sized(24, 60), &["code.transform=identity"]),
        ("nb-turbo", sized(23, 100), &["code.transform=identity"]),
        ("nr-ldpc", sized(24, 72), &[]),
        ("nr-polar", sized(22, 64), &[]),
    ];
    for (preset, [bits, coded], settings) in cases {
        let link = link(preset, &[&[&bits, &coded, BPSK], settings].concat());
        let spectrum = search(&link, if preset == "nr-polar" { 1024 } else { 256 }).spectrum;
        let found = Vec::from_iter(spectrum.iter().map(|it| (it.weight.unwrap(), it.neighbours)));
        assert!(found.len() >= 2, "{preset}, {bits}: {found:?}");
        assert_eq!(found, Vec::from_iter(weights(&link).into_iter().take(found.len())), "{preset}");
    }
}

#[test]
fn on_qam_the_nearest_distance_is_that_of_all_pairs_of_words() {
    let settings = ["code.bits=8", "code.coded_bits=24", "modem.constellation=16-qam"];
    let link = link("nb-ldpc", &settings);
    let words = Vec::from_iter((0..256).map(|number| points(&link, number)));
    let distance = |a: &[Complex32], b: &[Complex32]| {
        a.iter().zip(b).map(|(a, b)| f64::from((a - b).norm_sqr())).sum::<f64>()
    };
    let pairs = (0..256).flat_map(|a| (0..a).map(move |b| (a, b)));
    let least = pairs.map(|(a, b)| distance(&words[a], &words[b])).fold(f64::MAX, f64::min);
    assert!((search(&link, 1).spectrum[0].squared_distance - least).abs() < 1e-3, "{least}");
}

/// The standard deviation of its logarithm.
fn spread(rate: Estimate) -> f64 {
    (rate.high / rate.low).ln() / 4.0
}

fn check(point: &FloorPoint, expected: f64, spread_of_expected: f64, case: &str) {
    let deviations =
        (point.fer.value / expected).ln() / spread(point.fer).hypot(spread_of_expected);
    assert!(deviations.abs() < MOST_DEVIATIONS, "{case}: {point:?} against {expected:e}");
    assert!(!point.doubts.contains(&Doubt::FewSamples), "{case}: {point:?}");
}

#[test]
fn uncoded_and_repeated_bits_match_their_closed_forms_near_1e_12() {
    let code = Uncoded::new(1, 100).unwrap();
    let modem = |copies: usize| {
        let repeat = |all: Layout, _| all.then(&code.layout()).unwrap();
        Modem::new(Constellation::bpsk(), (1..copies).fold(code.layout(), repeat))
    };
    let mut options = options();
    options.precision = 0.1;
    let ratio = |db: f64| 10f64.powf(db / 10.0);
    for copies in [1, 3] {
        let link = Link::new(code, move || Ok(code), modem(copies), Awgn).unwrap();
        let expected = 100.0 * libm::erfc(ratio(14.7).sqrt()) / 2.0;
        assert!((5e-13..2e-12).contains(&expected));
        check(&floor(&link, ChannelKind::Awgn, 14.7, options).points[0], expected, 0.0, "AWGN");
    }

    // Four branches, combined at maximal ratio.
    let link = Link::new(code, move || Ok(code), modem(4), Rayleigh).unwrap();
    let branch = ratio(39.0) / 4.0;
    let wrong = (1.0 - (branch / (1.0 + branch)).sqrt()) / 2.0;
    let terms = (0..).zip([1.0, 4.0, 10.0, 20.0]).map(|(k, ways)| ways * (1.0 - wrong).powi(k));
    let expected = 100.0 * wrong.powi(4) * terms.sum::<f64>();
    assert!((5e-13..2e-12).contains(&expected));
    check(&floor(&link, ChannelKind::Rayleigh, 39.0, options).points[0], expected, 0.0, "fading");
}

#[test]
fn uncoded_qam_matches_its_closed_form_over_random_messages() {
    let code = Uncoded::new(4, 50).unwrap();
    let modem = Modem::new(Constellation::qam(16).unwrap(), code.layout());
    let link = Link::new(code, move || Ok(code), modem, Awgn).unwrap();
    // A level has 1.5 neighbours in the mean, each 2 / √10 away.
    let expected = 100.0 * 1.5 * libm::erfc((4.0 * 10f64.powf(1.87) / 10.0).sqrt()) / 2.0;
    let mut options = options();
    options.precision = 0.1;
    check(&floor(&link, ChannelKind::Awgn, 18.7, options).points[0], expected, 0.0, "16-QAM");
}

fn check_against_simulation(preset: &str, settings: &[&str], ebn0_db: f64, errors: u64) {
    let link = link(preset, settings);
    let is_fading = settings.contains(&"channel.kind=rayleigh");
    let channel = if is_fading { ChannelKind::Rayleigh } else { ChannelKind::Awgn };
    let mut options = options();
    options.max_rounds = Some(64);
    let simulated = simulate(&link, ebn0_db, Budget::new(errors, u64::MAX)).fer();
    let case = format!("{preset} {settings:?}");
    let point = &floor(&link, channel, ebn0_db, options).points[0];
    check(point, simulated.value, spread(simulated), &case);
}

#[test]
#[ignore = "takes several seconds"]
fn short_codes_match_plain_simulation() {
    let short = ["code.bits=32", "code.coded_bits=64"];
    let cases: [(&str, &[&str], f64); 4] = [
        ("nr-ldpc", &[BPSK], 4.0),
        ("nb-turbo", &["modem.constellation=16-qam"], 7.0),
        ("nb-ldpc", &[BPSK, "channel.kind=rayleigh"], 7.0),
        ("nr-ldpc", &["modem.constellation=64-qam", "modem.coded_level_bits=2"], 11.0),
    ];
    for (preset, settings, ebn0_db) in cases {
        check_against_simulation(preset, &[&short, settings].concat(), ebn0_db, 100);
    }
}

#[test]
#[ignore = "slow"]
fn the_floor_of_a_turbo_code_matches_plain_simulation() {
    check_against_simulation("wilking-2023-c2", &["code.transform=identity"], 4.0, 60);
}

#[test]
#[ignore = "reads outside files"]
fn the_published_minimum_distances_are_found() {
    for (name, weight) in [("N96_K48_GF64", 11), ("N128_K64_GF256", 13), ("N576_K480_GF64", 6)] {
        let path = format!("code.matrix={}", outside_path(&format!("matrices/kn/{name}.txt")));
        assert_eq!(
            search(&link("beidou-b2a", &[&path]), 128).spectrum[0].weight,
            Some(weight),
            "{name}"
        );
    }
}
