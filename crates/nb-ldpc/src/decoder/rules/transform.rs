//! Sum-product, with convolutions as products of Walsh-Hadamard transforms.

use nbtc_codec::Operations;
use nbtc_kernels::{FloatVector, RowOps, TRANSFORM_ROUND_OFF, Vector, walsh_hadamard};

use super::Rule;
use crate::decoder::domain::{Lanes, Probabilities};

/// Adding and subtracting this rounds a product to a multiple of 2^-40, far below the transform's own
/// round-off. A long product of small terms then becomes zero, and never denormal.
const FLUSH: f32 = 1.0 / 65536.0;

#[derive(Default)]
pub(in crate::decoder) struct Transform {
    operations: Operations,
}

impl Transform {
    #[inline(always)]
    fn transform<R: RowOps<f32>>(&mut self, ops: R, row: &mut [f32]) {
        walsh_hadamard(ops, row);
        self.operations.acs += ops.alphabet() as u64 * u64::from(ops.alphabet().ilog2());
    }
}

impl Rule for Transform {
    type Domain = Probabilities;

    /// The first term of a transform is the row's sum, so dividing by it makes every sum 1.
    #[inline(always)]
    fn enter<R: RowOps<f32>>(&mut self, ops: R, row: &mut [f32], _: usize) {
        self.transform(ops, row);
        let factor = Lanes::<Probabilities, R>::splat(ops.isa(), 1.0).over(ops.first(row));
        for i in 0..ops.vectors() {
            ops.load(row, i).times(factor).store(row, i);
        }
    }

    #[inline(always)]
    fn combine<R: RowOps<f32>>(
        &mut self,
        ops: R,
        earlier: &[f32],
        [a, b]: [usize; 2],
        row: &mut [f32],
        _: usize,
    ) {
        let (a, b, flush) =
            (ops.row(earlier, a), ops.row(earlier, b), Vector::splat(ops.isa(), FLUSH));
        for i in 0..ops.vectors() {
            ops.load(a, i).times(ops.load(b, i)).plus(flush).minus(flush).store(row, i);
        }
        self.operations.acs += ops.alphabet() as u64;
    }

    #[inline(always)]
    fn leave<R: RowOps<f32>>(&mut self, ops: R, row: &mut [f32], _: usize) {
        self.transform(ops, row);
        let factor = Vector::splat(ops.isa(), 1.0 / ops.alphabet() as f32);
        let floor = Vector::splat(ops.isa(), TRANSFORM_ROUND_OFF);
        for i in 0..ops.vectors() {
            ops.load(row, i).times(factor).max(floor).store(row, i);
        }
    }

    fn take_operations(&mut self) -> Operations {
        std::mem::take(&mut self.operations)
    }
}
