//! The check rules, on the Z checks of a row at once.

use std::f32::consts::LOG2_E;

use nbtc_codec::{CodecError, MAX_COST, Quantizer, SoftFormat, SoftFrames};
use nbtc_kernels::{FloatVector, Isa, Signed, SignedVector, Vector};

use super::graph::{MAX_DEGREE, MAX_LIFTING};

/// A value for each check of a row. The fixed length spares the loops their bounds checks.
pub(super) type Block<T> = [T; MAX_LIFTING];

/// A number in which the decoder keeps LLRs.
pub(super) trait Llr: Signed {
    /// The LLR of a filler.
    const KNOWN: Self;
    /// The largest min-sum message.
    const MESSAGE_LIMIT: Self;

    fn format() -> SoftFormat;

    fn frame(input: &SoftFrames, frame: usize) -> Result<&[Self], CodecError>;
}

impl Llr for f32 {
    const KNOWN: Self = MAX_COST;
    const MESSAGE_LIMIT: Self = MAX_COST;

    fn format() -> SoftFormat {
        SoftFormat::Llrs
    }

    fn frame(input: &SoftFrames, frame: usize) -> Result<&[Self], CodecError> {
        input.llrs(frame)
    }
}

/// A bit has at most 30 checks, so no sum leaves the type. One that saturated would not give back
/// what a message had added to it, and that makes an error floor.
impl Llr for i16 {
    const KNOWN: Self = 2047;
    const MESSAGE_LIMIT: Self = 1023;

    fn format() -> SoftFormat {
        SoftFormat::LlrsI16(Quantizer::new(10, 16.0).expect("both are in range"))
    }

    fn frame(input: &SoftFrames, frame: usize) -> Result<&[Self], CodecError> {
        input.quantized_llrs(frame)
    }
}

pub(super) trait Rule: Copy + Send + 'static {
    type Llr: Llr;

    /// What the decoder takes a channel's LLR to be.
    #[inline(always)]
    fn admit(llr: Self::Llr) -> Self::Llr {
        llr
    }

    /// Writes each edge's message from the inputs of the other edges, for `checks` checks.
    fn update<I: Isa>(
        self,
        isa: I,
        checks: usize,
        inputs: &[Block<Self::Llr>],
        messages: &mut [Block<Self::Llr>],
    );
}

#[derive(Clone, Copy)]
pub(super) struct MinSum<T> {
    offset: T,
}

impl<T: Llr> MinSum<T> {
    pub(super) fn new(offset_nats: f32) -> Self {
        Self { offset: T::nearest(offset_nats * T::format().steps_per_nat()) }
    }
}

impl<T: Llr> Rule for MinSum<T> {
    type Llr = T;

    #[inline(always)]
    fn update<I: Isa>(self, isa: I, checks: usize, inputs: &[Block<T>], messages: &mut [Block<T>]) {
        let (zero, offset) = (T::Llrs::<I>::splat(isa, T::ZERO), T::Llrs::splat(isa, self.offset));
        let limit = T::Llrs::<I>::splat(isa, T::MESSAGE_LIMIT).plus(offset);
        for index in 0..checks.min(MAX_LIFTING).div_ceil(T::Llrs::<I>::LEN) {
            let (mut least, mut second, mut parity) = (limit, limit, zero);
            for input in inputs {
                let input = T::Llrs::<I>::load(isa, input, index);
                second = second.min(least.max(input.abs()));
                least = least.min(input.abs());
                parity = parity.xor(input);
            }
            let to_others = least.max(offset).minus(offset).negated_by(parity);
            let to_least = second.max(offset).minus(offset).negated_by(parity);
            for (input, message) in inputs.iter().zip(&mut *messages) {
                let input = T::Llrs::<I>::load(isa, input, index);
                let of_all = input.abs().if_equal(least, to_least, to_others);
                of_all.negated_by(input).store(message, index);
            }
        }
    }
}

/// Weighs each bit's wrong value by exp(-|x|), and sums the weights of an even and of an odd number
/// of wrong bits. Unlike a product of tanh, such sums keep their precision for large LLRs.
#[derive(Clone, Copy)]
pub(super) struct BeliefPropagation;

impl BeliefPropagation {
    /// Below the limit of a message, so that a check can outvote any input.
    const INPUT_LIMIT: f32 = 32.0;
    /// The product of two weights is still a normal number.
    const MESSAGE_LIMIT: f32 = 40.0;
    /// More than the error of `exp2` and `ln`, so that a check with an erased bit says exactly nothing.
    const ROUND_OFF: f32 = 1e-5;
}

impl Rule for BeliefPropagation {
    type Llr = f32;

    #[inline(always)]
    fn admit(llr: f32) -> f32 {
        llr.clamp(-Self::INPUT_LIMIT, Self::INPUT_LIMIT)
    }

    #[inline(always)]
    fn update<I: Isa>(
        self,
        isa: I,
        checks: usize,
        inputs: &[Block<f32>],
        messages: &mut [Block<f32>],
    ) {
        let (zero, one) = (I::F32::splat(isa, 0.0), I::F32::splat(isa, 1.0));
        let limit = I::F32::splat(isa, Self::MESSAGE_LIMIT);
        let round_off = I::F32::splat(isa, Self::ROUND_OFF);
        // The weight of each edge, and the two sums over the edges before it.
        let mut forward = [(zero, zero, zero); MAX_DEGREE];
        let forward = &mut forward[..inputs.len()];
        for index in 0..checks.min(MAX_LIFTING).div_ceil(I::F32::LEN) {
            // Not quite zero, or a check on one bit would divide by it.
            let (mut even, mut odd, mut parity) = (one, I::F32::splat(isa, 1e-19), zero);
            for (input, forward) in inputs.iter().zip(&mut *forward) {
                let input = I::F32::load(isa, input, index);
                let weight = input.abs().min(limit).times(I::F32::splat(isa, -LOG2_E)).exp2(isa);
                *forward = (weight, even, odd);
                (even, odd) = (even.plus(odd.times(weight)), odd.plus(even.times(weight)));
                parity = parity.xor(input);
            }
            (even, odd) = (one, zero);
            for edge in (0..inputs.len().min(messages.len())).rev() {
                let (weight, even_before, odd_before) = forward[edge];
                let agree = even.times(even_before).plus(odd.times(odd_before));
                let differ = even.times(odd_before).plus(odd.times(even_before));
                let magnitude = agree.over(differ).ln(isa).minus(round_off).max(zero).min(limit);
                let sign = parity.xor(I::F32::load(isa, &inputs[edge], index));
                magnitude.negated_by(sign).store(&mut messages[edge], index);
                (even, odd) = (even.plus(odd.times(weight)), odd.plus(even.times(weight)));
            }
        }
    }
}
