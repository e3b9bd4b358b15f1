//! How a figure looks, whatever it shows.

use std::str::FromStr;

use crate::PlotError;

const POINTS_PER_INCH: f64 = 72.0;
const MILLIMETRES_PER_INCH: f64 = 25.4;

/// The size of a figure. A named size grows in height for a legend below the axes.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Size {
    /// 800 pixels wide in a browser, with text of 12 points.
    #[default]
    Screen,
    /// 3.5 inches wide, with text of 8 points.
    OneColumn,
    /// 7.16 inches wide, with text of 9 points.
    TwoColumns,
    /// Exactly this width and height, with text of 9 points.
    Millimetres(f64, f64),
}

impl Size {
    /// The width and the height in points.
    pub(crate) fn in_points(self) -> [f64; 2] {
        match self {
            Self::Screen => [600.0, 430.0],
            Self::OneColumn => [252.0, 210.0],
            Self::TwoColumns => [515.5, 310.0],
            Self::Millimetres(width, height) => {
                [width, height].map(|it| it * POINTS_PER_INCH / MILLIMETRES_PER_INCH)
            }
        }
    }
}

impl FromStr for Size {
    type Err = PlotError;

    /// Reads `screen`, `one-column`, `two-columns`, or such sizes as `88x60mm` and `3.5x2.5in`.
    fn from_str(text: &str) -> Result<Self, PlotError> {
        let exact = |unit: &str, millimetres: f64| {
            let (width, height) = text.strip_suffix(unit)?.split_once('x')?;
            let length = |it: &str| Some(it.trim().parse::<f64>().ok()? * millimetres);
            Some(Self::Millimetres(length(width)?, length(height)?))
        };
        match text {
            "screen" => Ok(Self::Screen),
            "one-column" => Ok(Self::OneColumn),
            "two-columns" => Ok(Self::TwoColumns),
            _ => exact("mm", 1.0).or_else(|| exact("in", MILLIMETRES_PER_INCH)).ok_or_else(|| {
                PlotError::style("a size is screen, one-column, two-columns, or such as 88x60mm")
            }),
        }
    }
}

/// Where the legend goes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the corners need no words")]
pub enum LegendPlace {
    /// In a corner where it hides nothing, or else below the axes.
    #[default]
    Auto,
    LowerLeft,
    UpperRight,
    LowerRight,
    UpperLeft,
    /// Below the axes.
    Below,
    /// Nowhere.
    None,
}

/// The choices that every kind of plot has.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Style {
    /// The size of the whole figure.
    pub size: Size,
    /// The size of its text in points, if not the one that suits `size`.
    pub font_size: Option<f64>,
    /// The ends of the horizontal axis. An end that is `None` fits the data.
    pub x_range: [Option<f64>; 2],
    /// The same for the vertical axis of the top panel.
    pub y_range: [Option<f64>; 2],
    /// The legend's place.
    pub legend: LegendPlace,
    /// Its columns, if not as many as suit that place.
    pub legend_columns: Option<usize>,
    /// Whether intervals are drawn.
    pub error_bars: bool,
}

impl Default for Style {
    fn default() -> Self {
        Self {
            size: Size::default(),
            font_size: None,
            x_range: [None; 2],
            y_range: [None; 2],
            legend: LegendPlace::default(),
            legend_columns: None,
            error_bars: true,
        }
    }
}

impl Style {
    /// Finds what no plot could honour, so that a caller can refuse it before a long run.
    ///
    /// # Errors
    /// If a size, a range or the number of columns is out of range.
    pub fn check(&self) -> Result<(), PlotError> {
        let refuse = |reason| Err(PlotError::style(reason));
        let is_range = |ends: &[Option<f64>; 2]| {
            ends.iter().flatten().all(|end| end.abs() <= 1e30)
                && ends[0].zip(ends[1]).is_none_or(|(low, high)| low < high)
        };
        if let Size::Millimetres(width, height) = self.size
            && ![width, height].iter().all(|side| (30.0..=600.0).contains(side))
        {
            refuse("each side must be from 30 to 600 mm")
        } else if !(4.0..=40.0).contains(&self.font_points()) {
            refuse("the font size must be from 4 to 40 points")
        } else if !is_range(&self.x_range) || !is_range(&self.y_range) {
            refuse("a range must go from a lower number to a higher one, both within ±1e30")
        } else if self.legend_columns.is_some_and(|columns| !(1..=20).contains(&columns)) {
            refuse("the legend may have 1 to 20 columns")
        } else if self.legend_columns.is_some() && self.legend == LegendPlace::None {
            refuse("there is no legend to set in columns")
        } else {
            Ok(())
        }
    }

    pub(crate) fn font_points(&self) -> f64 {
        self.font_size.unwrap_or(match self.size {
            Size::Screen => 12.0,
            Size::OneColumn => 8.0,
            _ => 9.0,
        })
    }
}
