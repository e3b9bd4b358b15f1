//! The counts of Klaimi 2019, by rules that give the slides' numbers. The slides state none.

use nbtc_gf::Symbol;
use nbtc_interleaver::Interleaver;
use nbtc_modem::Constellation;
use nbtc_trellis::{Memory1, Trellis};

/// n(d) for each of `squared_distances`, on a constellation with a point for each symbol.
///
/// It counts the unordered pairs of three-step paths with a common start and end. They may meet at one
/// middle state, and their start and end differ from all four middle states.
pub(super) fn pairs_of_paths(
    encoder: &Memory1,
    constellation: &Constellation,
    squared_distances: [f64; 2],
) -> [u64; 2] {
    const ROUNDING: f32 = 1e-3;
    let (order, points) = (encoder.alphabets().states, constellation.points());
    let mut sent = vec![[points[0]; 2]; order * order];
    for (state, input) in (0..order * order).map(|at| (at / order, at % order)) {
        let branch = encoder.branch(Symbol(state as u16), Symbol(input as u16));
        sent[state * order + branch.next.index()] = [points[input], points[branch.parity as usize]];
    }
    let between = |ours: usize, theirs: usize| {
        (sent[ours][0] - sent[theirs][0]).norm_sqr() + (sent[ours][1] - sent[theirs][1]).norm_sqr()
    };
    // For each pair of middle states: the states that both may come from, or go to, nearest first.
    let [starts, ends] = [(order, 1), (1, order)].map(|(of_outer, of_middle)| {
        Vec::from_iter((0..order * order).map(|pair| {
            let branch = |outer, middle| outer * of_outer + middle * of_middle;
            let distance =
                |outer| between(branch(outer, pair / order), branch(outer, pair % order));
            let mut outer = Vec::from_iter((0..order).map(|outer| (distance(outer), outer)));
            outer.sort_by(|a, b| a.0.total_cmp(&b.0));
            outer
        }))
    });
    let (most, mut counts) = (squared_distances[1] as f32 + ROUNDING, [0; 2]);
    for (first, starts) in starts.iter().enumerate().filter(|it| it.1[0].0 <= most) {
        for (second, ends) in ends.iter().enumerate().filter(|it| starts[0].0 + it.1[0].0 <= most) {
            let middles = [first / order, second / order, first % order, second % order];
            let [ours, theirs] = [0, 2].map(|at| middles[at] * order + middles[at + 1]);
            if ours >= theirs {
                continue;
            }
            let middle = between(ours, theirs);
            for (before, start) in starts.iter().take_while(|it| it.0 + middle + ends[0].0 <= most)
            {
                for (after, end) in ends.iter().take_while(|it| before + middle + it.0 <= most) {
                    let is_at = |&d: &f64| (before + middle + after - d as f32).abs() < ROUNDING;
                    if let Some(at) = squared_distances.iter().position(is_at) {
                        counts[at] += u64::from(!middles.contains(start) && !middles.contains(end));
                    }
                }
            }
        }
    }
    counts
}

/// A cycle of the correlation graph: each symbol, and the encoder whose edge leads on from it.
pub(super) type Cycle = Vec<(usize, usize)>;

/// The cycles of `length` edges, each once.
pub(super) fn cycles(interleaver: &Interleaver, length: usize) -> Vec<Cycle> {
    let (len, steps) = (interleaver.len(), second_steps(interleaver));
    let edges = |symbol: usize| {
        let natural = [1, len - 1].map(|by| ((symbol + by) % len, 0));
        let interleaved =
            [1, len - 1].map(|by| (interleaver.positions()[(steps[symbol] + by) % len], 1));
        [natural, interleaved].concat()
    };
    let mut open = Vec::from_iter((0..len).map(|start| (Cycle::new(), start)));
    let mut found = Vec::new();
    while let Some((path, symbol)) = open.pop() {
        for (next, encoder) in edges(symbol) {
            let path = [&path[..], &[(symbol, encoder)]].concat();
            // A cycle is listed from its lowest symbol, toward the lower of that one's neighbours.
            if path.len() == length {
                found.extend((next == path[0].0 && path[1].0 < symbol).then_some(path));
            } else if next > path[0].0 && path.iter().all(|it| it.0 != next) {
                open.push((path, next));
            }
        }
    }
    found
}

/// T_g: how often a cycle changes from one encoder to the other.
pub(super) fn exchanges(cycle: &Cycle) -> usize {
    cycle.iter().zip(cycle.iter().cycle().skip(1)).filter(|(a, b)| a.1 != b.1).count()
}

/// np_s and np_p: the systematic symbols and the parities that `masks` send at the symbols of a cycle.
pub(super) fn sent(cycle: &Cycle, interleaver: &Interleaver, masks: [&str; 3]) -> [usize; 2] {
    let steps = second_steps(interleaver);
    let count = |mask: &str, step: &dyn Fn(usize) -> usize| {
        cycle.iter().filter(|it| mask.as_bytes()[step(it.0) % mask.len()] == b'1').count()
    };
    [count(masks[0], &|it| it), count(masks[1], &|it| it) + count(masks[2], &|it| steps[it])]
}

/// The step at which the second encoder reads each symbol.
fn second_steps(interleaver: &Interleaver) -> Vec<usize> {
    let mut steps = Vec::from_iter(0..interleaver.len());
    steps.sort_by_key(|&step| interleaver.positions()[step]);
    steps
}
