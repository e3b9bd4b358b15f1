use std::fs;

use nbtc_results::{Curve, CurvePoint, Stored};
use nbtc_sim::Estimate;

use crate::{ErrorRate, ImageFormat, LegendPlace, Plot, PlotError, Prediction, Size};

fn plot(label: &str, errors: &[u64]) -> Plot {
    let point = |(ebn0_db, &errors): (u8, &u64)| {
        let mut point = CurvePoint::default();
        point.ebn0_db = Some(ebn0_db.into());
        point.fer = Some(Estimate::binomial(errors, 10_000));
        point
    };
    let curve = Curve::new(label, (0..).zip(errors).map(point));
    Plot { title: label.to_owned(), curves: vec![curve], ..Plot::default() }
}

fn texts(plot: &Plot) -> Vec<String> {
    let svg = String::from_utf8(plot.figure().and_then(|it| it.render(ImageFormat::Svg)).unwrap())
        .unwrap();
    let document = roxmltree::Document::parse(&svg).unwrap();
    let texts = document.descendants().filter(|node| node.has_tag_name("text"));
    texts
        .map(|node| node.attribute("aria-label").or(node.text()).unwrap_or_default().to_owned())
        .collect()
}

#[test]
fn a_label_stays_text() {
    let texts = texts(&plot("</text><script>&\u{1}\"", &[100]));
    assert_eq!(texts.iter().filter(|text| *text == "</text><script>& \"").count(), 2, "{texts:?}");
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
        let predictions = vec![Prediction::new("floor", curve, points)];
        let svg = Plot { predictions, ..plot("x", &[5000, 20]) }
            .figure()
            .and_then(|it| it.render(ImageFormat::Svg));
        let svg = String::from_utf8(svg.unwrap()).unwrap();
        let strokes = svg.split("stroke=\"#").skip(1).map(|rest| rest[..6].to_owned());
        std::collections::BTreeSet::from_iter(strokes).len()
    };
    assert_eq!(colours(0) + 1, colours(1));
}

#[test]
fn a_png_shows_its_curve() {
    let bytes = plot("x", &[5000, 20]).figure().and_then(|it| it.render(ImageFormat::Png)).unwrap();
    let mut reader = png::Decoder::new(std::io::Cursor::new(bytes)).read_info().unwrap();
    let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
    reader.next_frame(&mut pixels).unwrap();
    assert!(pixels.chunks(3).filter(|rgb| rgb[2] > rgb[0].saturating_add(100)).count() > 1000);
}

#[test]
fn nothing_to_plot_is_an_error() {
    assert!(matches!(
        plot("x", &[]).figure().and_then(|it| it.render(ImageFormat::Svg)),
        Err(PlotError::NothingToPlot)
    ));
}

#[test]
fn a_rate_that_a_curve_lacks_is_named() {
    let refusal = Plot { rate: ErrorRate::Bit, ..plot("mine", &[3]) }
        .figure()
        .and_then(|it| it.render(ImageFormat::Svg));
    assert!(refusal.unwrap_err().to_string().starts_with("mine gives no bit error rate"));
}

fn file(plot: &Plot, format: ImageFormat) -> String {
    String::from_utf8_lossy(&plot.figure().unwrap().render(format).unwrap()).into_owned()
}

