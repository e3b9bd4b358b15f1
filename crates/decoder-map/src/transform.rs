//! An accumulator's passes as products of transforms, in the notation of `ConvolutionForm`.

use nbtc_codec::{Backend, Operations};
use nbtc_kernels::{
    Aligned, ProbabilityRange, RowKernel, RowOps, RowPlan, TRANSFORM_ROUND_OFF, Vector, take_costs,
    walsh_hadamard,
};
use nbtc_trellis::{ConvolutionForm, Memory1, Pass};

const TRANSFORMED: ProbabilityRange = ProbabilityRange::TRANSFORMED;
/// What is only multiplied.
const MULTIPLIED: ProbabilityRange = ProbabilityRange { top: 0, bottom: -60 };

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

    pub(crate) fn run(&mut self, mut pass: Pass<'_, f32>, steps: usize) {
        self.stored.grow(3 * steps * self.plan.row_len());
        let mut operations = Operations::default();
        self.plan.dispatch(Run {
            recursion: self,
            pass: &mut pass,
            steps,
            count: &mut operations.acs,
        });
        pass.report(operations);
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
        TRANSFORMED.exponentiate(ops, alpha);
        MULTIPLIED.exponentiate(ops, beta);

        for (step, stored) in stored.chunks_exact_mut(3 * len).enumerate() {
            let (input, stored) = stored.split_at_mut(len);
            let (before, parity) = stored.split_at_mut(len);
            ops.permute(parity, ops.row(pass.parities, step), &form.times_a2);
            ops.permute(before, alpha, &form.over_a1);
            ops.copy(input, ops.row(pass.inputs, step));
            TRANSFORMED.exponentiate(ops, input);
            rows.transform(input);
            rows.transform(before);
            MULTIPLIED.exponentiate(ops, parity);
            rows.convolve(work, before, input);
            rows.multiply(alpha, work, parity);
            TRANSFORMED.rescale(ops, alpha);
        }

        for (step, stored) in stored.chunks_exact(3 * len).enumerate().rev() {
            let (input, before, parity) =
                (ops.row(stored, 0), ops.row(stored, 1), ops.row(stored, 2));
            if let Some(extrinsics) = &mut pass.parity_extrinsics {
                rows.convolve(work, before, input);
                rows.multiply(spectrum, work, beta);
                take_costs(ops, spectrum);
                ops.permute(ops.row_mut(extrinsics, step), spectrum, &form.over_a2);
            }
            rows.multiply(spectrum, beta, parity);
            TRANSFORMED.rescale(ops, spectrum);
            rows.transform(spectrum);
            rows.convolve(work, spectrum, input);
            ops.permute(beta, work, &form.times_a1);
            let extrinsic = ops.row_mut(pass.extrinsics, step);
            rows.convolve(extrinsic, before, spectrum);
            take_costs(ops, extrinsic);
        }

        take_costs(ops, alpha);
        take_costs(ops, beta);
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
        let share = Vector::splat(ops.isa(), TRANSFORM_ROUND_OFF * ops.alphabet() as f32);
        let floor = ops.first(a).times(ops.first(b)).times(share);
        self.multiply(out, a, b);
        self.transform(out);
        for i in 0..ops.vectors() {
            ops.load(out, i).max(floor).store(out, i);
        }
    }
}
