//! How often an uncoded bit is wrong though every coset is known.
//!
//! An axis errs when the noise passes the midpoint between two neighbours of a coset. If they are d
//! apart, each does so with probability Q(√(2 g γ)), where γ = d² / (4 N0) and g = |h|². A point errs
//! with probability E[p_I + p_Q - p_I p_Q], since its two axes fade together.

use std::f64::consts::TAU;

use super::labels::Partition;
use crate::{ChannelKind, Noise};

impl Partition {
    /// The frame error rate of `points` points, if every coded bit is known. It is 0 without uncoded
    /// bits. No decoder can do better, except by a little where the levels have priors.
    pub fn uncoded_floor(&self, points: usize, noise: Noise, channel: ChannelKind) -> f64 {
        if noise.n0() == 0.0 {
            return 0.0;
        }
        let snrs = |levels: &Vec<f32>| {
            let pairs = levels.iter().zip(&levels[1 << self.coded_bits..]);
            Vec::from_iter(pairs.map(|(a, b)| f64::from(a - b).powi(2) / (4.0 * noise.n0())))
        };
        let (i, q) = (snrs(&self.levels[0]), self.levels.get(1).map(snrs).unwrap_or_default());
        // Either level of a pair may be sent.
        let pairs = self.priors.iter().zip(&self.priors[1 << self.coded_bits..]);
        let shares = Vec::from_iter(pairs.map(|(a, b)| a + b));
        let [i, q] = [&i, &q].map(|snrs| snrs.iter().zip(&shares));
        let one: f64 =
            i.clone().chain(q.clone()).map(|(&it, share)| share * mean_tail(it, channel)).sum();
        let with_q = |(&a, of_a): (&f64, &f64)| -> f64 {
            q.clone().map(|(&b, of_b)| of_a * of_b * mean_of_two_tails([a, b], channel)).sum()
        };
        let both: f64 = i.map(with_q).sum();
        // Round-off in `both` could exceed a tiny `one`.
        let of_point = (one - both.min(one / 2.0)).min(1.0);
        libm::expm1(points as f64 * libm::log1p(-of_point)).abs()
    }
}

/// E Q(√(2 g γ))
fn mean_tail(snr: f64, channel: ChannelKind) -> f64 {
    match channel {
        ChannelKind::Awgn => libm::erfc(snr.sqrt()) / 2.0,
        // (1 - μ) / 2, without the cancellation.
        ChannelKind::Rayleigh => 0.5 / ((1.0 + snr) * (1.0 + mu(snr))),
    }
}

/// E Q(√(2 g γ1)) Q(√(2 g γ2)). With fading it follows from Craig's form of that product.
fn mean_of_two_tails([a, b]: [f64; 2], channel: ChannelKind) -> f64 {
    let part = |a: f64, b: f64| mu(a) * libm::atan2((1.0 + a).sqrt(), b.sqrt());
    match channel {
        ChannelKind::Awgn => mean_tail(a, channel) * mean_tail(b, channel),
        ChannelKind::Rayleigh => (0.25 - (part(a, b) + part(b, a)) / TAU).max(0.0),
    }
}

/// μ = √(γ / (1 + γ))
fn mu(snr: f64) -> f64 {
    (1.0 + snr.recip()).sqrt().recip()
}
