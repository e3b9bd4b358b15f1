//! What the curves say of a claim.

use nbtc_plot::ErrorRate;
use nbtc_results::PointRecord;
use statrs::function::erf::{erfc, erfc_inv};

use super::claim::{Measure, Snrs};
use super::curve::Measured;
use crate::crossing::{Interval, crossing, difference, rate_of};

/// The half-width of a 95 % interval, in standard deviations.
const DEVIATIONS: f64 = 1.96;
/// A waterfall is continued from the SNRs of these two rates.
const WATERFALL: [f64; 2] = [1e-1, 1e-2];

pub(super) struct Data<'a> {
    pub(super) curves: &'a [Measured<'a>],
    pub(super) rate: ErrorRate,
}

impl Data<'_> {
    /// The value at each of its SNRs, where the curves reach that far.
    pub(super) fn measure(&self, measure: &Measure) -> Vec<Option<Interval>> {
        let each = |snrs: &Snrs, value: &dyn Fn(f64) -> Option<Interval>| {
            snrs.values().iter().map(|&db| value(db)).collect()
        };
        let both = |of: &str, over: &str, value: &dyn Fn(&Measured) -> Option<Interval>| {
            value(self.curve(of)).zip(value(self.curve(over)))
        };
        match measure {
            Measure::Gap { of, over, at } => {
                let snr = |it: &Measured| Some(crossing(&it.points, self.rate, *at)?.0);
                vec![both(of, over, &snr).map(|(a, b)| difference(a, b))]
            }
            Measure::Work { of, over, at } => {
                let work = |it: &Measured| Some([work_at(&it.points, self.rate, *at)?.1; 3]);
                vec![both(of, over, &work).map(|(a, b)| [a[1] / b[1]; 3])]
            }
            Measure::Rate { of, ebn0 } => each(ebn0, &|db| self.rate_at(self.curve(of), db)),
            Measure::FloorOnset { of } => vec![floor_onset(self.curve(of))],
            Measure::Excess { of, ebn0 } => each(ebn0, &|db| {
                let bound = self.curve(of).floor.iter().find(|it| is_at(it.0, db))?.1;
                let simulated = rate_of(point_at(self.curve(of), db)?, ErrorRate::Frame);
                decades(simulated, [bound; 3])
            }),
            Measure::Decades { of, over, ebn0 } => each(ebn0, &|db| {
                both(of, over, &|it| self.rate_at(it, db)).and_then(|(a, b)| decades(a, b))
            }),
            Measure::Iterations { of, over, ebn0 } => each(ebn0, &|db| {
                let means = both(of, over, &|it| point_at(it, db).map(mean_iterations));
                means.map(|(a, b)| difference(a, b))
            }),
            Measure::Dispersion { of, over, ebn0 } => each(ebn0, &|db| {
                let spreads = both(of, over, &|it| log_deviation(point_at(it, db)?));
                spreads.map(|(a, b)| difference(a, b).map(f64::exp))
            }),
            Measure::Contrast { of, over } => {
                let pairs = self.measure(of).into_iter().zip(self.measure(over));
                pairs.map(|(a, b)| Some(difference(a?, b?))).collect()
            }
        }
    }

    fn curve(&self, label: &str) -> &Measured<'_> {
        let found = self.curves.iter().find(|it| it.curve.source.label == label);
        found.expect("the labels were checked on reading")
    }

    /// By importance sampling if that was done there, else by simulation, and else by the union bound.
    fn rate_at(&self, curve: &Measured, ebn0_db: f64) -> Option<Interval> {
        let sampled = curve.sampled.iter().find(|it| is_at(it.ebn0_db, ebn0_db));
        let sampled = sampled.filter(|_| self.rate == ErrorRate::Frame);
        let sampled = sampled.map(|it| [it.fer.low, it.fer.value, it.fer.high]);
        let bound =
            curve.floor.iter().find(|it| is_at(it.0, ebn0_db) && self.rate == ErrorRate::Frame);
        let simulated = point_at(curve, ebn0_db).map(|point| rate_of(point, self.rate));
        sampled.or(simulated).or(bound.map(|it| [it.1; 3]))
    }
}

fn is_at(db: f64, wanted_db: f64) -> bool {
    (db - wanted_db).abs() < 1e-5
}

fn point_at<'a>(curve: &'a Measured, ebn0_db: f64) -> Option<&'a PointRecord> {
    curve.points.iter().find(|it| is_at(it.ebn0_db, ebn0_db))
}

