//! The shapes of a series: its lines, error bars, markers and arrows.

use std::f64::consts::TAU;

use super::shapes::{Colour, Pen, Place, Rectangle, Shape, WHITE};
use crate::panel::{COLOURS, MARKERS, Marker, Panel, Series};

/// Each marker is a regular polygon or a star: its corners, the turn of the first one from the top,
/// and the radius of the even and of the odd corners. Radii give all about the same weight.
const POLYGONS: [(u8, f64, [f64; 2]); MARKERS] = [
    (20, 0.0, [1.0, 1.0]),
    (4, 0.125, [1.25, 1.25]),
    (3, 0.0, [1.35, 1.35]),
    (4, 0.0, [1.3, 0.95]),
    (3, 0.5, [1.35, 1.35]),
    (10, 0.0, [1.45, 0.6]),
    (3, 0.25, [1.35, 1.35]),
    (3, 0.75, [1.35, 1.35]),
];

/// The widths and lengths of a figure's strokes, which follow the size of its text.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Strokes {
    pub(crate) line: f64,
    pub(crate) thin: f64,
    pub(crate) radius: f64,
}

impl Strokes {
    pub(super) fn for_text(size: f64) -> Self {
        Self { line: 0.11 * size, thin: 0.055 * size, radius: 0.24 * size }
    }

    pub(super) fn pen(self, series: &Series) -> Pen {
        let dashes = series.dashes.iter().map(|length| length * self.line).collect();
        Pen { colour: COLOURS[series.colour], width: series.weight * self.line, dashes }
    }

    pub(super) fn marker(self, marker: Marker, colour: Colour, [x, y]: Place) -> Shape {
        let (corners, turn, radii) = POLYGONS[marker.shape];
        let corner = |at: u8| {
            let angle = TAU * (turn + f64::from(at) / f64::from(corners));
            let radius = self.radius * radii[usize::from(at % 2)];
            [x + radius * angle.sin(), y - radius * angle.cos()]
        };
        let (width, fill) = if marker.is_hollow { (1.5 * self.thin, WHITE) } else { (0.1, colour) };
        let places = (0..corners).map(corner).collect();
        Shape::Path { places, pen: Pen::solid(colour, width), fill: Some(fill) }
    }

    /// An arrow down from a bar at `[x, y]`.
    pub(super) fn arrow(self, colour: Colour, [x, y]: Place) -> [Shape; 3] {
        let (pen, unit) = (Pen::solid(colour, 1.5 * self.thin), self.radius);
        let tip = y + 3.4 * unit;
        let head = [[x - unit, tip - 1.4 * unit], [x, tip], [x + unit, tip - 1.4 * unit]];
        [
            Shape::line([[x - 1.3 * unit, y], [x + 1.3 * unit, y]], &pen),
            Shape::line([[x, y], [x, tip]], &pen),
            Shape::line(head, &pen),
        ]
    }
}

/// What lies of `series` within `frame`, the area between the axes of `panel`.
pub(super) fn shapes(
    series: &Series,
    panel: &Panel,
    frame: &Rectangle,
    strokes: Strokes,
) -> Vec<Shape> {
    let place = |x: f64, y: f64| {
        let across = frame.left + frame.width * panel.x.share(x);
        [across, frame.bottom() - frame.height * panel.y.share(y)]
    };
    let (pen, inside) = (strokes.pen(series), frame.widened(1e-6));
    let mut shapes = Vec::new();
    for stretch in series.stretches() {
        let places = Vec::from_iter(stretch.iter().map(|point| place(point.x, point.y)));
        let segments = places.array_windows().filter_map(|[from, to]| inside.clip(*from, *to));
        // Whole lines keep the rhythm of their dashes.
        for line in Vec::from_iter(segments).chunk_by(|a, b| a[1] == b[0]) {
            let places = [line[0][0]].into_iter().chain(line.iter().map(|it| it[1]));
            shapes.push(Shape::line(Vec::from_iter(places), &pen));
        }
    }
    let thin = Pen::solid(pen.colour, strokes.thin);
    for point in series.points.iter().filter(|point| panel.shows(point)) {
        let at = place(point.x, point.y);
        if point.is_bound {
            shapes.extend(strokes.arrow(pen.colour, at));
            continue;
        }
        if let Some(ends) = point.interval {
            let [low, high] = ends.map(|end| place(point.x, end));
            shapes.extend(inside.clip(low, high).map(|bar| Shape::line(bar, &thin)));
            for [x, y] in ends.iter().filter(|&&it| panel.y.shows(it)).map(|&it| place(point.x, it))
            {
                shapes.push(Shape::line([[x - strokes.radius, y], [x + strokes.radius, y]], &thin));
            }
        }
        shapes.extend(series.marker.map(|marker| strokes.marker(marker, pen.colour, at)));
    }
    shapes
}
