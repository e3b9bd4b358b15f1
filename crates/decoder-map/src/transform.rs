//! An accumulator's passes as products of transforms, in the notation of `ConvolutionForm`.

use nbtc_codec::{Backend, CodecError, Operations};
use nbtc_kernels::{Aligned, RowKernel, RowOps, RowPlan, Vector, walsh_hadamard};
use nbtc_trellis::{Alphabets, ConvolutionForm, Memory1, Pass};

use crate::probability::{Range, greatest, least, power_of_two, to_costs};

/// What goes into a transform. Anything smaller is lost in its round-off, and would only risk
/// denormals where terms cancel.
pub(crate) const TRANSFORMED: Range = Range { top: 0, bottom: -28 };
/// What is only multiplied.
const MULTIPLIED: Range = Range { top: 0, bottom: -60 };
/// A convolution's round-off, relative to the sum of its outputs. Below this an output is noise, and
/// may be negative, so it is raised to this.
const ROUND_OFF: f32 = power_of_two(-22);

#[derive(Clone, Debug)]
pub(crate) struct TransformRecursion {
    pub(crate) plan: RowPlan<f32>,
    form: ConvolutionForm<f32>,
    /// For each step: the transforms of its input and of A, and P.
    stored: Aligned<f32>,
    work: Aligned<f32>,
}

impl TransformRecursion {
    pub(crate) fn new(encoder: &Memory1, backend: Backend) -> Self {
        let plan = RowPlan::fastest(backend, encoder.field().order());
        let work = Aligned::new(2 * plan.row_len());
        Self { plan, form: ConvolutionForm::new(encoder), stored: Aligned::default(), work }
    }

    pub(crate) fn run(
        &mut self,
        mut pass: Pass<'_, f32>,
        alphabets: Alphabets,
    ) -> Result<(), CodecError> {
        let steps = pass.steps_of_frames(alphabets, self.plan.frames())?;
        self.stored.grow(3 * steps * self.plan.row_len());
        let mut operations = Operations::default();
        self.plan.dispatch(Run {
            recursion: self,
            pass: &mut pass,
            steps,
            count: &mut operations.acs,
        });
        pass.report(operations);
        Ok(())
    }
}

struct Run<'a, 'b> {
    recursion: &'a mut TransformRecursion,
    pass: &'a mut Pass<'b, f32>,
    steps: usize,
    count: &'a mut u64,
}

impl RowKernel<f32> for Run<'_, '_> {
    #[inline(always)]
    fn run<R: RowOps<f32>>(self, ops: R) {
        let Self { recursion: TransformRecursion { form, stored, work, .. }, pass, steps, count } =
            self;
        let len = ops.row_len();
        let stored = &mut stored[..3 * steps * len];
        let (work, spectrum) = work[..2 * len].split_at_mut(len);
        let (alpha, beta) = (ops.row_mut(pass.forward, 0), ops.row_mut(pass.backward, 0));
        let mut rows = Probabilities { ops, count: 0 };
        rows.exponentiate(alpha, TRANSFORMED);
        rows.exponentiate(beta, MULTIPLIED);

        for (step, stored) in stored.chunks_exact_mut(3 * len).enumerate() {
            let (input, stored) = stored.split_at_mut(len);
            let (before, parity) = stored.split_at_mut(len);
            ops.permute(parity, ops.row(pass.parities, step), &form.times_a2);
            ops.permute(before, alpha, &form.over_a1);
            ops.copy(input, ops.row(pass.inputs, step));
            rows.exponentiate(input, TRANSFORMED);
            rows.transform(input);
            rows.transform(before);
            rows.exponentiate(parity, MULTIPLIED);
            rows.convolve(work, before, input);
            rows.multiply(alpha, work, parity);
            rows.rescale(alpha, TRANSFORMED);
        }

        for (step, stored) in stored.chunks_exact(3 * len).enumerate().rev() {
            let (input, before, parity) =
                (ops.row(stored, 0), ops.row(stored, 1), ops.row(stored, 2));
            if let Some(extrinsics) = &mut pass.parity_extrinsics {
                rows.convolve(work, before, input);
                rows.multiply(spectrum, work, beta);
                rows.take_costs(spectrum);
                ops.permute(ops.row_mut(extrinsics, step), spectrum, &form.over_a2);
            }
            rows.multiply(spectrum, beta, parity);
            rows.rescale(spectrum, TRANSFORMED);
            rows.transform(spectrum);
            rows.convolve(work, spectrum, input);
            ops.permute(beta, work, &form.times_a1);
            let extrinsic = ops.row_mut(pass.extrinsics, step);
            rows.convolve(extrinsic, before, spectrum);
            rows.take_costs(extrinsic);
        }

        rows.take_costs(alpha);
        rows.take_costs(beta);
        *count = rows.count;
    }
}

/// Operations on rows of probabilities. It counts the additions and multiplications of the algorithm
/// itself, as Min-Log-MAP does, and not those that convert or rescale.
struct Probabilities<R> {
    ops: R,
    count: u64,
}

impl<R: RowOps<f32>> Probabilities<R> {
    #[inline(always)]
    fn exponentiate(&self, row: &mut [f32], range: Range) {
        let (isa, row) = (self.ops.isa(), self.ops.row_mut(row, 0));
        range.exponentiate(isa, row, self.ops.min_of_frame(least(isa, row)));
    }

    #[inline(always)]
    fn rescale(&self, row: &mut [f32], range: Range) {
        let (isa, row) = (self.ops.isa(), self.ops.row_mut(row, 0));
        range.rescale(isa, row, self.ops.max_of_frame(greatest(isa, row)));
    }

    #[inline(always)]
    fn take_costs(&self, row: &mut [f32]) {
        let (isa, row) = (self.ops.isa(), self.ops.row_mut(row, 0));
        to_costs(isa, row, self.ops.max_of_frame(greatest(isa, row)));
    }

    #[inline(always)]
    fn multiply(&mut self, out: &mut [f32], a: &[f32], b: &[f32]) {
        for i in 0..self.ops.vectors() {
            self.ops.load(a, i).times(self.ops.load(b, i)).store(out, i);
        }
        self.count += self.ops.alphabet() as u64;
    }

    #[inline(always)]
    fn transform(&mut self, row: &mut [f32]) {
        walsh_hadamard(self.ops, row);
        self.count += self.ops.alphabet() as u64 * u64::from(self.ops.alphabet().ilog2());
    }

    /// The XOR convolution of the rows whose transforms are `a` and `b`, at some scale.
    #[inline(always)]
    fn convolve(&mut self, out: &mut [f32], a: &[f32], b: &[f32]) {
        let ops = self.ops;
        // The outputs sum to the alphabet's size times the first term of their transform.
        let share = Vector::splat(ops.isa(), ROUND_OFF * ops.alphabet() as f32);
        let floor = ops.first(a).times(ops.first(b)).times(share);
        self.multiply(out, a, b);
        self.transform(out);
        for i in 0..ops.vectors() {
            ops.load(out, i).max(floor).store(out, i);
        }
    }
}
