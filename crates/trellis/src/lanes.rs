use std::fmt;

use nbtc_codec::{Backend, Cost};
use nbtc_kernels::{Dispatch, RowPlan};

use crate::Alphabets;
use crate::probabilities::Probabilities;

/// How a [`Siso`](crate::Siso) wants the rows of its passes: how many frames they hold, and in what
/// form.
///
/// With n lanes, the cost of symbol x in frame f is at `x * n + f` of its row, so a symbol's costs
/// in all frames fill one vector register. Write the algorithm as for one frame, but with a loop
/// over the lanes innermost, which the compiler vectorises. No lane may affect another, and a lane
/// without a frame holds valid costs whose results nobody reads.
///
/// This SISO ignores the states. It says of each input only what its step's parity does, on any
/// branch:
///
/// ```
/// use nbtc_codec::{Backend, CodecError, Symbol};
/// use nbtc_gf::Field;
/// use nbtc_trellis::{Alphabets, Lanes, Memory1, Pass, Siso, Trellis};
///
/// struct Memoryless(Memory1, Backend);
///
/// impl Siso for Memoryless {
///     type Cost = f32;
///
///     fn alphabets(&self) -> Alphabets {
///         self.0.alphabets()
///     }
///
///     fn lanes(&self) -> Lanes<f32> {
///         Lanes::across_frames(self.alphabets(), self.1)
///     }
///
///     fn run(&mut self, pass: Pass<'_, f32>) -> Result<(), CodecError> {
///         pass.steps(self.alphabets())?;
///         let n = pass.lanes;
///         let row_len = self.alphabets().inputs * n;
///         pass.extrinsics.fill(f32::MAX);
///         let rows = pass.parities.chunks(row_len).zip(pass.extrinsics.chunks_mut(row_len));
///         for (parities, extrinsics) in rows {
///             for (input, least) in self.0.field().elements().zip(extrinsics.chunks_mut(n)) {
///                 for state in self.0.field().elements() {
///                     let parity = self.0.branch(state, input).parity as usize;
///                     for (least, cost) in least.iter_mut().zip(&parities[parity * n..][..n]) {
///                         *least = least.min(*cost);
///                     }
///                 }
///             }
///         }
///         Ok(())
///     }
/// }
///
/// let encoder = Memory1::new(&Field::new(4, 0x7)?, [2, 1, 0].map(Symbol))?;
/// let mut siso = Memoryless(encoder, Backend::detect()?);
/// let n = siso.lanes().count();
/// let [inputs, mut forward, mut backward, mut extrinsics] = [(); 4].map(|()| vec![0.0; 4 * n]);
/// let parities = vec![1.0; 4 * n];
/// let mut pass = Pass::new(&inputs, &parities, &mut forward, &mut backward, &mut extrinsics);
/// pass.lanes = n;
/// siso.run(pass)?;
/// assert_eq!(extrinsics, parities);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Lanes<C> {
    plan: RowPlan<C>,
    probabilities: Option<Probabilities>,
}

impl<C: Cost> Lanes<C> {
    /// Plain rows of costs of one frame, for a trellis of these sizes.
    pub fn one_frame(alphabets: Alphabets) -> Self {
        Self::from_parts(RowPlan::single_frame(Backend::in_use(), alphabets.inputs), None)
    }

    /// Rows of costs of as many frames as fill a vector of `backend`: a power of two from 1 to 64.
    pub fn across_frames(alphabets: Alphabets, backend: Backend) -> Self {
        Self::from_parts(RowPlan::across_frames(backend, alphabets.inputs), None)
    }

    /// The frames in a row.
    pub fn count(&self) -> usize {
        self.plan.frames()
    }

    /// The same lanes, with rows that always hold costs. The transform MAP must then convert them
    /// in every pass, and runs at about 60 % of its speed. No other SISO is slowed.
    #[must_use]
    pub fn with_costs(self) -> Self {
        Self { probabilities: None, ..self }
    }
}

impl<C: Cost> fmt::Display for Lanes<C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.plan.fmt(f)
    }
}

/// What [`Lanes`] are made of, for the built-in SISOs and the loop around them.
pub trait LanesParts<C> {
    /// Rows laid out by `plan`, which may hold `probabilities` if those are given.
    fn from_parts(plan: RowPlan<C>, probabilities: Option<Probabilities>) -> Self;

    /// The inverse of `from_parts`.
    fn into_parts(self) -> (RowPlan<C>, Option<Probabilities>);
}

#[doc(hidden)]
impl<C> LanesParts<C> for Lanes<C> {
    fn from_parts(plan: RowPlan<C>, probabilities: Option<Probabilities>) -> Self {
        Self { plan, probabilities }
    }

    fn into_parts(self) -> (RowPlan<C>, Option<Probabilities>) {
        (self.plan, self.probabilities)
    }
}
