//! Which points a job simulates, and how far.

use std::collections::VecDeque;

use nbtc_report::{Shard, Target};
use nbtc_sim::{Budget, Ending, Link, Snr, SnrPoint};

use crate::search::Search;
use crate::{RunError, Sweep};

/// What a job is for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Goal {
    /// Every SNR of the sweep.
    EveryPoint,
    /// The same, but none above a point that ended without errors.
    UntilErrorFree,
    /// One shard of every SNR. It cannot see the others' errors, so they end no point.
    Shard(Shard),
    /// The SNR with this frame error rate. The sweep is where the search begins.
    TargetFer(f64),
}

/// The points that a job has yet to simulate.
pub struct Plan {
    link: Link,
    goal: Goal,
    budget: Budget,
    snrs: VecDeque<Snr>,
    is_open_ended: bool,
    search: Option<Search>,
}

impl Plan {
    /// Checks that `goal` can be reached along `sweep`.
    pub fn new(
        link: &Link,
        sweep: &Sweep,
        goal: Goal,
        mut budget: Budget,
    ) -> Result<Self, RunError> {
        let (mut snrs, is_open_ended) = (sweep.snrs(link)?, matches!(sweep, Sweep::Search));
        let mut search = None;
        match goal {
            Goal::Shard(_) if is_open_ended => {
                return Err(RunError::Refused(
                    "shards must agree on their SNRs, and the scheme has no range: give --ebn0 or --esn0"
                        .to_owned(),
                ));
            }
            Goal::Shard(_) => budget.errors = u64::MAX,
            Goal::TargetFer(fer) => {
                snrs.truncate(if is_open_ended { 1 } else { snrs.len() });
                let starts = snrs.drain(..).map(Snr::ebn0_db).collect();
                search = Some(Search::new(fer, starts, &mut budget).map_err(RunError::Refused)?);
            }
            Goal::EveryPoint | Goal::UntilErrorFree => {}
        }
        Ok(Self { link: link.clone(), goal, budget, snrs: snrs.into(), is_open_ended, search })
    }

    /// The limits of each point. Those of a shard count the frames of all shards.
    pub fn budget(&self) -> Budget {
        self.budget
    }

    pub(crate) fn shard(&self) -> Shard {
        if let Goal::Shard(shard) = self.goal { shard } else { Shard::WHOLE }
    }

    pub(crate) fn next_snr(&mut self) -> Option<Snr> {
        match &self.search {
            Some(search) => self.link.snr_from_ebn0_db(search.next_db()?).ok(),
            None => self.snrs.pop_front(),
        }
    }

    /// Takes note of a point that has met its budget, and says how many listed SNRs that rules out.
    pub(crate) fn enter(&mut self, point: &SnrPoint) -> usize {
        let waiting = self.snrs.len();
        if let Some(search) = &mut self.search {
            search.enter(point.snr.ebn0_db(), point.counts.frame_errors, point.counts.frames);
        } else if self.is_open_ended {
            if point.ending != Some(Ending::Errors) && point.fer().value < 0.1 {
                self.snrs.clear();
            }
            return 0;
        } else if self.goal == Goal::UntilErrorFree && point.counts.frame_errors == 0 {
            self.snrs.retain(|&snr| snr < point.snr);
        }
        waiting - self.snrs.len()
    }

    /// What a search has found, if this is one.
    pub(crate) fn target(&self) -> Option<Result<Target, f64>> {
        let gap_db = 10.0 * self.link.modem().spectral_efficiency().log10();
        let search = self.search.as_ref()?;
        let target = |[ebn0_low_db, ebn0_db, ebn0_high_db]: [f64; 3]| Target {
            fer: search.fer(),
            ebn0_db,
            ebn0_low_db,
            ebn0_high_db,
            esn0_db: ebn0_db + gap_db,
        };
        Some(search.crossing().map(target).ok_or(search.fer()))
    }
}
