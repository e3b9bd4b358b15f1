use nbtc_bounds::BoundKind::{Normal, RandomCodingUnion, RefinedRandomCodingUnion, SpherePacking};
use nbtc_bounds::ChannelKind::{Awgn, Rayleigh};
use nbtc_bounds::{Bound, BoundKind};
use nbtc_modem::{Complex32, Constellation};

use crate::{bpsk, gap_db, noise};

const KINDS: [BoundKind; 4] = [Normal, SpherePacking, RandomCodingUnion, RefinedRandomCodingUnion];

#[test]
fn four_points_on_a_square_are_two_uses_of_bpsk() {
    for kind in KINDS {
        let expected = bpsk(kind, 200, 70).fer(noise(2.0 - gap_db(200, 70)));
        let cases = [
            (Constellation::qam(4), 100),
            (Constellation::psk(4), 100),
            (Constellation::psk(2), 200),
        ];
        for (constellation, points) in cases {
            let bound = Bound::new(kind, &constellation.unwrap(), Awgn, 70, points).unwrap();
            let found = bound.fer(noise(2.0 - gap_db(points, 70)));
            assert!((found / expected - 1.0).abs() < 1e-3, "{kind:?}: {found} and {expected}");
        }
    }
}

#[test]
fn what_no_code_beats_lies_below_what_some_code_reaches() {
    for (uses, bits) in [(128, 64), (3000, 1000), (20_000, 16_000)] {
        let [normal, converse, _, reached] =
            KINDS.map(|kind| bpsk(kind, uses, bits).esn0_db_for(1e-3).unwrap());
        assert!(converse < normal && normal < reached + 0.02, "{converse} {normal} {reached}");
    }
}

#[test]
fn the_snr_for_a_rate_gives_that_rate() {
    for kind in KINDS {
        let bound = bpsk(kind, 5000, 2000);
        for fer in [0.9, 1e-5, 1e-200] {
            let found = bound.fer(noise(bound.esn0_db_for(fer).unwrap()));
            assert!((found / fer - 1.0).abs() < 1e-3, "{kind:?}: {found} for {fer}");
        }
    }
}

#[test]
fn every_rate_is_a_probability_that_falls_with_the_snr() {
    let snrs = || [-200, -100, -60].into_iter().chain((-30..16).step_by(2)).chain([60, 400, 4000]);
    for kind in KINDS {
        for (uses, bits) in [(2, 2), (8, 4), (100, 100), (128, 120), (1000, 10), (50_000, 9000)] {
            let bound = bpsk(kind, uses, bits);
            let rates: Vec<f64> = snrs().map(|db| bound.fer(noise(db.into()))).collect();
            // The saddlepoints ripple near a random code's floor, which is high with little redundancy.
            let ripples = ![Normal, SpherePacking].contains(&kind) && uses - bits <= 4;
            let most = if ripples { 1.11 } else { 1.001 };
            let falls = rates.is_sorted_by(|a, b| *b <= a * most && (0.0..=1.0).contains(b));
            assert!(falls, "{kind:?} ({uses}, {bits}): {rates:.4?}");
        }
    }
}

#[test]
fn what_does_not_apply_is_refused() {
    let (binary, qam) = (Constellation::bpsk(), Constellation::qam(64).unwrap());
    let oblong = [(2.0, 1.0), (-2.0, 1.0), (2.0, -1.0), (-2.0, -1.0)];
    let oblong = Constellation::from_points(&oblong.map(|(x, y)| Complex32::new(x, y))).unwrap();
    let refusals = [
        (Bound::new(RandomCodingUnion, &qam, Awgn, 10, 10), "not for these 64 points"),
        (Bound::new(RandomCodingUnion, &oblong, Awgn, 10, 10), "not for these 4 points"),
        (Bound::new(RandomCodingUnion, &binary, Rayleigh, 5, 10), "AWGN only"),
        (Bound::new(SpherePacking, &qam, Rayleigh, 10, 10), "AWGN only"),
        (Bound::new(SpherePacking, &binary, Awgn, 1, 1), "2 real dimensions"),
        (Bound::new(Normal, &binary, Awgn, 3, 64), "at least 4 message bits"),
        (Bound::new(Normal, &qam, Awgn, 61, 10), "the 60 bits sent"),
        (Bound::new(Normal, &qam, Awgn, 0, 10), "0 message bits"),
        (Bound::new(Normal, &qam, Awgn, 10, usize::MAX), "use 1 to 16777216"),
    ];
    for (bound, expected) in refusals {
        let message = bound.unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
    let refusal = |fer| bpsk(RandomCodingUnion, 20, 10).esn0_db_for(fer).unwrap_err().to_string();
    assert!([0.0, 1.0, f64::NAN].iter().all(|&fer| refusal(fer).contains("above 0 and below 1")));
    assert!(refusal(1e-6).contains("down to 9.756e-4"), "{}", refusal(1e-6));
}
