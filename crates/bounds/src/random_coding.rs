//! The random-coding union bound for BPSK on AWGN, by saddlepoint.
//!
//! The bound is E min(1, exp(Z)), where exp(Z) is 2^k - 1 times the pairwise error probability given
//! what was received. Z has the cumulant function ρ ln(2^k - 1) - n E0(ρ) + ln θ(ρ), with Gallager's
//! E0 and a prefactor θ. Tilted by the ρ that centres it on 0, Z is taken to be Gaussian.

use std::f64::consts::LN_2;

use libm::lgamma;

use crate::numerics::{amplitude, bisect, ln_add, ln_integral, ln_q, ln_scaled_q};

/// Past this amplitude, only codewords that coincide are confused.
const MAX_AMPLITUDE: f64 = 12.0;
const MAX_TILT: f64 = 64.0;
/// The step of the finite differences in ρ.
const STEP: f64 = 1e-3;

/// Which terms of the cumulant function place the saddlepoint.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Saddlepoint {
    /// Those that grow with n, as in the published curves.
    Exponent,
    /// The prefactor too.
    Whole,
}

/// Z at one ρ. The moments are those of its Chernoff bound, and so leave out the prefactor.
struct Tilt {
    cumulant: f64,
    mean: f64,
    variance: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct RandomCode {
    uses: usize,
    /// ln(2^k - 1).
    ln_rivals: f64,
    /// Of one use, for points of unit energy.
    amplitude: f64,
    saddlepoint: Saddlepoint,
}

impl RandomCode {
    pub(crate) fn new(bits: usize, uses: usize, amplitude: f64, saddlepoint: Saddlepoint) -> Self {
        let ln_rivals = bits as f64 * LN_2 + (-(-(bits as f64)).exp2()).ln_1p();
        Self { uses, ln_rivals, amplitude, saddlepoint }
    }

    pub(crate) fn fer(&self, esn0_db: f64) -> f64 {
        let a = (self.amplitude * amplitude(esn0_db)).min(MAX_AMPLITUDE);
        // At ρ = 1 the cumulant function is the plain union bound, which is known exactly.
        let ln_union = self.ln_rivals + self.ln_mean_pairwise(a);
        let shortfall = ln_union - self.tilt(a, 1.0).cumulant;
        let whole = |rho: f64| self.tilt(a, rho).cumulant + shortfall * rho.min(1.0 + STEP);
        let (rho, mean, variance) = match self.saddlepoint {
            Saddlepoint::Exponent => {
                let rho = bisect((0.0, MAX_TILT), 36, |rho| self.tilt(a, rho).mean > 0.0);
                let Tilt { mean, variance, .. } = self.tilt(a, rho);
                (rho, mean, variance)
            }
            Saddlepoint::Whole => {
                let slope = |rho: f64| (whole(rho + STEP) - whole(rho - STEP)) / (2.0 * STEP);
                let rho = bisect((0.0, 1.0), 20, |rho| slope(rho) > 0.0);
                let bend = whole(rho + STEP) - 2.0 * whole(rho) + whole(rho - STEP);
                (rho, slope(rho), bend / (STEP * STEP))
            }
        };
        let deviation = variance.max(1e-12).sqrt();

        // ln E[exp(-c X); X > 0], for a Gaussian X with the tilted deviation and this mean.
        let ln_tail = |c: f64, mean: f64| {
            let (x, z) = (c * deviation, mean / deviation);
            if x > z { ln_scaled_q(x - z) - z * z / 2.0 } else { ln_q(x - z) + x * (x / 2.0 - z) }
        };
        let estimate = if rho <= 1.0 {
            (whole(rho) + ln_add(ln_tail(rho, mean), ln_tail(1.0 - rho, -mean))).exp()
        } else {
            // Below the critical rate: the union bound, less what it counts above 1.
            let excess = |c: f64| (whole(rho) - ln_union + ln_tail(c, mean)).exp();
            ln_union.exp() * (1.0 - (excess(rho - 1.0) - excess(rho)))
        };
        // However weak the noise, a rival may equal the codeword.
        estimate.max((self.ln_rivals - self.uses as f64 * LN_2).exp())
    }

    fn tilt(&self, a: f64, rho: f64) -> Tilt {
        const NOISE_STEP: f64 = 0.05;
        let (n, tau) = (self.uses as f64, (1.0 + rho).recip());
        let (mut mass, mut sums) = (0.0, [0.0; 4]);
        // The tilt moves the noise from 0 towards -2a.
        for node in (-(2.0 * a + 9.0) / NOISE_STEP) as i32..=(9.0 / NOISE_STEP) as i32 {
            let noise = f64::from(node) * NOISE_STEP;
            let llr = 2.0 * a * (a + noise);
            let ln_sum = ln_add(0.0, -tau * llr);
            // One use's Chernoff bound on the pairwise error, and the variance of its rival's metric.
            let (chernoff, spread) = (ln_sum - LN_2, llr * llr * (-tau * llr - 2.0 * ln_sum).exp());
            let weight = (rho * chernoff - noise * noise / 2.0).exp();
            mass += (-noise * noise / 2.0).exp();
            for (sum, value) in sums.iter_mut().zip([1.0, chernoff, chernoff * chernoff, spread]) {
                *sum += weight * value;
            }
        }
        let [_, mean, square, spread] = sums.map(|sum| sum / sums[0]);
        let ln_theta = rho * ln_scaled_q(tau * (n * spread).sqrt()) + tau.ln() / 2.0;
        Tilt {
            cumulant: rho * self.ln_rivals + n * (sums[0] / mass).ln() + ln_theta,
            mean: self.ln_rivals + n * mean,
            variance: n * (square - mean * mean),
        }
    }

    /// A random rival differs in d places with probability C(n, d) / 2^n. One that differs nowhere ties,
    /// and a tie counts as an error.
    fn ln_mean_pairwise(&self, a: f64) -> f64 {
        const SUMMED: usize = 4096;
        let n = self.uses as f64;
        let ln_term =
            |d: f64| lgamma(n + 1.0) - lgamma(d + 1.0) - lgamma(n - d + 1.0) + ln_q(a * d.sqrt());
        let near = (1..=self.uses.min(SUMMED)).map(|d| ln_term(d as f64)).fold(0.0, ln_add);
        // Far out, the terms vary so slowly that their sum is their integral.
        let far = (self.uses > SUMMED).then(|| ln_integral((SUMMED as f64 + 0.5, n), ln_term));
        far.map_or(near, |far| ln_add(near, far)) - n * LN_2
    }
}
