use nbtc_design::{UnionBound, UnionOptions, union_bound};

use super::*;

/// Eb/N0 on Es/N0 at the rate 1/3.
fn esn0_db(ebn0_db: f64, symbol_bits: f64) -> f64 {
    ebn0_db + 10.0 * (symbol_bits / 3.0).log10()
}

fn bound(model: &TurboModel, esn0_db: &[f64], reach: Reach, channel: ChannelKind) -> UnionBound {
    let mut options = UnionOptions::default();
    (options.reach, options.channel, options.terms) = (reach, channel, 100);
    union_bound(model, esn0_db, options, effort()).unwrap()
}

/// Whether the steps at which two codewords' paths differ are all joined, by states or by symbols.
fn is_connected(code: &TurboCode, sent: &[Symbol], rival: &[Symbol]) -> bool {
    let (field, [a1, a2, a3]) = (code.trellis().field(), code.trellis().coefficients());
    let (positions, len) = (code.interleaver().positions(), code.interleaver().len());
    let mut edges = Vec::new();
    for (step, &position) in positions.iter().enumerate() {
        let image = |word: &[Symbol]| code.transform().tables()[0][word[3 * position].index()];
        let inputs = [sent[3 * step] + rival[3 * step], image(sent) + image(rival)];
        edges.extend((inputs[1] != Symbol::ZERO).then_some([position, len + step]));
        for (encoder, input) in inputs.into_iter().enumerate() {
            // p = a2 s + (a1 a2 + a3) S gives the difference of the states before the step.
            let parity = sent[3 * step + 1 + encoder] + rival[3 * step + 1 + encoder];
            let state = field.div(parity + field.mul(a2, input), field.mul(a1, a2) + a3).unwrap();
            edges.extend(
                (state != Symbol::ZERO)
                    .then_some([(step + len - 1) % len, step].map(|at| encoder * len + at)),
            );
        }
    }
    let mut joined = edges.pop().map_or(Vec::new(), Vec::from);
    while let Some(at) = edges.iter().position(|edge| edge.iter().any(|end| joined.contains(end))) {
        joined.extend(edges.swap_remove(at));
    }
    edges.is_empty()
}

/// The mean number of rivals at each distance, over all pairs of codewords.
fn plain_terms(code: &TurboCode, modem: &Modem) -> Vec<(f64, f64)> {
    let (order, len) = (code.dimensions().alphabet(), code.interleaver().len());
    let sent = |message: Vec<Symbol>| {
        let (codeword, mut points) = (code.encode(&message).unwrap(), Vec::new());
        modem.modulate(&codeword, &mut points).unwrap();
        (codeword, points)
    };
    let all: Vec<_> = words(order, len).map(sent).collect();
    let pairs = all.iter().enumerate().flat_map(|(at, a)| all[..at].iter().map(move |b| (a, b)));
    histogram(pairs.filter(|(a, b)| is_connected(code, &a.0, &b.0)).map(|(a, b)| {
        (
            a.1.iter().zip(&b.1).map(|(x, y)| f64::from((x - y).norm_sqr())).sum(),
            2.0 / all.len() as f64,
        )
    }))
}

fn tiny(order: usize, coefficients: [u16; 3], positions: &[usize], table: &[u16]) -> TurboCode {
    turbo(encoder(order, coefficients), Interleaver::from_table(positions).unwrap(), table)
}

fn whole(code: &TurboCode, constellation: Constellation) -> Modem {
    Modem::new(constellation, Layout::whole(code.dimensions()))
}

fn gaussian(terms: &[(f64, f64)], esn0_db: f64) -> f64 {
    let tail = |squared: f64| libm::erfc((squared * 10f64.powf(esn0_db / 10.0) / 4.0).sqrt()) / 2.0;
    terms.iter().map(|(squared, neighbours)| neighbours * tail(*squared)).sum()
}

#[test]
fn the_terms_and_the_bound_equal_brute_force() {
    let masks = [vec![true, true, true, false], vec![true, false], vec![false, true, true]];
    let punctured = tiny(4, [3, 1, 1], &[0, 3, 2, 1], &[2, 0, 3, 1]);
    let accumulators = tiny(4, [2, 3, 0], &[0, 2, 4, 1, 3], &[]);
    let irregular = tiny(4, [2, 1, 1], &[1, 4, 0, 2, 3], &[0, 2, 1, 3]);
    let on_pam = tiny(16, C1, &[1, 0], &[]);
    for (code, modem) in [
        (&punctured, Modem::new(qam(4), punctured.punctured(&masks).unwrap())),
        (&accumulators, whole(&accumulators, qam(4))),
        (&irregular, whole(&irregular, Constellation::bpsk())),
        (&on_pam, whole(&on_pam, qam(4))),
    ] {
        let plain = plain_terms(code, &modem);
        let found = bound(
            &TurboModel::new(code, &modem).unwrap(),
            &[4.0],
            reach(24, 24),
            ChannelKind::Awgn,
        );
        assert!(found.skipped == 0 && !found.terms.is_empty());
        for (term, (squared_distance, neighbours)) in found.terms.iter().zip(&plain) {
            assert!(
                (term.squared_distance - squared_distance).abs() < 1e-4,
                "{term:?} in {plain:?}"
            );
            assert!((term.neighbours - neighbours).abs() < 1e-9, "{term:?} in {plain:?}");
        }
        let ratio = found.fer[0] / gaussian(&plain, 4.0);
        assert!((ratio - 1.0).abs() < 1e-4, "{ratio}");
    }
}

