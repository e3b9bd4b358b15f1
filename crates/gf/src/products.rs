use std::fmt;
use std::sync::Arc;

use crate::{Field, Symbol};

/// A field's multiplication table, for inner loops: it needs no branch for zero. Clones share it.
#[derive(Clone, PartialEq, Eq)]
pub struct Products {
    order: usize,
    table: Arc<[Symbol]>,
}

impl Products {
    /// The q² products of `field`.
    pub fn new(field: &Field) -> Self {
        let row = |a| field.elements().map(move |b| field.mul(a, b));
        Self { order: field.order(), table: field.elements().flat_map(row).collect() }
    }

    /// `factor`, which must be an element, times each element.
    #[inline]
    pub fn of(&self, factor: Symbol) -> &[Symbol] {
        &self.table[factor.index() * self.order..][..self.order]
    }
}

impl fmt::Debug for Products {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Products({})", self.order)
    }
}
