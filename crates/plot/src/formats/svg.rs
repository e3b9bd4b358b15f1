//! A page as SVG. Its text stays text.

use crate::page::{Colour, Page, Pen, Place, Shape, Text};
use crate::text::{Script, printable, runs};

pub(super) fn write(page: &Page) -> String {
    let Page { width, height, .. } = page;
    let element = |shape: &Shape| match shape {
        Shape::Path { places, pen, fill } => path(places, pen, *fill),
        Shape::Text(it) => text(it),
    };
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width:.1}pt\" height=\"{height:.1}pt\" \
         viewBox=\"0 0 {width:.1} {height:.1}\" font-family=\"DejaVu Sans, Verdana, sans-serif\" \
         stroke-linejoin=\"round\">\n<rect width=\"100%\" height=\"100%\" fill=\"#ffffff\"/>\n{}</svg>\n",
        String::from_iter(page.shapes.iter().map(element))
    )
}

fn colour([red, green, blue]: Colour) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}

fn path(places: &[Place], pen: &Pen, fill: Option<Colour>) -> String {
    let points = Vec::from_iter(places.iter().map(|[x, y]| format!("{x:.2},{y:.2}"))).join(" ");
    let dashes = match Vec::from_iter(pen.dashes.iter().map(|it| format!("{it:.2}"))).join(" ") {
        none if none.is_empty() => none,
        lengths => format!(" stroke-dasharray=\"{lengths}\""),
    };
    format!(
        "<{} points=\"{points}\" fill=\"{}\" stroke=\"{}\" stroke-width=\"{:.2}\"{dashes}/>\n",
        if fill.is_some() { "polygon" } else { "polyline" },
        fill.map_or("none".to_owned(), colour),
        colour(pen.colour),
        pen.width,
    )
}

fn text(Text { text, at: [x, y], anchor, size, is_upward }: &Text) -> String {
    let anchor = ["start", "middle", "end"][(2.0 * anchor) as usize];
    let mut attributes = format!("font-size=\"{size:.2}\" text-anchor=\"{anchor}\"");
    if *is_upward {
        attributes += &format!(" transform=\"rotate(-90 {x:.2} {y:.2})\"");
    }
    let runs = runs(text);
    let content = if runs.iter().all(|(script, _)| *script == Script::Plain) {
        escaped(&printable(text))
    } else {
        // A search or a screen reader still finds the text in one piece.
        attributes += &format!(" aria-label=\"{}\"", escaped(&printable(text)));
        let mut risen = 0.0;
        String::from_iter(runs.iter().map(|(script, run)| {
            let (share, rise) = script.size_and_rise();
            let down = (std::mem::replace(&mut risen, rise) - rise) * size;
            let size = share * size;
            format!("<tspan dy=\"{down:.2}\" font-size=\"{size:.2}\">{}</tspan>", escaped(run))
        }))
    };
    format!(
        "<text x=\"{x:.2}\" y=\"{y:.2}\" xml:space=\"preserve\" {attributes}>{content}</text>\n"
    )
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
