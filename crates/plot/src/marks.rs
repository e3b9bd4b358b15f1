//! A curve's points as a plot shows them: which are joined, and which set the axis.

use nbtc_results::{Curve, CurvePoint};
use nbtc_sim::Estimate;
use statrs::function::erf::{erfc, erfc_inv};

use crate::panel::Point;
use crate::{ErrorRate, PlotError, SnrAxis};

/// A line is left out if halfway along it would be wrong by this factor.
const WORST_READING: f64 = 2.5;
/// A rate of 1 says only that nearly every frame fails.
const HIGHEST_RATE: f64 = 0.99;
/// The interval of one error reaches down to 0.025 of its rate, and that of two to 0.12.
const LOW_END_OF_ONE_ERROR: f64 = 0.05;

pub(crate) struct Mark {
    pub(crate) point: Point,
    pub(crate) has_one_error: bool,
}

/// The marks of `curve`, from left to right.
pub(crate) fn marks(curve: &Curve, axis: SnrAxis, rate: ErrorRate) -> Result<Vec<Mark>, PlotError> {
    let (estimate, name): (fn(&CurvePoint) -> _, _) = match rate {
        ErrorRate::Frame => (|point| point.fer, "frame error rate"),
        ErrorRate::Bit => (|point| point.ber, "bit error rate"),
    };
    let missing = |quantity| PlotError::Missing { label: curve.label.clone(), quantity };
    let mut points = Vec::new();
    for point in &curve.points {
        let place = axis.place(point).map_err(missing)?;
        points.extend(estimate(point).map(|shown| (place, shown, point.fer.unwrap_or(shown))));
    }
    if points.is_empty() && !curve.points.is_empty() {
        return Err(missing(name));
    }
    // A rate of zero without an interval has no place on a logarithmic axis.
    points.retain(|(_, shown, _)| shown.high > 0.0);
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mark = |(at, &(x, shown, of_frames)): (usize, &(f64, Estimate, Estimate))| {
        let mut point = match shown.value {
            0.0 => Point { is_bound: true, ..Point::new(x, shown.high) },
            _ => Point::within(x, [shown.low, shown.value, shown.high]),
        };
        point.is_joined = at > 0 && is_nearly_straight(points[at - 1].2.value, of_frames.value);
        Mark { point, has_one_error: of_frames.low < LOW_END_OF_ONE_ERROR * of_frames.value }
    };
    Ok(points.iter().enumerate().map(mark).collect())
}

/// Whether a straight line between two frame error rates stays near a waterfall through them. A
/// waterfall is close to a Gaussian tail in the SNR, which bends away from a line that falls far.
pub(crate) fn is_nearly_straight(first: f64, second: f64) -> bool {
    let [first, second] = [first, second].map(|rate| rate.clamp(f64::MIN_POSITIVE, HIGHEST_RATE));
    let waterfall = erfc(erfc_inv(2.0 * first).midpoint(erfc_inv(2.0 * second))) / 2.0;
    waterfall <= WORST_READING * first.sqrt() * second.sqrt()
}

/// Removes the upper bounds that lie above a measured point, and counts them. Nothing tells how
/// many bits a wrong frame would have, so such a bound on the bit error rate is that of the frames.
pub(crate) fn remove_loose_bounds(marks: &mut Vec<Mark>) -> usize {
    let measured = marks.iter().filter(|mark| !mark.point.is_bound);
    let lowest = measured.map(|mark| mark.point.y).fold(f64::MAX, f64::min);
    marks.extract_if(.., |mark| mark.point.is_bound && mark.point.y > lowest).count()
}
