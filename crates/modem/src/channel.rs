use std::sync::Arc;

use num_complex::Complex32;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use crate::ModemError;

/// The noise density N0 against points of unit energy. Each real dimension has variance N0 / 2.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Noise {
    n0: f64,
}

impl Noise {
    /// Noise of density `n0`, which may be zero.
    pub fn new(n0: f64) -> Result<Self, ModemError> {
        if (0.0..=1e20).contains(&n0) { Ok(Self { n0 }) } else { Err(ModemError::Noise { n0 }) }
    }

    /// The noise at which Es/N0 is so many decibels.
    pub fn from_esn0_db(esn0_db: f64) -> Result<Self, ModemError> {
        Self::new(libm::exp10(-esn0_db / 10.0))
    }

    /// N0.
    pub fn n0(self) -> f64 {
        self.n0
    }

    /// The standard deviation in each real dimension.
    pub fn sigma(self) -> f64 {
        (self.n0 / 2.0).sqrt()
    }
}

/// What a receiver knows of one frame: y = h x + n for each point x.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Received {
    /// Each y.
    pub samples: Vec<Complex32>,
    /// Each h. Empty means 1 throughout.
    pub gains: Vec<Complex32>,
    /// The density of n.
    pub noise: Noise,
}

/// What happens to points between the modem and the demapper.
pub trait Channel: Send + Sync {
    /// Overwrites every field of `received`. All randomness must come from `rng`, or runs will not repeat.
    fn transmit(
        &self,
        points: &[Complex32],
        noise: Noise,
        rng: &mut ChaCha8Rng,
        received: &mut Received,
    );
}

impl<C: Channel + ?Sized> Channel for Arc<C> {
    fn transmit(
        &self,
        points: &[Complex32],
        noise: Noise,
        rng: &mut ChaCha8Rng,
        received: &mut Received,
    ) {
        C::transmit(self, points, noise, rng, received);
    }
}

/// Additive white Gaussian noise.
#[derive(Clone, Copy, Debug, Default)]
pub struct Awgn;

/// Flat Rayleigh fading with E|h|² = 1, new for each point and known to the receiver, and then noise.
#[derive(Clone, Copy, Debug, Default)]
pub struct Rayleigh;

#[inline]
fn gaussian(sigma: f64, rng: &mut ChaCha8Rng) -> Complex32 {
    let mut part = || (sigma * rng.sample::<f64, _>(StandardNormal)) as f32;
    Complex32::new(part(), part())
}

fn add_noise(
    clean: impl Iterator<Item = Complex32>,
    noise: Noise,
    rng: &mut ChaCha8Rng,
    samples: &mut Vec<Complex32>,
) {
    let sigma = noise.sigma();
    samples.clear();
    samples.extend(clean.map(|point| point + gaussian(sigma, rng)));
}

impl Channel for Awgn {
    fn transmit(
        &self,
        points: &[Complex32],
        noise: Noise,
        rng: &mut ChaCha8Rng,
        received: &mut Received,
    ) {
        received.noise = noise;
        received.gains.clear();
        add_noise(points.iter().copied(), noise, rng, &mut received.samples);
    }
}

impl Channel for Rayleigh {
    fn transmit(
        &self,
        points: &[Complex32],
        noise: Noise,
        rng: &mut ChaCha8Rng,
        received: &mut Received,
    ) {
        received.noise = noise;
        received.gains.clear();
        received
            .gains
            .extend(points.iter().map(|_| gaussian(std::f64::consts::FRAC_1_SQRT_2, rng)));
        let faded = points.iter().zip(&received.gains).map(|(point, gain)| gain * point);
        add_noise(faded, noise, rng, &mut received.samples);
    }
}
