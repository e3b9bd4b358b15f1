//! The search for the coefficients with the largest distance.

use std::cmp::{Ordering, Reverse};
use std::collections::BTreeSet;

use nbtc_gf::{Field, Symbol};
use nbtc_modem::Constellation;
use nbtc_trellis::Memory1;
use rand::seq::SliceRandom;
use rayon::prelude::*;

use crate::constituent::Constituent;
use crate::distances::{Distances, FAR, Units};
use crate::error::check_range;
use crate::pair_search::PairSearch;
use crate::{DesignError, Effort, SpectrumTerm};

/// The candidates that are measured against one bar, before it rises.
const BATCH: usize = 256;

/// What a search for coefficients covers.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct EncoderOptions {
    /// The number of codes to report, 1 to 1000. The default is 10.
    pub keep: usize,
    /// The most steps of the pairs that count. By default all do.
    pub max_length: Option<usize>,
    /// If set, only encoders that allow tail-biting over so many steps are tried.
    pub tail_biting: Option<usize>,
    /// Whether only accumulators, with a3 = 0, are tried, as the serial form needs.
    pub accumulators_only: bool,
}

impl Default for EncoderOptions {
    fn default() -> Self {
        Self { keep: 10, max_length: None, tail_biting: None, accumulators_only: false }
    }
}

/// One of the best encoders.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RankedEncoder {
    /// The encoder.
    pub encoder: Memory1,
    /// The first term of its spectrum.
    pub nearest: SpectrumTerm,
}

/// The best codes: by distance, and then by fewest neighbours at that distance.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct EncoderRanking {
    /// Best first. There is at least one.
    pub encoders: Vec<RankedEncoder>,
    /// The codes that were measured or ruled out.
    pub covered: usize,
    /// The codes that there are to search. If all were covered, the ranking is proven.
    pub candidates: usize,
}

/// Searches every `[a1, a2, a3]` over `field`.
///
/// # Errors
///
/// If an option is out of range, the symbols do not fill whole, distinct points, or no encoder can
/// be tail-biting. [`DesignError::OutOfTime`] if no code was measured.
pub fn search_encoders(
    field: &Field,
    constellation: &Constellation,
    options: EncoderOptions,
    effort: Effort<'_>,
) -> Result<EncoderRanking, DesignError> {
    let distances = Distances::new(field, constellation)?;
    let can_tail_bite =
        |&a1: &Symbol| options.tail_biting.is_none_or(|steps| field.pow(a1, steps) != Symbol::ONE);
    let allowed: Vec<bool> =
        field.elements().map(|a1| a1 != Symbol::ZERO && can_tail_bite(&a1)).collect();
    let feedbacks: Vec<Symbol> = field.elements().filter(|a1| allowed[a1.index()]).collect();
    if feedbacks.is_empty() {
        return Err(DesignError::Unsupported {
            what: "a length at which no encoder allows tail-biting",
            remedy: "use one that is no multiple of q - 1",
        });
    }
    let class =
        |triple| equivalents(field, triple).into_iter().filter(|[a1, ..]| allowed[a1.index()]);
    // Over GF(256) even the list of classes takes seconds, and must leave time to measure some.
    let listing = effort.share(4);
    let listed = feedbacks.par_iter().filter(|&&a1| a1 == feedbacks[0] || !listing.is_spent());
    let firsts = listed.flat_map_iter(|&a1| {
        let triples = parity_pairs(field, a1, options).map(move |[a2, a3]| [a1, a2, a3]);
        triples.filter(|&triple| class(triple).all(|other| other >= triple))
    });
    let code = |[a1, a2, a3]: [Symbol; 3]| Constituent::from_parts(field, a1, vec![[a2, a3]]);
    let members = |triple| BTreeSet::from_iter(class(triple)).into_iter().map(code).collect();
    let candidates = feedbacks.len() * parity_pairs(field, feedbacks[0], options).count();
    rank(&distances, firsts.collect(), candidates, members, options, effort)
}

/// Searches every further parity of `code`.
fn search_parity(
    code: &Constituent,
    constellation: &Constellation,
    options: EncoderOptions,
    effort: Effort<'_>,
) -> Result<EncoderRanking, DesignError> {
    let pairs = Vec::from_iter(parity_pairs(code.field(), code.a1(), options));
    let distances = Distances::new(code.field(), constellation)?;
    let members = |pair| vec![code.clone().with_parity(pair)];
    let candidates = pairs.len();
    rank(&distances, pairs, candidates, members, options, effort)
}

/// Designs an encoder with `parities` parities, one at a time, and ranks the choices of the last. It keeps
/// a1 and up to `kept` parities of `given`. With none kept it starts from the best triple.
///
/// # Errors
///
/// Those of [`search_encoders`], and if `given` is time-variant or `parities` is out of range.
pub fn search_parities(
    given: &Memory1,
    kept: usize,
    parities: usize,
    constellation: &Constellation,
    options: EncoderOptions,
    effort: Effort<'_>,
) -> Result<EncoderRanking, DesignError> {
    check_range("the number of parities", parities, 1..=Constituent::MAX_PARITIES)?;
    let given = Constituent::try_from(given)?;
    let kept: Vec<_> = given.parities().iter().copied().take(kept.min(parities - 1)).collect();
    let stages = parities - kept.len();
    let first_share = effort.share(stages);
    let mut ranking = if kept.is_empty() {
        search_encoders(given.field(), constellation, options, first_share)?
    } else {
        search_parity(
            &Constituent::from_parts(given.field(), given.a1(), kept),
            constellation,
            options,
            first_share,
        )?
    };
    let mut grace = None;
    for stages_left in (1..stages).rev() {
        let best = Constituent::try_from(&ranking.encoders[0].encoder)?;
        let search = |effort| search_parity(&best, constellation, options, effort);
        let mut next = match search(effort.share(stages_left)) {
            // The best so far is no result until it has all its parities, so each takes the first.
            Err(DesignError::OutOfTime) => {
                search(grace.get_or_insert_with(|| effort.grace()).share(usize::MAX))?
            }
            outcome => outcome?,
        };
        next.candidates += ranking.candidates;
        next.covered += ranking.covered;
        ranking = next;
    }
    Ok(ranking)
}

