//! A panel's legend, and the search for a corner where it hides nothing.

use super::series::Strokes;
use super::shapes::{INK, Pen, Rectangle, Shape, Text, WHITE};
use crate::panel::{COLOURS, Panel, UPPER_BOUND};
use crate::text::{width, wrapped};
use crate::{LegendPlace, PlotError, Style};

/// In the order in which they are tried. A waterfall leaves the first two free.
const CORNERS: [LegendPlace; 4] = [
    LegendPlace::LowerLeft,
    LegendPlace::UpperRight,
    LegendPlace::LowerRight,
    LegendPlace::UpperLeft,
];
/// These are multiples of the size of the legend's text.
const SAMPLE: f64 = 2.6;
const PADDING: f64 = 0.45;
const LINE: f64 = 1.25;
const INSET: f64 = 0.5;
const LEAST_LABEL: f64 = 3.0;
/// A legend that is too wide for any corner is wrapped to these shares of the axes' width.
const NARROW: [f64; 3] = [0.6, 0.45, 0.35];
const MOST_ADDED_LINES: usize = 3;
const BORDER: [u8; 3] = [170; 3];

/// A series by its index, or else the note on upper bounds, with the lines of its label.
pub(crate) type Entry = (Option<usize>, Vec<String>);

/// Entries in rows of `columns`.
#[derive(Clone, Debug)]
pub(crate) struct Legend {
    pub(crate) entries: Vec<Entry>,
    pub(crate) columns: usize,
    pub(crate) place: LegendPlace,
    pub(crate) text_size: f64,
}

impl Legend {
    /// The legend that `style` asks for. `data` is what it should not hide within `frame`, and
    /// `room` is its most width below that.
    pub(super) fn choose(
        panel: &Panel,
        style: &Style,
        frame: &Rectangle,
        data: &[Shape],
        room: f64,
    ) -> Result<Option<Self>, PlotError> {
        let series = panel.series.iter().enumerate().filter(|(_, it)| !it.label.is_empty());
        let mut labels = Vec::from_iter(series.map(|(at, it)| (Some(at), it.label.as_str())));
        labels.extend(panel.shows_a_bound().then_some((None, UPPER_BOUND)));
        if labels.is_empty() || style.legend == LegendPlace::None {
            return Ok(None);
        }
        let text_size = 0.88 * style.font_points();
        let inner = frame.width - 2.0 * INSET * text_size;
        let set = |place, columns: usize, room: f64| {
            let most = (room - PADDING * text_size) / columns as f64;
            let most = most - (SAMPLE + PADDING) * text_size;
            let entry = |&(at, label): &(_, &str)| (at, wrapped(label, text_size, most));
            (most >= LEAST_LABEL * text_size).then(|| {
                let entries = labels.iter().map(entry).collect();
                Self { entries, columns: columns.min(labels.len()), place, text_size }
            })
        };
        let given = style.legend_columns.map(|columns| columns..=columns);
        let is_whole = |legend: &Self| legend.entries.iter().all(|(_, lines)| lines.len() == 1);
        let below = || {
            let columns = given.clone().unwrap_or(1..=4);
            let several = columns.clone().rev().filter_map(|it| set(LegendPlace::Below, it, room));
            several.into_iter().find(is_whole).or(set(LegendPlace::Below, *columns.start(), room))
        };
        let is_clear = |legend: &Self| {
            let area = legend.area_in(frame);
            let margin = area.widened(0.25 * text_size);
            area.height + 2.0 * INSET * text_size <= frame.height
                && !data.iter().any(|shape| shape.touches(&margin))
        };
        let legend = match style.legend {
            LegendPlace::Below => below(),
            LegendPlace::Auto => {
                let tried = given.clone().unwrap_or(1..=2).flat_map(|columns| {
                    CORNERS.into_iter().filter_map(move |corner| set(corner, columns, inner))
                });
                let narrow = NARROW.into_iter().flat_map(|share| {
                    CORNERS.into_iter().filter_map(move |corner| set(corner, 1, share * inner))
                });
                let is_readable = |legend: &Self| {
                    let lines: usize = legend.entries.iter().map(|(_, lines)| lines.len()).sum();
                    given.is_none() && lines <= legend.entries.len() + MOST_ADDED_LINES
                };
                tried
                    .filter(is_whole)
                    .chain(narrow.filter(is_readable))
                    .find(is_clear)
                    .or_else(below)
            }
            corner => set(corner, style.legend_columns.unwrap_or(1), inner)
                .filter(|legend| legend.size()[1] + INSET * text_size <= frame.height),
        };
        let reason = "the legend does not fit: choose another place, fewer columns or smaller text";
        legend.map(Some).ok_or_else(|| PlotError::style(reason))
    }

