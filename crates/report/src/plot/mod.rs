//! Error rates against SNR, on a logarithmic axis.

mod draw;
mod exit;
mod scene;

use std::path::Path;
use std::sync::Once;

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::register_font;

pub use self::exit::ExitPlot;
use self::scene::Scene;
use crate::files::format_of;
use crate::{Limit, PointRecord, ReportError, Results, write_atomically};

/// A PNG has this many pixels for each unit of the SVG, along each side.
const PNG_SCALE: u32 = 2;
const FONT: &str = "DejaVu Sans, Verdana, sans-serif";

/// How a plot is written.
#[derive(Clone, Copy, Debug)]
pub enum ImageFormat {
    /// Vector graphics.
    Svg,
    /// Pixels.
    Png,
}

impl ImageFormat {
    /// The format that the extension of `path` names.
    pub fn of(path: &Path) -> Result<Self, ReportError> {
        format_of(path, &[("svg", Self::Svg), ("png", Self::Png)])
    }
}

/// What the vertical axis shows.
#[derive(Clone, Copy, Debug, Default)]
pub enum Rate {
    /// The frame error rate.
    #[default]
    Frames,
    /// The bit error rate.
    Bits,
}

/// What the horizontal axis shows.
#[derive(Clone, Copy, Debug, Default)]
pub enum SnrAxis {
    /// Energy for each message bit.
    #[default]
    EbN0,
    /// Energy for each point.
    EsN0,
}

/// One line of a plot.
#[derive(Clone, Debug)]
pub struct Curve {
    /// Its name in the legend.
    pub label: String,
    /// Its points, in any order.
    pub points: Vec<PointRecord>,
}

impl From<Results> for Curve {
    fn from(results: Results) -> Self {
        Self { label: results.name, points: results.points }
    }
}

/// The rates that are predicted for a curve.
#[derive(Clone, Debug)]
pub struct Prediction {
    /// Its name in the legend.
    pub label: String,
    /// The index of the curve, whose colour it takes.
    pub curve: usize,
    /// SNRs, each with its rate.
    pub points: Vec<(f64, f64)>,
}

/// Curves with error bars. A point without errors is drawn as an arrow down from its upper bound.
#[derive(Clone, Debug, Default)]
pub struct Plot {
    /// The line above the plot, if not empty.
    pub title: String,
    /// The vertical axis.
    pub rate: Rate,
    /// The horizontal axis.
    pub snr: SnrAxis,
    /// The curves.
    pub curves: Vec<Curve>,
    /// Limits, drawn dashed. The horizontal axis widens to show them.
    pub limits: Vec<Limit>,
    /// Predicted rates, drawn as limits are. Both axes widen to show them.
    pub predictions: Vec<Prediction>,
    /// SNRs that the horizontal axis must reach. A plot of limits alone needs some.
    pub span: Vec<f64>,
}

/// Any positive quantity against any other, drawn as a plot is.
#[derive(Clone, Debug, Default)]
pub struct Chart {
    /// The line above it.
    pub title: String,
    /// The names of the horizontal and the vertical axis.
    pub axes: [String; 2],
    /// The lines.
    pub series: Vec<Series<[f64; 3]>>,
}

/// A label and points. Three values are the low end of an interval, the value, and the high end.
pub type Series<Y> = (String, Vec<(f64, Y)>);

impl Chart {
    /// The bytes of a file.
    pub fn render(&self, format: ImageFormat) -> Result<Vec<u8>, ReportError> {
        render(&Scene::of_chart(self)?, format)
    }
}

impl Plot {
    /// The bytes of a file.
    pub fn render(&self, format: ImageFormat) -> Result<Vec<u8>, ReportError> {
        render(&Scene::new(self)?, format)
    }

    /// Writes the file at `path`, in the format of its extension.
    pub fn save(&self, path: &Path) -> Result<(), ReportError> {
        write_atomically(path, &self.render(ImageFormat::of(path)?)?)
    }
}

/// What can be drawn in every image format. `scale` is the number of pixels in a unit of length.
trait Drawing {
    fn size(&self, scale: u32) -> (u32, u32);

    fn draw<B: DrawingBackend>(
        &self,
        area: &DrawingArea<B, Shift>,
        scale: u32,
    ) -> Result<(), DrawingAreaErrorKind<B::ErrorType>>;
}

impl Drawing for Scene {
    fn size(&self, scale: u32) -> (u32, u32) {
        draw::size(self, scale)
    }

    fn draw<B: DrawingBackend>(
        &self,
        area: &DrawingArea<B, Shift>,
        scale: u32,
    ) -> Result<(), DrawingAreaErrorKind<B::ErrorType>> {
        draw::draw(self, area, scale)
    }
}

