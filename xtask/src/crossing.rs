//! Values with 95 % intervals, and the SNR at which a curve passes a rate.

use nbtc_plot::ErrorRate;
use nbtc_results::PointRecord;
use nbtc_sim::{Crossing, Estimate};

/// The low end of an interval, the value, and the high end.
pub(crate) type Interval = [f64; 3];

pub(crate) fn rate_of(point: &PointRecord, rate: ErrorRate) -> Interval {
    match rate {
        ErrorRate::Bit => [point.ber_low, point.ber, point.ber_high],
        _ => [point.fer_low, point.fer, point.fer_high],
    }
}

/// `a - b`, for independent errors.
pub(crate) fn difference(a: Interval, b: Interval) -> Interval {
    let value = a[1] - b[1];
    [value - (a[1] - a[0]).hypot(b[2] - b[1]), value, value + (a[2] - a[1]).hypot(b[1] - b[0])]
}

/// The Eb/N0 of `target`, between the first two neighbours with errors that straddle it, and the second
/// of them.
pub(crate) fn crossing(
    points: &[PointRecord],
    rate: ErrorRate,
    target: f64,
) -> Option<(Interval, &PointRecord)> {
    let on_curve = |point: &PointRecord| {
        let [low, value, high] = rate_of(point, rate);
        (point.ebn0_db, Estimate::new(value, low, high))
    };
    let (found, below) = Crossing::on_curve(&Vec::from_iter(points.iter().map(on_curve)), target)?;
    Some(([found.low_db, found.db, found.high_db], &points[below]))
}

/// The work of one iteration, from a point's total of it.
pub(crate) fn per_iteration(point: &PointRecord, total: Option<u64>) -> f64 {
    total.unwrap_or(0) as f64 / point.frames as f64 / point.mean_iterations
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn independent_errors_add_in_squares() {
        assert_eq!(difference([2.0, 5.0, 8.0], [-3.0, 1.0, 5.0]), [-1.0, 4.0, 9.0]);
    }
}
