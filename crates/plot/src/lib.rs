//! Error rates against SNR, with their intervals and theoretical limits, as figures for a paper.
//!
//! A [`Plot`], a [`TargetPlot`] or a [`HarqPlot`] says what to show, and its [`Style`] says how.
//! Each gives a [`Figure`], which can be written in any [`ImageFormat`].
//!
//! ```
//! use nbtc_plot::{ImageFormat, Plot, Size};
//! use nbtc_results::Stored;
//!
//! let mut plot = Plot::new([Stored::from_text("ebn0_db,fer\n1.0,0.31\n1.5,0.052")?.into()]);
//! plot.title = "Two points".to_owned();
//! plot.style.size = Size::OneColumn;
//! let svg = String::from_utf8(plot.figure()?.render(ImageFormat::Svg)?)?;
//! assert!(svg.contains("Two points"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod axis;
mod error;
mod exit;
mod figure;
mod formats;
mod harq;
mod limits;
mod marks;
mod page;
mod panel;
mod plot;
mod quantities;
mod style;
mod target;
#[cfg(test)]
mod tests;
mod text;

pub use error::PlotError;
pub use figure::Figure;
pub use formats::ImageFormat;
pub use harq::HarqPlot;
pub use nbtc_files::FileError;
pub use plot::{Plot, Prediction};
pub use quantities::{ErrorRate, SnrAxis};
pub use style::{LegendPlace, Size, Style};
pub use target::TargetPlot;

/// The parts from which nbtc's tools make their other charts. They may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use crate::axis::{Axis, Scale};
    pub use crate::exit::exit_chart;
    pub use crate::figure::figure_of;
    pub use crate::panel::{BLACK, Panel, Point, Series};
}