fn render(drawing: &impl Drawing, format: ImageFormat) -> Result<Vec<u8>, ReportError> {
    static REGISTER: Once = Once::new();
    REGISTER.call_once(|| _ = register_font(FONT, FontStyle::Normal, dejavu::sans::regular()));
    match format {
        ImageFormat::Svg => {
            let mut svg = String::new();
            drawing
                .draw(&SVGBackend::with_string(&mut svg, drawing.size(1)).into_drawing_area(), 1)
                .map_err(failed)?;
            Ok(svg.into_bytes())
        }
        ImageFormat::Png => {
            let size = drawing.size(PNG_SCALE);
            let mut pixels = vec![0; 3 * (size.0 * size.1) as usize];
            drawing
                .draw(&BitMapBackend::with_buffer(&mut pixels, size).into_drawing_area(), PNG_SCALE)
                .map_err(failed)?;
            encode_png(&pixels, size).map_err(failed)
        }
    }
}

fn failed(error: impl ToString) -> ReportError {
    ReportError::Draw { reason: error.to_string() }
}

fn encode_png(pixels: &[u8], (width, height): (u32, u32)) -> Result<Vec<u8>, png::EncodingError> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, width, height);
    encoder.set_color(png::ColorType::Rgb);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(pixels)?;
    writer.finish()?;
    Ok(bytes)
}

#[cfg(test)]
mod tests {
    use nbtc_scheme::Draft;

    use super::*;

    fn plot(label: &str, errors: &[u64]) -> Plot {
        let scheme = Draft::preset("wilking-2023-c1").unwrap().build().unwrap();
        let point = |(ebn0_db, &errors): (u8, &u64)| {
            let mut point =
                scheme.link().empty_point(scheme.link().snr_from_ebn0_db(ebn0_db.into()).unwrap());
            (point.counts.frames, point.counts.frame_errors) = (10_000, errors);
            PointRecord::from(&point)
        };
        let curve =
            Curve { label: label.to_owned(), points: (0..).zip(errors).map(point).collect() };
        Plot { title: label.to_owned(), curves: vec![curve], ..Plot::default() }
    }

    fn texts(plot: &Plot) -> Vec<String> {
        let svg = String::from_utf8(plot.render(ImageFormat::Svg).unwrap()).unwrap();
        let document = roxmltree::Document::parse(&svg).unwrap();
        let texts = document.descendants().filter(|node| node.has_tag_name("text"));
        texts.map(|node| node.text().unwrap_or_default().trim().to_owned()).collect()
    }

    #[test]
    fn a_label_stays_text() {
        let texts = texts(&plot("</text><script>&\u{1}\"", &[100]));
        assert_eq!(
            texts.iter().filter(|text| *text == "</text><script>& \"").count(),
            2,
            "{texts:?}"
        );
    }

    #[test]
    fn a_point_without_errors_is_an_upper_bound() {
        let has_bound =
            |errors| texts(&plot("x", errors)).iter().any(|text| text.contains("upper bound"));
        assert!(has_bound(&[0]) && has_bound(&[10_000, 3, 0]) && !has_bound(&[10_000]));
    }

    #[test]
    fn a_prediction_has_the_colour_of_its_curve() {
        let colours = |curve| {
            let points = vec![(0.0, 1e-3), (1.0, 1e-4)];
            let predictions = vec![Prediction { label: "floor".to_owned(), curve, points }];
            let svg = Plot { predictions, ..plot("x", &[5000, 20]) }.render(ImageFormat::Svg);
            let svg = String::from_utf8(svg.unwrap()).unwrap();
            let strokes = svg.split("stroke=\"#").skip(1).map(|rest| rest[..6].to_owned());
            std::collections::BTreeSet::from_iter(strokes).len()
        };
        assert_eq!(colours(0) + 1, colours(1));
    }

    #[test]
    fn a_png_shows_its_curve() {
        let bytes = plot("x", &[5000, 20]).render(ImageFormat::Png).unwrap();
        let mut reader = png::Decoder::new(std::io::Cursor::new(bytes)).read_info().unwrap();
        let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
        reader.next_frame(&mut pixels).unwrap();
        assert!(pixels.chunks(3).filter(|rgb| rgb[2] > rgb[0].saturating_add(100)).count() > 1000);
    }

    #[test]
    fn nothing_to_plot_is_an_error() {
        assert!(matches!(plot("x", &[]).render(ImageFormat::Svg), Err(ReportError::NothingToPlot)));
    }
}
