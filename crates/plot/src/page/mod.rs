//! The layout: panels in the units of their data become shapes on a page.

mod legend;
mod series;
mod shapes;

pub(crate) use self::legend::Legend;
pub(crate) use self::series::Strokes;
pub(crate) use self::shapes::{Colour, Pen, Place, Rectangle, Shape, Text};
use self::shapes::{INK, WHITE};
use crate::axis::{Scale, Tick};
use crate::panel::Panel;
use crate::text::{width, wrapped};
use crate::{LegendPlace, PlotError, Size, Style};

/// These are multiples of the size of the text.
const MARGIN: f64 = 0.4;
const LINE: f64 = 1.3;
const TICK_TEXT: f64 = 0.92;
const TICK: f64 = 0.3;
const LEAST_FRAME: f64 = 3.0;
/// Each further panel adds this share of a named size's height.
const FURTHER_PANEL: f64 = 0.5;
const GRID: [Colour; 2] = [[205; 3], [236; 3]];

/// Where the parts of a panel went.
#[derive(Clone, Debug)]
pub(crate) struct Placed {
    /// The area between its axes.
    pub(crate) frame: Rectangle,
    pub(crate) title: Vec<String>,
    /// Those of the horizontal and the vertical axis.
    pub(crate) ticks: [Vec<Tick>; 2],
    /// Only the lowest panel names the horizontal axis.
    pub(crate) x_label: Vec<String>,
    pub(crate) y_label: Vec<String>,
    pub(crate) legend: Option<Legend>,
    /// The height from the frame to the end of the horizontal axis's label.
    pub(crate) foot: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct Page {
    pub(crate) width: f64,
    pub(crate) height: f64,
    pub(crate) is_for_print: bool,
    pub(crate) text_size: f64,
    pub(crate) strokes: Strokes,
    pub(crate) placed: Vec<Placed>,
    pub(crate) shapes: Vec<Shape>,
}

impl Page {
    pub(crate) fn new(panels: &[Panel], style: &Style) -> Result<Self, PlotError> {
        let ([width, height], text_size) = (style.size.in_points(), style.font_points());
        let count = panels.len() as f64;
        let is_exact = matches!(style.size, Size::Millimetres(..));
        let share = if is_exact { 1.0 } else { 1.0 + FURTHER_PANEL * (count - 1.0) } / count;
        let mut page = Self {
            width,
            height: 0.0,
            is_for_print: style.size != Size::Screen,
            text_size,
            strokes: Strokes::for_text(text_size),
            placed: Vec::new(),
            shapes: Vec::new(),
        };
        let mut placed = Vec::new();
        for (at, panel) in panels.iter().enumerate() {
            placed.push(page.place(panel, share * height, at + 1 == panels.len(), is_exact));
        }
        // Panels share their horizontal axis.
        let left = placed.iter().map(|it| it.frame.left).fold(0.0, f64::max);
        for (panel, mut placed) in panels.iter().zip(placed) {
            placed.frame.width -= left - placed.frame.left;
            placed.frame.left = left;
            placed.frame.top += page.height;
            page.add(panel, placed, style, is_exact)?;
        }
        page.height = if is_exact { height } else { page.height };
        Ok(page)
    }

    /// `panel` at the top of the page, with all its labels within `height`.
    fn place(&self, panel: &Panel, height: f64, is_last: bool, is_exact: bool) -> Placed {
        let size = self.text_size;
        let lines = |text: &str, most| match text {
            "" => Vec::new(),
            _ => wrapped(text, size, most),
        };
        let title = lines(&panel.title, self.width - 2.0 * MARGIN * size);
        let x_label = lines(if is_last { &panel.x.label } else { "" }, 0.85 * self.width);
        let y_label = lines(&panel.y.label, 0.9 * height);
        let head = (MARGIN + 0.4 + LINE * title.len() as f64) * size;
        let y_ticks = panel.y.ticks(((height / size - 5.0) / 2.2) as usize);
        let left = (MARGIN + 0.5 + LINE * y_label.len() as f64) * size + self.widest(&y_ticks);
        let across = self.width - left - 1.1 * size;
        let few = panel.x.ticks(8);
        let x_ticks = panel.x.ticks((across / (self.widest(&few) + 2.2 * size)) as usize);
        let tick_lines = x_ticks.iter().map(|it| self.tick_lines(panel, it, across).len()).max();
        let foot = (0.3 + LINE * (tick_lines.unwrap_or(1) + x_label.len()) as f64) * size;
        let up = height - head - foot - MARGIN * size;
        let [width, height] = match panel.is_square {
            true if is_exact || self.width > 400.0 => [across.min(up); 2],
            true => [across; 2],
            false => [across, up],
        };
        let frame = Rectangle { left: left + (across - width) / 2.0, top: head, width, height };
        Placed { frame, title, ticks: [x_ticks, y_ticks], x_label, y_label, legend: None, foot }
    }

    fn widest(&self, ticks: &[Tick]) -> f64 {
        let labels = ticks.iter().filter_map(|(_, label)| label.as_ref());
        labels.map(|label| width(label, TICK_TEXT * self.text_size)).fold(0.0, f64::max)
    }

