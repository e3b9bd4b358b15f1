//! What retransmissions cost and bring, in three panels.

use nbtc_bounds::Limit;
use nbtc_results::{PointRecord, Results};

use crate::axis::{Axis, Scale};
use crate::figure::figure_of;
use crate::limits::{STEPS, check_axis};
use crate::panel::{Panel, Point, Series};
use crate::{Figure, PlotError, SnrAxis, Style};

/// The low end of a point's interval, its value, and the high end.
type Measure = fn(&PointRecord) -> Option<[f64; 3]>;

/// The throughput, the mean transmissions and the residual error rate of links with retransmissions,
/// against Es/N0 or a discrete channel's probability.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct HarqPlot {
    /// The line above the plot.
    pub title: String,
    /// The curves. Their names are their labels.
    pub runs: Vec<Results>,
    /// A capacity to draw above the throughputs.
    pub capacity: Option<Limit>,
    /// A label for it, in place of its own.
    pub capacity_label: Option<String>,
    /// Its size, ranges and legend.
    pub style: Style,
}

impl HarqPlot {
    /// A plot of `runs`.
    pub fn new(runs: impl IntoIterator<Item = Results>) -> Self {
        Self { runs: runs.into_iter().collect(), ..Self::default() }
    }

    /// Lays it out.
    ///
    /// # Errors
    /// If there is nothing to draw, a result is not of HARQ, the results do not share an
    /// axis, or the limit is no capacity on that axis.
    pub fn figure(&self) -> Result<Figure, PlotError> {
        let snr = self.shared_axis()?;
        let places = self.runs.iter().flat_map(counted).map(|it| snr.place(&it.into()));
        let x = snr.axis_around(&Vec::from_iter(places.flatten()));
        let panel = |label: &str, scale: Scale, measure: Measure| {
            let series = |(at, results): (usize, &Results)| {
                let point = |point: &PointRecord| {
                    Some(Point::within(snr.place(&point.into()).ok()?, measure(point)?))
                };
                Series::marked("", at, counted(results).filter_map(point))
            };
            let series = self.runs.iter().enumerate().map(series).collect();
            Panel {
                x: x.clone(),
                ..Panel::fitted("", [("", Scale::Linear), (label, scale)], series)
            }
        };
        let mut top = panel("Throughput (bits per symbol)", Scale::Linear, throughput);
        top.title.clone_from(&self.title);
        top.y.range[0] = 0.0;
        for (series, results) in top.series.iter_mut().zip(&self.runs) {
            series.label.clone_from(&results.name);
        }
        if let Some(limit) = &self.capacity {
            let label = self.capacity_label.clone().unwrap_or_else(|| limit.kind().to_string());
            top.y.range[1] *= 1.1;
            top.series.push(Series::limit(&label, 0, capacity_line(limit, snr, &x)?));
        }
        let mut errors = panel("Residual error rate", Scale::Decades, residual);
        // A line would pass over the points without errors, and look like a floor.
        errors.series.iter_mut().flat_map(|it| &mut it.points).for_each(|it| *it = it.alone());
        let mut panels =
            vec![top, panel("Mean transmissions", Scale::Linear, transmissions), errors];
        panels.retain(|panel| panel.series.iter().any(|series| !series.points.is_empty()));
        figure_of(panels, &self.style)
    }

    fn shared_axis(&self) -> Result<SnrAxis, PlotError> {
        let first = self.runs.iter().flat_map(counted).next().ok_or(PlotError::NothingToPlot)?;
        let axis = if first.probability.is_some() { SnrAxis::Probability } else { SnrAxis::EsN0 };
        for results in &self.runs {
            let label = results.name.clone();
            if counted(results).any(|point| throughput(point).is_none()) {
                return Err(PlotError::NoRetransmissions { label });
            } else if let Some(quantity) =
                counted(results).find_map(|it| axis.place(&it.into()).err())
            {
                return Err(PlotError::Missing { label, quantity });
            }
        }
        Ok(axis)
    }
}

fn counted(results: &Results) -> impl Iterator<Item = &PointRecord> {
    results.points.iter().filter(|point| point.frames > 0)
}

fn throughput(point: &PointRecord) -> Option<[f64; 3]> {
    Some([point.harq_throughput_low?, point.harq_throughput?, point.harq_throughput_high?])
}

fn transmissions(point: &PointRecord) -> Option<[f64; 3]> {
    Some([point.harq_transmissions_low?, point.harq_transmissions?, point.harq_transmissions_high?])
}

/// A rate of zero has no place on a logarithmic axis.
fn residual(point: &PointRecord) -> Option<[f64; 3]> {
    (point.fer_low > 0.0).then_some([point.fer_low, point.fer, point.fer_high])
}

fn capacity_line(limit: &Limit, snr: SnrAxis, axis: &Axis) -> Result<Vec<Point>, PlotError> {
    check_axis(std::slice::from_ref(limit), snr)?;
    if !limit.kind().is_capacity() {
        return Err(PlotError::LimitOnThroughput { kind: limit.kind() });
    }
    let [left, right] = axis.range;
    let sample = |step: u32| {
        let place = left + (right - left) * f64::from(step) / f64::from(STEPS);
        Some(Point::new(place, limit.capacity_bits(snr.esn0_db_at(place, limit))?))
    };
    Ok((0..=STEPS).filter_map(sample).collect())
}
