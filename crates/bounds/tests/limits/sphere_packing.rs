use std::f64::consts::PI;

use nbtc_bounds::BoundKind::SpherePacking;
use nbtc_bounds::{Bound, ChannelKind};
use nbtc_modem::{ChaCha8Rng, Constellation, SeedableRng};
use rand::RngExt;
use rand_distr::StandardNormal;

use crate::{MOST_DEVIATIONS, bpsk, gap_db, mean_and_error, noise, q};

#[test]
fn two_words_are_antipodal() {
    for uses in [2, 3, 100, 20_000] {
        for ebn0_db in [-5.0, 5.0, 20.0] {
            let found = bpsk(SpherePacking, uses, 1).fer(noise(ebn0_db - gap_db(uses, 1)));
            let exact = q((2.0 * libm::exp10(ebn0_db / 10.0)).sqrt());
            assert!((found / exact - 1.0).abs() < 1e-5, "{uses}: {found} and {exact}");
        }
    }
}

/// In the plane the cones tile, and are the decision regions of PSK.
#[test]
fn one_point_of_four_has_the_error_rate_of_qpsk() {
    let qam = Constellation::qam(4).unwrap();
    let bound = Bound::new(SpherePacking, &qam, ChannelKind::Awgn, 2, 1).unwrap();
    for esn0_db in [-10.0, 3.0, 12.0, 25.0] {
        let wrong_bit = q(libm::exp10(esn0_db / 20.0));
        assert!((bound.fer(noise(esn0_db)) / (wrong_bit * (2.0 - wrong_bit)) - 1.0).abs() < 1e-5);
    }
}

#[test]
fn noise_leaves_a_small_cone_as_often_as_the_bound_says() {
    // A cap holds (1 - cos θ) / 2 of a sphere in three dimensions, and (θ - sin θ cos θ) / π in four.
    let holds_an_eighth = |angle: &f64| (angle - angle.sin() * angle.cos()) / PI >= 0.125;
    let in_four = (0..).map(|step| f64::from(step) * 1e-5).find(holds_an_eighth).unwrap();
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for (uses, cosine) in [(3, 0.75), (4, in_four.cos())] {
        let sigma = noise(1.0).sigma();
        let mut is_outside = || {
            let received = (0..uses).map(|_| 1.0 + sigma * rng.sample::<f64, _>(StandardNormal));
            let (sum, energy) =
                received.fold((0.0, 0.0), |(sum, energy), y| (sum + y, energy + y * y));
            f64::from(sum < cosine * f64::sqrt(energy * uses as f64))
        };
        let (mean, error) = mean_and_error(&(0..500_000).map(|_| is_outside()).collect::<Vec<_>>());
        let found = bpsk(SpherePacking, uses, 3).fer(noise(1.0));
        assert!((found - mean).abs() < MOST_DEVIATIONS * error, "{uses}: {found} and {mean}");
    }
}

/// Long codes follow the normal approximation of the Gaussian channel, to within a few bits.
#[test]
fn long_frames_approach_the_gaussian_channel() {
    let qam = Constellation::qam(4096).unwrap();
    for (points, bits) in [(10_000, 10_000), (20_000, 200_000), (8_000_000, 4_000_000)] {
        let bound = Bound::new(SpherePacking, &qam, ChannelKind::Awgn, bits, points).unwrap();
        let snr = libm::exp10(bound.esn0_db_for(q(3.0)).unwrap() / 10.0);
        let n = 2.0 * points as f64;
        let deviation = (n * snr * (snr + 2.0) / 2.0).sqrt() / (snr + 1.0) / 2f64.ln();
        let estimate = n * (1.0 + snr).log2() / 2.0 - 3.0 * deviation + n.log2() / 2.0;
        assert!((estimate - bits as f64).abs() < 5.0, "{points}: {estimate}");
    }
}
