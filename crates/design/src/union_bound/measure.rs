//! What is summed over events: the least distance, the whole distribution, or the chance of an error.

use std::f64::consts::FRAC_PI_2;

use nbtc_modem::ChannelKind;

use crate::crossings::Crossings;
use crate::distances::{Distances, FAR, Units};

/// A semiring, in which a product joins the parts of one event and a sum joins events.
pub(super) trait Measure: Sync {
    type Weight: Clone + Send + Sync;

    fn zero(&self) -> Self::Weight;

    fn one(&self) -> Self::Weight;

    /// That `x` is sent, which has the chance 1/q, and the rival has `y`.
    fn of_pair(&self, distances: &Distances, x: u8, y: u8) -> Self::Weight;

    fn add_product(&self, sum: &mut Self::Weight, a: &Self::Weight, b: &Self::Weight);
}

/// A measure's means over the symbol sent.
pub(super) struct Weights<M: Measure> {
    pub(super) measure: M,
    /// By difference.
    parities: Vec<M::Weight>,
    /// Where the symbol is punctured, and where it is sent.
    crossings: Vec<[M::Weight; 2]>,
}

impl<M: Measure> Weights<M> {
    pub(super) fn new(measure: M, distances: &Distances, crossings: &Crossings) -> Self {
        let over = |symbols: &[u8], difference: u8| {
            let (mut sum, one) = (measure.zero(), measure.one());
            for &x in symbols {
                measure.add_product(&mut sum, &measure.of_pair(distances, x, x ^ difference), &one);
            }
            sum
        };
        let every: Vec<u8> = distances.symbols().collect();
        let parities = every.iter().map(|&difference| over(&every, difference)).collect();
        let crossings = crossings
            .all
            .iter()
            .map(|c| [0, c.differences[0]].map(|d| over(&c.symbols, d)))
            .collect();
        Self { measure, parities, crossings }
    }

    pub(super) fn of_crossing(&self, place: u16, is_sent: bool) -> &M::Weight {
        &self.crossings[usize::from(place)][usize::from(is_sent)]
    }

    /// Adds to `sum` the product of `weight` and the weights of the parities with these `differences`.
    #[inline]
    pub(super) fn add_with_parities(
        &self,
        sum: &mut M::Weight,
        weight: &M::Weight,
        mut differences: impl Iterator<Item = u8>,
    ) {
        // The difference 0 has the weight one.
        let first = &self.parities[usize::from(differences.next().unwrap_or(0))];
        let mut product = None;
        for difference in differences {
            let mut longer = self.measure.zero();
            let so_far = product.as_ref().unwrap_or(first);
            self.measure.add_product(&mut longer, so_far, &self.parities[usize::from(difference)]);
            product = Some(longer);
        }
        self.measure.add_product(sum, weight, product.as_ref().unwrap_or(first));
    }
}

pub(super) struct Least;

impl Measure for Least {
    type Weight = Units;

    fn zero(&self) -> Units {
        FAR
    }

    fn one(&self) -> Units {
        0
    }

    fn of_pair(&self, distances: &Distances, x: u8, y: u8) -> Units {
        distances.between(x, y)
    }

    fn add_product(&self, sum: &mut Units, a: &Units, b: &Units) {
        *sum = (a + b).min(*sum);
    }
}

/// The mean number of rivals at each distance up to `bound`, nearest first.
pub(super) struct Distribution {
    pub(super) bound: Units,
}

impl Measure for Distribution {
    type Weight = Vec<(Units, f64)>;

    fn zero(&self) -> Self::Weight {
        Vec::new()
    }

    fn one(&self) -> Self::Weight {
        vec![(0, 1.0)]
    }

    fn of_pair(&self, distances: &Distances, x: u8, y: u8) -> Self::Weight {
        vec![(distances.between(x, y), 1.0 / distances.order() as f64)]
    }

    fn add_product(&self, sum: &mut Self::Weight, a: &Self::Weight, b: &Self::Weight) {
        for (near, share) in a {
            for (far, count) in b.iter().take_while(|(far, _)| near + far <= self.bound) {
                match sum.binary_search_by_key(&(near + far), |term| term.0) {
                    Ok(at) => sum[at].1 += share * count,
                    Err(at) => sum.insert(at, (near + far, share * count)),
                }
            }
        }
    }
}

const ANGLES: usize = 12;

/// Craig's form of the chance that a rival wins: Q(√(d² / 2 N0)) is the integral of
/// exp(-d² / (4 N0 sin² θ)) / π over a quarter turn. At each angle it is a product over the points.
pub(super) struct Pairwise {
    factors: [f64; ANGLES],
    channel: ChannelKind,
}

impl Pairwise {
    pub(super) fn new(esn0_db: f64, channel: ChannelKind) -> Self {
        let sine = |at: usize| libm::sin((at as f64 + 0.5) * FRAC_PI_2 / ANGLES as f64);
        let factors =
            std::array::from_fn(|at| libm::exp10(esn0_db / 10.0) / (4.0 * sine(at).powi(2)));
        Self { factors, channel }
    }

    /// The midpoint rule.
    pub(super) fn integral(weight: [f64; ANGLES]) -> f64 {
        weight.iter().sum::<f64>() / (2 * ANGLES) as f64
    }
}

impl Measure for Pairwise {
    type Weight = [f64; ANGLES];

    fn zero(&self) -> Self::Weight {
        [0.0; ANGLES]
    }

    fn one(&self) -> Self::Weight {
        [1.0; ANGLES]
    }

    fn of_pair(&self, distances: &Distances, x: u8, y: u8) -> Self::Weight {
        self.factors.map(|factor| {
            let of_point = |squared: f64| match self.channel.fades() {
                false => libm::exp(-factor * squared),
                true => 1.0 / (1.0 + factor * squared),
            };
            distances.by_point(x, y).map(of_point).product::<f64>() / distances.order() as f64
        })
    }

    #[inline]
    fn add_product(&self, sum: &mut Self::Weight, a: &Self::Weight, b: &Self::Weight) {
        for at in 0..ANGLES {
            sum[at] += a[at] * b[at];
        }
    }
}
