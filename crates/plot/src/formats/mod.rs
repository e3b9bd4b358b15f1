//! The files that a figure can become.

mod pdf;
mod pgfplots;
mod png;
mod svg;

use std::path::Path;

use nbtc_files::{FileError, format_of};
use nbtc_results::__private::csv_text;

use crate::PlotError;
use crate::axis::Scale;
use crate::page::Page;
use crate::panel::Panel;
use crate::text::glyph;

/// How a figure is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ImageFormat {
    /// Vector graphics, in the viewer's fonts.
    Svg,
    /// Pixels.
    Png,
    /// Vector graphics, with the font embedded.
    Pdf,
    /// Source for pgfplots, which LaTeX can compile alone or take by `\input`.
    Pgfplots,
    /// The plain data, with a row for each point.
    Csv,
}

impl ImageFormat {
    /// The format that the extension of `path` names.
    ///
    /// # Errors
    /// If that is not `.svg`, `.png`, `.pdf`, `.tex` or `.csv`.
    pub fn of(path: impl AsRef<Path>) -> Result<Self, FileError> {
        let formats = [
            ("svg", Self::Svg),
            ("png", Self::Png),
            ("pdf", Self::Pdf),
            ("tex", Self::Pgfplots),
            ("csv", Self::Csv),
        ];
        format_of(path.as_ref(), &formats)
    }

    pub(crate) fn lacks(self, c: char) -> bool {
        match self {
            Self::Svg | Self::Csv => false,
            Self::Png | Self::Pdf => glyph(c).0 == 0,
            Self::Pgfplots => pgfplots::command(c).is_none(),
        }
    }

    pub(crate) fn on_missing_characters(self) -> &'static str {
        match self {
            Self::Pgfplots => {
                "pdflatex sets these characters as ?, and lualatex needs a font for them"
            }
            _ => "the font lacks these characters, which show as boxes here but are kept in SVG",
        }
    }
}

pub(crate) fn render(
    panels: &[Panel],
    page: &Page,
    format: ImageFormat,
) -> Result<Vec<u8>, PlotError> {
    let failed = |reason| PlotError::Draw { reason };
    match format {
        ImageFormat::Svg => Ok(svg::write(page).into_bytes()),
        ImageFormat::Png => png::write(page).map_err(failed),
        ImageFormat::Pdf => pdf::write(page).map_err(failed),
        ImageFormat::Pgfplots => Ok(pgfplots::write(panels, page).into_bytes()),
        ImageFormat::Csv => Ok(data(panels).into_bytes()),
    }
}

/// Every point, also those outside the axes. An upper bound has only `y_high`.
fn data(panels: &[Panel]) -> String {
    let header = ["curve", "x", "y", "y_low", "y_high", "x_axis", "y_axis"];
    let mut rows = vec![header.map(str::to_owned).to_vec()];
    let cell = |value: Option<f64>| value.map(|it| format!("{it:?}")).unwrap_or_default();
    for panel in panels {
        for (series, point) in
            panel.series.iter().flat_map(|it| it.points.iter().map(move |point| (it, point)))
        {
            let x = match &panel.x.scale {
                Scale::Names(names) => names[point.x as usize].clone(),
                _ => cell(Some(point.x)),
            };
            let [y, low, high] = match point.interval {
                _ if point.is_bound => [None, None, Some(point.y)],
                ends => [Some(point.y), ends.map(|it| it[0]), ends.map(|it| it[1])],
            }
            .map(cell);
            let [x_axis, y_axis] = [&panel.x, &panel.y].map(|axis| axis.label.clone());
            rows.push(vec![series.label.clone(), x, y, low, high, x_axis, y_axis]);
        }
    }
    csv_text(&rows)
}
