//! The levels of a constellation, and their labels.

use num_complex::Complex32;

use crate::constellation::normalised;
use crate::{Constellation, ModemError};

/// A PAM or a square QAM whose levels are split into cosets.
///
/// The levels of an axis are numbered from 0 at the top. With m coded bits, a level's coset is its
/// number modulo 2^m. Its label is the Gray code of the quotient, which stays uncoded, and then the
/// Gray code of the coset. A point's label is that of I and then that of Q.
///
/// ```
/// use nbtc_modem::{ChannelKind, Constellation, Noise, Partition};
///
/// let partition = Partition::new(&Constellation::qam(256)?, 3)?;
/// assert_eq!((partition.coded_constellation().label_bits(), partition.uncoded_bits_per_point()), (6, 2));
/// assert!(partition.uncoded_floor(288, Noise::from_esn0_db(18.5)?, ChannelKind::Awgn) < 1e-9);
/// # Ok::<(), nbtc_modem::ModemError>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Partition {
    /// The levels of I, and of Q if it is used, from the top.
    pub(super) levels: Vec<Vec<f32>>,
    /// Of an axis.
    pub(super) coded_bits: usize,
    /// The probability of each level of an axis.
    pub(super) priors: Vec<f64>,
    constellation: Constellation,
    coded_constellation: Constellation,
}

impl Partition {
    /// The points of `constellation`, whatever their labels and priors, with `coded_bits` on each axis. The
    /// levels need not be evenly spaced.
    ///
    /// # Errors
    /// If the points are neither a row along I nor a square grid, or `coded_bits` is 0 or more than
    /// an axis has.
    pub fn new(constellation: &Constellation, coded_bits: usize) -> Result<Self, ModemError> {
        let points = constellation.points();
        let levels_of = |axis: fn(&Complex32) -> f32| {
            let mut levels = Vec::from_iter(points.iter().map(axis));
            levels.sort_by(|a, b| b.total_cmp(a));
            levels.dedup();
            levels
        };
        let (i, q) = (levels_of(|point| point.re), levels_of(|point| point.im));
        let levels = match q[..] {
            [0.0] => vec![i],
            _ if i.len() == q.len() && i.len() * q.len() == points.len() => vec![i, q],
            _ => return Err(ModemError::NotAGrid),
        };
        let most = levels[0].len().ilog2() as usize;
        if !(1..=most).contains(&coded_bits) {
            return Err(ModemError::CodedBits { bits: coded_bits, most });
        }
        let cosets: i32 = 1 << coded_bits;
        let even = Vec::from_iter((0..cosets).map(|number| (cosets - 1 - 2 * number) as f32));
        Ok(Self {
            constellation: labelled(&levels, coded_bits)?,
            coded_constellation: labelled(&vec![even; levels.len()], coded_bits)?,
            priors: vec![1.0 / levels[0].len() as f64; levels[0].len()],
            levels,
            coded_bits,
        })
    }

    /// The same partition where each axis takes its levels, from the top, with these probabilities. The
    /// points are scaled so that their mean energy is still 1.
    ///
    /// # Errors
    /// Unless `priors` has a positive, finite number for each level. They need not sum to 1.
    pub fn with_priors(&self, priors: &[f64]) -> Result<Self, ModemError> {
        let priors = normalised(priors, self.levels[0].len())?;
        let mut by_label = priors.clone();
        priors.iter().enumerate().for_each(|(level, &prior)| by_label[self.label(level)] = prior);
        let q = if self.axes() == 2 { by_label.clone() } else { vec![1.0] };
        let of_points = by_label.iter().flat_map(|i| q.iter().map(move |q| i * q));
        let constellation = self.constellation.with_priors(&Vec::from_iter(of_points))?;
        // Label 0 is the top level of each axis.
        let (top, mut levels) = (constellation.points()[0], self.levels.clone());
        let scale = (top.norm_sqr() / levels.iter().map(|it| it[0] * it[0]).sum::<f32>()).sqrt();
        levels.iter_mut().flatten().for_each(|level| *level *= scale);
        Ok(Self { levels, priors, constellation, ..self.clone() })
    }

    /// The levels of I, from the top.
    pub fn levels(&self) -> &[f32] {
        &self.levels[0]
    }

    /// The axes of a point: 1 for a PAM, and 2 for a QAM.
    pub fn axes(&self) -> usize {
        self.levels.len()
    }

    /// The coded bits of an axis.
    pub fn coded_level_bits(&self) -> usize {
        self.coded_bits
    }

    /// The label of the level with this number.
    pub fn label(&self, level: usize) -> usize {
        label(level, self.coded_bits)
    }

    /// The points, with the labels of the partition.
    pub fn constellation(&self) -> &Constellation {
        &self.constellation
    }

    /// The PAM or QAM of the coded bits alone, for which a code should place its bits.
    pub fn coded_constellation(&self) -> &Constellation {
        &self.coded_constellation
    }

    /// The uncoded bits of a point.
    pub fn uncoded_bits_per_point(&self) -> usize {
        self.constellation.label_bits() - self.coded_constellation.label_bits()
    }

    /// The uncoded bits of an axis.
    pub(super) fn high_bits(&self) -> usize {
        self.uncoded_bits_per_point() / self.levels.len()
    }
}

fn label(level: usize, coded_bits: usize) -> usize {
    let gray = |number: usize| number ^ number >> 1;
    gray(level >> coded_bits) << coded_bits | gray(level % (1 << coded_bits))
}

fn labelled(levels: &[Vec<f32>], coded_bits: usize) -> Result<Constellation, ModemError> {
    let by_label = |levels: &Vec<f32>| {
        let mut by_label = levels.clone();
        for (number, &level) in levels.iter().enumerate() {
            by_label[label(number, coded_bits)] = level;
        }
        by_label
    };
    let q = levels.get(1).map_or(vec![0.0], by_label);
    let column = |re: f32| q.iter().map(move |&im| Complex32::new(re, im));
    Constellation::from_points(&Vec::from_iter(by_label(&levels[0]).into_iter().flat_map(column)))
}
