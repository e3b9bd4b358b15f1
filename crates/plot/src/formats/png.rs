//! A page as pixels.

use tiny_skia::{FillRule, LineJoin, Paint, PathBuilder, Pixmap, Stroke, StrokeDash, Transform};
use ttf_parser::OutlineBuilder;

use crate::page::{Colour, Page, Pen, Place, Shape, Text};
use crate::text::{FONT, advance, glyph};

const LEAST_WIDTH: f64 = 1600.0;
/// Journals ask for 300 dots an inch.
const PRINT_PIXELS_PER_POINT: f64 = 300.0 / 72.0;
const POINTS_PER_METRE: f64 = 72.0 / 0.0254;
const MOST_PIXELS: f64 = 1e8;

pub(super) fn write(page: &Page) -> Result<Vec<u8>, String> {
    let least = if page.is_for_print { PRINT_PIXELS_PER_POINT } else { 0.0 };
    let scale = (LEAST_WIDTH / page.width).max(least);
    let [width, height] = [page.width, page.height].map(|side| (side * scale).round());
    let pixmap = (width * height <= MOST_PIXELS).then(|| Pixmap::new(width as u32, height as u32));
    let mut pixmap =
        pixmap.flatten().ok_or(format!("{width} by {height} pixels are too many for a PNG"))?;
    pixmap.fill(tiny_skia::Color::WHITE);
    let transform = Transform::from_scale(scale as f32, scale as f32);
    for shape in &page.shapes {
        match shape {
            Shape::Path { places, pen, fill } => path(&mut pixmap, transform, places, pen, *fill),
            Shape::Text(it) => text(&mut pixmap, transform, it),
        }
    }
    encode(&pixmap, (scale * POINTS_PER_METRE).round() as u32).map_err(|error| error.to_string())
}

fn paint([red, green, blue]: Colour) -> Paint<'static> {
    let mut paint = Paint::default();
    paint.set_color_rgba8(red, green, blue, u8::MAX);
    paint
}

fn path(pixmap: &mut Pixmap, scale: Transform, places: &[Place], pen: &Pen, fill: Option<Colour>) {
    let mut path = PathBuilder::new();
    for (at, place) in places.iter().enumerate() {
        let [x, y] = place.map(|it| it as f32);
        if at == 0 { path.move_to(x, y) } else { path.line_to(x, y) }
    }
    if fill.is_some() {
        path.close();
    }
    let Some(path) = path.finish() else { return };
    if let Some(colour) = fill {
        pixmap.fill_path(&path, &paint(colour), FillRule::Winding, scale, None);
    }
    let dash = StrokeDash::new(pen.dashes.iter().map(|&it| it as f32).collect(), 0.0);
    let stroke =
        Stroke { width: pen.width as f32, line_join: LineJoin::Round, dash, ..Stroke::default() };
    pixmap.stroke_path(&path, &paint(pen.colour), &stroke, scale, None);
}

fn text(pixmap: &mut Pixmap, scale: Transform, text: &Text) {
    for (run, [x, y], size) in text.placed_runs() {
        let unit = (size / f64::from(FONT.units_per_em())) as f32;
        let turn = if text.is_upward { -90.0 } else { 0.0 };
        let mut pen = scale.pre_translate(x as f32, y as f32).pre_rotate(turn);
        for glyph in run.chars().map(glyph) {
            let mut outline = Outline(PathBuilder::new());
            FONT.outline_glyph(glyph, &mut outline);
            if let Some(path) = outline.0.finish() {
                let transform = pen.pre_scale(unit, -unit);
                pixmap.fill_path(&path, &paint([0; 3]), FillRule::Winding, transform, None);
            }
            pen = pen.pre_translate((size * advance(glyph)) as f32, 0.0);
        }
    }
}

struct Outline(PathBuilder);

impl OutlineBuilder for Outline {
    fn move_to(&mut self, x: f32, y: f32) {
        self.0.move_to(x, y);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.0.line_to(x, y);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.0.quad_to(x1, y1, x, y);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.0.cubic_to(x1, y1, x2, y2, x, y);
    }

    fn close(&mut self) {
        self.0.close();
    }
}

/// The file states its resolution, so that a document shows it at the size asked for.
fn encode(pixmap: &Pixmap, pixels_per_metre: u32) -> Result<Vec<u8>, png::EncodingError> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, pixmap.width(), pixmap.height());
    encoder.set_color(png::ColorType::Rgb);
    let (xppu, yppu) = (pixels_per_metre, pixels_per_metre);
    encoder.set_pixel_dims(Some(png::PixelDimensions { xppu, yppu, unit: png::Unit::Meter }));
    let mut rgb = Vec::with_capacity(pixmap.data().len());
    pixmap.data().as_chunks::<4>().0.iter().for_each(|rgba| rgb.extend_from_slice(&rgba[..3]));
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&rgb)?;
    writer.finish()?;
    Ok(bytes)
}
