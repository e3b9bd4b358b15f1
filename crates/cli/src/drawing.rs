//! What every command that draws shares: the flags of a figure's style, and its writing.

use std::path::Path;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use nbtc_bounds::Limit;
use nbtc_files::check_writable;
use nbtc_plot::{Figure, ImageFormat, LegendPlace, Size, Style};
use nbtc_results::__private::Labels;
use nbtc_results::Results;

use crate::failure::Failure;
use crate::progress::note;

const LEGEND_PLACES: [(&str, LegendPlace); 7] = [
    ("auto", LegendPlace::Auto),
    ("lower-left", LegendPlace::LowerLeft),
    ("lower-right", LegendPlace::LowerRight),
    ("upper-left", LegendPlace::UpperLeft),
    ("upper-right", LegendPlace::UpperRight),
    ("below", LegendPlace::Below),
    ("none", LegendPlace::None),
];

type Range = [Option<f64>; 2];

/// A command that has these flags calls the file of its figure `plot`.
#[derive(clap::Args)]
#[command(next_help_heading = "Figure")]
#[group(id = "style", requires = "plot")]
pub(crate) struct StyleArguments {
    /// The line above the plot
    #[arg(long, value_name = "TEXT")]
    title: Option<String>,
    /// screen, one-column or two-columns of a journal, or such as 88x60mm or 3.5x2.5in [default: screen]
    #[arg(long, value_name = "SIZE")]
    size: Option<Size>,
    /// The size of the text [default: 12 on a screen, 8 in one column, and otherwise 9]
    #[arg(long, value_name = "POINTS")]
    font_size: Option<f64>,
    /// The ends of the horizontal axis; one may be left out
    #[arg(long, value_name = "LOW:HIGH", allow_hyphen_values = true, value_parser = range)]
    x_range: Option<Range>,
    /// The ends of the vertical axis, such as 1e-6:1
    #[arg(long, value_name = "LOW:HIGH", allow_hyphen_values = true, value_parser = range)]
    y_range: Option<Range>,
    /// The legend's place [default: auto, which is a free corner or else below]
    #[arg(long, value_name = "PLACE", value_parser = legend_place())]
    legend: Option<LegendPlace>,
    /// The legend's columns
    #[arg(long, value_name = "N")]
    legend_columns: Option<usize>,
    /// Leave out the intervals
    #[arg(long)]
    no_error_bars: bool,
}

impl StyleArguments {
    pub(crate) fn style(&self) -> Style {
        let mut style = Style::default();
        style.size = self.size.unwrap_or_default();
        style.font_size = self.font_size;
        style.x_range = self.x_range.unwrap_or_default();
        style.y_range = self.y_range.unwrap_or_default();
        style.legend = self.legend.unwrap_or_default();
        style.legend_columns = self.legend_columns;
        style.error_bars = !self.no_error_bars;
        style
    }

    pub(crate) fn title_or(&self, default: &str) -> String {
        self.title.clone().unwrap_or_else(|| default.to_owned())
    }

    /// Finds out before any work is done whether the figure can be written at `plot`.
    pub(crate) fn check(&self, plot: Option<&Path>, prints_json: bool) -> Result<(), Failure> {
        let Some(path) = plot else { return Ok(()) };
        if prints_json && path == Path::new("-") {
            return Err(Failure::BadInput(
                "standard output cannot take both the results and the plot".to_owned(),
            ));
        }
        self.style().check()?;
        let is_styled = self.title.is_some() || self.style() != Style::default();
        if ImageFormat::of(path)? == ImageFormat::Csv && is_styled {
            let reason = "a .csv file holds a figure's data, and has no title, size or legend";
            return Err(Failure::BadInput(reason.to_owned()));
        }
        Ok(check_writable(path)?)
    }

    /// The same for a figure of error rates, whose vertical axis is logarithmic.
    pub(crate) fn check_for_rates(
        &self,
        plot: Option<&Path>,
        prints_json: bool,
    ) -> Result<(), Failure> {
        if self.y_range.into_iter().flatten().flatten().any(|end| end <= 0.0) {
            return Err(Failure::BadInput("a range of error rates must lie above 0".to_owned()));
        }
        self.check(plot, prints_json)
    }
}

pub(crate) fn save(figure: &Figure, path: &Path) -> Result<(), Failure> {
    figure.save(path)?;
    figure.warnings(ImageFormat::of(path)?).iter().for_each(|it| note(&format!("warning: {it}")));
    Ok(())
}

/// Names each run by what tells it from the others, and returns what they share.
pub(crate) fn shorten_names(runs: &mut [&mut Results]) -> String {
    let Labels { shared, own } = Labels::of(&Vec::from_iter(runs.iter().map(|run| &**run)));
    runs.iter_mut().zip(own).for_each(|(run, label)| run.name = label);
    shared
}

/// The `given` labels, and then the kinds of the other limits, unless only their sizes tell them apart.
pub(crate) fn limit_labels(given: &[String], limits: &[Limit]) -> Vec<String> {
    let all = limits.iter().enumerate();
    let distinct = all.filter(|&(at, limit)| !limits[..at].contains(limit));
    let kinds = Vec::from_iter(distinct.map(|(_, limit)| limit.kind()));
    let is_clear = kinds.iter().enumerate().all(|(at, kind)| !kinds[..at].contains(kind));
    let others = kinds.iter().skip(given.len()).filter(|_| is_clear).map(ToString::to_string);
    given.iter().cloned().chain(others).collect()
}

fn legend_place() -> impl TypedValueParser<Value = LegendPlace> {
    PossibleValuesParser::new(LEGEND_PLACES.map(|(name, _)| name)).map(|name| {
        LEGEND_PLACES.iter().find(|place| place.0 == name).map_or(LegendPlace::Auto, |it| it.1)
    })
}

fn range(text: &str) -> Result<Range, &'static str> {
    let end =
        |text: &str| Some(text.trim()).filter(|it| !it.is_empty()).map(str::parse).transpose();
    let ends = text.split_once(':').and_then(|(low, high)| Some([end(low).ok()?, end(high).ok()?]));
    ends.ok_or("expected LOW:HIGH, such as 1e-6:1, or 2: to set one end")
}
