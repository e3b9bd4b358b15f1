use std::f64::consts::LN_2;

use nbtc_bounds::BoundKind::{RandomCodingUnion, RefinedRandomCodingUnion};
use nbtc_modem::{ChaCha8Rng, SeedableRng};
use rand::RngExt;
use rand_distr::StandardNormal;

use crate::{MOST_DEVIATIONS, bpsk, gap_db, mean_and_error, noise};

/// The sum of each subset of `llrs`, in rising order.
fn subset_sums(llrs: &[f64]) -> Vec<f64> {
    let mut sums = vec![0.0];
    for llr in llrs {
        sums.extend(sums.clone().iter().map(|sum| sum + llr));
        sums.sort_by(f64::total_cmp);
    }
    sums
}

/// The definition itself: every rival is counted, by meeting in the middle.
#[test]
fn a_tiny_code_agrees_with_counting_every_rival() {
    let (uses, bits, mut rng) = (16, 8, ChaCha8Rng::seed_from_u64(1));
    for esn0_db in [-3.0, 0.0, 3.0] {
        let sigma = noise(esn0_db).sigma();
        let mut sample = || {
            let received: Vec<f64> =
                (0..uses).map(|_| 1.0 + sigma * rng.sample::<f64, _>(StandardNormal)).collect();
            let [left, right] = [&received[..uses / 2], &received[uses / 2..]].map(subset_sums);
            let as_likely: usize =
                left.iter().map(|a| right.partition_point(|b| a + b <= 0.0)).sum();
            (f64::from((1 << bits) - 1) * as_likely as f64 / f64::from(1 << uses)).min(1.0)
        };
        let (mean, error) = mean_and_error(&(0..20_000).map(|_| sample()).collect::<Vec<_>>());
        let found = bpsk(RefinedRandomCodingUnion, uses, bits).fer(noise(esn0_db));
        assert!((found - mean).abs() < MOST_DEVIATIONS * error, "{esn0_db} dB: {found} and {mean}");
    }
}

/// The bound by importance sampling, of the noise and of the rival, with its standard error.
fn sampled(uses: usize, bits: i32, esn0_db: f64, rho: f64, frames: usize) -> (f64, f64) {
    const RIVALS: usize = 300;
    let (a, tau) = (noise(esn0_db).sigma().recip(), (1.0 + rho).recip());
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let ln_mean = |llr: f64| (-tau * llr).exp().ln_1p() - LN_2;
    let llrs: Vec<f64> = (-12_000..8_000).map(|i| 2.0 * a * (a + f64::from(i) / 1e3)).collect();
    let density = |llr: f64| (-(llr / (2.0 * a) - a).powi(2) / 2.0).exp();
    let weights = llrs.iter().map(|&llr| density(llr) * (rho * ln_mean(llr)).exp());
    let tilted = rand_distr::weighted::WeightedIndex::new(weights).unwrap();
    let ln_norm = (tilted.total_weight() / llrs.iter().map(|&llr| density(llr)).sum::<f64>()).ln();
    let mut sample = || {
        let frame: Vec<f64> = (0..uses).map(|_| llrs[rng.sample(&tilted)]).collect();
        let ln_chernoff: f64 = frame.iter().map(|&llr| ln_mean(llr)).sum();
        let flips: Vec<f32> =
            frame.iter().map(|llr| 1.0 / (1.0 + (tau * llr).exp()) as f32).collect();
        let mut rival = || {
            let terms = frame.iter().zip(&flips);
            let sum: f64 =
                terms.map(|(llr, &flip)| llr * f64::from(rng.random::<f32>() < flip)).sum();
            if sum <= 0.0 { (tau * sum).exp() } else { 0.0 }
        };
        let pairwise =
            ln_chernoff.exp() * (0..RIVALS).map(|_| rival()).sum::<f64>() / RIVALS as f64;
        (2f64.powi(bits) * pairwise).min(1.0) * (uses as f64 * ln_norm - rho * ln_chernoff).exp()
    };
    mean_and_error(&(0..frames).map(|_| sample()).collect::<Vec<_>>())
}

#[test]
#[ignore = "takes several seconds"]
fn the_refined_form_is_the_true_bound_where_the_usual_one_is_not() {
    for (ebn0_db, rho) in [(1.0, 0.25), (3.0, 0.75), (4.0, 1.0)] {
        let esn0_db = ebn0_db - gap_db(128, 64);
        let (mean, error) = sampled(128, 64, esn0_db, rho, 10_000);
        let [refined, usual] = [RefinedRandomCodingUnion, RandomCodingUnion]
            .map(|kind| bpsk(kind, 128, 64).fer(noise(esn0_db)));
        let agrees = |found: f64| (found - mean).abs() < MOST_DEVIATIONS * error;
        assert!(
            agrees(refined) && !agrees(usual),
            "{ebn0_db} dB: {refined} {usual} {mean}±{error}"
        );
    }
}

#[test]
fn the_two_forms_meet_for_long_frames() {
    for (uses, most_db) in [(1000, 0.02), (20_000, 0.002), (1 << 24, 1e-4)] {
        let [usual, refined] = [RandomCodingUnion, RefinedRandomCodingUnion]
            .map(|kind| bpsk(kind, uses, uses / 2).esn0_db_for(1e-4).unwrap());
        assert!((usual - refined).abs() < most_db, "{uses}: {usual} and {refined}");
    }
}

#[test]
fn without_noise_only_equal_codewords_are_confused() {
    for kind in [RandomCodingUnion, RefinedRandomCodingUnion] {
        let found = bpsk(kind, 40, 10).fer(noise(400.0));
        assert!((found * 2f64.powi(40) / 1023.0 - 1.0).abs() < 1e-6, "{kind:?}: {found}");
    }
}
