//! Polynomials over GF(2), as the bits of an integer.

pub(crate) fn remainder(mut dividend: u32, divisor: u32) -> u32 {
    while dividend != 0 && dividend.ilog2() >= divisor.ilog2() {
        dividend ^= divisor << (dividend.ilog2() - divisor.ilog2());
    }
    dividend
}

pub(crate) fn mul_mod(a: u16, b: u16, modulus: u32) -> u16 {
    let product = (0..u16::BITS)
        .filter(|bit| b >> bit & 1 == 1)
        .fold(0, |sum, bit| sum ^ u32::from(a) << bit);
    remainder(product, modulus) as u16
}

/// The smallest proper factor, which has at most half the degree.
pub(crate) fn smallest_factor(polynomial: u32) -> Option<u32> {
    (2..2 << (polynomial.ilog2() / 2)).find(|&factor| remainder(polynomial, factor) == 0)
}

/// The irreducible polynomials of the field of `order` elements, smallest first.
pub(crate) fn irreducible(order: usize) -> impl Iterator<Item = u32> {
    let order = order as u32;
    (order + 1..2 * order).filter(|&polynomial| smallest_factor(polynomial).is_none())
}
