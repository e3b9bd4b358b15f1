//! Proptest strategies. They shrink toward small fields and small symbols.

mod dependent;

use std::ops::RangeInclusive;

use proptest::prelude::*;
use proptest::sample::Index;

pub use self::dependent::dependent;
use crate::{Field, Symbol, polynomial};

/// Fields whose symbols have a number of bits in `symbol_bits`, over any irreducible polynomial.
pub fn field(symbol_bits: RangeInclusive<usize>) -> impl Strategy<Value = Field> {
    (symbol_bits, any::<Index>()).prop_map(|(bits, choice)| {
        let order = 1 << bits.clamp(1, Symbol::MAX_BITS);
        let polynomials: Vec<u32> = polynomial::irreducible(order).collect();
        Field::new(order, *choice.get(&polynomials)).expect("the polynomial is irreducible")
    })
}

/// Elements of `field`.
pub fn symbol(field: &Field) -> impl Strategy<Value = Symbol> + use<> {
    (0..field.order() as u16).prop_map(Symbol)
}

/// Elements of `field` other than zero.
pub fn nonzero_symbol(field: &Field) -> impl Strategy<Value = Symbol> + use<> {
    (1..field.order() as u16).prop_map(Symbol)
}

/// Words of `len` elements of `field`.
pub fn symbols(field: &Field, len: usize) -> impl Strategy<Value = Vec<Symbol>> + use<> {
    proptest::collection::vec(symbol(field), len)
}
