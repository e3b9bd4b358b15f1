//! Reads a file's entries, whatever its layout. Every layout lists its weights before its entries, so
//! a wrong guess soon contradicts itself.

use super::numbers::Numbers;
use crate::{LdpcError, ParityCheck};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Layout {
    /// `N M`, the two largest weights, all weights, then lists of indices by column and by row.
    BinaryAlist,
    /// The same with `N M q`, and a value after each index.
    Alist,
    /// `N M q`, all weights, then each row as pairs of a column and an exponent.
    Pairs,
    /// `N M q`, all weights, each row's columns from 0, then each row's values.
    Split,
}

/// An entry as the file has it.
#[derive(Clone, Copy)]
pub(super) struct Cell {
    pub(super) index: usize,
    pub(super) value: usize,
    pub(super) line: usize,
}

pub(super) struct File {
    pub(super) layout: Layout,
    pub(super) header_line: usize,
    pub(super) order: usize,
    pub(super) columns: usize,
    pub(super) rows: Vec<Vec<Cell>>,
}

/// Tries each layout that the header allows. If none fits, the one that got furthest has the error.
pub(super) fn read(text: &str) -> Result<File, LdpcError> {
    let mut numbers = Numbers::new(text);
    let header_len = numbers.on_next_line(4);
    if [1, 4].contains(&header_len) {
        numbers.skip_word();
        return Err(numbers.error("the first line must be \"N M\" or \"N M q\""));
    }
    let columns = numbers.next("the number of columns", 1..=ParityCheck::MAX_SIDE)?;
    let rows = numbers.next("the number of rows", 1..=ParityCheck::MAX_SIDE)?;
    let (order, layouts): (_, &[Layout]) = if header_len == 2 {
        (2, &[Layout::BinaryAlist])
    } else {
        let order = numbers.next("the field's order", 2..=ParityCheck::MAX_ORDER)?;
        (order, &[Layout::Alist, Layout::Pairs, Layout::Split])
    };
    ParityCheck::check_shape(order, columns, rows).map_err(|error| numbers.error(error))?;

    let header_line = numbers.line();
    let (mut files, mut failures) = (Vec::new(), Vec::new());
    for &layout in layouts {
        let mut reader = Reader { numbers: numbers.clone(), layout, order, sizes: [columns, rows] };
        match reader.read() {
            Ok((fits_lines, rows)) => {
                files.push((!fits_lines, File { layout, header_line, order, columns, rows }));
            }
            Err(error) => failures.push((reader.numbers.remaining(), error)),
        }
    }
    match files.into_iter().min_by_key(|(strays_from_lines, _)| *strays_from_lines) {
        Some((_, file)) => Ok(file),
        None => Err(failures.into_iter().min_by_key(|(left, _)| *left).expect("one was tried").1),
    }
}

struct Reader<'a> {
    numbers: Numbers<'a>,
    layout: Layout,
    order: usize,
    /// The columns and the rows.
    sizes: [usize; 2],
}

const SIDES: [&str; 2] = ["column", "row"];

impl Reader<'_> {
    /// The rows, and whether the first list fills one line, which settles a tie between layouts.
    fn read(&mut self) -> Result<(bool, Vec<Vec<Cell>>), LdpcError> {
        let is_alist = matches!(self.layout, Layout::BinaryAlist | Layout::Alist);
        let mut widths = [ParityCheck::MAX_COLUMN_WEIGHT, ParityCheck::MAX_ROW_WEIGHT];
        if is_alist {
            widths[0] = self.numbers.next("the largest column weight", 0..=widths[0])?;
            widths[1] = self.numbers.next("the largest row weight", 0..=widths[1])?;
        }
        let mut weights = [self.weights(0, widths[0])?, self.weights(1, widths[1])?];
        let [by_column, by_row] = weights.each_ref().map(|weights| weights.iter().sum::<usize>());
        if by_column != by_row {
            let reason =
                format!("the column weights sum to {by_column}, but the row weights to {by_row}");
            return Err(self.numbers.error(reason));
        }
        ParityCheck::check_entries(self.order, self.sizes[0], by_row)
            .map_err(|error| self.numbers.error(error))?;

        let first_len = weights[1][0] * self.numbers_per_entry();
        let fits_lines = is_alist || self.numbers.on_next_line(first_len + 1) == first_len;
        let mut rows = if is_alist {
            let columns = self.lists(0, &mut weights.clone(), widths[0])?;
            let rows = self.lists(1, &mut weights, widths[1])?;
            check_agreement(&columns, &rows)?;
            rows
        } else {
            self.lists(1, &mut weights, 0)?
        };
        if self.layout == Layout::Split {
            for cell in rows.iter_mut().flatten() {
                (cell.value, cell.line) = (self.value()?, self.numbers.line());
            }
        }
        self.numbers.expect_end()?;
        Ok((fits_lines, rows))
    }

    fn weights(&mut self, side: usize, most: usize) -> Result<Vec<usize>, LdpcError> {
        let (what, most) = (format!("a {} weight", SIDES[side]), most.min(self.sizes[1 - side]));
        (0..self.sizes[side]).map(|_| self.numbers.next(&what, 0..=most)).collect()
    }

    /// The list of each column, or of each row. It uses up the other side's weights.
    fn lists(
        &mut self,
        side: usize,
        weights: &mut [Vec<usize>; 2],
        padded_to: usize,
    ) -> Result<Vec<Vec<Cell>>, LdpcError> {
        let (other, first) = (SIDES[1 - side], usize::from(self.layout != Layout::Split));
        let (what, last) = (format!("a {other}"), self.sizes[1 - side] - 1 + first);
        let mut lists = Vec::new();
        for own in 0..self.sizes[side] {
            let mut list: Vec<Cell> = Vec::new();
            for _ in 0..weights[side][own] {
                let written = self.numbers.next(&what, first..=last)?;
                let index = written - first;
                if list.iter().any(|cell| cell.index == index) {
                    return Err(self.numbers.error(format!("{other} {written} is listed twice")));
                }
                let left = &mut weights[1 - side][index];
                *left = left.checked_sub(1).ok_or_else(|| {
                    self.numbers
                        .error(format!("{other} {written} has more entries than its weight"))
                })?;
                let value = if self.numbers_per_entry() == 2 { self.value()? } else { 1 };
                list.push(Cell { index, value, line: self.numbers.line() });
            }
            self.numbers
                .skip_padding(padded_to.saturating_sub(list.len()) * self.numbers_per_entry());
            lists.push(list);
        }
        Ok(lists)
    }

    fn numbers_per_entry(&self) -> usize {
        if matches!(self.layout, Layout::Alist | Layout::Pairs) { 2 } else { 1 }
    }

    fn value(&mut self) -> Result<usize, LdpcError> {
        self.numbers.next("a coefficient", 0..=self.order - 1)
    }
}

/// An alist holds its matrix twice.
fn check_agreement(columns: &[Vec<Cell>], rows: &[Vec<Cell>]) -> Result<(), LdpcError> {
    for (row, cells) in rows.iter().enumerate() {
        for cell in cells {
            if !columns[cell.index].iter().any(|twin| (twin.index, twin.value) == (row, cell.value))
            {
                let (row, column) = (row + 1, cell.index + 1);
                let reason = format!("the lists of row {row} and column {column} disagree");
                return Err(LdpcError::File { line: cell.line, reason });
            }
        }
    }
    Ok(())
}
