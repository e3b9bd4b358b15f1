//! What the loop keeps for each of the two trellises.

use nbtc_codec::{Cost, Symbol};
use nbtc_kernels::{Aligned, Lane, Permutation};
use nbtc_trellis::{Pass, Termination, Trellis};

use crate::{Transform, TurboCode};

/// Γ at one step of its period, as permutations of rows.
pub(super) struct Relabelling<C> {
    pub(super) to_message: Permutation<C>,
    pub(super) to_trellis: Permutation<C>,
}

/// How a trellis reads the message.
pub(super) struct Order<C> {
    /// The step at which it reads each input of the message.
    pub(super) steps: Vec<usize>,
    /// One period of Γ. Empty for the identity.
    relabellings: Vec<Relabelling<C>>,
}

impl<C> Order<C> {
    #[inline(always)]
    pub(super) fn relabelling(&self, step: usize) -> Option<&Relabelling<C>> {
        match self.relabellings.len() {
            0 | 1 => self.relabellings.first(),
            period => self.relabellings.get(step % period),
        }
    }
}

pub(super) struct Constituent<C> {
    is_circular: bool,
    ends_in_zero: bool,
    pub(super) order: Order<C>,
    pub(super) inputs: Aligned<C>,
    pub(super) parities: Aligned<C>,
    pub(super) forward: Aligned<C>,
    pub(super) backward: Aligned<C>,
    /// The metrics of one frame in an unknown state, and then in state 0.
    ends: [Vec<C>; 2],
}

impl<C: Cost> Constituent<C> {
    pub(super) fn new<T: Trellis>(code: &TurboCode<T>, encoder: usize, frames: usize) -> Self {
        let block = &code.blocks[encoder];
        let (sizes, total_steps) = (block.trellis().alphabets(), block.len() + block.tail());
        let (steps, relabellings) = match encoder {
            0 => ((0..block.len()).collect(), Vec::new()),
            _ => {
                (code.interleaver().inverse().positions().to_vec(), relabellings(code.transform()))
            }
        };
        let mut in_state_zero = vec![C::CEILING; sizes.states];
        in_state_zero[0] = C::ZERO;
        Self {
            is_circular: block.termination() == Termination::TailBiting,
            ends_in_zero: code.termination().ends_in_zero(encoder),
            order: Order { steps, relabellings },
            inputs: Aligned::new(total_steps * sizes.inputs * frames),
            parities: Aligned::new(total_steps * sizes.parity_count * sizes.parities * frames),
            forward: Aligned::new(sizes.states * frames),
            backward: Aligned::new(sizes.states * frames),
            ends: [vec![C::ZERO; sizes.states], in_state_zero],
        }
    }

    pub(super) fn is_circular(&self) -> bool {
        self.is_circular
    }

    /// Forgets the metrics with which the lane's last frame ended.
    pub(super) fn reset_ends(&mut self, lane: Lane) {
        lane.write(&mut self.forward, 0, &self.ends[0]);
        lane.write(&mut self.backward, 0, &self.ends[0]);
    }

    /// The next pass. Around a circle it starts from the metrics with which the last one ended.
    pub(super) fn pass<'a>(&'a mut self, extrinsics: &'a mut [C]) -> Pass<'a, C> {
        if !self.is_circular() {
            let end = &self.ends[usize::from(self.ends_in_zero)];
            for (metrics, known) in [(&mut self.forward, &self.ends[1]), (&mut self.backward, end)]
            {
                let frames = metrics.len() / known.len();
                metrics.chunks_mut(frames).zip(known).for_each(|(lanes, &cost)| lanes.fill(cost));
            }
        }
        let extrinsics = &mut extrinsics[..self.inputs.len()];
        Pass::new(&self.inputs, &self.parities, &mut self.forward, &mut self.backward, extrinsics)
    }
}

fn relabellings<C: Cost>(transform: &Transform) -> Vec<Relabelling<C>> {
    if transform.is_identity() {
        return Vec::new();
    }
    let reading = |table: &[Symbol]| Permutation::new(table.iter().map(|symbol| symbol.0));
    let inverse = transform.inverse();
    let tables = transform.tables().iter().zip(inverse.tables());
    tables
        .map(|(table, inverse)| Relabelling {
            to_message: reading(table),
            to_trellis: reading(inverse),
        })
        .collect()
}