/// Here the distance depends on the message, and in so short a frame the symbols are far from independent.
#[test]
fn on_unequal_points_and_with_a_nonlinear_table_the_bound_is_near_brute_force() {
    let on_pam = tiny(4, [2, 1, 1], &[1, 4, 0, 2, 3], &[]);
    let nonlinear = tiny(8, [3, 5, 1], &[0, 2, 1], &[0, 1, 3, 6, 7, 4, 5, 2]);
    let on_psk = tiny(8, [3, 5, 1], &[0, 2, 1], &[]);
    let on_qam = tiny(16, C1, &[1, 0], GAMMA_1);
    for (code, constellation, esn0_db) in [
        (&on_pam, Constellation::pam(4).unwrap(), 6.0),
        (&nonlinear, Constellation::bpsk(), 0.0),
        (&nonlinear, Constellation::pam(8).unwrap(), 10.0),
        (&on_psk, Constellation::psk(8).unwrap(), 6.0),
        (&on_qam, qam(16), 8.0),
    ] {
        let modem = whole(code, constellation);
        let plain = plain_terms(code, &modem);
        let found = bound(
            &TurboModel::new(code, &modem).unwrap(),
            &[esn0_db],
            reach(24, 24),
            ChannelKind::Awgn,
        );
        let ratio = found.fer[0] / gaussian(&plain, esn0_db);
        assert!((ratio - 1.0).abs() < 0.03, "{ratio}");
    }
}

#[test]
fn fading_follows_the_closed_form_of_diversity() {
    let code = tiny(4, [2, 1, 1], &[0, 3, 2, 1], &[]);
    let modem = whole(&code, Constellation::bpsk());
    // L differing bits on independent fades, at Es/N0 = 1.
    let miss = (1.0 - 0.5f64.sqrt()) / 2.0;
    let pairwise = |bits: i32| {
        let binomial =
            |k: i32| (1..=k).map(|j| f64::from(bits - 1 + j) / f64::from(j)).product::<f64>();
        miss.powi(bits) * (0..bits).map(|k| binomial(k) * (1.0 - miss).powi(k)).sum::<f64>()
    };
    let plain: f64 = plain_terms(&code, &modem)
        .iter()
        .map(|(d, n)| n * pairwise((d / 4.0).round() as i32))
        .sum();
    let found = bound(
        &TurboModel::new(&code, &modem).unwrap(),
        &[0.0],
        reach(24, 24),
        ChannelKind::Rayleigh,
    );
    assert!((found.fer[0] / plain - 1.0).abs() < 1e-6);
}

/// The rates are those of a separate program.
#[test]
fn the_floors_are_within_a_factor_of_4_of_simulation() {
    for (code, bits, ebn0_db, errors, frames) in [
        (wilking(C1, &[]), 4.0, 3.0, 29.0, 150e3),
        (wilking(C2, &[]), 4.0, 3.0, 128.0, 100e3),
        (wilking(C2, &[]), 4.0, 4.0, 17.0, 100e3),
        (klaimi([41, 2, 0]), 6.0, 4.0, 3.0, 12e3),
    ] {
        let found =
            bound(&model(&code), &[esn0_db(ebn0_db, bits)], reach(11, 8), ChannelKind::Awgn);
        let ratio = found.fer[0] * frames / errors;
        assert!((0.25..4.0).contains(&ratio), "{:?}: {ratio}", code.trellis());
    }
}

#[test]
fn klaimis_floor_comes_from_events_of_six_symbols() {
    let found =
        bound(&model(&klaimi([41, 2, 0])), &[esn0_db(4.0, 6.0)], reach(12, 6), ChannelKind::Awgn);
    let six = || found.patterns.iter().filter(|patterns| patterns.symbols == 6);
    assert_eq!(six().map(|six| (six.span, six.squared_distance)).next(), Some((8, 4.28571)));
    assert_eq!(format!("{:.1e}", six().map(|six| six.fer[0]).sum::<f64>()), "2.7e-4");
}
