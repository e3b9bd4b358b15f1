use nbtc_design::{
    EncoderOptions, Spectrum, SpectrumOptions, search_encoders, search_parities, spectrum,
};

use super::*;

fn spectrum_of(
    code: &Memory1,
    constellation: &Constellation,
    terms: usize,
    max_length: Option<usize>,
) -> Spectrum {
    let mut options = SpectrumOptions::default();
    (options.terms, options.max_length) = (terms, max_length);
    spectrum(code, constellation, options, effort()).unwrap()
}

#[test]
fn the_papers_codes_have_their_distances_and_counts() {
    for (order, coefficients, expected) in [
        (64, [41, 2, 0], [(0.381, 2048.0), (0.571, 262_144.0)]),
        (64, [41, 1, 24], [(1.143, 403_456.0), (1.238, 369_664.0)]),
        (64, [31, 5, 18], [(1.524, 745_472.0), (1.619, 424_448.0)]),
        (16, C1, [(4.0, 23040.0), (4.4, 28416.0)]),
        (16, C2, [(1.6, 1536.0), (2.0, 128.0)]),
    ] {
        let terms = spectrum_of(&encoder(order, coefficients), &qam(order), 2, Some(3)).terms;
        let rounded: Vec<_> =
            terms.iter().map(|t| ((t.squared_distance * 1e3).round() / 1e3, t.pairs)).collect();
        assert_eq!(rounded, expected, "{coefficients:?}");
    }
}

#[test]
fn a_longer_pair_can_be_nearer() {
    let code = encoder(64, [31, 5, 18]);
    let (short, whole) =
        (spectrum_of(&code, &qam(64), 1, Some(3)), spectrum_of(&code, &qam(64), 1, None));
    assert!(whole.is_complete && !short.is_complete);
    assert_eq!((whole.terms[0].squared_distance, whole.terms[0].shortest), (1.42857, 4));
}

/// Every two sequences of states that meet at both ends and nowhere else.
fn plain_spectrum(
    code: &Memory1,
    constellation: &Constellation,
    max_length: usize,
) -> Vec<(f64, f64)> {
    let (field, a) = (code.field(), code.coefficients_at(0));
    let sent = |states: &[Symbol]| -> Vec<Symbol> {
        let step = |pair: &[Symbol]| {
            let parity = |[a2, a3]: &[Symbol; 2]| field.mul(*a2, pair[1]) + field.mul(*a3, pair[0]);
            a[1..]
                .as_chunks()
                .0
                .iter()
                .map(parity)
                .chain([pair[1] + field.mul(a[0], pair[0])])
                .collect::<Vec<_>>()
        };
        states.windows(2).flat_map(step).collect()
    };
    let mut pairs = Vec::new();
    for length in 2..=max_length {
        for path in words(field.order(), length + 1) {
            for middle in words(field.order(), length - 1)
                .filter(|m| m.iter().zip(&path[1..]).all(|(a, b)| a != b))
            {
                let rival = sent(&[&path[..1], &middle, &path[length..]].concat());
                let apart = sent(&path)
                    .into_iter()
                    .zip(rival)
                    .map(|(x, y)| distance(constellation, field.order(), x, y));
                pairs.push((apart.sum(), 0.5));
            }
        }
    }
    histogram(pairs.into_iter())
}

#[test]
fn a_spectrum_equals_brute_force() {
    let low_rate = Memory1::new(&field(4), [2, 1, 1, 3, 0].map(Symbol)).unwrap();
    for (code, constellation, max_length) in [
        (encoder(4, [2, 1, 3]), Constellation::pam(4).unwrap(), 5),
        (encoder(4, [3, 2, 0]), qam(4), 5),
        (low_rate, Constellation::pam(4).unwrap(), 4),
        (encoder(8, [3, 5, 1]), Constellation::psk(8).unwrap(), 3),
        (encoder(8, [2, 7, 4]), Constellation::bpsk(), 3),
        (encoder(16, C1), Constellation::pam(4).unwrap(), 2),
    ] {
        let plain = plain_spectrum(&code, &constellation, max_length);
        let terms = spectrum_of(&code, &constellation, 12, Some(max_length)).terms;
        assert_eq!(terms.len(), plain.len().min(12), "{code:?}");
        for (term, (squared_distance, pairs)) in terms.iter().zip(plain) {
            assert!((term.squared_distance - squared_distance).abs() < 5e-5, "{code:?}");
            assert_eq!(term.pairs, pairs, "{code:?} at {squared_distance}");
        }
    }
}

#[test]
fn the_search_equals_measuring_every_code() {
    let (constellation, field) = (Constellation::pam(8).unwrap(), field(8));
    let codes = words(8, 3).filter_map(|a| Memory1::new(&field, [a[0], a[1], a[2]]).ok());
    let measure = |code: Memory1| (spectrum_of(&code, &constellation, 1, None).terms[0], code);
    let mut all: Vec<_> =
        codes.filter(|code| code.coefficients()[0] != Symbol::ONE).map(measure).collect();
    all.sort_by(|(a, x), (b, y)| {
        let order = b
            .squared_distance
            .total_cmp(&a.squared_distance)
            .then(a.neighbours.total_cmp(&b.neighbours));
        order.then(x.coefficients().cmp(&y.coefficients()))
    });

    let mut options = EncoderOptions::default();
    (options.keep, options.tail_biting) = (25, Some(10));
    let ranking = search_encoders(&field, &constellation, options, effort()).unwrap();
    assert_eq!((ranking.covered, ranking.candidates), (all.len(), all.len()));
    let found: Vec<_> = ranking.encoders.into_iter().map(|it| (it.nearest, it.encoder)).collect();
    assert_eq!(found, all[..25]);
}

#[test]
fn the_best_distance_over_gf16_is_4() {
    let ranking =
        search_encoders(&field(16), &qam(16), EncoderOptions::default(), effort()).unwrap();
    assert_eq!(
        (ranking.encoders[0].nearest.squared_distance, ranking.covered),
        (4.0, 15 * 15 * 15)
    );
}

#[test]
fn further_parities_keep_the_first_and_are_the_best() {
    let (given, constellation) = (encoder(8, [3, 5, 1]), Constellation::pam(8).unwrap());
    let design = |parities| {
        search_parities(&given, 1, parities, &constellation, EncoderOptions::default(), effort())
    };
    let longer = words(8, 2).filter_map(|pair| {
        Memory1::new(given.field(), [given.coefficients_at(0), &pair].concat()).ok()
    });
    let best = longer
        .map(|code| spectrum_of(&code, &constellation, 1, None).terms[0].squared_distance)
        .fold(0.0, f64::max);
    let (two, three) =
        (design(2).unwrap().encoders.remove(0), design(3).unwrap().encoders.remove(0));
    assert_eq!(two.nearest.squared_distance, best);
    assert_eq!(&three.encoder.coefficients_at(0)[..5], two.encoder.coefficients_at(0));
    assert_eq!(two.encoder.coefficients(), given.coefficients());
    assert!(design(0).is_err() && design(9).is_err());
}
