//! Binary and double-binary turbo codes.

mod dvb_rcs2;
mod error;
mod lte;
mod octal;

use nbtc_codec::Symbol;
use nbtc_gf::Field;
use nbtc_trellis::{StateSpace, TrellisError};

pub use self::dvb_rcs2::{dvb_rcs2_puncturing, dvb_rcs2_turbo};
pub use self::error::BinaryTurboError;
pub use self::lte::{lte_rate_matching, lte_turbo};
pub use self::octal::binary_encoder;

/// The encoder over GF(2) whose matrix has these rows of `columns` bits, the first in the high bit.
fn encoder_of_rows(
    memory: usize,
    columns: usize,
    rows: impl IntoIterator<Item = u32>,
) -> Result<StateSpace, TrellisError> {
    let bits = |row: u32| (0..columns).rev().map(|bit| Symbol((row >> bit & 1) as u16)).collect();
    let matrix: Vec<Vec<Symbol>> = rows.into_iter().map(bits).collect();
    StateSpace::new(&Field::new(2, 0b11).expect("x + 1 is irreducible"), memory, &matrix)
}
