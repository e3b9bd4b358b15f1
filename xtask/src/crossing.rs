//! Values with 95 % intervals, and the SNR at which a curve passes a rate.

use nbtc_report::{PointRecord, Rate};

/// The low end of an interval, the value, and the high end.
pub(crate) type Interval = [f64; 3];

pub(crate) fn rate_of(point: &PointRecord, rate: Rate) -> Interval {
    match rate {
        Rate::Frames => [point.fer_low, point.fer, point.fer_high],
        Rate::Bits => [point.ber_low, point.ber, point.ber_high],
    }
}

/// `a - b`, for independent errors.
pub(crate) fn difference(a: Interval, b: Interval) -> Interval {
    let value = a[1] - b[1];
    [value - (a[1] - a[0]).hypot(b[2] - b[1]), value, value + (a[2] - a[1]).hypot(b[1] - b[0])]
}

/// The Eb/N0 of `target`, between the first two neighbours with errors that straddle it, and the second
/// of them. The logarithm of the rate is interpolated.
pub(crate) fn crossing(
    points: &[PointRecord],
    rate: Rate,
    target: f64,
) -> Option<(Interval, &PointRecord)> {
    let straddles = |pair: &&[PointRecord; 2]| {
        let [above, below] = pair.each_ref().map(|point| rate_of(point, rate)[1]);
        above > target && below <= target && below > 0.0
    };
    let [above, below] = points.array_windows().find(straddles)?;
    let [upper, lower] = [above, below].map(|point| rate_of(point, rate).map(f64::ln));
    let (fall, width) = (upper[1] - lower[1], below.ebn0_db - above.ebn0_db);
    let weight = (upper[1] - target.ln()) / fall;
    let shift = |end: usize| {
        ((1.0 - weight) * (upper[end] - upper[1])).hypot(weight * (lower[end] - lower[1])) * width
            / fall
    };
    let ebn0_db = above.ebn0_db + weight * width;
    Some(([ebn0_db - shift(0), ebn0_db, ebn0_db + shift(2)], below))
}

/// The work of one iteration, from a point's total of it.
pub(crate) fn per_iteration(point: &PointRecord, total: Option<u64>) -> f64 {
    total.unwrap_or(0) as f64 / point.frames as f64 / point.mean_iterations
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_crossing_is_interpolated_in_the_logarithm_and_carries_both_errors() {
        let point = |ebn0_db, fer: f64| PointRecord {
            ebn0_db,
            fer,
            fer_low: fer / 2.0,
            fer_high: fer * 2.0,
            ..PointRecord::default()
        };
        let points = [point(0.0, 1.0), point(1.0, 1e-1), point(2.0, 1e-3), point(3.0, 0.0)];
        let ([low, value, high], _) = crossing(&points, Rate::Frames, 1e-2).unwrap();
        let shift = 2f64.ln() / 2f64.sqrt() / 100f64.ln();
        assert!(
            (value - 1.5).abs() + (value - low - shift).abs() + (high - value - shift).abs()
                < 1e-12
        );
        assert!(crossing(&points, Rate::Frames, 1e-4).is_none());
        assert_eq!(difference([2.0, 5.0, 8.0], [-3.0, 1.0, 5.0]), [-1.0, 4.0, 9.0]);
    }
}
