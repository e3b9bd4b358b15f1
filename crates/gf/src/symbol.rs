use std::fmt;
use std::ops::{Add, AddAssign};

/// An element of GF(2^m) in the polynomial basis, or any group of m bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Symbol(pub u16);

impl Symbol {
    /// The additive identity.
    pub const ZERO: Self = Self(0);
    /// The multiplicative identity.
    pub const ONE: Self = Self(1);
    /// The width of the widest symbol.
    pub const MAX_BITS: usize = 12;

    /// The symbol's position in a row that has one entry for each symbol.
    #[inline]
    pub const fn index(self) -> usize {
        self.0 as usize
    }
}

impl Add for Symbol {
    type Output = Self;

    #[inline]
    #[expect(clippy::suspicious_arithmetic_impl, reason = "characteristic 2")]
    fn add(self, other: Self) -> Self {
        Self(self.0 ^ other.0)
    }
}

impl AddAssign for Symbol {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl fmt::Display for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
