//! Squared Euclidean distances between symbols, as integers, so that equal sums are equal.

use nbtc_gf::Field;
use nbtc_modem::Constellation;

use crate::DesignError;
use crate::error::check_range;

/// A squared distance in units of [`Distances::squared`].
pub(crate) type Units = u32;

/// Above any sum of distances, with room to add two.
pub(crate) const FAR: Units = Units::MAX / 4;
/// Where the distances have no common unit, as on 8-PSK, the largest is cut into so many.
const FINE_UNITS: f64 = (1 << 21) as f64;
/// Sums of those are then the same distance if they lie this near.
const FINE_SLACK: Units = 10;

#[derive(Clone, Debug)]
pub(crate) struct Distances {
    order: usize,
    unit: f64,
    slack: Units,
    table: Vec<Units>,
    constellation: Constellation,
}

impl Distances {
    pub(crate) fn new(field: &Field, constellation: &Constellation) -> Result<Self, DesignError> {
        check_range("the order of the field", field.order(), 4..=256)?;
        let (symbol_bits, label_bits) = (field.symbol_bits(), constellation.label_bits());
        if !symbol_bits.is_multiple_of(label_bits) {
            return Err(DesignError::SharedPoints { symbol_bits, label_bits });
        }
        let (order, constellation) = (field.order(), constellation.clone());
        let mut distances = Self { order, unit: 0.0, slack: 0, table: Vec::new(), constellation };
        let between = |at: usize| distances.by_point((at / order) as u8, (at % order) as u8).sum();
        let exact: Vec<f64> = (0..order * order).map(between).collect();
        let most = exact.iter().copied().fold(0.0, f64::max);
        let apart = (0..order * order).filter(|at| at / order != at % order);
        let nearest = apart.min_by(|&a, &b| exact[a].total_cmp(&exact[b])).unwrap_or(1);
        if exact[nearest] <= 2.0 * f64::from(FINE_SLACK) * most / FINE_UNITS {
            return Err(DesignError::CoincidentPoints {
                first: nearest / order,
                second: nearest % order,
            });
        }
        let unit = most / (most / exact[nearest]).round();
        // The points are single-precision.
        let is_multiple =
            |distance: &f64| (distance - (distance / unit).round() * unit).abs() < 2e-6;
        (distances.unit, distances.slack) =
            if exact.iter().all(is_multiple) { (unit, 0) } else { (most / FINE_UNITS, FINE_SLACK) };
        distances.table = exact.iter().map(|d| (d / distances.unit).round() as Units).collect();
        Ok(distances)
    }

    pub(crate) fn order(&self) -> usize {
        self.order
    }

    pub(crate) fn symbols(&self) -> impl Iterator<Item = u8> + Clone + use<> {
        (0..self.order).map(|x| x as u8)
    }

    #[inline]
    pub(crate) fn between(&self, x: u8, y: u8) -> Units {
        self.table[usize::from(x) * self.order + usize::from(y)]
    }

    /// The squared distance on each of the points that carry a symbol.
    pub(crate) fn by_point(&self, x: u8, y: u8) -> impl Iterator<Item = f64> {
        let (points, bits) = (self.constellation.points(), self.constellation.label_bits());
        (0..self.order.ilog2() as usize).step_by(bits).map(move |shift| {
            let [a, b] =
                [x, y].map(|symbol| points[usize::from(symbol) >> shift & (points.len() - 1)]);
            (f64::from(a.re) - f64::from(b.re)).powi(2)
                + (f64::from(a.im) - f64::from(b.im)).powi(2)
        })
    }

    /// For each difference, the least distance between two symbols that differ by it.
    pub(crate) fn least_by_difference(&self) -> Vec<Units> {
        let least = |d| self.symbols().map(|x| self.between(x, x ^ d)).min().unwrap_or(FAR);
        self.symbols().map(least).collect()
    }

    /// Whether a distance depends on the difference alone, as on BPSK and 4-QAM.
    pub(crate) fn is_uniform(&self) -> bool {
        self.symbols().all(|x| self.symbols().all(|d| self.between(x, x ^ d) == self.between(0, d)))
    }

    /// How far apart two sums may be and still stand for one distance.
    pub(crate) fn slack(&self) -> Units {
        self.slack
    }

    pub(crate) fn squared(&self, units: Units) -> f64 {
        (f64::from(units) * self.unit * 1e5).round() / 1e5
    }
}
