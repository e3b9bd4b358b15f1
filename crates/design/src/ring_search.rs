//! The search for a feedforward code of memory 1 over the ring Z_q.

use nbtc_modem::Constellation;
use rand::RngExt;
use rayon::prelude::*;

use crate::bhattacharyya::by_difference;
use crate::error::check_range;
use crate::{DesignError, Effort};

/// Events of up to so many steps are summed.
const LONGEST_EVENT: usize = 12;
const BATCH: usize = 4096;
const KEPT: usize = 1000;

/// A generator, and how well it does.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RingCode {
    /// For each output, its factors on the input and on the one before.
    pub generator: Vec<[usize; 2]>,
    /// The union bound on the chance that an error event starts at a step.
    pub bound: f64,
}

/// Draws `candidates` generators of so many `outputs` modulo `order`, and returns the best 1000 on
/// AWGN at `esn0_db`, best first. Symbol x is sent as the label x of `constellation`.
///
/// # Errors
///
/// If a number is out of range, the symbols do not fill whole points, or every draw is
/// catastrophic. [`DesignError::OutOfTime`] if there was no time for any.
pub fn search_ring_codes(
    [order, outputs]: [usize; 2],
    constellation: &Constellation,
    esn0_db: f64,
    candidates: usize,
    effort: Effort<'_>,
) -> Result<Vec<RingCode>, DesignError> {
    check_range("the order of the ring", order, 2..=256)?;
    check_range("the number of outputs", outputs, 1..=64)?;
    check_range("the number of candidates", candidates, 1..=1_000_000_000)?;
    let weights = by_difference(order, constellation, esn0_db, |x, d| (x + d) % order)?;
    let mut best: Vec<RingCode> = Vec::new();
    for first in (0..candidates).step_by(BATCH).take_while(|_| !effort.is_spent()) {
        effort.report(first, candidates, format_args!("{first} generators"));
        let draws = (first..candidates.min(first + BATCH)).into_par_iter().filter_map(|draw| {
            let mut rng = effort.rng(draw);
            let pair = |_| [(); 2].map(|()| rng.random_range(0..order));
            let generator = Vec::from_iter((0..outputs).map(pair));
            Some(RingCode { bound: event_bound(&generator, &weights)?, generator })
        });
        best.par_extend(draws);
        best.sort_by(|a, b| a.bound.total_cmp(&b.bound).then(a.generator.cmp(&b.generator)));
        best.dedup();
        best.truncate(KEPT);
    }
    if best.is_empty() {
        effort.check()?;
        let (what, remedy) = ("only catastrophic encoders", "draw more candidates");
        return Err(DesignError::Unsupported { what, remedy });
    }
    Ok(best)
}

/// The code is linear modulo q, so an event is a run of nonzero differences between two inputs.
/// There is no bound if such a run can go on for ever without changing an output.
fn event_bound(generator: &[[usize; 2]], weights: &[f64]) -> Option<f64> {
    let order = weights.len();
    // Any silent run has a multiple whose differences are 0 and q / 2, so the parities decide.
    let is_silent = |now: usize, before: usize| {
        generator.iter().all(|[a, b]| (a * now + b * before).is_multiple_of(2))
    };
    if is_silent(1, 1) || is_silent(1, 0) && is_silent(0, 1) {
        return None;
    }
    let step = |before: usize, now: usize| {
        generator.iter().map(|[a, b]| weights[(a * now + b * before) % order]).product::<f64>()
    };
    let steps = Vec::from_iter((0..order * order).map(|at| step(at / order, at % order)));
    let (mut open, mut bound) = (steps[..order].to_vec(), 0.0);
    for _ in 1..LONGEST_EVENT {
        let mut next = vec![0.0; order];
        for (weight, row) in open.iter().zip(steps.chunks(order)).skip(1) {
            next.iter_mut().zip(row).for_each(|(sum, step)| *sum += weight * step);
        }
        bound += next[0] / 2.0;
        open = next;
    }
    Some(bound)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_best_binary_code_has_the_textbook_transfer_function() {
        let codes = search_ring_codes([2, 2], &Constellation::bpsk(), 3.0, 200, Effort::new(1));
        let codes = codes.unwrap();
        // The code (1, 1 + D) has T(Z) = Z³ / (1 − Z), and (1 + D, 1 + D) is catastrophic.
        let z = (-10f64.powf(0.3)).exp();
        assert!((codes[0].bound / (z.powi(3) / (1.0 - z) / 2.0) - 1.0).abs() < 1e-6, "{codes:?}");
        assert!(codes.iter().all(|code| code.generator != [[1, 1], [1, 1]]));
    }
}
