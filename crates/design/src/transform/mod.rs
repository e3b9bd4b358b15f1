//! The design of the symbol transformation Γ.

mod forms;
mod formula;
mod neighbours;
mod sat;
mod score;
mod sets;

use nbtc_gf::Symbol;
use nbtc_turbo::Transform;

pub use self::neighbours::{Separation, search_transform_by_neighbours, separation};
pub use self::sat::{SatDesign, SatOptions, TransformFamily, search_transform_by_sat};
pub use self::score::{CycleEvent, TransformScorer};

fn transform_of(bijection: &[u8]) -> Transform {
    let table = bijection.iter().map(|&image| Symbol(image.into())).collect();
    Transform::new(table).expect("the table is a bijection")
}
