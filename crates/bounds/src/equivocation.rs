//! What a receiver still does not know after one point on AWGN.
//!
//! The integral over the received value is a trapezoid rule, whose error falls exponentially with its
//! step on such smooth integrands. All points share one grid, and only nodes near a point are visited.
//! So the work is proportional to the number of points, not to its square, at any SNR.

use crate::geometry::{Component, Point};

/// Lengths are in standard deviations of the noise. Less than 1e-12 of it lies beyond this.
const REACH: f64 = 7.6;
const LINE_STEP: f64 = 0.25;
const PLANE_STEP: f64 = 0.5;

/// What the receiver hands to the decoder.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Metric {
    /// The probability of each point.
    Symbol,
    /// That of each label bit.
    Bitwise,
}

/// The moments of -log2 P(what was sent | y).
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Equivocation {
    pub(crate) mean: f64,
    /// Not measured for [`Metric::Bitwise`].
    pub(crate) variance: f64,
}

impl Equivocation {
    /// `amplitude` scales the points to unit noise.
    pub(crate) fn of(components: &[Component], metric: Metric, amplitude: f64) -> Self {
        let parts = components.iter().map(|part| Self::of_component(part, metric, amplitude));
        parts.fold(Self::default(), |sum, part| Self {
            mean: sum.mean + part.mean,
            variance: sum.variance + part.variance,
        })
    }

    fn of_component(component: &Component, metric: Metric, amplitude: f64) -> Self {
        let (Component::Line(points) | Component::Plane(points)) = component;
        let scale = |&Point { label, x, y }| Point { label, x: amplitude * x, y: amplitude * y };
        let mut points: Vec<Point> = points.iter().map(scale).collect();
        let mut sums = Sums::new(metric, &points);
        match component {
            Component::Line(_) => {
                sweep(&mut points, |point| point.x, LINE_STEP, |x, near| sums.add((x, 0.0), near));
            }
            Component::Plane(_) => {
                let visit_row = |y, row: &[Point]| {
                    let visit = |x, near: &[Point]| sums.add((x, y), near);
                    sweep(&mut row.to_vec(), |point| point.x, PLANE_STEP, visit);
                };
                sweep(&mut points, |point| point.y, PLANE_STEP, visit_row);
            }
        }
        let mean = sums.first / sums.mass;
        Self { mean, variance: (sums.second / sums.mass - mean * mean).max(0.0) }
    }
}

/// Visits each multiple of `step` that has points within reach along an axis, with those points.
fn sweep(
    points: &mut [Point],
    along: impl Fn(&Point) -> f64,
    step: f64,
    mut visit: impl FnMut(f64, &[Point]),
) {
    points.sort_by(|a, b| along(a).total_cmp(&along(b)));
    let (mut ahead, mut node) = (&*points, f64::NEG_INFINITY);
    while let Some(first) = ahead.first() {
        node = node.max(((along(first) - REACH) / step).ceil() * step);
        ahead = &ahead[ahead.iter().take_while(|point| along(point) < node - REACH).count()..];
        let near = ahead.iter().take_while(|point| along(point) <= node + REACH).count();
        if near > 0 {
            visit(node, &ahead[..near]);
        }
        node += step;
    }
}

/// Sums over the grid, weighted by the density of y.
struct Sums {
    metric: Metric,
    mass: f64,
    first: f64,
    second: f64,
    /// For each label bit, the density at one node of the points where it is 0, and 1.
    halves: Vec<[f64; 2]>,
}

impl Sums {
    fn new(metric: Metric, points: &[Point]) -> Self {
        let bits = points.iter().fold(1, |all, point| all | point.label).ilog2() as usize + 1;
        Self { metric, mass: 0.0, first: 0.0, second: 0.0, halves: vec![[0.0; 2]; bits] }
    }

    fn add(&mut self, (x, y): (f64, f64), near: &[Point]) {
        let cost = |point: &Point| {
            ((point.x - x).powi(2) + (point.y - y).powi(2)) * std::f64::consts::LOG2_E / 2.0
        };
        let mut density = 0.0;
        match (self.metric, near) {
            (_, [certain]) => density = (-cost(certain)).exp2(),
            (Metric::Symbol, _) => {
                let (mut costs, mut squares) = (0.0, 0.0);
                for cost in near.iter().map(cost) {
                    let weight = (-cost).exp2();
                    density += weight;
                    costs += weight * cost;
                    squares += weight * cost * cost;
                }
                // A point's surprise is its cost plus this.
                let offset = density.log2();
                self.first += costs + offset * density;
                self.second += squares + offset * (2.0 * costs + offset * density);
            }
            (Metric::Bitwise, _) => {
                self.halves.fill([0.0; 2]);
                for point in near {
                    let weight = (-cost(point)).exp2();
                    density += weight;
                    for (bit, halves) in self.halves.iter_mut().enumerate() {
                        halves[point.label >> bit & 1] += weight;
                    }
                }
                let uncertain = self.halves.iter().filter(|halves| !halves.contains(&0.0));
                self.first -=
                    uncertain.flatten().map(|half| half * (half / density).log2()).sum::<f64>();
            }
        }
        self.mass += density;
    }
}
