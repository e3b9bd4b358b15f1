//! A page as PDF, with the glyphs that it uses embedded.

use std::collections::BTreeMap;

use pdf_writer::types::{CidFontType, FontFlags, LineJoinStyle, SystemInfo, UnicodeCmap};
use pdf_writer::{Content, Name, Pdf, Rect, Ref, Str};
use subsetter::GlyphRemapper;
use ttf_parser::GlyphId;

use crate::page::{Colour, Page, Pen, Place, Shape, Text};
use crate::text::{FONT, advance, glyph};

const RESOURCE: Name = Name(b"F1");
const IDENTITY: SystemInfo =
    SystemInfo { registry: Str(b"Adobe"), ordering: Str(b"Identity"), supplement: 0 };
/// PDF measures glyphs in thousandths of the font's size.
const GLYPH_UNITS: f32 = 1000.0;

/// The glyphs used so far. The subset numbers them anew, and each stands for a character.
#[derive(Default)]
struct Glyphs {
    numbers: GlyphRemapper,
    characters: BTreeMap<u16, char>,
}

pub(super) fn write(page: &Page) -> Result<Vec<u8>, String> {
    let (mut content, mut glyphs) = (Content::new(), Glyphs::default());
    let (width, height) = (page.width as f32, page.height as f32);
    content.transform([1.0, 0.0, 0.0, -1.0, 0.0, height]).set_line_join(LineJoinStyle::RoundJoin);
    for shape in &page.shapes {
        match shape {
            Shape::Path { places, pen, fill } => path(&mut content, places, pen, *fill),
            Shape::Text(it) => text(&mut content, it, &mut glyphs),
        }
    }
    let mut next = Ref::new(1);
    let [catalog, tree, sheet, stream, font] = [(); 5].map(|()| next.bump());
    let mut pdf = Pdf::new();
    // pdflatex warns of figures in a later version than its own.
    pdf.set_version(1, 4);
    pdf.catalog(catalog).pages(tree);
    pdf.pages(tree).kids([sheet]).count(1);
    pdf.page(sheet)
        .parent(tree)
        .media_box(Rect::new(0.0, 0.0, width, height))
        .contents(stream)
        .resources()
        .fonts()
        .pair(RESOURCE, font);
    pdf.stream(stream, &content.finish());
    embed_font(&mut pdf, font, next, &glyphs)?;
    Ok(pdf.finish())
}

fn path(content: &mut Content, places: &[Place], pen: &Pen, fill: Option<Colour>) {
    let shares = |colour: Colour| colour.map(|it| f32::from(it) / 255.0);
    let [red, green, blue] = shares(pen.colour);
    content.set_stroke_rgb(red, green, blue).set_line_width(pen.width as f32);
    content.set_dash_pattern(pen.dashes.iter().map(|&it| it as f32), 0.0);
    if let Some([red, green, blue]) = fill.map(shares) {
        content.set_fill_rgb(red, green, blue);
    }
    for (at, place) in places.iter().enumerate() {
        let [x, y] = place.map(|it| (it * 100.0).round() as f32 / 100.0);
        if at == 0 {
            content.move_to(x, y)
        } else {
            content.line_to(x, y)
        };
    }
    if fill.is_some() {
        content.close_fill_nonzero_and_stroke()
    } else {
        content.stroke()
    };
}

fn text(content: &mut Content, text: &Text, glyphs: &mut Glyphs) {
    content.set_fill_gray(0.0).begin_text();
    for (run, start, size) in text.placed_runs() {
        let [x, y] = start.map(|it| it as f32);
        // The page is upside down, so the glyphs are turned back.
        let [a, b, c, d] =
            if text.is_upward { [0.0, -1.0, -1.0, 0.0] } else { [1.0, 0.0, 0.0, -1.0] };
        let codes = Vec::from_iter(run.chars().flat_map(|character| {
            let number = glyphs.numbers.remap(glyph(character).0);
            glyphs.characters.insert(number, if number == 0 { '\u{fffd}' } else { character });
            number.to_be_bytes()
        }));
        content.set_font(RESOURCE, size as f32).set_text_matrix([a, b, c, d, x, y]);
        content.show(Str(&codes));
    }
    content.end_text();
}

/// Writes the font as object `font`, and its parts as the objects from `next` on.
fn embed_font(pdf: &mut Pdf, font: Ref, mut next: Ref, glyphs: &Glyphs) -> Result<(), String> {
    let [descendant, descriptor, file, unicode] = [(); 4].map(|()| next.bump());
    let subset = subsetter::subset(dejavu::sans::regular(), 0, &glyphs.numbers);
    let subset = subset.map_err(|error| error.to_string())?;
    // Two figures in one document must not give one name to different subsets.
    let sum =
        glyphs.numbers.remapped_gids().fold(0u32, |sum, it| sum.wrapping_mul(31) ^ u32::from(it));
    let tag = (0..6).map(|at| char::from(b'A' + (sum / 26u32.pow(at) % 26) as u8));
    let name = format!("{}+DejaVuSans", String::from_iter(tag));
    let name = Name(name.as_bytes());

    pdf.type0_font(font)
        .base_font(name)
        .encoding_predefined(Name(b"Identity-H"))
        .descendant_font(descendant)
        .to_unicode(unicode);
    let widths = glyphs.numbers.remapped_gids().map(|it| advance(GlyphId(it)) as f32 * GLYPH_UNITS);
    pdf.cid_font(descendant)
        .subtype(CidFontType::Type2)
        .base_font(name)
        .system_info(IDENTITY)
        .font_descriptor(descriptor)
        .cid_to_gid_map_predefined(Name(b"Identity"))
        .widths()
        .consecutive(0, widths);
    let scaled = |units: i16| f32::from(units) * GLYPH_UNITS / f32::from(FONT.units_per_em());
    let ttf_parser::Rect { x_min, y_min, x_max, y_max } = FONT.global_bounding_box();
    pdf.font_descriptor(descriptor)
        .name(name)
        .flags(FontFlags::SYMBOLIC)
        .bbox(Rect::new(scaled(x_min), scaled(y_min), scaled(x_max), scaled(y_max)))
        .italic_angle(0.0)
        .ascent(scaled(FONT.ascender()))
        .descent(scaled(FONT.descender()))
        .cap_height(scaled(FONT.capital_height().unwrap_or(FONT.ascender())))
        .stem_v(90.0)
        .font_file2(file);
    pdf.stream(file, &subset).pair(Name(b"Length1"), subset.len() as i32);
    let mut characters = UnicodeCmap::new(Name(b"Custom"), IDENTITY);
    glyphs.characters.iter().for_each(|(&number, &character)| characters.pair(number, character));
    pdf.cmap(unicode, &characters.finish());
    Ok(())
}
