//! A figure's image, and its data as rows.

use nbtc_plot::__private::{BLACK, Panel, Point, Scale, Series, figure_of};
use nbtc_plot::{ErrorRate, ImageFormat, Plot, PlotError, Prediction, Style};
use nbtc_results::{Curve, PointRecord};
use nbtc_scheme::LimitKind;

use super::curve::Measured;
use super::description::{Figure, Shows};
use super::measures::{mean_iterations, work, work_at};
use crate::crossing::rate_of;

/// The rate at which a trade-off is drawn.
const TRADE_OFF_FER: f64 = 1e-3;

/// A run too shallow to give any point gives no image.
pub(super) fn svg(figure: &Figure, curves: &[Measured<'_>]) -> anyhow::Result<Option<String>> {
    let chart = |axes, series| {
        figure_of(vec![Panel::fitted(&figure.title, axes, series)], &Style::default())
    };
    let each = |points: &dyn Fn(&[PointRecord]) -> Vec<Point>| {
        Vec::from_iter(curves.iter().enumerate().map(|(at, it)| {
            Series::marked(&it.curve.source.label, at, points(shown(figure, &it.points)))
        }))
    };
    let trade_off = format!("Eb/N0 (dB) for a frame error rate of {TRADE_OFF_FER}");
    let operations = ("Operations per frame", Scale::Decades);
    let drawn = match figure.shows {
        Shows::Fer | Shows::Ber => plot(figure, curves)?.figure(),
        Shows::Operations => {
            let point = |it: &PointRecord| Point::within(work(it), rate_of(it, ErrorRate::Frame));
            let line = |points: &[PointRecord]| {
                points.iter().filter(|it| it.frame_errors > 1).map(point).collect()
            };
            chart([operations, ("Frame error rate", Scale::Decades)], each(&line))
        }
        Shows::TradeOff => {
            let point = |points: &[PointRecord]| {
                let found = work_at(points, ErrorRate::Frame, TRADE_OFF_FER);
                Vec::from_iter(found.map(|(db, work)| Point::new(db, work)))
            };
            chart([(&trade_off, Scale::Linear), operations], each(&point))
        }
        Shows::MeanIterations => {
            let point = |it: &PointRecord| Point::within(it.ebn0_db, mean_iterations(it));
            let axes = [("Eb/N0 (dB)", Scale::Linear), ("Mean iterations", Scale::Linear)];
            chart(axes, each(&|points| points.iter().map(point).collect()))
        }
        Shows::Histogram => {
            let axes = [("Iterations", Scale::Linear), ("Share of the frames", Scale::Decades)];
            chart(axes, histograms(curves))
        }
    };
    match drawn {
        Err(PlotError::NothingToPlot) => Ok(None),
        drawn => Ok(Some(String::from_utf8(drawn?.render(ImageFormat::Svg)?)?)),
    }
}

/// Of the first points, at which every frame is wrong, only the last.
fn shown<'a>(figure: &Figure, points: &'a [PointRecord]) -> &'a [PointRecord] {
    let says_nothing = |point: &&PointRecord| point.fer == 1.0 && figure.shows != Shows::Ber;
    &points[points.iter().take_while(says_nothing).count().saturating_sub(1)..]
}

