//! The table of a simulation's points, with a column for whatever tells the runs of a study apart.

use nbtc_results::__private::{Table, plain};
use nbtc_results::{PointRecord, ResultFormat, Study};

pub(crate) fn json_text(study: &Study) -> String {
    study.to_text(ResultFormat::Json).expect("JSON holds any study")
}

/// The columns before those of a point.
pub(crate) struct PointTable {
    headings: Vec<String>,
    widths: Vec<usize>,
    last_header: String,
}

impl PointTable {
    pub(crate) fn new<'a>(headings: Vec<String>, runs: impl Iterator<Item = &'a [String]>) -> Self {
        let mut widths = Vec::from_iter(headings.iter().map(|it| it.chars().count()));
        for cells in runs {
            widths.iter_mut().zip(cells).for_each(|(it, cell)| *it = cell.chars().count().max(*it));
        }
        Self { headings, widths, last_header: String::new() }
    }

    /// The line of column names for points such as `example`, unless it was the last one given.
    pub(crate) fn header(&mut self, example: &PointRecord) -> Option<String> {
        let header = self.line(&self.headings, &Table::header(example));
        (std::mem::replace(&mut self.last_header, header.clone()) != header).then_some(header)
    }

    pub(crate) fn row(&self, cells: &[String], point: &PointRecord) -> String {
        self.line(cells, &Table::row(point))
    }

    pub(crate) fn line(&self, cells: &[String], rest: &str) -> String {
        let cells = cells.iter().zip(&self.widths).map(|(cell, width)| format!("{cell:width$}  "));
        String::from_iter(cells) + rest
    }

    /// The whole table of stored runs.
    pub(crate) fn of(study: &Study) -> String {
        let mut keys = Vec::new();
        for key in study.runs.iter().flat_map(|run| run.varied.keys()) {
            keys.extend((!keys.contains(key)).then(|| key.clone()));
        }
        let cells = Vec::from_iter(study.runs.iter().map(|run| {
            let scheme = run.name.split(' ').next().filter(|_| study.plain().is_none());
            let values = keys.iter().map(|key| run.varied.get(key).map(plain).unwrap_or_default());
            Vec::from_iter(scheme.map(str::to_owned).into_iter().chain(values))
        }));
        let scheme = study.plain().is_none().then(|| "scheme".to_owned());
        let headings = scheme.into_iter().chain(keys).collect();
        let mut table = Self::new(headings, cells.iter().map(Vec::as_slice));
        let mut lines = Vec::new();
        for (run, cells) in study.runs.iter().zip(&cells) {
            lines.extend(table.header(run.points.first().unwrap_or(&PointRecord::default())));
            lines.extend(run.points.iter().map(|point| table.row(cells, point)));
        }
        lines.into_iter().map(|line| line + "\n").collect()
    }
}
