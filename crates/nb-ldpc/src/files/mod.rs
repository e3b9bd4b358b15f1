//! Matrix files. `docs/ldpc.md` describes the layouts.

mod layouts;
mod numbers;
#[cfg(test)]
mod tests;
mod values;

use std::fmt::Write;

use nbtc_gf::Field;
pub use values::Values;

use crate::{Entry, LdpcError, ParityCheck};

/// The polynomials of the published matrices and of the usual tables, for GF(2) to GF(1024).
const USUAL_POLYNOMIALS: [u32; 10] = [0x3, 0x7, 0xb, 0x13, 0x25, 0x43, 0x89, 0x11d, 0x211, 0x409];
/// Starts the last line of a file that we write, where other readers have stopped reading.
const FOOTER: &str = "# values in the polynomial basis of 0x";

/// What a matrix file may leave unsaid.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// How the file writes coefficients. It is needed only where the file cannot tell.
    pub values: Option<Values>,
    /// The field. The default has the file's order, and the polynomial that published matrices use:
    /// 0x13 for GF(16), 0x43 for GF(64) and 0x11d for GF(256).
    pub field: Option<Field>,
}

impl ParityCheck {
    /// Reads a binary or non-binary alist, or either of the two layouts of Lab-STICC, and finds out which.
    pub fn parse(text: &str, options: &ReadOptions) -> Result<Self, LdpcError> {
        let text = text.trim_start_matches('\u{feff}');
        let file = layouts::read(text)?;
        let stated = text.trim_end().rsplit_once(FOOTER);
        let stated = stated.and_then(|(_, digits)| u32::from_str_radix(digits, 16).ok());
        let polynomial = stated.unwrap_or(USUAL_POLYNOMIALS[file.order.ilog2() as usize - 1]);
        let field = Field::new(file.order, polynomial)?;
        let field = match &options.field {
            Some(given) if given.order() != file.order || (stated.is_some() && *given != field) => {
                let reason =
                    format!("the file is over {field:?}, not {given:?}: give that field, or none");
                return Err(LdpcError::File { line: file.header_line, reason });
            }
            given => given.clone().unwrap_or(field),
        };
        let values = options.values.or(stated.map(|_| Values::Polynomial));
        Self::new(&field, file.columns, &values::interpret(&file, &field, values)?)
    }

    /// The matrix as an alist file: the binary form over GF(2), and otherwise with coefficients in the
    /// polynomial basis, which a last comment line says. Short lists are padded with zeros.
    pub fn to_alist(&self) -> String {
        let (order, polynomial) = (self.field().order(), self.field().polynomial());
        let by_column = |column| self.column(column).map(|it| (it.row, it)).collect();
        let by_row = |row| self.row(row).iter().map(|&it| (it.column, it)).collect();
        let sides: [Vec<Vec<(usize, Entry)>>; 2] =
            [(0..self.columns()).map(by_column).collect(), (0..self.rows()).map(by_row).collect()];
        let widths = sides.each_ref().map(|lists| lists.iter().map(Vec::len).max().unwrap_or(0));

        let mut lines = vec![vec![self.columns(), self.rows()], widths.to_vec()];
        lines[0].extend((order > 2).then_some(order));
        lines.extend(sides.iter().map(|lists| lists.iter().map(Vec::len).collect()));
        let per_entry = if order > 2 { 2 } else { 1 };
        for (lists, width) in sides.iter().zip(widths) {
            for list in lists {
                let pairs = list.iter().map(|(index, entry)| [index + 1, entry.value.index()]);
                let mut line: Vec<usize> =
                    pairs.flat_map(|pair| pair.into_iter().take(per_entry)).collect();
                line.resize(width * per_entry, 0);
                lines.push(line);
            }
        }
        let mut text = String::new();
        for line in lines {
            _ = writeln!(text, "{}", Vec::from_iter(line.iter().map(usize::to_string)).join(" "));
        }
        if order > 2 {
            _ = writeln!(text, "{FOOTER}{polynomial:x}");
        }
        text
    }
}
