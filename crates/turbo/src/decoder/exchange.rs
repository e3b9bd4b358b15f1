//! What happens between two passes: decisions are taken, and the other trellis gets its inputs.

use nbtc_codec::Cost;
use nbtc_kernels::{Aligned, Factor, RowKernel, RowOps, Vector};

use super::coarsen::Coarsening;
use super::constituent::Constituent;

/// The decisions after a half-iteration. Each holds a value for each frame.
pub(super) struct Decisions<C> {
    /// The best input at each position of the message.
    pub(super) inputs: Aligned<C>,
    /// Zero if they are those of the half-iteration before.
    pub(super) change: Aligned<C>,
    /// The least gap, over the message, between the best and the second-best cost.
    pub(super) margin: Aligned<C>,
}

impl<C: Cost> Decisions<C> {
    pub(super) fn new(len: usize, frames: usize) -> Self {
        Self {
            inputs: Aligned::new(len * frames),
            change: Aligned::new(frames),
            margin: Aligned::new(frames),
        }
    }
}

pub(super) const WORK_ROWS: usize = 5;

pub(super) struct Exchange<'a, C> {
    /// The trellis that has just been decoded, and gave `extrinsics`.
    pub(super) from: &'a Constituent<C>,
    pub(super) to: &'a mut Constituent<C>,
    pub(super) extrinsics: &'a [C],
    pub(super) systematic: &'a [C],
    pub(super) scale: Factor,
    pub(super) coarsening: Option<Coarsening>,
    pub(super) decisions: &'a mut Decisions<C>,
    pub(super) work: &'a mut [C],
}

impl<C: Cost> RowKernel<C> for Exchange<'_, C> {
    #[inline(always)]
    fn run<R: RowOps<C>>(self, ops: R) {
        // Binary and double-binary codes get copies in which the compiler knows the length of a row.
        match (const { R::FRAMES > 1 } && self.coarsening.is_none(), ops.alphabet()) {
            (true, 2) => self.exchange(ops, None),
            (true, 4) => self.exchange(ops, None),
            _ => {
                let coarsening = self.coarsening;
                self.exchange(ops, coarsening);
            }
        }
    }
}

impl<C: Cost> Exchange<'_, C> {
    #[inline(always)]
    fn exchange<R: RowOps<C>>(self, ops: R, coarsening: Option<Coarsening>) {
        let Self { from, to, extrinsics, systematic, scale, decisions, work, .. } = self;
        let (row, work) = work[..WORK_ROWS * ops.row_len()].split_at_mut(ops.row_len());
        let (relabelled, work) = work.split_at_mut(ops.row_len());
        let (coarse, work) = work.split_at_mut(ops.row_len());
        let (inputs, next, decided) =
            (&from.inputs[..], &mut to.inputs[..], &mut decisions.inputs[..]);
        let mut change = R::PerFrame::splat(ops.isa(), C::ZERO);
        let mut margin = C::Vector::splat(ops.isa(), C::CEILING);

        for (position, (&step, &next_step)) in
            from.order.steps.iter().zip(&to.order.steps).enumerate()
        {
            let mut extrinsic = ops.row(extrinsics, step);
            ops.sum(row, ops.row(inputs, step), extrinsic);
            let mut posterior = &*row;
            if let Some(relabelling) = from.order.relabelling(step) {
                ops.permute(relabelled, row, &relabelling.to_message);
                posterior = relabelled;
            }
            let (symbol, lead) = ops.decide(posterior);
            let before = R::PerFrame::load(ops.isa(), decided, position);
            change = change.max(before.max(symbol).minus(before.min(symbol)));
            margin = margin.min(lead);
            symbol.store(decided, position);

            if let Some(relabelling) = from.order.relabelling(step) {
                ops.permute(relabelled, extrinsic, &relabelling.to_message);
                extrinsic = relabelled;
            }
            if let Some(coarsening) = coarsening {
                let mut input = ops.row(inputs, step);
                if let Some(relabelling) = from.order.relabelling(step) {
                    ops.permute(row, input, &relabelling.to_message);
                    input = row;
                }
                coarsening.apply(ops, coarse, input, extrinsic, work);
                extrinsic = coarse;
            }
            ops.sum_scaled(row, ops.row(systematic, position), scale, extrinsic);
            ops.normalize(row, C::CEILING);
            match to.order.relabelling(next_step) {
                Some(relabelling) => {
                    ops.permute(ops.row_mut(next, next_step), row, &relabelling.to_trellis)
                }
                None => ops.copy(ops.row_mut(next, next_step), row),
            }
        }
        change.store(&mut decisions.change, 0);
        ops.per_frame_min(margin).store(&mut decisions.margin, 0);
    }
}
