//! Works out what the numbers of a file stand for, and never guesses.

use std::fmt;

use nbtc_gf::{Field, Symbol};

use super::layouts::{Cell, File, Layout};
use crate::LdpcError;

/// How a file writes a coefficient. α is the element x, which is `Symbol(2)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Values {
    /// e, from 0 to q - 2, stands for α^e.
    Exponent,
    /// e, from 1 to q - 1, stands for α^(e - 1).
    ExponentPlusOne,
    /// The symbol itself, from 1 to q - 1.
    Polynomial,
}

impl fmt::Display for Values {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Exponent => "exponent",
            Self::ExponentPlusOne => "exponent-plus-one",
            Self::Polynomial => "polynomial",
        })
    }
}

type Rows = Vec<Vec<(usize, Symbol)>>;

impl Values {
    fn read(self, file: &File, field: &Field) -> Result<Rows, LdpcError> {
        let (order, alpha) = (field.order(), Symbol(2.min(field.order() as u16 - 1)));
        if self != Self::Polynomial && field.multiplicative_order(alpha) != Some(order - 1) {
            let reason = format!("exponents need a primitive polynomial, unlike that of {field:?}");
            return Err(LdpcError::File { line: file.header_line, reason });
        }
        let least = usize::from(self != Self::Exponent);
        let entry = |&Cell { index, value, line }: &Cell| match self {
            _ if !(least..order - 1 + least).contains(&value) => {
                let most = order - 2 + least;
                let reason =
                    format!("{self} values run from {least} to {most}, but this is {value}");
                Err(LdpcError::File { line, reason })
            }
            Self::Polynomial => Ok((index, Symbol(value as u16))),
            _ => Ok((index, field.pow(alpha, value - least))),
        };
        file.rows.iter().map(|cells| cells.iter().map(entry).collect()).collect()
    }
}

/// The rows under `values`, or else under the only reading that the file allows.
pub(super) fn interpret(
    file: &File,
    field: &Field,
    values: Option<Values>,
) -> Result<Rows, LdpcError> {
    if let Some(values) = values {
        return values.read(file, field);
    }
    let exponents = Values::Exponent.read(file, field);
    // Exponents are part of that layout's definition.
    if file.layout == Layout::Pairs && exponents.is_ok() {
        return exponents;
    }
    let readings = [Values::Exponent, Values::ExponentPlusOne, Values::Polynomial];
    let mut possible: Vec<(Values, Rows)> =
        readings.into_iter().filter_map(|it| Some((it, it.read(file, field).ok()?))).collect();
    if possible.windows(2).any(|pair| pair[0].1 != pair[1].1) {
        let names: Vec<String> = possible.iter().map(|(it, _)| format!("\"{it}\"")).collect();
        return Err(LdpcError::AmbiguousValues { readings: names.join(" or ") });
    }
    possible.pop().map_or(exponents, |(_, rows)| Ok(rows))
}
