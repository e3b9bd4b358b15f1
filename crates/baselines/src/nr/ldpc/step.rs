//! The innermost step: a few vectors of checks of one row.

use nbtc_kernels::{Isa, Vector};

use super::columns::Window;
use super::graph::MAX_DEGREE;
use super::rules::{Llrs, Rule};

/// What a sweep over the rows updates.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Pass {
    /// The messages.
    Checks,
    /// The bits, afresh from the channel and the messages.
    Bits,
    /// A row's messages, and at once its bits.
    Both,
}

/// Room for `N` vectors on each edge of a row.
pub(super) struct Workspace<R: Rule, I: Isa, const N: usize> {
    inputs: [[Llrs<R, I>; N]; MAX_DEGREE],
    scratch: [[R::Scratch<I>; N]; MAX_DEGREE],
}

impl<R: Rule, I: Isa, const N: usize> Workspace<R, I, N> {
    #[inline(always)]
    pub(super) fn new(isa: I) -> Self {
        let zero = Llrs::<R, I>::splat(isa, R::Llr::default());
        Self { inputs: [[zero; N]; MAX_DEGREE], scratch: [[R::scratch(isa); N]; MAX_DEGREE] }
    }
}

/// A sweep's place within a row. Both slices start at the next check.
pub(super) struct Step<'a, 'm, R: Rule> {
    pub(super) rule: R,
    pub(super) pass: Pass,
    pub(super) windows: &'a [Window],
    pub(super) values: &'a mut [R::Llr],
    pub(super) messages: &'m mut [R::Llr],
}

impl<R: Rule> Step<'_, '_, R> {
    /// Updates the next `N` vectors of checks.
    #[inline(always)]
    #[expect(clippy::needless_range_loop, reason = "index loops unroll into registers")]
    pub(super) fn advance<I: Isa, const N: usize>(
        self,
        isa: I,
        workspace: &mut Workspace<R, I, N>,
    ) -> Self {
        let Self { rule, pass, windows, values, messages } = self;
        let checks = N * Llrs::<R, I>::LEN;
        let (messages, later) = messages.split_at_mut(windows.len() * checks);
        let inputs = &mut workspace.inputs[..windows.len()];
        let edges = windows.iter().zip(messages.chunks_exact(checks));
        if pass == Pass::Bits {
            for (window, message) in edges {
                for i in 0..N {
                    let so_far = Llrs::<R, I>::load(isa, &values[window.read..], i);
                    let sum = so_far.plus(Vector::load(isa, message, i));
                    sum.store(&mut values[window.write..], i);
                }
            }
        } else {
            for ((window, message), input) in edges.zip(&mut *inputs) {
                let llrs = &values[window.read..][..checks];
                for i in 0..N {
                    input[i] =
                        Llrs::<R, I>::load(isa, llrs, i).minus(Vector::load(isa, message, i));
                }
            }
            let inputs = &*inputs;
            rule.update(
                isa,
                inputs,
                &mut workspace.scratch,
                #[inline(always)]
                |edge, new| {
                    let message = &mut messages[edge * checks..][..checks];
                    for i in 0..N {
                        new[i].store(message, i);
                    }
                    if pass == Pass::Both {
                        let llrs = &mut values[windows[edge].write..][..checks];
                        for i in 0..N {
                            inputs[edge][i].plus(new[i]).store(llrs, i);
                        }
                    }
                },
            );
        }
        Self { rule, pass, windows, values: &mut values[checks..], messages: later }
    }
}
