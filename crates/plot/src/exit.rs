//! An EXIT chart: two transfer curves, the second mirrored, and the path of decoding between them.

use crate::axis::Axis;
use crate::panel::{BLACK, Panel, Point, Series};

/// Each curve has points of a priori and extrinsic information, as shares of an input's bits.
/// `trajectory` is the extrinsic information after each half-iteration.
pub fn exit_chart(title: &str, curves: &[Vec<[f64; 2]>; 2], trajectory: &[f64]) -> Panel {
    let mut stairs = vec![Point::new(0.0, 0.0)];
    for (half, &information) in trajectory.iter().enumerate() {
        let Point { x, y, .. } = stairs[half];
        let (x, y) = if half % 2 == 0 { (x, information) } else { (information, y) };
        stairs.push(Point::new(x, y));
    }
    let series = vec![
        Series::line("first decoder", 0, curves[0].iter().map(|&[x, y]| Point::new(x, y))),
        Series::line("second decoder", 1, curves[1].iter().map(|&[y, x]| Point::new(x, y))),
        Series::line("decoding", BLACK, stairs).thin(),
    ];
    let axes = ["first", "second"]
        .map(|which| Axis::linear(&format!("Information into the {which} decoder"), [0.0, 1.0]));
    Panel::new(title, axes, series).square()
}
