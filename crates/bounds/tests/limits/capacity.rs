use nbtc_bounds::ChannelKind::{Awgn, Rayleigh};
use nbtc_bounds::{Bound, BoundError, BoundKind, Capacity};
use nbtc_modem::{ChaCha8Rng, Channel, Complex32, Constellation, Received, SeedableRng};
use rand::RngExt;

use crate::{MOST_DEVIATIONS, gap_db, mean_and_error, noise, q};

fn turned(constellation: &Constellation) -> Constellation {
    let points = constellation.points().iter().map(|point| point * Complex32::new(0.8, 0.6));
    Constellation::from_points(&points.collect::<Vec<_>>()).unwrap()
}

#[test]
fn bpsk_has_its_textbook_limits() {
    let table =
        [(Awgn, 2, 0.187), (Awgn, 3, -0.495), (Awgn, 100_000, -1.592), (Rayleigh, 2, 1.830)];
    for (channel, uses, ebn0_db) in table {
        let capacity = Capacity::coded_modulation(&Constellation::bpsk(), channel);
        let found = capacity.esn0_db_for(1.0 / uses as f64).unwrap() + gap_db(uses, 1);
        assert!((found - ebn0_db).abs() < 1e-3, "{channel:?} 1/{uses}: {found}");
    }
}

#[test]
fn dense_qam_loses_the_shaping_gain() {
    let esn0_db = Capacity::coded_modulation(&Constellation::qam(4096).unwrap(), Awgn)
        .esn0_db_for(9.0)
        .unwrap();
    let loss = esn0_db - 10.0 * 511f64.log10();
    assert!((1.1..1.533).contains(&loss), "{loss}");
}

/// A turned constellation does not split by axis, so this compares the two quadratures.
#[test]
fn turning_a_constellation_changes_nothing() {
    let cases =
        [(Constellation::qam(64), 2), (Constellation::qam(4096), 20), (Constellation::pam(8), 5)];
    for (constellation, step) in cases {
        let constellation = constellation.unwrap();
        for capacity in [Capacity::coded_modulation, Capacity::bit_interleaved] {
            let pair = [capacity(&constellation, Awgn), capacity(&turned(&constellation), Awgn)];
            for esn0_db in (-5..=35).step_by(step) {
                let [split, whole] = pair.each_ref().map(|one| one.bits(noise(esn0_db.into())));
                assert!((split - whole).abs() < 1e-4, "{esn0_db} dB: {split} and {whole}");
            }
        }
    }
}

/// Samples of the information density through the modem's own channel: of the point, and of its bits.
fn densities(constellation: &Constellation, channel: &dyn Channel, esn0_db: f64) -> [Vec<f64>; 2] {
    let (mut rng, mut received) = (ChaCha8Rng::seed_from_u64(1), Received::default());
    let (points, bits) = (constellation.points(), constellation.label_bits());
    let labels: Vec<usize> = (0..100_000).map(|_| rng.random_range(0..points.len())).collect();
    let sent: Vec<Complex32> = labels.iter().map(|&label| points[label]).collect();
    channel.transmit(&sent, noise(esn0_db), &mut rng, &mut received);
    let sample = |(i, &label): (usize, &usize)| {
        let (y, gain) = (received.samples[i], received.gains.get(i).unwrap_or(&Complex32::ONE));
        let likelihood =
            |x| (-f64::from(Complex32::norm_sqr(&(y - gain * x))) / received.noise.n0()).exp();
        let likelihoods: Vec<f64> = points.iter().map(likelihood).collect();
        let agreeing = |mask: usize| -> f64 {
            let labels = (0..points.len()).filter(|other| (other ^ label) & mask == 0);
            labels.map(|other| likelihoods[other]).sum()
        };
        let all = agreeing(0);
        let of_bits: f64 = (0..bits).map(|bit| (2.0 * agreeing(1 << bit) / all).log2()).sum();
        (bits as f64 + (likelihoods[label] / all).log2(), of_bits)
    };
    let (of_points, of_bits) = labels.iter().enumerate().map(sample).unzip();
    [of_points, of_bits]
}

#[test]
fn capacities_and_dispersion_agree_with_simulation() {
    let scrambled = Constellation::qam(4).and_then(|qam| qam.relabelled(&[0, 3, 1, 2]));
    let constellations =
        [Constellation::psk(8), Constellation::natural_qam(16), Constellation::pam(4), scrambled];
    for constellation in constellations.map(Result::unwrap) {
        let channels: [(_, &dyn Channel); 2] =
            [(Awgn, &nbtc_modem::Awgn), (Rayleigh, &nbtc_modem::Rayleigh)];
        for (kind, channel) in channels {
            let samples = densities(&constellation, channel, 5.0);
            let capacities = [Capacity::coded_modulation, Capacity::bit_interleaved]
                .map(|capacity| capacity(&constellation, kind).bits(noise(5.0)));
            for (found, samples) in capacities.iter().zip(&samples) {
                let (mean, error) = mean_and_error(samples);
                assert!((found - mean).abs() < MOST_DEVIATIONS * error, "{found} and {mean}");
            }

            let squares: Vec<f64> =
                samples[0].iter().map(|i| (i - capacities[0]).powi(2)).collect();
            let (dispersion, error) = mean_and_error(&squares);
            let is_real = constellation.points().iter().all(|point| point.im == 0.0);
            let bits = (900.0 * capacities[0]) as usize;
            let spare = 1000.0 * capacities[0] - bits as f64
                + f64::log2(if is_real { 1000.0 } else { 2000.0 }) / 2.0;
            let [low, high] = [-MOST_DEVIATIONS, MOST_DEVIATIONS]
                .map(|stray| q(spare / (1000.0 * (dispersion + stray * error)).sqrt()));
            let bound = Bound::new(BoundKind::Normal, &constellation, kind, bits, 1000).unwrap();
            let found = bound.fer(noise(5.0));
            assert!((low..high).contains(&found), "{found} is not in {low}..{high}");
        }
    }
}

/// The average over fading again, by a plain midpoint rule in the gain's probability.
#[test]
fn fading_averages_the_unfaded_capacity() {
    let qam = Constellation::qam(16).unwrap();
    let [unfaded, faded] = [Awgn, Rayleigh].map(|channel| Capacity::bit_interleaved(&qam, channel));
    let gains_db = (0..4000).map(|i| 10.0 * (-((f64::from(i) + 0.5) / 4000.0).ln()).log10());
    let mean = gains_db.map(|gain_db| unfaded.bits(noise(9.3 + gain_db))).sum::<f64>() / 4000.0;
    assert!((faded.bits(noise(9.3)) - mean).abs() < 1e-6);
}

#[test]
fn capacity_runs_from_nothing_to_the_whole_label() {
    for channel in [Awgn, Rayleigh] {
        let capacity = Capacity::coded_modulation(&Constellation::psk(8).unwrap(), channel);
        assert!(capacity.bits(noise(-200.0)) < 1e-9 && capacity.bits(noise(4000.0)) == 3.0);
        for bits in [0.0, 3.0, -1.0, f64::NAN] {
            assert!(matches!(capacity.esn0_db_for(bits), Err(BoundError::Rate { .. })));
        }
    }
}