    fn column_widths(&self) -> Vec<f64> {
        let of_column = |column| {
            let lines = self.entries.iter().skip(column).step_by(self.columns).flat_map(|it| &it.1);
            let widest = lines.map(|line| width(line, self.text_size)).fold(0.0, f64::max);
            widest + (SAMPLE + PADDING) * self.text_size
        };
        (0..self.columns).map(of_column).collect()
    }

    fn row_height(&self, row: &[Entry]) -> f64 {
        row.iter().map(|(_, lines)| lines.len()).max().unwrap_or(1) as f64 * LINE * self.text_size
    }

    /// Its width and height.
    pub(super) fn size(&self) -> [f64; 2] {
        let height = self.entries.chunks(self.columns).map(|row| self.row_height(row)).sum();
        [self.column_widths().iter().sum(), height].map(|it: f64| it + PADDING * self.text_size)
    }

    /// Its area in a corner of `frame`.
    pub(super) fn area_in(&self, frame: &Rectangle) -> Rectangle {
        let ([width, height], free) = (self.size(), frame.widened(-INSET * self.text_size));
        let is_left = matches!(self.place, LegendPlace::LowerLeft | LegendPlace::UpperLeft);
        let is_upper = matches!(self.place, LegendPlace::UpperLeft | LegendPlace::UpperRight);
        let left = if is_left { free.left } else { free.right() - width };
        let top = if is_upper { free.top } else { free.bottom() - height };
        Rectangle { left, top, width, height }
    }

    pub(super) fn shapes(&self, panel: &Panel, area: &Rectangle, strokes: Strokes) -> Vec<Shape> {
        let (size, widths) = (self.text_size, self.column_widths());
        let border = Pen::solid(BORDER, strokes.thin);
        let mut shapes =
            vec![Shape::Path { places: area.corners(), pen: border, fill: Some(WHITE) }];
        let mut top = area.top + 0.5 * PADDING * size;
        for row in self.entries.chunks(self.columns) {
            let mut left = area.left + PADDING * size;
            for ((series, lines), width) in row.iter().zip(&widths) {
                let (y, end) = (top + 0.5 * LINE * size, left + (SAMPLE - 0.5) * size);
                let middle = [left.midpoint(end), y];
                if let Some(series) = series.map(|at| &panel.series[at]) {
                    let line = Shape::line([[left, y], [end, y]], &strokes.pen(series));
                    shapes.extend(series.has_line().then_some(line));
                    let colour = COLOURS[series.colour];
                    shapes.extend(series.marker.map(|it| strokes.marker(it, colour, middle)));
                } else {
                    shapes.extend(strokes.arrow(INK, [middle[0], y - 1.7 * strokes.radius]));
                }
                for (number, line) in (0..).zip(lines) {
                    let at = [left + SAMPLE * size, y + (0.35 + LINE * f64::from(number)) * size];
                    shapes.push(Shape::Text(Text::new(line, at, 0.0, size)));
                }
                left += width;
            }
            top += self.row_height(row);
        }
        shapes
    }
}