/// The number of places on each thick line in the first curve's colour, but for the legend's.
fn lines(plot: &Plot) -> Vec<usize> {
    let mut plot = plot.clone();
    plot.style.legend = LegendPlace::None;
    let svg = file(&plot, ImageFormat::Svg);
    let lines = svg.lines().filter(|it| it.contains(r##"stroke="#0072b2" stroke-width="1.32""##));
    lines.map(|line| line.matches(',').count()).collect()
}

#[test]
fn a_line_that_would_misstate_a_waterfall_is_left_out() {
    assert_eq!(lines(&plot("x", &[9000, 3000, 400, 20])), [4]);
    assert_eq!(lines(&plot("x", &[10_000, 150, 60])), [2]);
    assert_eq!(lines(&plot("x", &[300, 100, 0, 30, 10])), [2, 2]);
}

#[test]
fn a_single_error_does_not_stretch_the_axis() {
    let lowest = |errors| texts(&plot("x", errors)).contains(&"10⁻⁴".to_owned());
    assert!(lowest(&[3000, 200, 2]) && !lowest(&[3000, 200, 1]) && lowest(&[1]));
    let warnings = plot("x", &[3000, 200, 1]).figure().unwrap().warnings(ImageFormat::Svg);
    assert!(warnings[0].contains("single error"), "{warnings:?}");
}

#[test]
fn a_bound_on_bit_errors_above_a_measured_point_is_left_out() {
    let mut plot = Plot { rate: ErrorRate::Bit, ..plot("x", &[50, 0]) };
    plot.curves[0].points[0].ber = Some(Estimate::new(1e-6, 5e-7, 2e-6));
    plot.curves[0].points[1].ber = plot.curves[0].points[1].fer;
    assert!(!texts(&plot).iter().any(|text| text.contains("upper bound")));
    assert_eq!(plot.figure().unwrap().warnings(ImageFormat::Png).len(), 1);
}

#[test]
fn the_legend_is_inside_where_there_is_room_and_is_never_cut() {
    let height = |plot: &Plot| file(plot, ImageFormat::Svg).split('"').nth(5).unwrap().to_owned();
    let mut plot = plot("short", &[9000, 3000, 400, 20]);
    plot.title.clear();
    assert_eq!(height(&plot), "430.0pt");
    let words = Vec::from_iter((0..60).map(|number| format!("word{number}")));
    plot.curves[0].label = words.join(" ");
    assert!(height(&plot) != "430.0pt" && texts(&plot).join(" ").contains(&words.join(" ")));
    plot.style.size = Size::Millimetres(254.0, 127.0);
    assert_eq!(height(&plot), "360.0pt");
}

#[test]
fn no_two_curves_look_alike() {
    let plot = Plot::new(vec![plot("x", &[20, 10]).curves.remove(0); 112]);
    let tex = file(&plot, ImageFormat::Pgfplots);
    let looks = tex.lines().filter(|line| line.starts_with("\\addlegendimage"));
    assert_eq!(std::collections::BTreeSet::from_iter(looks).len(), 112);
}

#[test]
fn every_format_keeps_a_name_as_text_or_warns() {
    let plot = plot("=a_b 5% \\x <码>", &[100]);
    assert!(file(&plot, ImageFormat::Svg).contains(r"=a_b 5% \x &lt;码&gt;"));
    assert!(file(&plot, ImageFormat::Csv).contains("\n'=a_b 5% \\x <码>,0.0,0.01,"));
    let escaped = r"=a\_b 5\% \textbackslash{}x \textless{}\nbtcunicode{码}\textgreater{}";
    assert!(file(&plot, ImageFormat::Pgfplots).contains(escaped));
    assert!(file(&plot, ImageFormat::Pdf).contains("/FontFile2"));
    let warnings = |format| plot.figure().unwrap().warnings(format).concat();
    assert!(warnings(ImageFormat::Svg).is_empty());
    for format in [ImageFormat::Png, ImageFormat::Pdf, ImageFormat::Pgfplots] {
        assert!(warnings(format).ends_with(": 码"), "{format:?}");
    }
}

#[test]
#[ignore = "reads AFF3CT's reference traces"]
fn every_reference_trace_is_read_and_plotted() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../../../shared/outside/curves");
    let mut curves = Vec::new();
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let text = fs::read_to_string(&path).unwrap();
        let stored = Stored::load(&path);
        assert_eq!(stored.is_ok(), text.starts_with("[metadata]"), "{}", path.display());
        let Ok(stored) = stored else { continue };
        let curve = Curve::from(stored);
        // The FER column is not read, so it checks the counts that were.
        let rows = text.lines().filter(|line| line.starts_with(' ') && line.contains('|'));
        let printed =
            rows.map(|row| row.replace("||", "|").split('|').nth(6).unwrap().trim().parse());
        let printed: Vec<f64> = printed.map(Result::unwrap).collect();
        assert!(
            printed.len() > 5 && printed.len() == curve.points.len() && !curve.label.is_empty()
        );
        for (point, fer) in curve.points.iter().zip(printed) {
            assert!(
                (point.fer.unwrap().value / fer - 1.0).abs() < 0.01,
                "{}: {point:?}",
                path.display()
            );
        }
        curves.push(curve);
    }
    assert_eq!(curves.len(), 16);
    for rate in [ErrorRate::Frame, ErrorRate::Bit] {
        let plot = Plot { rate, curves: curves.clone(), ..Plot::default() };
        let svg =
            String::from_utf8(plot.figure().and_then(|it| it.render(ImageFormat::Svg)).unwrap())
                .unwrap();
        assert!(curves.iter().flat_map(|it| it.label.split(' ')).all(|word| svg.contains(word)));
    }
}
