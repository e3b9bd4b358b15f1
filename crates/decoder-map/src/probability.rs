//! Between costs and probabilities. A probability never gets small enough to become denormal.

use std::f32::consts::LOG2_E;

use nbtc_kernels::{FloatVector, Isa, Vector};

/// A row's largest probability is 2^`top`, and none is below 2^`bottom`.
#[derive(Clone, Copy)]
pub(crate) struct Range {
    pub(crate) top: i32,
    pub(crate) bottom: i32,
}

pub(crate) const fn power_of_two(exponent: i32) -> f32 {
    f32::from_bits(((127 + exponent) as u32) << 23)
}

/// Folds the vectors of `row` with `Vector::min` or `Vector::max`.
macro_rules! fold {
    ($isa:expr, $row:expr, $method:ident) => {{
        let mut result = I::F32::load($isa, $row, 0);
        for values in $row.chunks_exact(I::F32::LEN).skip(1) {
            result = result.$method(I::F32::load($isa, values, 0));
        }
        result
    }};
}

/// The least of each lane.
#[inline(always)]
pub(crate) fn least<I: Isa>(isa: I, row: &[f32]) -> I::F32 {
    fold!(isa, row, min)
}

/// The greatest of each lane.
#[inline(always)]
pub(crate) fn greatest<I: Isa>(isa: I, row: &[f32]) -> I::F32 {
    fold!(isa, row, max)
}

impl Range {
    /// Its width as a cost.
    pub(crate) fn nats(self) -> f32 {
        (self.top - self.bottom) as f32 / LOG2_E
    }

    /// Turns costs, of which `least` is the least, into probabilities.
    #[inline(always)]
    pub(crate) fn exponentiate<I: Isa>(self, isa: I, row: &mut [f32], least: I::F32) {
        let (top, bottom) =
            (I::F32::splat(isa, self.top as f32), I::F32::splat(isa, self.bottom as f32));
        for values in row.chunks_exact_mut(I::F32::LEN) {
            let bits = least.minus(I::F32::load(isa, values, 0)).times(I::F32::splat(isa, LOG2_E));
            let exponent = if self.top == 0 { bits } else { bits.plus(top) };
            exponent.max(bottom).exp2(isa).store(values, 0);
        }
    }

    /// Brings probabilities, of which `greatest` is the greatest, into the range.
    #[inline(always)]
    pub(crate) fn rescale<I: Isa>(self, isa: I, row: &mut [f32], greatest: I::F32) {
        let floor = greatest.times(I::F32::splat(isa, power_of_two(self.bottom - self.top)));
        let factor = I::F32::splat(isa, power_of_two(self.top)).over(greatest);
        for values in row.chunks_exact_mut(I::F32::LEN) {
            I::F32::load(isa, values, 0).max(floor).times(factor).store(values, 0);
        }
    }
}

/// Turns positive probabilities, of which `greatest` is the greatest, into costs.
#[inline(always)]
pub(crate) fn to_costs<I: Isa>(isa: I, row: &mut [f32], greatest: I::F32) {
    let (best, zero) = (greatest.ln(isa), I::F32::splat(isa, 0.0));
    for values in row.chunks_exact_mut(I::F32::LEN) {
        best.minus(I::F32::load(isa, values, 0).ln(isa)).max(zero).store(values, 0);
    }
}
