//! What a figure shows, in the units of its data. Every kind of plot becomes panels of series.

use crate::axis::{Axis, Scale};

/// Okabe and Ito's palette, which readers with any colour vision can tell apart.
pub(crate) const COLOURS: [[u8; 3]; 7] = [
    [0, 114, 178],
    [213, 94, 0],
    [0, 158, 115],
    [204, 121, 167],
    [230, 159, 0],
    [86, 180, 233],
    [0, 0, 0],
];
/// Its place among them.
pub const BLACK: usize = 6;
/// The shapes of markers. Their number shares no factor with that of the colours.
pub(crate) const MARKERS: usize = 8;
/// Filled and then hollow, so many series have a look of their own.
pub(crate) const LOOKS: usize = 2 * MARKERS * COLOURS.len();
/// The lengths of dashes and gaps in turn, in widths of the line.
const DASHES: [&[f64]; 4] = [&[4.5, 2.5], &[1.2, 2.0], &[6.0, 2.0, 1.2, 2.0], &[9.0, 2.5]];

pub(crate) const UPPER_BOUND: &str = "no errors: 95 % upper bound";

/// One point of a series.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Point {
    /// Its place on the horizontal axis.
    pub x: f64,
    /// Its value.
    pub y: f64,
    /// The ends of the value's interval.
    pub interval: Option<[f64; 2]>,
    /// Whether `y` is only an upper bound, which an arrow shows.
    pub is_bound: bool,
    /// Whether a line comes to it from the point before.
    pub is_joined: bool,
}

impl Point {
    /// A joined point without an interval.
    pub fn new(x: f64, y: f64) -> Self {
        Self { x, y, interval: None, is_bound: false, is_joined: true }
    }

    /// A joined point, from the low end of its interval, its value and the high end.
    pub fn within(x: f64, [low, y, high]: [f64; 3]) -> Self {
        Self { interval: (low < high).then_some([low, high]), ..Self::new(x, y) }
    }

    /// The same without a line.
    #[must_use]
    pub fn alone(self) -> Self {
        Self { is_joined: false, ..self }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Marker {
    pub(crate) shape: usize,
    pub(crate) is_hollow: bool,
}

/// Points with one look, and one line in the legend unless the label is empty.
#[derive(Clone, Debug)]
pub struct Series {
    pub(crate) label: String,
    pub(crate) colour: usize,
    pub(crate) marker: Option<Marker>,
    pub(crate) dashes: &'static [f64],
    /// The width of its line, as a share of the usual one.
    pub(crate) weight: f64,
    pub(crate) points: Vec<Point>,
}

impl Series {
    /// Measured points, with the colour and the marker of curve `number`.
    pub fn marked(label: &str, number: usize, points: impl IntoIterator<Item = Point>) -> Self {
        let marker = Marker { shape: number % MARKERS, is_hollow: number % LOOKS >= LOOKS / 2 };
        Self { marker: Some(marker), ..Self::line(label, number, points) }
    }

    /// A solid line without markers.
    pub fn line(label: &str, colour: usize, points: impl IntoIterator<Item = Point>) -> Self {
        Self {
            label: label.to_owned(),
            colour: colour % COLOURS.len(),
            marker: None,
            dashes: &[],
            weight: 1.0,
            points: points.into_iter().filter(|it| it.x.is_finite() && it.y.is_finite()).collect(),
        }
    }

    /// Theoretical limit `number` of its panel: a black line, with dashes of its own.
    pub fn limit(label: &str, number: usize, points: impl IntoIterator<Item = Point>) -> Self {
        Self::line(label, BLACK + number / DASHES.len(), points).dashed(number)
    }

    pub(crate) fn dashed(self, pattern: usize) -> Self {
        Self { dashes: DASHES[pattern % DASHES.len()], ..self }
    }

    pub(crate) fn thin(self) -> Self {
        Self { weight: 0.5, ..self }
    }

    /// The stretches of points that lines join.
    pub(crate) fn stretches(&self) -> impl Iterator<Item = &[Point]> {
        self.points.chunk_by(|a, b| b.is_joined && !a.is_bound && !b.is_bound)
    }

    pub(crate) fn has_line(&self) -> bool {
        self.marker.is_none() || self.stretches().any(|stretch| stretch.len() > 1)
    }
}

/// One pair of axes.
#[derive(Clone, Debug, Default)]
pub struct Panel {
    pub(crate) title: String,
    pub(crate) x: Axis,
    pub(crate) y: Axis,
    pub(crate) series: Vec<Series>,
    pub(crate) is_square: bool,
}

impl Panel {
    /// A panel on the given axes.
    pub fn new(title: &str, [x, y]: [Axis; 2], series: Vec<Series>) -> Self {
        Self { title: title.to_owned(), x, y, series, is_square: false }
    }

    /// A panel whose axes, of these labels and scales, show every point.
    pub fn fitted(title: &str, [x, y]: [(&str, Scale); 2], series: Vec<Series>) -> Self {
        let points = || series.iter().flat_map(|series| &series.points);
        // An interval can reach any number of decades down.
        let is_linear = y.1 == Scale::Linear;
        let ends = points().filter_map(|it| it.interval.filter(|_| is_linear)).flatten();
        let x = Axis::around(x.0, x.1, points().map(|point| point.x));
        let y = Axis::around(y.0, y.1, points().map(|point| point.y).chain(ends));
        Self::new(title, [x, y], series)
    }

    /// The same with axes of equal length.
    #[must_use]
    pub fn square(self) -> Self {
        Self { is_square: true, ..self }
    }

    pub(crate) fn shows(&self, point: &Point) -> bool {
        self.x.shows(point.x) && self.y.shows(point.y)
    }

    pub(crate) fn shows_a_bound(&self) -> bool {
        let mut points = self.series.iter().flat_map(|series| &series.points);
        points.any(|point| point.is_bound && self.shows(point))
    }
}
