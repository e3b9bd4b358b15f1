//! The least distance of the events on an interleaver's short cycles.
//!
//! Along each segment of a cycle two paths run in parallel: they diverge at one symbol, read the same
//! inputs, and converge at another. The first difference e then fixes all others, for the states differ by
//! a1^i e. So the spectrum of such pairs is a table over e, and only Γ joins one segment to the next.

use std::collections::BTreeSet;

use nbtc_turbo::Transform;
use rayon::prelude::*;

use super::forms::{Leg, forms};
use super::sets::{least_meeting, sets};
use crate::constituent::{Constituent, Products};
use crate::crossings::{Crossings, table_of};
use crate::distances::{Distances, FAR, Units};
use crate::{DesignError, Effort, Reach, TurboModel};

/// The nearest event on the cycles of one form.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CycleEvent {
    /// The steps of each segment, from divergence to convergence, the first encoder's first. A length is
    /// negative where the cycle runs against time.
    pub lengths: Vec<isize>,
    /// At unit mean energy for each point.
    pub squared_distance: f64,
}

/// A turbo code's short cycles, ready to judge any Γ.
#[derive(Debug)]
pub struct TransformScorer {
    pub(super) distances: Distances,
    products: [Products; 2],
    legs: Vec<Leg>,
    /// Each form of cycle once, as places in `legs`.
    forms: Vec<Vec<usize>>,
}

/// An event: for each of its symbols, the differences before and after Γ, and the distance that it adds.
/// A punctured symbol has `FAR`, since any pair of values would do.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Event {
    pub(super) units: Units,
    pub(super) symbols: Vec<([u8; 2], Units)>,
    form: usize,
}

/// A partial event: where it stands, and its last crossing.
#[derive(Clone, Copy)]
struct Reached {
    difference: u8,
    units: Units,
    crossing: u16,
    parent: usize,
}

impl TransformScorer {
    /// Collects the cycles of `model` within `reach`.
    ///
    /// # Errors
    ///
    /// If `reach` is out of range or holds no cycles or too many, or the symbols do not fill whole,
    /// distinct points. [`DesignError::OutOfTime`] if the cycles were not all listed.
    pub fn new(model: &TurboModel, reach: Reach, effort: Effort<'_>) -> Result<Self, DesignError> {
        reach.check()?;
        let effort = effort.extended_unless(false);
        let distances = model.distances()?;
        let products = model.encoders.each_ref().map(Constituent::products);
        let cycles = model.cycles(reach, model.period(), effort)?;
        let (legs, forms) =
            forms(model, &cycles, &products, &distances.least_by_difference(), effort)?;
        if forms.is_empty() {
            return Err(reach.no_cycles());
        }
        Ok(Self { distances, products, legs, forms })
    }

    /// The number of cycles that differ in their lengths, directions or puncturing.
    #[doc(hidden)]
    pub fn forms(&self) -> usize {
        self.forms.len()
    }

    /// The nearest event on each form of cycle that has one, nearest first. The first is the score of Γ.
    ///
    /// # Errors
    ///
    /// If Γ is not one table on the field. [`DesignError::OutOfTime`] if not every form was scored.
    pub fn score(
        &self,
        transform: &Transform,
        effort: Effort<'_>,
    ) -> Result<Vec<CycleEvent>, DesignError> {
        let table = table_of(transform, self.distances.order())?;
        Ok(self.nearest_on_each_form(&self.events(&table, FAR, effort)?))
    }

    pub(super) fn nearest_on_each_form(&self, events: &[Event]) -> Vec<CycleEvent> {
        let mut listed = BTreeSet::new();
        let nearest = events.iter().filter(|event| listed.insert(event.form));
        nearest.map(|event| self.describe(event.form, event.units)).collect()
    }

