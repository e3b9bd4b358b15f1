//! The limits of the channels of symbols.

use nbtc_bounds::{Capacity, ChannelKind, Limit, LimitKind};
use nbtc_codec::{Dimensions, Layout};
use nbtc_modem::{
    CcskSequence, ChaCha8Rng, Constellation, Detection, DiscreteKind, Fading, Modem, SeedableRng,
    SymbolChannel,
};
use rand::RngExt;
use rand_distr::StandardNormal;

use crate::{MOST_DEVIATIONS, mean_and_error, noise, q};

const LABELS: usize = 100;

/// For rate 1/2.
fn limit(kind: LimitKind, channel: &SymbolChannel) -> Limit {
    let width = channel.constellation().label_bits();
    let layout = Layout::whole(Dimensions::new(width, LABELS * width / 2, LABELS).unwrap());
    Limit::of_symbols(kind, &Modem::new(channel.constellation().clone(), layout), channel).unwrap()
}

fn entropy(p: f64) -> f64 {
    -p * p.log2() - (1.0 - p) * (1.0 - p).log2()
}

#[test]
fn the_discrete_channels_have_their_closed_forms() {
    let (p, db) = (0.3, -10.0 * 0.3f64.log10());
    let [symmetric, erasure] = [DiscreteKind::Symmetric, DiscreteKind::Erasure]
        .map(|kind| SymbolChannel::discrete(kind, 64).unwrap());
    let capacity = 6.0 - entropy(p) - p * 63f64.log2();
    let dispersion = p * (1.0 - p) * (63.0 * (1.0 - p) / p).log2().powi(2);
    let bits = |kind, channel| limit(kind, channel).capacity_bits(db).unwrap();
    let fer = |channel| limit(LimitKind::Normal, channel).fer(db);
    for (found, wanted) in [
        (bits(LimitKind::Capacity, &symmetric), capacity),
        (bits(LimitKind::BicmCapacity, &symmetric), 6.0 * (1.0 - entropy(p * 32.0 / 63.0))),
        (bits(LimitKind::Capacity, &erasure), 4.2),
        (
            fer(&symmetric),
            q((100.0 * capacity - 300.0 + 10f64.log2()) / (100.0 * dispersion).sqrt()),
        ),
        (fer(&erasure), q((70.0 - 50.0) / 21f64.sqrt())),
    ] {
        assert!((found / wanted - 1.0).abs() < 1e-6, "{found} for {wanted}");
    }
}

#[test]
#[ignore = "takes 10 s"]
fn coherent_binary_fsk_is_bpsk_with_half_the_energy() {
    for (fading, kind) in
        [(Fading::None, ChannelKind::Awgn), (Fading::Rayleigh, ChannelKind::Rayleigh)]
    {
        let fsk = limit(
            LimitKind::Capacity,
            &SymbolChannel::fsk(2, Detection::Coherent, fading).unwrap(),
        );
        let bpsk = Capacity::coded_modulation(&Constellation::bpsk(), kind);
        for db in [-5.2, 0.0, 6.3] {
            let wanted = bpsk.bits(noise(db - 10.0 * 2f64.log10()));
            assert!((fsk.capacity_bits(db).unwrap() - wanted).abs() < 2e-3, "{kind} {db}");
        }
    }
}

/// The information density of one waveform, from its samples. An unknown phase is summed over, and
/// an unknown Rayleigh gain makes the samples Gaussian with more variance along the waveform.
fn density(
    waveforms: &[Vec<f64>],
    (detection, fading): (Detection, Fading),
    n0: f64,
    rng: &mut ChaCha8Rng,
) -> f64 {
    const PHASES: u32 = 32;
    let angle = rng.random_range(0.0..std::f64::consts::TAU);
    let mut normal = |variance: f64| {
        [(); 2].map(|()| (variance / 2.0).sqrt() * rng.sample::<f64, _>(StandardNormal))
    };
    let gain = if fading == Fading::None { [angle.cos(), angle.sin()] } else { normal(1.0) };
    let noisy = |chip: &f64| {
        let noise = normal(n0);
        [0, 1].map(|part| gain[part] * chip + noise[part])
    };
    let samples = Vec::from_iter(waveforms[0].iter().map(noisy));
    let likelihood = |waveform: &Vec<f64>| {
        let [re, im] =
            [0, 1].map(|part| samples.iter().zip(waveform).map(|(y, x)| y[part] * x).sum::<f64>());
        let given = |[a, b]: [f64; 2]| (2.0 * (a * re + b * im) / n0).exp();
        match (detection, fading) {
            (Detection::Coherent, _) => given(gain),
            (_, Fading::None) => {
                let phases = (0..PHASES)
                    .map(|step| std::f64::consts::TAU * f64::from(step) / f64::from(PHASES));
                phases.map(|phase| given([phase.cos(), phase.sin()])).sum()
            }
            _ => ((re * re + im * im) * (1.0 / n0 - 1.0 / (1.0 + n0))).exp(),
        }
    };
    let mean = waveforms.iter().map(likelihood).sum::<f64>() / waveforms.len() as f64;
    (likelihood(&waveforms[0]) / mean).log2()
}

#[test]
#[ignore = "takes 15 s"]
fn the_limits_of_waveforms_agree_with_a_separate_simulation() {
    const DB: f64 = 4.2;
    // These shifts are far from orthogonal.
    let chips = [true, true, true, false, true, false, false, false];
    let tones =
        Vec::from_iter((0..8).map(|tone| Vec::from_iter((0..8).map(|at| f64::from(at == tone)))));
    let chip = |at: usize| if chips[at % 8] { -1.0 } else { 1.0 } / 8f64.sqrt();
    let shifts = Vec::from_iter((0..8).map(|shift| Vec::from_iter((shift..shift + 8).map(chip))));
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    for detection in [Detection::Coherent, Detection::NonCoherent] {
        for fading in [Fading::None, Fading::Rayleigh] {
            let fsk = SymbolChannel::fsk(8, detection, fading).unwrap();
            let ccsk = SymbolChannel::ccsk(CcskSequence::new(&chips).unwrap(), detection, fading);
            for (channel, waveforms) in [(fsk, &tones), (ccsk, &shifts)] {
                let draw = |_| density(waveforms, (detection, fading), noise(DB).n0(), &mut rng);
                let samples = Vec::from_iter((0..30_000).map(draw));
                let (mean, error) = mean_and_error(&samples);
                let normal = limit(LimitKind::Normal, &channel);
                // The approximation gives back its capacity and dispersion in one number.
                let deviation = error * (samples.len() as f64 * LABELS as f64).sqrt();
                let fer = |capacity: f64| q((100.0 * capacity - 150.0 + 10f64.log2()) / deviation);
                let slack = MOST_DEVIATIONS * error + 0.02 * (mean - 1.5).abs();
                let range = fer(mean + slack)..=fer(mean - slack);
                assert!(
                    range.contains(&normal.fer(DB)),
                    "{channel}: {} for {range:?}",
                    normal.fer(DB)
                );
                let found = limit(LimitKind::Capacity, &channel).capacity_bits(DB).unwrap();
                assert!(
                    (found - mean).abs() < MOST_DEVIATIONS * error,
                    "{channel}: {found} for {mean}"
                );
            }
        }
    }
}
