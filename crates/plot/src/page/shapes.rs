//! What an image is made of. Lengths are points, from the top left corner.

use crate::text::{Script, runs, width};

pub(crate) type Place = [f64; 2];
pub(crate) type Colour = [u8; 3];

pub(crate) const INK: Colour = [0; 3];
pub(crate) const WHITE: Colour = [255; 3];

#[derive(Clone, Copy, Debug)]
pub(crate) struct Rectangle {
    pub(crate) left: f64,
    pub(crate) top: f64,
    pub(crate) width: f64,
    pub(crate) height: f64,
}

impl Rectangle {
    pub(crate) fn right(&self) -> f64 {
        self.left + self.width
    }

    pub(crate) fn bottom(&self) -> f64 {
        self.top + self.height
    }

    pub(crate) fn corners(&self) -> Vec<Place> {
        let (left, top, right, bottom) = (self.left, self.top, self.right(), self.bottom());
        vec![[left, top], [right, top], [right, bottom], [left, bottom]]
    }

    pub(crate) fn widened(&self, by: f64) -> Self {
        Self {
            left: self.left - by,
            top: self.top - by,
            width: self.width + 2.0 * by,
            height: self.height + 2.0 * by,
        }
    }

    /// The part of a segment that lies within it, by Liang and Barsky's method.
    pub(crate) fn clip(&self, from: Place, to: Place) -> Option<[Place; 2]> {
        let (mut first, mut last) = (0f64, 1f64);
        for (side, [low, high]) in [(0, [self.left, self.right()]), (1, [self.top, self.bottom()])]
        {
            let step = to[side] - from[side];
            if step != 0.0 {
                let [a, b] = [low, high].map(|edge| (edge - from[side]) / step);
                (first, last) = (first.max(a.min(b)), last.min(a.max(b)));
            } else if !(low..=high).contains(&from[side]) {
                return None;
            }
        }
        let at = |share: f64| match share {
            1.0 => to,
            _ => [0, 1].map(|side| from[side] + share * (to[side] - from[side])),
        };
        (first <= last).then(|| [at(first), at(last)])
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Pen {
    pub(crate) colour: Colour,
    pub(crate) width: f64,
    /// Dashes and gaps in turn, or none for a solid line.
    pub(crate) dashes: Vec<f64>,
}

impl Pen {
    pub(crate) fn solid(colour: Colour, width: f64) -> Self {
        Self { colour, width, dashes: Vec::new() }
    }
}

/// One line of black text.
#[derive(Clone, Debug)]
pub(crate) struct Text {
    pub(crate) text: String,
    /// A place on its baseline.
    pub(crate) at: Place,
    /// The share of its width that lies before that place: 0, 0.5 or 1.
    pub(crate) anchor: f64,
    pub(crate) size: f64,
    /// Whether it reads from bottom to top.
    pub(crate) is_upward: bool,
}

impl Text {
    pub(crate) fn new(text: &str, at: Place, anchor: f64, size: f64) -> Self {
        Self { text: text.to_owned(), at, anchor, size, is_upward: false }
    }

    /// Each run, with the start of its baseline and its size.
    pub(crate) fn placed_runs(&self) -> Vec<(String, Place, f64)> {
        let mut along = -self.anchor * width(&self.text, self.size);
        let place = |(script, run): (Script, String)| {
            let (share, rise) = script.size_and_rise();
            let (size, rise, [x, y]) = (share * self.size, rise * self.size, self.at);
            let start = if self.is_upward { [x - rise, y - along] } else { [x + along, y - rise] };
            along += width(&run, size);
            (run, start, size)
        };
        runs(&self.text).into_iter().map(place).collect()
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Shape {
    /// A line through `places`. With a fill, it is closed.
    Path {
        places: Vec<Place>,
        pen: Pen,
        fill: Option<Colour>,
    },
    Text(Text),
}

impl Shape {
    pub(crate) fn line(places: impl Into<Vec<Place>>, pen: &Pen) -> Self {
        Self::Path { places: places.into(), pen: pen.clone(), fill: None }
    }

    pub(crate) fn touches(&self, area: &Rectangle) -> bool {
        let Self::Path { places, .. } = self else { return false };
        places.array_windows().any(|[from, to]| area.clip(*from, *to).is_some())
    }
}
