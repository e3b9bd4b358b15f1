//! Shannon's 1959 bound, as an exact integral.

use std::f64::consts::{FRAC_PI_2, LN_2, PI};

use libm::lgamma;

use crate::numerics::{amplitude, bisect, ln_integral, ln_q};

/// The cone that holds one codeword's share of all directions.
#[derive(Clone, Debug)]
pub(crate) struct Cone {
    dimensions: f64,
    /// The codeword's length, for points of unit energy.
    length: f64,
    cotangent: f64,
}

impl Cone {
    /// There must be two dimensions or more.
    pub(crate) fn new(message_bits: usize, points: usize, dimensions: usize) -> Self {
        let n = dimensions as f64;
        let ln_sphere = PI.ln() / 2.0 + lgamma((n - 1.0) / 2.0) - lgamma(n / 2.0);
        let ln_cap = |angle| ln_integral((0.0, angle), |angle| ln_power(angle.sin(), n - 2.0));
        let is_wide_enough = |angle| ln_cap(angle) - ln_sphere >= -LN_2 * message_bits as f64;
        let half_angle = bisect((0.0, FRAC_PI_2), 56, is_wide_enough);
        Self { dimensions: n, length: (points as f64).sqrt(), cotangent: half_angle.tan().recip() }
    }

    /// The noise across the axis has a length r, with a χ distribution. The received word is outside
    /// when its height along the axis is below r cot θ.
    pub(crate) fn fer(&self, esn0_db: f64) -> f64 {
        let (across, height) = (self.dimensions - 1.0, self.length * amplitude(esn0_db));
        let ln_norm = (across / 2.0 - 1.0) * LN_2 + lgamma(across / 2.0);
        let ln_outside =
            |r: f64| ln_power(r, across - 1.0) - r * r / 2.0 + ln_q(height - r * self.cotangent);
        // Beyond this, the χ density is below the least number.
        let longest = across.sqrt() + 40.0;
        (ln_integral((0.0, longest), ln_outside) - ln_norm).exp()
    }
}

/// ln(x^power), with 0^0 = 1.
fn ln_power(x: f64, power: f64) -> f64 {
    if power == 0.0 { 0.0 } else { power * x.ln() }
}
