//! Algorithm 1 of Wilking 2023: forbid the nearest events, until no Γ is left.
//!
//! An event on a cycle needs, at each of its symbols, a pair of values that the first encoder's segment
//! accepts and whose image the second's accepts: the paper's sets D and C, here kept apart by difference. A
//! requirement says that at one symbol at least there is no such pair. Cycles of several segments have too
//! many events to list, so a requirement is added only once a candidate breaks it.

use std::collections::BTreeSet;

use nbtc_turbo::Transform;
use rand::RngExt;

use super::formula::{Answer, Apart, Formula, Requirement, Solver, meets};
use super::score::{CycleEvent, Event, TransformScorer};
use super::transform_of;
use crate::distances::{Distances, FAR, Units};
use crate::error::check_range;
use crate::{DesignError, Effort};

/// The most requirements that one candidate adds.
const EVENTS_A_ROUND: usize = 200;

/// The bijections that a search covers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TransformFamily {
    /// Those with Γ(a + b) = Γ(a) + Γ(b). They give each difference one image, and so allow the fewest
    /// events. Adding a constant would change no distance, so they stand for all affine tables.
    Linear,
    /// The linear ones first, and then all. The field may have at most 64 elements.
    Any,
}

/// How far a search for Γ goes.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct SatOptions {
    /// By default [`TransformFamily::Any`] up to GF(16), and [`TransformFamily::Linear`] above.
    pub family: Option<TransformFamily>,
    /// The most candidates in each family. The default is 3000.
    pub rounds: usize,
}

impl Default for SatOptions {
    fn default() -> Self {
        Self { family: None, rounds: 3000 }
    }
}

/// The best Γ of a search.
#[derive(Clone, Debug)]
pub struct SatDesign {
    transform: Transform,
    events: Vec<CycleEvent>,
    optimal_among: Option<TransformFamily>,
    is_cut_short: bool,
    rounds: usize,
    family: TransformFamily,
    order: usize,
    requirements: Vec<Requirement>,
}

impl SatDesign {
    /// Γ.
    pub fn transform(&self) -> &Transform {
        &self.transform
    }

    /// What [`TransformScorer::score`] gives for it.
    pub fn events(&self) -> &[CycleEvent] {
        &self.events
    }

    /// The widest family in which it is proven that no Γ scores better.
    pub fn optimal_among(&self) -> Option<TransformFamily> {
        self.optimal_among
    }

    /// Whether the time ran out.
    pub fn is_cut_short(&self) -> bool {
        self.is_cut_short
    }

    /// The candidates that were scored.
    pub fn rounds(&self) -> usize {
        self.rounds
    }

    /// The number of requirements against events nearer than the score. Γ was checked against each,
    /// without the solver.
    #[doc(hidden)]
    pub fn requirements(&self) -> usize {
        self.requirements.len()
    }

    /// Those requirements as a formula for any SAT solver. Γ satisfies it.
    pub fn to_dimacs(&self) -> String {
        let mut formula = self.family.formula(self.order);
        self.requirements.iter().for_each(|requirement| formula.require(requirement));
        formula.to_dimacs()
    }
}

impl TransformFamily {
    fn formula(self, order: usize) -> Formula {
        match self {
            Self::Linear => Formula::linear(order),
            Self::Any => Formula::bijection(order),
        }
    }

    fn requirement(self, event: &Event, distances: &Distances) -> Requirement {
        let apart = |&([before, after], units): &([u8; 2], Units)| {
            // A linear Γ treats all pairs of one difference alike.
            let count = if self == Self::Linear { 1 } else { distances.order() };
            let pairs =
                |difference| distances.symbols().take(count).map(move |x| [x, x ^ difference]);
            let is_near =
                |&[x, y]: &[u8; 2]| count == 1 || x < y && distances.between(x, y) <= units;
            Apart { from: pairs(before).filter(is_near).collect(), to: pairs(after).collect() }
        };
        event.symbols.iter().map(apart).collect()
    }
}

struct Search<'a> {
    scorer: &'a TransformScorer,
    table: Vec<u8>,
    score: Units,
    /// The nearest event of `table` on each form of cycle.
    nearest: Vec<CycleEvent>,
    /// None is farther than the score, so a better Γ must avoid them all.
    forbidden: BTreeSet<Event>,
    rounds: usize,
}

