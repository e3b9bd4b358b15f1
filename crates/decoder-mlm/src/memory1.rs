use nbtc_codec::{Backend, BackendError, CodecError, Cost, Operations};
use nbtc_kernels::RowPlan;
use nbtc_trellis::{Alphabets, Arithmetic, ConvolutionForm, Memory1, Pass, Trellis};

use crate::recursion::{Recursion, Scratch};

/// Vectorised Min-Log-MAP on the memory-1 trellis.
///
/// Its output is the same on every back end. In integers it is exactly that of
/// [`PlainMinLogMap`](crate::PlainMinLogMap); floats differ from that by rounding.
#[derive(Clone, Debug)]
pub struct MinLogMap<C: Cost> {
    alphabets: Alphabets,
    arithmetic: Arithmetic<C>,
    form: ConvolutionForm<C>,
    plan: RowPlan<C>,
    scratch: Scratch<C>,
}

impl<C: Cost> MinLogMap<C> {
    /// A decoder on the back end that [`Backend::detect`] finds.
    pub fn new(encoder: &Memory1, arithmetic: Arithmetic<C>) -> Result<Self, BackendError> {
        Ok(Self::with_backend(encoder, arithmetic, Backend::detect()?))
    }

    /// A decoder on `backend`.
    pub fn with_backend(encoder: &Memory1, arithmetic: Arithmetic<C>, backend: Backend) -> Self {
        let alphabets = encoder.alphabets();
        let plan = RowPlan::fastest(backend, alphabets.states);
        Self {
            alphabets,
            arithmetic,
            form: ConvolutionForm::new(encoder),
            plan,
            scratch: Scratch::default(),
        }
    }

    fn run_pass(&mut self, mut pass: Pass<'_, C>) -> Result<(), CodecError> {
        let steps = pass.steps_of_frames(self.alphabets, self.plan.frames())?;
        let Self { arithmetic, ref form, plan, ref mut scratch, .. } = *self;
        scratch.fit(steps, plan.row_len());
        let mut operations = Operations::default();
        let (pass, acs) = (&mut pass, &mut operations.acs);
        if form.is_accumulator {
            plan.dispatch(Recursion::<C, true> { form, arithmetic, steps, scratch, pass, acs });
        } else {
            plan.dispatch(Recursion::<C, false> { form, arithmetic, steps, scratch, pass, acs });
        }
        pass.report(operations);
        Ok(())
    }
}

nbtc_trellis::min_sum_siso!(MinLogMap);
