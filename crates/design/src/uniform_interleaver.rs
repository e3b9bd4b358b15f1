//! The union bound of a turbo code, averaged over all interleavers.
//!
//! A uniform interleaver sends w differing inputs to any w steps, in any order, with equal chance.
//! Let T(e) be the summed weight of the parities of the events whose inputs differ by the sequence
//! e, and S(e) the weight of those inputs themselves. Each encoder has K places for an event, so
//!
//! ```text
//! P ≤ ½ Σ over e of S(e) · K T(e) · K Σ over orders e' of e of T(e') / (K (K − 1) … (K − w + 1))
//! ```
//!
//! One input alone never ends an event. The term of w inputs falls as K^(2 − w), so those of two and
//! three make the floor.

use nbtc_gf::Symbol;
use nbtc_modem::Constellation;
use nbtc_trellis::{Memory1, Trellis};

use crate::DesignError;
use crate::bhattacharyya::by_difference;
use crate::error::check_range;

/// The most steps from one differing input of an event to the next.
const LONGEST_GAP: usize = 12;

/// The floor on AWGN of two such encoders over so many `steps`, without Γ or puncturing, as a mean
/// over all interleavers. It sums the single events of two and of three differing inputs.
///
/// # Errors
///
/// If the encoder is time-variant, there are fewer than 3 steps, or the symbols do not fill whole
/// points.
pub fn uniform_interleaver_bound(
    encoder: &Memory1,
    steps: usize,
    constellation: &Constellation,
    esn0_db: f64,
) -> Result<f64, DesignError> {
    check_range("the number of steps", steps, 3..=usize::MAX)?;
    if encoder.alphabets().period > 1 {
        let (what, remedy) = ("a time-variant encoder", "give one list of coefficients");
        return Err(DesignError::Unsupported { what, remedy });
    }
    let order = encoder.field().order();
    let weights = by_difference(order, constellation, esn0_db, |x, d| x ^ d)?;
    let [pairs, triples] = events(encoder, &weights);
    let length = steps as f64;
    let (mut of_two, mut of_three) = (0.0, 0.0);
    for (a, b) in (1..order).flat_map(|a| (1..order).map(move |b| (a, b))) {
        let pair = |a: usize, b: usize| pairs[a * order + b];
        of_two += weights[a] * weights[b] * pair(a, b) * (pair(a, b) + pair(b, a));
        let triple = |[a, b, c]: [usize; 3]| triples[(a * order + b) * order + c];
        for c in (1..order).filter(|&c| triple([a, b, c]) > 0.0) {
            let orders = [[a, b, c], [a, c, b], [b, a, c], [b, c, a], [c, a, b], [c, b, a]];
            let second: f64 = orders.map(triple).iter().sum();
            of_three += weights[a] * weights[b] * weights[c] * triple([a, b, c]) * second;
        }
    }
    Ok(length / (length - 1.0) * (of_two + of_three / (length - 2.0)) / 2.0)
}

/// T for the sequences of two and of three differences.
fn events(encoder: &Memory1, weights: &[f64]) -> [Vec<f64>; 2] {
    let (order, sizes) = (weights.len(), encoder.alphabets());
    // The encoder is linear, so the difference of two paths is a path.
    let branches = Vec::from_iter((0..order * order).map(|at| {
        let branch = encoder.branch(Symbol((at / order) as u16), Symbol((at % order) as u16));
        (branch.next.index(), sizes.split_parity(branch.parity).map(|it| weights[it]).product())
    }));
    let step = |(state, weight): (usize, f64), input: usize| {
        let (next, factor): (usize, f64) = branches[state * order + input];
        (next, weight * factor)
    };
    let waiting =
        |from| std::iter::successors(Some(from), |&it| Some(step(it, 0))).take(LONGEST_GAP);
    // The input that ends an event is the state to which a zero would lead.
    let closing = |at: (usize, f64)| step(at, 0).0;
    let (mut pairs, mut triples) = (vec![0.0; order * order], vec![0.0; order.pow(3)]);
    for first in 1..order {
        for at in waiting(step((0, 1.0), first)) {
            pairs[first * order + closing(at)] += step(at, closing(at)).1;
            for second in (1..order).filter(|&second| second != closing(at)) {
                for at in waiting(step(at, second)) {
                    triples[(first * order + second) * order + closing(at)] +=
                        step(at, closing(at)).1;
                }
            }
        }
    }
    [pairs, triples]
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use nbtc_gf::Field;
    use nbtc_trellis::{Block, Termination};

    use super::*;

    /// Every message of two or three nonzero symbols goes through the real tail-biting encoder. A
    /// uniform interleaver turns it into any message of the same symbols with equal chance.
    #[test]
    fn the_bound_is_the_mean_over_all_interleavers() {
        const STEPS: usize = 25;
        let encoder = Memory1::new(&Field::new(4, 0x7).unwrap(), [2, 1, 3].map(Symbol)).unwrap();
        let block = Block::new(encoder.clone(), STEPS, Termination::TailBiting).unwrap();
        let weight = |bits: u32| (-f64::from(bits)).exp();
        let mut classes = HashMap::<Vec<u16>, (f64, f64)>::new();
        let places =
            (0..STEPS).flat_map(|i| (0..i).flat_map(move |j| (0..=j).map(move |k| [i, j, k])));
        for ([i, j, k], number) in places.flat_map(|it| (0..27).map(move |number| (it, number))) {
            let values = [number / 9 + 1, number / 3 % 3 + 1, number % 3 + 1];
            // Where k is j, the message has two symbols, and is counted once.
            if k == j && values[2] > 1 {
                continue;
            }
            let mut message = [Symbol::ZERO; STEPS];
            [k, j, i]
                .iter()
                .zip(values.iter().rev())
                .for_each(|(&at, &it)| message[at] = Symbol(it));
            let parity = block.encode(message.into_iter()).map(|it| it.parity.count_ones()).sum();
            let mut symbols = Vec::from_iter(message.iter().map(|it| it.0).filter(|&it| it > 0));
            symbols.sort_unstable();
            let (sum, count) = classes.entry(symbols).or_default();
            (*sum, *count) = (*sum + weight(parity), *count + 1.0);
        }
        let term = |(symbols, (sum, count)): (&Vec<u16>, &(f64, f64))| {
            weight(symbols.iter().map(|it| it.count_ones()).sum()) * sum * sum / count / 2.0
        };
        let exact: f64 = classes.iter().map(term).sum();
        let bound =
            uniform_interleaver_bound(&encoder, STEPS, &Constellation::bpsk(), 0.0).unwrap();
        assert!((bound / exact - 1.0).abs() < 1e-3, "{bound} {exact}");
    }
}
