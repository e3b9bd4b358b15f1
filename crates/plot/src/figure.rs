//! A figure that is ready to be written.

use std::collections::BTreeSet;
use std::path::Path;

use nbtc_files::write_atomically;

use crate::axis::Scale;
use crate::formats::{self, ImageFormat};
use crate::page::Page;
use crate::panel::{LOOKS, Panel};
use crate::text::runs;
use crate::{PlotError, Style};

/// A warning names at most this many missing characters.
const MOST_NAMED: usize = 20;

/// A plot with its axes and legend laid out, to be written in any format.
#[derive(Clone, Debug)]
pub struct Figure {
    panels: Vec<Panel>,
    page: Page,
    /// What the plot leaves out of its data.
    pub(crate) omissions: Vec<String>,
    /// What its data has, but its axes do not show.
    pub(crate) cut_off: Option<String>,
}

/// The figure of `panels`, one above the other.
///
/// # Errors
/// If there are no points, or `style` does not fit them.
pub fn figure_of(mut panels: Vec<Panel>, style: &Style) -> Result<Figure, PlotError> {
    style.check()?;
    if panels.iter().flat_map(|panel| &panel.series).all(|series| series.points.is_empty()) {
        return Err(PlotError::NothingToPlot);
    }
    panels[0].y.limit_to(style.y_range)?;
    for panel in &mut panels {
        panel.x.limit_to(style.x_range)?;
        for point in panel.series.iter_mut().flat_map(|series| &mut series.points) {
            point.interval = point.interval.filter(|_| style.error_bars);
        }
    }
    Ok(Figure { page: Page::new(&panels, style)?, panels, omissions: Vec::new(), cut_off: None })
}

impl Figure {
    /// The bytes of a file.
    ///
    /// # Errors
    /// If the image is too large for the format.
    pub fn render(&self, format: ImageFormat) -> Result<Vec<u8>, PlotError> {
        formats::render(&self.panels, &self.page, format)
    }

    /// Writes the file at `path`, in the format of its extension.
    ///
    /// # Errors
    /// As [`Figure::render`], or if the file cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), PlotError> {
        let path = path.as_ref();
        Ok(write_atomically(path, &self.render(ImageFormat::of(path)?)?)?)
    }

    /// What a file in `format` does not show: points left out, and characters that its font lacks.
    pub fn warnings(&self, format: ImageFormat) -> Vec<String> {
        if format == ImageFormat::Csv {
            return self.omissions.clone();
        }
        let mut warnings = Vec::from_iter(self.omissions.iter().chain(&self.cut_off).cloned());
        let series = || self.panels.iter().flat_map(|panel| &panel.series);
        if series().filter(|series| series.marker.is_some()).count() > LOOKS {
            warnings.push(format!("only the first {LOOKS} curves have a look of their own"));
        }
        let is_shown = |panel: &Panel| {
            panel.series.iter().flat_map(|it| &it.points).any(|point| panel.shows(point))
        };
        if !self.panels.iter().any(is_shown) {
            warnings.push("no point lies within the ranges of the axes".to_owned());
        }
        let letters = self.texts().flat_map(runs).flat_map(|(_, run)| Vec::from_iter(run.chars()));
        let missing = BTreeSet::from_iter(letters.filter(|&c| format.lacks(c)));
        if !missing.is_empty() {
            let named = String::from_iter(missing.iter().take(MOST_NAMED));
            warnings.push(format!("{}: {named}", format.on_missing_characters()));
        }
        warnings
    }

    fn texts(&self) -> impl Iterator<Item = &str> {
        self.panels.iter().flat_map(|panel| {
            let names = if let Scale::Names(names) = &panel.x.scale { &names[..] } else { &[] };
            let labels = panel.series.iter().map(|series| &series.label);
            let own = [&panel.title, &panel.x.label, &panel.y.label];
            own.into_iter().chain(names).chain(labels).map(String::as_str)
        })
    }
}