impl Search<'_> {
    /// Keeps `table` if it is the best so far, and returns the events that stop it from being better.
    fn judge(&mut self, table: Vec<u8>, effort: Effort<'_>) -> Result<Vec<Event>, DesignError> {
        let slack = self.scorer.distances.slack();
        let mut events = self.scorer.events(&table, self.score + slack, effort)?;
        if events.is_empty() || self.table.is_empty() {
            events = self.scorer.events(&table, FAR, effort)?;
            self.table = table;
            self.score = events.first().map_or(FAR, |event| event.units);
            self.nearest = self.scorer.nearest_on_each_form(&events);
        }
        self.rounds += 1;
        events.retain(|event| event.units <= self.score + slack);
        // Events of few symbols rule out the most tables.
        events.sort_by_key(|event| event.symbols.len());
        events.truncate(EVENTS_A_ROUND);
        self.forbidden.extend(events.iter().cloned());
        Ok(events)
    }

    /// Returns whether no Γ of `family` is left.
    fn exhaust(
        &mut self,
        family: TransformFamily,
        rounds: usize,
        effort: Effort<'_>,
    ) -> Result<bool, DesignError> {
        let distances = &self.scorer.distances;
        if effort.is_spent() {
            return Ok(self.score == FAR);
        }
        let mut solver = Solver::new(family.formula(distances.order()), effort);
        let mut events: Vec<Event> = self.forbidden.iter().cloned().collect();
        for round in 0..rounds {
            if self.score == FAR {
                return Ok(true);
            }
            let mut added = Vec::new();
            for event in events.iter().take_while(|_| !effort.is_spent()) {
                added.push(family.requirement(event, distances));
                solver.formula.require(&added[added.len() - 1]);
            }
            match if effort.is_spent() { Answer::OutOfTime } else { solver.solve()? } {
                Answer::Table(table) => {
                    verify(&table, &added)?;
                    let Ok(nearest) = self.judge(table, effort) else { break };
                    events = nearest;
                }
                Answer::Impossible => return Ok(true),
                Answer::OutOfTime => break,
            }
            let (name, score) = (
                if family == TransformFamily::Any { "any" } else { "linear" },
                distances.squared(self.score),
            );
            effort.report(
                round,
                rounds,
                format_args!("{name} Γ, candidate {round}: squared distance {score:.3}"),
            );
        }
        Ok(self.score == FAR)
    }
}

fn verify(table: &[u8], requirements: &[Requirement]) -> Result<(), DesignError> {
    let is_bijection = BTreeSet::from_iter(table).len() == table.len();
    if is_bijection && requirements.iter().all(|requirement| meets(table, requirement)) {
        return Ok(());
    }
    Err(DesignError::Solver { reason: format!("its table {table:?} breaks a requirement") })
}

/// Searches for the Γ to which `scorer` gives the largest distance.
///
/// # Errors
///
/// If an option is out of range for the field, or the solver fails. [`DesignError::OutOfTime`] if
/// no table was scored.
pub fn search_transform_by_sat(
    scorer: &TransformScorer,
    options: SatOptions,
    effort: Effort<'_>,
) -> Result<SatDesign, DesignError> {
    check_range("the number of rounds", options.rounds, 1..=1_000_000)?;
    let (distances, order) = (&scorer.distances, scorer.distances.order());
    let widest = options.family.unwrap_or(if order <= 16 {
        TransformFamily::Any
    } else {
        TransformFamily::Linear
    });
    if widest == TransformFamily::Any && order > 64 {
        let (what, remedy) = ("all bijections of more than 64 symbols", "search the linear ones");
        return Err(DesignError::Unsupported { what, remedy });
    }
    let mut search = Search {
        scorer,
        table: Vec::new(),
        score: 0,
        nearest: Vec::new(),
        forbidden: BTreeSet::new(),
        rounds: 0,
    };
    // The first table stands for the best so far, so it gets a moment even after the end.
    let first = random_linear(order, effort);
    if search.judge(first.clone(), effort.extended_unless(false)).is_err() {
        search.judge(first, effort.grace())?;
    }
    let (mut family, mut optimal_among) = (TransformFamily::Linear, None);
    for stage in [TransformFamily::Linear, TransformFamily::Any]
        .into_iter()
        .take(if widest == TransformFamily::Any { 2 } else { 1 })
    {
        let before = search.score;
        if search.exhaust(stage, options.rounds, effort)? {
            optimal_among = Some(stage);
        } else if search.score > before {
            optimal_among = None;
        }
        family = if search.score > before { stage } else { family };
    }
    let nearer = search.forbidden.iter().filter(|event| event.units < search.score);
    let requirements: Vec<_> = nearer.map(|event| family.requirement(event, distances)).collect();
    verify(&search.table, &requirements)?;
    let is_cut_short = effort.is_spent() && optimal_among != Some(widest);
    Ok(SatDesign {
        transform: transform_of(&search.table),
        events: search.nearest,
        optimal_among,
        is_cut_short,
        rounds: search.rounds,
        family,
        order,
        requirements,
    })
}

fn random_linear(order: usize, effort: Effort<'_>) -> Vec<u8> {
    let (mut rng, mut table) = (effort.rng(0), vec![0]);
    while table.len() < order {
        let image = rng.random_range(0..order) as u8;
        if !table.contains(&image) {
            table.extend(table.clone().into_iter().map(|lower| lower ^ image));
        }
    }
    table
}
