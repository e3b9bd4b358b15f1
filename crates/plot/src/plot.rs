//! Error rates against the SNR.

use nbtc_bounds::Limit;
use nbtc_results::Curve;

use crate::axis::{Axis, Scale};
use crate::figure::figure_of;
use crate::limits::{Overlay, check_axis};
use crate::marks::{Mark, marks, remove_loose_bounds};
use crate::panel::{Marker, Panel, Point, Series};
use crate::{ErrorRate, Figure, PlotError, SnrAxis, Style};

const LOWEST_RATE: f64 = 1e-30;
/// Without measured points, the axis spans at most this ratio. A lone capacity gets its root.
const WIDEST_SPAN: f64 = 1e12;
/// The arrow of an upper bound needs the axis to reach this share of it.
const ARROW_ROOM: f64 = 0.5;

/// The rates that are predicted for a curve.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Prediction {
    /// Its name in the legend.
    pub label: String,
    /// The index of the curve, whose colour it takes. One past the curves gives a colour of its own.
    pub curve: usize,
    /// SNRs on the plot's axis, each with its rate.
    pub points: Vec<(f64, f64)>,
    /// If the rates are estimates: the ends of each one's interval. They get hollow marks.
    pub intervals: Vec<(f64, f64)>,
}

impl Prediction {
    /// A prediction for curve number `curve`.
    pub fn new(label: &str, curve: usize, points: Vec<(f64, f64)>) -> Self {
        Self { label: label.to_owned(), curve, points, intervals: Vec::new() }
    }

    /// `earlier` predictions have its colour.
    fn series(&self, earlier: usize) -> Series {
        let point = |(at, &(snr, rate)): (usize, &(f64, f64))| {
            let (low, high) = self.intervals.get(at).copied().unwrap_or((rate, rate));
            Point::within(snr, [low, rate.max(LOWEST_RATE), high])
        };
        let points = self.points.iter().enumerate().map(point);
        let mut series = Series::marked(&self.label, self.curve, points).dashed(earlier);
        let marker = series.marker.filter(|_| !self.intervals.is_empty());
        series.marker = marker.map(|it| Marker { is_hollow: !it.is_hollow, ..it });
        series
    }
}

/// Curves with error bars. A point without errors is drawn as an arrow down from its upper bound.
///
/// Two points are not joined where a straight line would misstate the rates between them. A point
/// with a single error does not widen the axis.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Plot {
    /// The line above the plot, if not empty.
    pub title: String,
    /// The vertical axis.
    pub rate: ErrorRate,
    /// The horizontal axis.
    pub snr: SnrAxis,
    /// The curves.
    pub curves: Vec<Curve>,
    /// Limits, drawn dashed, and equal ones once. The horizontal axis widens to show them.
    pub limits: Vec<Limit>,
    /// Labels for the first limits that are drawn, in place of their own.
    pub limit_labels: Vec<String>,
    /// Predicted rates, drawn dashed. Both axes widen to show them.
    pub predictions: Vec<Prediction>,
    /// SNRs that the horizontal axis must reach. A plot of limits alone needs some.
    pub span: Vec<f64>,
    /// Its size, ranges and legend.
    pub style: Style,
}

impl Plot {
    /// The frame error rates of `curves` against Eb/N0, or against the probability if the first
    /// point has one.
    pub fn new(curves: impl IntoIterator<Item = Curve>) -> Self {
        let curves = Vec::from_iter(curves);
        let first = curves.iter().find_map(|curve| curve.points.first());
        let snr =
            first.and_then(|it| it.probability).map_or(SnrAxis::EbN0, |_| SnrAxis::Probability);
        Self { curves, snr, ..Self::default() }
    }

