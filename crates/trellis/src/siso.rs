use nbtc_codec::{Backend, CodecError, Cost, Operations, SoftFormat};
use nbtc_kernels::{Element, RowPlan};

use crate::{Alphabets, Probabilities};

/// A soft-in soft-out decoder of one trellis.
///
/// It remembers nothing between passes: the iteration loop owns the boundary metrics.
pub trait Siso: Send {
    /// The number in which it keeps costs.
    type Cost: Cost;

    /// The sizes of its trellis.
    fn alphabets(&self) -> Alphabets;

    /// The form of the channel's costs. An integer SISO must name its quantizer here.
    fn soft_format(&self) -> SoftFormat {
        SoftFormat::Costs
    }

    /// Whether it adds the probabilities of alternatives, as exact MAP does, and does not just keep the
    /// best. The loop does the same where it splits a word into parts.
    fn is_exact(&self) -> bool {
        false
    }

    /// The largest cost that it can tell from certainty. The loop limits the channel's systematic costs
    /// to this, so that extrinsics can still outvote a symbol of which the channel is wrongly sure.
    fn largest_cost(&self) -> Self::Cost {
        Self::Cost::CEILING
    }

    /// Runs forward and backward over the steps of one frame, and fills its outputs.
    fn run(&mut self, pass: Pass<'_, Self::Cost>) -> Result<(), CodecError>;

    /// The same on rows laid out as `row_plan` says, which may hold several frames.
    #[doc(hidden)]
    fn run_lanes(&mut self, pass: Pass<'_, Self::Cost>) -> Result<(), CodecError> {
        self.run(pass)
    }

    /// The layout of the rows of `run_lanes`.
    #[doc(hidden)]
    fn row_plan(&self) -> RowPlan<Self::Cost> {
        RowPlan::single_frame(Backend::detect().unwrap_or(Backend::SCALAR), self.alphabets().inputs)
    }

    /// Present if it can also take a pass of probabilities.
    #[doc(hidden)]
    fn probabilities(&self) -> Option<&Probabilities> {
        None
    }
}

/// The inputs and outputs of one run of a [`Siso`]. Each slice holds rows of costs, step by step.
#[derive(Debug)]
#[non_exhaustive]
pub struct Pass<'a, C> {
    /// For each step, what the channel and the other decoder know of its input.
    pub inputs: &'a [C],
    /// For each step, one row for each of its parity symbols.
    pub parities: &'a [C],
    /// In: the state metrics before the first step. Out: the forward metrics after the last.
    pub forward: &'a mut [C],
    /// In: the state metrics after the last step. Out: the backward metrics before the first.
    pub backward: &'a mut [C],
    /// Out: for each step, what everything but its own input row says of its input.
    pub extrinsics: &'a mut [C],
    /// Out, on request: the same for the parity symbols.
    pub parity_extrinsics: Option<&'a mut [C]>,
    /// Out, on request: the work done for one frame. A SISO that does not count leaves `None`.
    #[doc(hidden)]
    pub operations: Option<&'a mut Option<Operations>>,
    /// Whether the rows of the steps are as the SISO's `probabilities` say, and not costs.
    #[doc(hidden)]
    pub holds_probabilities: bool,
    /// Out, on request, from a min-sum SISO: α before each step, and β after it.
    #[doc(hidden)]
    pub metrics: Option<[&'a mut [C]; 2]>,
}

impl<'a, C> Pass<'a, C> {
    /// A pass without the outputs that come on request.
    pub fn new(
        inputs: &'a [C],
        parities: &'a [C],
        forward: &'a mut [C],
        backward: &'a mut [C],
        extrinsics: &'a mut [C],
    ) -> Self {
        Self {
            inputs,
            parities,
            forward,
            backward,
            extrinsics,
            parity_extrinsics: None,
            operations: None,
            holds_probabilities: false,
            metrics: None,
        }
    }

    /// The number of steps, once every slice is found to have its length.
    pub fn steps(&self, alphabets: Alphabets) -> Result<usize, CodecError> {
        self.steps_of_frames(alphabets, 1)
    }