fn plot(figure: &Figure, curves: &[Measured<'_>]) -> anyhow::Result<Plot> {
    let label = |it: &Measured<'_>| it.curve.source.label.clone();
    let floors = curves.iter().enumerate().filter(|(_, it)| !it.floor.is_empty());
    // The bounds are those of the first curve's size.
    let first = curves.first().map(|it| &it.curve.scheme);
    let limits = figure.bounds.iter().filter_map(|kind| Some((kind, first?)));
    let mut plot =
        Plot::new(curves.iter().map(|it| Curve::new(&label(it), shown(figure, &it.points))));
    plot.title.clone_from(&figure.title);
    plot.rate = figure.rate();
    for (kind, scheme) in limits {
        plot.limits.push(scheme.limit(kind.parse()?)?);
    }
    for (curve, it) in floors {
        plot.predictions.push(Prediction::new("", curve, it.floor.clone()));
    }
    for (curve, it) in curves.iter().enumerate().filter(|(_, it)| !it.sampled.is_empty()) {
        let rates = it.sampled.iter().map(|point| (point.ebn0_db, point.fer.value)).collect();
        let mut line = Prediction::new("", curve, rates);
        line.intervals = it.sampled.iter().map(|point| (point.fer.low, point.fer.high)).collect();
        plot.predictions.push(line);
    }
    // One line of the legend explains the dashed lines of all the curves.
    if curves.iter().any(|it| !it.floor.is_empty()) {
        plot.predictions.push(Prediction::new("union bound", BLACK, Vec::new()));
    }
    if curves.iter().any(|it| !it.sampled.is_empty()) {
        let mut key = Prediction::new("hollow marks: importance sampling", BLACK, Vec::new());
        key.intervals.push((1.0, 1.0));
        plot.predictions.push(key);
    }
    plot.limit_labels = figure
        .bounds
        .iter()
        .map(|kind| Ok(kind.parse::<LimitKind>()?.to_string()))
        .collect::<anyhow::Result<_>>()?;
    Ok(plot)
}

/// A line joins only neighbouring bins, so that an empty one shows as a gap.
fn histograms(curves: &[Measured<'_>]) -> Vec<Series> {
    let points = curves.iter().flat_map(|it| it.points.iter().map(move |point| (it.curve, point)));
    let series = points.enumerate().map(|(number, (curve, point))| {
        let counts = &point.iteration_histogram;
        let bins = (0..counts.len()).filter(|&at| counts[at] > 0).map(|at| {
            let bin = Point::new(at as f64, counts[at] as f64 / point.frames as f64);
            if at > 0 && counts[at - 1] > 0 { bin } else { bin.alone() }
        });
        Series::marked(&format!("{}, {} dB", curve.source.label, point.ebn0_db), number, bins)
    });
    series.collect()
}

/// The headings, and then a row for each point.
pub(super) fn rows(curves: &[Measured<'_>]) -> Vec<Vec<String>> {
    let headings = "curve ebn0_db frames frame_errors fer fer_low fer_high ber mean_iterations operations_per_frame iteration_histogram scheme";
    let mut rows = vec![Vec::from_iter(headings.split(' ').map(str::to_owned))];
    for Measured { curve, points, floor, sampled } in curves {
        let (label, scheme) = (&curve.source.label, curve.scheme.name());
        for point in points {
            let mut row = vec![
                label.clone(),
                point.ebn0_db.to_string(),
                point.frames.to_string(),
                point.frame_errors.to_string(),
            ];
            row.extend(
                [point.fer, point.fer_low, point.fer_high, point.ber]
                    .map(|rate| format!("{rate:.3e}")),
            );
            let histogram =
                Vec::from_iter(point.iteration_histogram.iter().map(u64::to_string)).join(" ");
            let work =
                point.acs_per_frame.map(|_| format!("{:.0}", work(point))).unwrap_or_default();
            row.extend([
                format!("{:.3}", point.mean_iterations),
                work,
                histogram,
                scheme.to_owned(),
            ]);
            rows.push(row);
        }
        for (ebn0_db, fer) in floor {
            let mut row = vec![String::new(); rows[0].len()];
            (row[0], row[1], row[4]) =
                (format!("union bound: {label}"), ebn0_db.to_string(), format!("{fer:.3e}"));
            rows.push(row);
        }
        for point in sampled {
            let mut row = vec![String::new(); rows[0].len()];
            (row[0], row[1]) = (format!("estimated floor: {label}"), point.ebn0_db.to_string());
            let rates = [point.fer.value, point.fer.low, point.fer.high];
            row[4..7].clone_from_slice(&rates.map(|rate| format!("{rate:.3e}")));
            rows.push(row);
        }
    }
    rows
}