    /// Lays it out.
    ///
    /// # Errors
    /// If there is nothing to draw, or a curve, a limit or the style does not fit the axes.
    pub fn figure(&self) -> Result<Figure, PlotError> {
        self.style.check()?;
        let overlays = self.overlays()?;
        let curves = self.curves.iter().map(|curve| marks(curve, self.snr, self.rate));
        let mut curves: Vec<Vec<Mark>> = curves.collect::<Result<_, _>>()?;
        let of_bits = curves.iter_mut().filter(|_| self.rate == ErrorRate::Bit);
        let loose_bounds: usize = of_bits.map(remove_loose_bounds).sum();
        let predicted = Vec::from_iter(self.predictions.iter().enumerate().map(|(at, it)| {
            it.series(
                self.predictions[..at]
                    .iter()
                    .filter(|other| other.curve == it.curve && !other.points.is_empty())
                    .count(),
            )
        }));
        let [x, y] = self.axes(&curves, &predicted, &overlays)?;

        let is_cut_off = |mark: &&Mark| mark.has_one_error && !y.shows(mark.point.y);
        let cut_off = curves.iter().flatten().filter(is_cut_off).count();
        let measured = self.curves.iter().zip(&curves).enumerate().map(|(at, (curve, marks))| {
            Series::marked(&curve.label, at, marks.iter().map(|mark| mark.point))
        });
        let limits = overlays.iter().enumerate().map(|(at, overlay)| {
            let label = self.limit_labels.get(at).cloned().unwrap_or_else(|| overlay.label());
            // The first pattern of dashes is that of the predictions.
            Series::limit(
                &label,
                at + usize::from(!self.predictions.is_empty()),
                overlay.line(x.range, y.range),
            )
        });
        let series = measured.chain(predicted).chain(limits).collect();
        let mut figure = figure_of(vec![Panel::new(&self.title, [x, y], series)], &self.style)?;
        if loose_bounds > 0 {
            figure.omissions.push(format!(
                "points without errors are left out ({loose_bounds}), since their bounds on the bit \
                 error rate lie above measured points"
            ));
        }
        if cut_off > 0 && self.style.y_range[0].is_none() {
            figure.cut_off = Some(format!(
                "points with a single error lie below the axis ({cut_off}): a lower range shows them"
            ));
        }
        Ok(figure)
    }

    /// The distinct limits.
    fn overlays(&self) -> Result<Vec<Overlay<'_>>, PlotError> {
        let of_frames = self.limits.iter().map(Limit::kind).find(|kind| !kind.is_capacity());
        if let (ErrorRate::Bit, Some(kind)) = (self.rate, of_frames) {
            return Err(PlotError::LimitOnBits { kind });
        }
        check_axis(&self.limits, self.snr)?;
        let all = self.limits.iter().enumerate();
        let distinct = all.filter(|&(at, limit)| !self.limits[..at].contains(limit));
        let overlays = Vec::from_iter(distinct.map(|(_, limit)| Overlay { limit, axis: self.snr }));
        let (labels, limits) = (self.limit_labels.len(), overlays.len());
        if labels > limits {
            return Err(PlotError::style(format!("there are {labels} labels for {limits} limits")));
        }
        Ok(overlays)
    }

    fn axes(
        &self,
        curves: &[Vec<Mark>],
        predicted: &[Series],
        overlays: &[Overlay<'_>],
    ) -> Result<[Axis; 2], PlotError> {
        let predicted = || predicted.iter().flat_map(|series| &series.points);
        let points = curves.iter().flatten().map(|mark| &mark.point).chain(predicted());
        let mut snrs = Vec::from_iter(points.map(|point| point.x).chain(self.span.clone()));
        // A curve that has only single errors must still show.
        let telling = curves.iter().flat_map(|marks| {
            let has_better = marks.iter().any(|mark| !mark.has_one_error && !mark.point.is_bound);
            marks.iter().filter(move |mark| !(mark.has_one_error && has_better))
        });
        let shown = telling.map(|mark| &mark.point).chain(predicted());
        let mut rates = Vec::from_iter(
            shown.flat_map(|it| [it.y, if it.is_bound { ARROW_ROOM * it.y } else { it.y }]),
        );
        if rates.is_empty() {
            rates = rates_of_limits(overlays, &snrs).ok_or(PlotError::NothingToPlot)?.to_vec();
        }
        // The axis widens until each limit shows at the height of the highest point.
        let highest = rates.iter().copied().fold(0.0, f64::max).min(0.9);
        snrs.extend(overlays.iter().filter_map(|overlay| overlay.snr_for(highest)));

        let label =
            if self.rate == ErrorRate::Frame { "Frame error rate" } else { "Bit error rate" };
        let mut y = Axis::around(label, Scale::Decades, rates.iter().map(|it| it.max(LOWEST_RATE)));
        let mut x = self.snr.axis_around(&snrs);
        x.limit_to(self.style.x_range)?;
        y.limit_to(self.style.y_range)?;
        Ok([x, y])
    }
}

/// The lowest and highest rate of a plot that has only limits.
fn rates_of_limits(overlays: &[Overlay<'_>], snrs: &[f64]) -> Option<[f64; 2]> {
    let curved = overlays.iter().filter(|overlay| overlay.threshold().is_none());
    let rates = Vec::from_iter(curved.flat_map(|it| snrs.iter().map(|&snr| it.rate(snr))));
    let highest = rates.iter().copied().reduce(f64::max).unwrap_or(1.0).max(LOWEST_RATE);
    let lowest = rates.iter().copied().reduce(f64::min).unwrap_or(WIDEST_SPAN.sqrt().recip());
    let least = 10f64.powf(highest.log10().ceil()) / WIDEST_SPAN;
    (!overlays.is_empty() && !snrs.is_empty()).then_some([lowest.max(least), highest])
}
