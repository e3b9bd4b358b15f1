//! The SNR for one error rate, against a key in which runs differ.

use nbtc_results::__private::{Labels, setting};
use nbtc_results::Results;
use nbtc_sim::{Crossing, Estimate};

use crate::axis::Scale;
use crate::figure::figure_of;
use crate::marks::is_nearly_straight;
use crate::panel::{Panel, Point, Series};
use crate::{Figure, PlotError, SnrAxis, Style};

/// Values that span this ratio get a logarithmic axis.
const WIDE: f64 = 8.0;

/// The SNR at which each run reaches a frame error rate, against the value of one of its keys.
/// Runs that differ in nothing else form a line.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TargetPlot {
    /// The line above the plot, if not empty.
    pub title: String,
    /// The runs.
    pub runs: Vec<Results>,
    /// The key, such as `decoder.iterations`.
    pub key: String,
    /// The rate. A run gives the result of its search for it, or else is interpolated.
    pub fer: f64,
    /// The vertical axis.
    pub snr: SnrAxis,
    /// Labels for the first lines, in place of the keys in which they differ.
    pub labels: Vec<String>,
    /// Its size, ranges and legend.
    pub style: Style,
}

impl TargetPlot {
    /// The Eb/N0 at which `runs` reach `fer`, or the probability if the first point has one.
    pub fn new(runs: impl IntoIterator<Item = Results>, key: &str, fer: f64) -> Self {
        let runs = Vec::from_iter(runs);
        let first = runs.iter().find_map(|run| run.points.first());
        let snr =
            first.and_then(|it| it.probability).map_or(SnrAxis::EbN0, |_| SnrAxis::Probability);
        let (title, key) = (String::new(), key.to_lowercase());
        Self { title, runs, key, fer, snr, labels: Vec::new(), style: Style::default() }
    }

    /// Lays it out. The runs that do not pass the rate are named in the figure's warnings.
    ///
    /// # Errors
    /// If a run lacks the key or the axis, two runs fall on one place of a line, or none passes the rate.
    pub fn figure(&self) -> Result<Figure, PlotError> {
        let value = |run: &Results| {
            setting(run, &self.key)
                .ok_or_else(|| PlotError::NoKey { label: run.name.clone(), key: self.key.clone() })
        };
        let values = self.runs.iter().map(value).collect::<Result<Vec<_>, _>>()?;
        let (scale, places) = places(&values);
        let labels = Labels::without(&Vec::from_iter(&self.runs), &self.key).own;
        let mut lines: Vec<(String, Vec<Point>)> = Vec::new();
        let mut missed = Vec::new();
        for ((run, place), label) in self.runs.iter().zip(places).zip(labels) {
            let at = lines.iter().position(|line| line.0 == label).unwrap_or(lines.len());
            lines.extend((at == lines.len()).then(|| (label, Vec::new())));
            if lines[at].1.iter().any(|point| point.x == place) {
                return Err(PlotError::style(format!(
                    "two runs are named {:?}, but their seeds or schemes differ: plot them apart",
                    run.name
                )));
            }
            match self.snr_of(run)? {
                Some(snr) if matches!(scale, Scale::Names(_)) => {
                    lines[at].1.push(Point::within(place, snr).alone());
                }
                Some(snr) => lines[at].1.push(Point::within(place, snr)),
                None => missed.push(format!("{} is left out: it needs two close points with errors, one on each side of the rate {:e}", run.name, self.fer)),
            }
        }
        if missed.len() == self.runs.len() {
            return Err(PlotError::NotReached { fer: self.fer });
        } else if self.labels.len() > lines.len() {
            let (labels, lines) = (self.labels.len(), lines.len());
            return Err(PlotError::style(format!("there are {labels} labels for {lines} lines")));
        }
        let series = lines.into_iter().enumerate().map(|(at, (label, mut points))| {
            points.sort_by(|a, b| a.x.total_cmp(&b.x));
            Series::marked(self.labels.get(at).unwrap_or(&label), at, points)
        });
        let y_label = format!("{} for FER {:e}", self.snr.label(), self.fer);
        let axes = [(self.key.as_str(), scale), (&y_label, Scale::Linear)];
        let panel = Panel::fitted(&self.title, axes, series.collect());
        let mut figure = figure_of(vec![panel], &self.style)?;
        figure.omissions = missed;
        Ok(figure)
    }

    /// The low end of its interval, the SNR, and the high end.
    fn snr_of(&self, run: &Results) -> Result<Option<[f64; 3]>, PlotError> {
        let Some(first) = run.points.first() else { return Ok(None) };
        let missing = |quantity| PlotError::Missing { label: run.name.clone(), quantity };
        let shift = self.snr.place(&first.into()).map_err(missing)? - first.ebn0_db;
        let searched = run.target.filter(|target| target.fer == self.fer);
        let searched = searched.map(|it| [it.ebn0_low_db, it.ebn0_db, it.ebn0_high_db]);
        let counted = run.points.iter().filter(|point| point.frames > 0);
        let curve = counted.map(|it| (it.ebn0_db, Estimate::new(it.fer, it.fer_low, it.fer_high)));
        let curve = Vec::from_iter(curve);
        let is_close = |[(_, above), (_, below)]: &[(f64, Estimate); 2]| {
            (below.value..=above.value).contains(&self.fer)
                && is_nearly_straight(above.value, below.value)
        };
        let between =
            Crossing::on_curve(&curve, self.fer).filter(|_| curve.array_windows().any(is_close));
        let found = searched.or(between.map(|(it, _)| [it.low_db, it.db, it.high_db]));
        Ok(found.map(|[low, db, high]| match self.snr {
            // A discrete channel's records hold -10 log10 p.
            SnrAxis::Probability => [high, db, low].map(|db| 10f64.powf(-db / 10.0)),
            _ => [low, db, high].map(|db| db + shift),
        }))
    }
}

/// An axis for `values`, and the place of each. Unless all are numbers or fractions, they are names.
fn places(values: &[String]) -> (Scale, Vec<f64>) {
    let number = |text: &String| {
        let (above, below) = text.split_once('/').unwrap_or((text, "1"));
        let value = above.trim().parse::<f64>().ok()? / below.trim().parse::<f64>().ok()?;
        value.is_finite().then_some(value)
    };
    if let Some(numbers) = values.iter().map(number).collect::<Option<Vec<_>>>() {
        let least = numbers.iter().copied().fold(f64::MAX, f64::min);
        let is_wide = least > 0.0 && numbers.iter().any(|&it| it >= WIDE * least);
        return (if is_wide { Scale::Octaves } else { Scale::Linear }, numbers);
    }
    let mut names = Vec::new();
    let places = Vec::from_iter(values.iter().map(|value| {
        let at = names.iter().position(|name| name == value).unwrap_or(names.len());
        names.extend((at == names.len()).then(|| value.clone()));
        at as f64
    }));
    (Scale::Names(names), places)
}