/// Every `[a2, a3]` whose parity depends on the input, and is no multiple of it.
fn parity_pairs(
    field: &Field,
    a1: Symbol,
    options: EncoderOptions,
) -> impl Iterator<Item = [Symbol; 2]> {
    let pairs = field.elements().skip(1).flat_map(|a2| field.elements().map(move |a3| [a2, a3]));
    let is_wanted = move |a3| a3 == Symbol::ZERO || !options.accumulators_only;
    pairs.filter(move |&[a2, a3]| a3 != field.mul(a1, a2) && is_wanted(a3))
}

/// A spectrum stays the same if time runs backward, and if the input and the parity change places.
/// Neither turns an accumulator into a recursive encoder of this form.
fn equivalents(field: &Field, triple: [Symbol; 3]) -> [[Symbol; 3]; 4] {
    if triple[2] == Symbol::ZERO {
        return [triple; 4];
    }
    let over = |a, b| field.div(a, b).expect("no coefficient is 0");
    let reversed = |[a1, a2, a3]: [Symbol; 3]| [Symbol::ONE, a3, a2].map(|a| over(a, a1));
    let swapped = |[a1, a2, a3]: [Symbol; 3]| [a3, Symbol::ONE, a1].map(|a| over(a, a2));
    [triple, reversed(triple), swapped(triple), reversed(swapped(triple))]
}

struct Entry {
    units: Units,
    term: SpectrumTerm,
    code: Constituent,
}

impl Entry {
    fn order(&self, other: &Self, slack: Units) -> Ordering {
        // The distance is binned, so that rounding seldom outranks the neighbours.
        let key = |entry: &Self| {
            let bin = (entry.units + 2 * slack) / (4 * slack + 1);
            (Reverse(bin), entry.term.neighbours.to_bits(), entry.code.coefficients())
        };
        key(self).cmp(&key(other))
    }
}

/// Each of `classes` stands for its `members`, which share a spectrum.
fn rank<C: Copy + Sync>(
    distances: &Distances,
    mut classes: Vec<C>,
    candidates: usize,
    members: impl Fn(C) -> Vec<Constituent> + Sync,
    options: EncoderOptions,
    effort: Effort<'_>,
) -> Result<EncoderRanking, DesignError> {
    check_range("the number of codes to keep", options.keep, 1..=1000)?;
    let pairs = PairSearch::new(distances, options.max_length)?;
    let slack = distances.slack();
    // In a random order the bar rises early, and a search that is cut short is a fair sample.
    classes.shuffle(&mut effort.rng(0));
    let mut best = Vec::<Entry>::new();
    let mut covered = 0;
    let mut rest = &classes[..];
    while !rest.is_empty() {
        let effort = effort.extended_unless(!best.is_empty());
        if effort.is_spent() {
            break;
        }
        let bar = best.get(options.keep - 1).map_or(0, |last| last.units.saturating_sub(4 * slack));
        // The first result may take longer than the share, so it is measured alone.
        let size = if best.is_empty() { 1 } else { BATCH.min(options.keep + covered / 4) };
        let batch;
        (batch, rest) = rest.split_at(size.min(rest.len()));
        let measure = |&class: &C| {
            let codes = members(class);
            let nearest = nearest_term(&pairs, &codes[0], bar, slack, effort)?;
            Some((codes, nearest))
        };
        for (codes, nearest) in batch.par_iter().filter_map(measure).collect::<Vec<_>>() {
            covered += codes.len();
            if let Some((units, term)) = nearest {
                best.extend(codes.into_iter().map(|code| Entry { units, term, code }));
            }
        }
        best.sort_by(|a, b| a.order(b, slack));
        best.truncate(options.keep);
        let distance = best.first().map_or(0.0, |entry| entry.term.squared_distance);
        effort.report(
            covered,
            candidates,
            format_args!("{covered} of {candidates} codes, best {distance:.3}"),
        );
    }
    if best.is_empty() {
        return Err(DesignError::OutOfTime);
    }
    let ranked =
        |entry: Entry| RankedEncoder { encoder: entry.code.encoder(), nearest: entry.term };
    Ok(EncoderRanking { encoders: best.into_iter().map(ranked).collect(), covered, candidates })
}

/// The first term, unless it lies below `bar`. The outer `None` means that the time ran out.
fn nearest_term(
    pairs: &PairSearch<'_>,
    code: &Constituent,
    bar: Units,
    slack: Units,
    effort: Effort<'_>,
) -> Option<Option<(Units, SpectrumTerm)>> {
    effort.check().ok()?;
    if pairs.has_two_steps_below(code, bar) {
        return Some(None);
    }
    // A search costs far more with each unit of its bound, so the bound climbs from below.
    let mut bound = 0;
    while bound < FAR {
        let found = pairs.within(code, bound + slack, effort)?;
        if let Some(&nearest) = found.terms.first() {
            return Some(Some(nearest).filter(|(units, _)| *units >= bar));
        }
        bound = found.next_bound;
    }
    Some(None)
}