    /// Names share the length of their axis, and may take several lines.
    fn tick_lines(&self, panel: &Panel, (_, label): &Tick, length: f64) -> Vec<String> {
        let most = match &panel.x.scale {
            Scale::Names(names) => 0.95 * length / names.len() as f64,
            _ => f64::MAX,
        };
        label.iter().flat_map(|label| wrapped(label, TICK_TEXT * self.text_size, most)).collect()
    }

    fn add(
        &mut self,
        panel: &Panel,
        mut placed: Placed,
        style: &Style,
        is_exact: bool,
    ) -> Result<(), PlotError> {
        let size = self.text_size;
        let room = self.width - 2.0 * MARGIN * size;
        let data = |frame: &Rectangle| {
            if frame.width.min(frame.height) < LEAST_FRAME * size {
                let reason = "the text leaves no room for the axes: choose a larger size, or less \
                              or smaller text";
                return Err(PlotError::style(reason));
            }
            // Lines without markers go underneath.
            let (lines, marked): (Vec<_>, _) =
                panel.series.iter().partition(|it| it.marker.is_none());
            let shapes = |series| series::shapes(series, panel, frame, self.strokes);
            Ok(Vec::from_iter(lines.into_iter().chain(marked).flat_map(shapes)))
        };
        let legend = Legend::choose(panel, style, &placed.frame, &data(&placed.frame)?, room)?;
        let outside = legend.as_ref().filter(|legend| legend.place == LegendPlace::Below);
        let below = outside.map_or(0.0, |legend| legend.size()[1] + MARGIN * size);
        if is_exact {
            placed.frame.height -= below;
            if panel.is_square {
                placed.frame.left += below / 2.0;
                placed.frame.width -= below;
            }
        }
        let (frame, data) = (placed.frame, data(&placed.frame)?);
        self.add_axes(panel, &placed);
        self.shapes.extend(data);
        self.height = frame.bottom() + placed.foot + MARGIN * size;
        if let Some(legend) = &legend {
            let mut area = legend.area_in(&frame);
            if outside.is_some() {
                let centred = frame.left + (frame.width - area.width) / 2.0;
                area.left = centred.min(self.width - MARGIN * size - area.width);
                area.top = self.height;
            }
            self.shapes.extend(legend.shapes(panel, &area, self.strokes));
        }
        self.height += below;
        self.placed.push(Placed { legend, ..placed });
        Ok(())
    }

    /// The frame with its grid, ticks and labels.
    fn add_axes(&mut self, panel: &Panel, placed: &Placed) {
        let (size, frame) = (self.text_size, &placed.frame);
        let ink = Pen::solid(INK, self.strokes.thin);
        let pen = |tick: &Tick| Pen::solid(GRID[usize::from(tick.1.is_none())], 0.8 * ink.width);
        let (mut lines, mut texts) = (Vec::new(), Vec::new());
        let mut ticks = Vec::new();
        for tick @ (value, label) in &placed.ticks[1] {
            let y = frame.bottom() - frame.height * panel.y.share(*value);
            lines.push(Shape::line([[frame.left, y], [frame.right(), y]], &pen(tick)));
            if let Some(label) = label {
                ticks.push(Shape::line([[frame.left, y], [frame.left + TICK * size, y]], &ink));
                let at = [frame.left - 0.35 * size, y + 0.33 * size];
                texts.push(Text::new(label, at, 1.0, TICK_TEXT * size));
            }
        }
        for tick in &placed.ticks[0] {
            let (x, y) = (frame.left + frame.width * panel.x.share(tick.0), frame.bottom());
            lines.push(Shape::line([[x, frame.top], [x, y]], &pen(tick)));
            ticks.push(Shape::line([[x, y], [x, y - TICK * size]], &ink));
            for (row, line) in (1..).zip(self.tick_lines(panel, tick, frame.width)) {
                let at = [x, y + (LINE * f64::from(row) - 0.1) * size];
                texts.push(Text::new(&line, at, 0.5, TICK_TEXT * size));
            }
        }
        let from_last = |lines: &[String]| {
            Vec::from_iter(
                (0..).map(|it| LINE * size * f64::from(it)).zip(lines.iter().rev().cloned()),
            )
        };
        let middle = frame.left + frame.width / 2.0;
        let widest = placed.title.iter().map(|line| width(line, size)).fold(0.0, f64::max);
        let title_middle = middle.min(self.width - MARGIN * size - widest / 2.0);
        for (up, line) in from_last(&placed.title) {
            texts.push(Text::new(&line, [title_middle, frame.top - 0.65 * size - up], 0.5, size));
        }
        for (up, line) in from_last(&placed.x_label) {
            let at = [middle, frame.bottom() + placed.foot - 0.3 * size - up];
            texts.push(Text::new(&line, at, 0.5, size));
        }
        for (out, line) in from_last(&placed.y_label) {
            let x = frame.left - self.widest(&placed.ticks[1]) - 0.9 * size - out;
            let text = Text::new(&line, [x, frame.top + frame.height / 2.0], 0.5, size);
            texts.push(Text { is_upward: true, ..text });
        }
        let mut border = frame.corners();
        border.extend_from_within(..2);
        let ground = Pen::solid(WHITE, ink.width);
        self.shapes.push(Shape::Path { places: frame.corners(), pen: ground, fill: Some(WHITE) });
        self.shapes.extend(lines.into_iter().chain(ticks).chain([Shape::line(border, &ink)]));
        self.shapes.extend(texts.into_iter().map(Shape::Text));
    }
}