    /// The same for the cycles of two segments, by the sets D and C as Wilking 2023 defines them. They do not
    /// tie the two ends of a segment to one difference, so each distance is a lower bound. The distances
    /// must be multiples of the least, as on QAM, and are followed up to 127 times that.
    ///
    /// # Errors
    ///
    /// Those of [`TransformScorer::score`], and if the distances have no common unit.
    pub fn score_by_sets(
        &self,
        transform: &Transform,
        effort: Effort<'_>,
    ) -> Result<Vec<CycleEvent>, DesignError> {
        let table = table_of(transform, self.distances.order())?;
        if self.distances.slack() > 0 {
            let (what, remedy) =
                ("the paper's sets where the distances have no common unit", "use QAM or PAM");
            return Err(DesignError::Unsupported { what, remedy });
        }
        let measure = |(form, legs): (usize, &Vec<usize>)| -> Result<_, DesignError> {
            effort.check()?;
            let [first, second] = [0, 1].map(|at| &self.legs[legs[at]]);
            // A form starts forward, and the second segment runs back from where the first ends.
            let counts = [second.is_symbol_sent, first.is_symbol_sent];
            let natural = sets(&self.products[0], &self.distances, &first.sent, counts, effort)?;
            let mut interleaved =
                sets(&self.products[1], &self.distances, &second.sent, [false; 2], effort)?;
            if second.length > 0 {
                interleaved.reverse();
            }
            Ok(least_meeting(&natural, &interleaved, &table).map(|units| (units, form)))
        };
        let pairs = self.forms.par_iter().enumerate().filter(|(_, legs)| legs.len() == 2);
        let mut distances =
            pairs.map(measure).filter_map(Result::transpose).collect::<Result<Vec<_>, _>>()?;
        distances.sort_unstable();
        Ok(distances.into_iter().map(|(units, form)| self.describe(form, units)).collect())
    }

    fn describe(&self, form: usize, units: Units) -> CycleEvent {
        let lengths = self.forms[form].iter().map(|&leg| self.legs[leg].length).collect();
        CycleEvent { lengths, squared_distance: self.distances.squared(units) }
    }

    /// For each form and first difference, the nearest event if it is within `bound`. Nearest first.
    pub(super) fn events(
        &self,
        table: &[u8],
        bound: Units,
        effort: Effort<'_>,
    ) -> Result<Vec<Event>, DesignError> {
        let crossings = Crossings::new(table, &self.distances);
        let forms = (0..self.forms.len()).into_par_iter().with_min_len(256);
        let mut events: Vec<Event> =
            forms.flat_map_iter(|form| self.events_on(form, &crossings, bound, effort)).collect();
        effort.check()?;
        events.sort_unstable();
        Ok(events)
    }

    /// Some are missing if `effort` is spent.
    fn events_on(
        &self,
        form: usize,
        crossings: &Crossings,
        bound: Units,
        effort: Effort<'_>,
    ) -> Vec<Event> {
        let legs = || self.forms[form].iter().map(|&leg| &self.legs[leg]);
        let least: Units = legs().map(|leg| leg.least).sum();
        let (mut events, mut reached) = (Vec::new(), Vec::new());
        // Where each difference was last put in `reached`. Stale entries are told by what stands there now.
        let mut places = [0; 256];
        let goes_on = |start: &u8| least <= bound && (start % 64 != 1 || !effort.is_spent());
        for start in self.distances.symbols().skip(1).take_while(goes_on) {
            reached.clear();
            reached.push(Reached { difference: start, units: 0, crossing: 0, parent: 0 });
            let (mut layer, mut rest) = (0..1, least);
            for (at, leg) in legs().enumerate() {
                rest -= leg.least;
                for parent in layer.clone() {
                    let (exit, parities) = leg.exits[usize::from(reached[parent].difference)];
                    let so_far = reached[parent].units + parities;
                    for (place, crossing) in
                        crossings.at(at % 2, exit).take_while(|_| so_far + rest <= bound)
                    {
                        let units = so_far + if leg.is_symbol_sent { crossing.least } else { 0 };
                        let difference = crossing.differences[1 - at % 2];
                        let new = Reached { difference, units, crossing: place, parent };
                        let known = &mut places[usize::from(difference)];
                        match reached
                            .get_mut(*known)
                            .filter(|old| *known >= layer.end && old.difference == difference)
                        {
                            Some(old) if units < old.units => *old = new,
                            None if units + rest <= bound => {
                                *known = reached.len();
                                reached.push(new);
                            }
                            _ => {}
                        }
                    }
                }
                layer = layer.end..reached.len();
                if layer.is_empty() {
                    break;
                }
            }
            if let Some(&last) = reached[layer].iter().find(|last| last.difference == start) {
                let trail = std::iter::successors(Some(last), |at| Some(reached[at.parent]));
                let symbols = trail.zip(legs().rev()).map(|(at, leg)| {
                    let crossing = &crossings.all[usize::from(at.crossing)];
                    (crossing.differences, if leg.is_symbol_sent { crossing.least } else { FAR })
                });
                events.push(Event { units: last.units, symbols: symbols.collect(), form });
            }
        }
        events
    }
}