    /// The same where a row holds `frames` frames.
    #[doc(hidden)]
    pub fn steps_of_frames(
        &self,
        alphabets: Alphabets,
        frames: usize,
    ) -> Result<usize, CodecError> {
        let steps = self.inputs.len().div_ceil(alphabets.inputs * frames);
        let inputs = steps * alphabets.inputs * frames;
        let parities = steps * alphabets.parity_count * alphabets.parities * frames;
        CodecError::check_len("input costs", inputs, self.inputs.len())?;
        CodecError::check_len("parity costs", parities, self.parities.len())?;
        CodecError::check_len("forward metrics", alphabets.states * frames, self.forward.len())?;
        CodecError::check_len("backward metrics", alphabets.states * frames, self.backward.len())?;
        CodecError::check_len("extrinsic costs", inputs, self.extrinsics.len())?;
        if let Some(extrinsics) = &self.parity_extrinsics {
            CodecError::check_len("parity extrinsic costs", parities, extrinsics.len())?;
        }
        Ok(steps)
    }

    /// The `run` of a SISO that has its own `run_lanes`. The other lanes are erased.
    #[doc(hidden)]
    pub fn run_in_one_lane(self, siso: &mut impl Siso<Cost = C>) -> Result<(), CodecError>
    where
        C: Cost,
    {
        let frames = siso.row_plan().frames();
        if frames == 1 {
            return siso.run_lanes(self);
        }
        self.steps(siso.alphabets())?;
        // Any lane would do. One in the middle lets tests see a kernel that mixes them up.
        let lane = frames * 2 / 3;
        let spread = |costs: &[C]| {
            let mut rows = vec![C::ZERO; costs.len() * frames];
            rows.chunks_mut(frames).zip(costs).for_each(|(lanes, &cost)| lanes[lane] = cost);
            rows
        };
        let (inputs, parities) = (spread(self.inputs), spread(self.parities));
        let parity_extrinsics = self.parity_extrinsics.is_some();
        let outputs = [
            self.forward,
            self.backward,
            self.extrinsics,
            self.parity_extrinsics.unwrap_or_default(),
        ];
        let mut wide = outputs.each_ref().map(|costs| spread(costs));
        let [forward, backward, extrinsics, of_parities] = &mut wide;
        let mut pass = Pass::new(&inputs, &parities, forward, backward, extrinsics);
        pass.parity_extrinsics = parity_extrinsics.then_some(of_parities);
        pass.operations = self.operations;
        siso.run_lanes(pass)?;
        for (costs, rows) in outputs.into_iter().zip(wide) {
            costs.iter_mut().zip(rows.chunks(frames)).for_each(|(cost, lanes)| *cost = lanes[lane]);
        }
        Ok(())
    }

    /// Reports the work done for one frame, if that was asked for.
    pub fn report(&mut self, operations: Operations) {
        if let Some(report) = &mut self.operations {
            **report = Some(operations);
        }
    }
}

/// Implements `Siso` in each arithmetic for a type with the fields `alphabets`, `arithmetic` and `plan`
/// and a method `run_pass`. One impl for each type compiles the kernels once, in the decoder's crate,
/// and not again in every crate that uses it.
#[doc(hidden)]
#[macro_export]
macro_rules! min_sum_siso {
    ($decoder:ident) => {
        $crate::min_sum_siso!($decoder: f32, u8, u16);
    };
    ($decoder:ident: $($cost:ty),*) => {$(
        impl $crate::Siso for $decoder<$cost> {
            type Cost = $cost;

            fn alphabets(&self) -> $crate::Alphabets {
                self.alphabets
            }

            fn soft_format(&self) -> nbtc_codec::SoftFormat {
                self.arithmetic.soft_format()
            }

            fn run(&mut self, pass: $crate::Pass<'_, $cost>) -> Result<(), nbtc_codec::CodecError> {
                pass.run_in_one_lane(self)
            }

            fn run_lanes(&mut self, pass: $crate::Pass<'_, $cost>) -> Result<(), nbtc_codec::CodecError> {
                self.run_pass(pass)
            }

            fn row_plan(&self) -> nbtc_kernels::RowPlan<$cost> {
                self.plan
            }
        }
    )*};
}