/// The operations of a frame. Equation 6 of Klaimi 2018 counts a dummy bubble as it does a real one.
pub(super) fn work(point: &PointRecord) -> f64 {
    let dummies = point.dummy_bubbles.unwrap_or(0) as f64 / point.frames as f64;
    point.acs_per_frame.unwrap_or(0.0) + dummies
}

/// The Eb/N0 at which `points` pass `target`, and their work there.
pub(super) fn work_at(points: &[PointRecord], rate: ErrorRate, target: f64) -> Option<(f64, f64)> {
    let ([_, db, _], below) = crossing(points, rate, target)?;
    let above = points.iter().rfind(|point| point.ebn0_db < below.ebn0_db)?;
    let share = (db - above.ebn0_db) / (below.ebn0_db - above.ebn0_db);
    Some((db, work(above) + share * (work(below) - work(above))))
}

fn decades(a: Interval, b: Interval) -> Option<Interval> {
    (a[1] > 0.0).then(|| match b[1] {
        0.0 => [(a[0] / b[2]).log10(), f64::INFINITY, f64::INFINITY],
        _ => difference(a.map(f64::log10), b.map(f64::log10)),
    })
}

/// A floor falls below any rate at some SNR, so its level is taken where the waterfall meets it.
fn floor_onset(curve: &Measured) -> Option<Interval> {
    let snr = |rate| Some(crossing(&curve.points, ErrorRate::Frame, rate)?.0[1]);
    let waterfall = [snr(WATERFALL[0])?, snr(WATERFALL[1])?];
    let [first, .., last] = &curve.sampled[..] else {
        let [first, .., last] = curve.floor[..] else { return None };
        return Some([meeting(waterfall, [first, last])?; 3]);
    };
    let onset = |near, far| meeting(waterfall, [(first.ebn0_db, near), (last.ebn0_db, far)]);
    let (near, far) = (first.fer, last.fer);
    let mut rates =
        [onset(near.low, far.high)?, onset(near.value, far.value)?, onset(near.high, far.low)?];
    rates.sort_by(f64::total_cmp);
    Some(rates)
}

/// The rate of `floor`, a straight line in the logarithm through two points, where a Gaussian tail
/// that passes the rates of [`WATERFALL`] at these SNRs falls below it.
fn meeting(waterfall: [f64; 2], floor: [(f64, f64); 2]) -> Option<f64> {
    let line =
        |[(x0, y0), (x1, y1)]: [(f64, f64); 2], x: f64| y0 + (y1 - y0) * (x - x0) / (x1 - x0);
    let tail = [0, 1].map(|at| (waterfall[at], erfc_inv(2.0 * WATERFALL[at])));
    let floor = |db| line(floor.map(|(db, rate)| (db, rate.ln())), db).exp();
    let mut snrs = (0..10_000).map(|step| waterfall[0] + 1e-3 * f64::from(step));
    snrs.find(|&db| erfc(line(tail, db)) / 2.0 <= floor(db)).map(floor)
}

/// The mean of this power of the iterations' distance from their mean.
fn moment(point: &PointRecord, power: i32) -> f64 {
    let terms = (0..).zip(&point.iteration_histogram).map(|(iterations, &frames)| {
        (f64::from(iterations) - point.mean_iterations).powi(power) * frames as f64
    });
    terms.sum::<f64>() / point.frames as f64
}

pub(super) fn mean_iterations(point: &PointRecord) -> Interval {
    let (mean, frames) = (point.mean_iterations, point.frames as f64);
    // A few frames may all be alike, so one more is supposed, an iteration away.
    let spread = DEVIATIONS * (moment(point, 2) * frames + 1.0).sqrt() / frames;
    [mean - spread, mean, mean + spread]
}

/// The logarithm of the iterations' standard deviation. Its error follows from their kurtosis.
fn log_deviation(point: &PointRecord) -> Option<Interval> {
    let variance = Some(moment(point, 2)).filter(|&it| it > 0.0)?;
    let kurtosis = moment(point, 4) / variance.powi(2);
    let spread = DEVIATIONS * (kurtosis / point.frames as f64).sqrt() / 2.0;
    Some([-spread, 0.0, spread].map(|shift| variance.ln() / 2.0 + shift))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_floor_begins_where_the_gaussian_tail_meets_it() {
        // Q(x) is 0.1 at 1.2816, 0.01 at 2.3263, and 3.167e-5 at 4.
        let floor = [(5.0, 3.167e-6), (6.0, 3.167e-7)];
        let onset = meeting([1.2816, 2.3263], floor).unwrap();
        assert!((onset / 3.167e-5 - 1.0).abs() < 0.01, "{onset}");
    }
}
