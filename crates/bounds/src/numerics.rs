//! Roots, tails and integrals, in logarithms where the values would underflow.

use std::f64::consts::{SQRT_2, TAU};

use nbtc_modem::Noise;

/// Every limit is flat beyond this many decibels, either way.
pub(crate) const MAX_DB: f64 = 200.0;

pub(crate) fn esn0_db(noise: Noise) -> f64 {
    (-10.0 * noise.n0().log10()).clamp(-MAX_DB, MAX_DB)
}

/// The length of a unit vector in standard deviations of the noise.
pub(crate) fn amplitude(esn0_db: f64) -> f64 {
    SQRT_2 * libm::exp10(esn0_db / 20.0)
}

/// Where `is_past` turns true on the way from `from` to `to`, to within 2^-`halvings` of the way.
pub(crate) fn bisect(
    (mut from, mut to): (f64, f64),
    halvings: u32,
    is_past: impl Fn(f64) -> bool,
) -> f64 {
    for _ in 0..halvings {
        let middle = (from + to) / 2.0;
        *(if is_past(middle) { &mut to } else { &mut from }) = middle;
    }
    to
}

/// The least Es/N0 that `is_enough`, within 1e-6 dB.
pub(crate) fn least_esn0_db(is_enough: impl Fn(f64) -> bool) -> f64 {
    bisect((-MAX_DB, MAX_DB), 29, is_enough)
}

/// The Gaussian tail.
pub(crate) fn q(x: f64) -> f64 {
    libm::erfc(x / SQRT_2) / 2.0
}

/// ln(Q(x) exp(x² / 2)).
pub(crate) fn ln_scaled_q(x: f64) -> f64 {
    if x < 30.0 {
        return q(x).ln() + x * x / 2.0;
    }
    let inverse = (x * x).recip();
    (-inverse * (1.0 - 3.0 * inverse * (1.0 - 5.0 * inverse))).ln_1p() - (x * TAU.sqrt()).ln()
}

pub(crate) fn ln_q(x: f64) -> f64 {
    if x < 30.0 { q(x).ln() } else { ln_scaled_q(x) - x * x / 2.0 }
}

/// ln(exp(a) + exp(b)).
pub(crate) fn ln_add(a: f64, b: f64) -> f64 {
    a.max(b) + (-(a - b).abs()).exp().ln_1p()
}

/// The logarithm of the integral of exp(`ln_f`) from `low` to `high`, where `ln_f` is concave.
///
/// Each side of the peak gets its own Simpson rule, so the peak may be as narrow as it likes.
pub(crate) fn ln_integral((low, high): (f64, f64), ln_f: impl Fn(f64) -> f64) -> f64 {
    const NEGLIGIBLE_NATS: f64 = 30.0;
    const STEPS: u32 = 512;
    let (mut peak, mut beyond) = (high, low);
    for _ in 0..90 {
        let third = (peak - beyond) / 3.0;
        if ln_f(beyond + third) < ln_f(peak - third) {
            beyond += third;
        } else {
            peak -= third;
        }
    }
    let top = ln_f(peak);
    let side = |end: f64| {
        let edge = bisect((peak, end), 50, |x| ln_f(x) < top - NEGLIGIBLE_NATS);
        let step = (edge - peak) / f64::from(STEPS);
        let term = |i: u32| {
            let weight = if i == 0 || i == STEPS { 1 } else { 2 + 2 * (i % 2) };
            let x = (peak + f64::from(i) * step).clamp(low, high);
            f64::from(weight) * (ln_f(x) - top).min(0.0).exp()
        };
        (0..=STEPS).map(term).sum::<f64>() * step.abs() / 3.0
    };
    top + (side(low) + side(high)).ln()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tail_series_continues_the_library_function() {
        for x in [30.0, 33.0, 37.0] {
            assert!((ln_q(x) - q(x).ln()).abs() < 1e-9, "{x}");
        }
    }

    #[test]
    fn narrow_peaks_give_the_gamma_function() {
        for a in [2.0, 5.0, 1e3, 1e7] {
            let found = ln_integral((0.0, 1e8), |x| (a - 1.0) * x.ln() - x);
            assert!((found - libm::lgamma(a)).abs() < 1e-6, "{a}: {found}");
        }
    }
}
