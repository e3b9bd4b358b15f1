//! A search over several parts of a code at once, which judges each candidate as a whole.
//!
//! The tools for single parts each have a measure of their own, such as girth. Here the parts are
//! drawn together around the best code so far, and one measure of the whole code decides.

mod draws;

use std::collections::HashSet;

use nbtc_design::{DesignError, Effort};
use nbtc_scheme::Scheme;
use nbtc_sim::{Budget, Simulator};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

pub use self::draws::FreePart;
use crate::AutoDesignError;
use crate::floor::{estimate_floor, predict_floor};
use crate::trial::goes_on;

/// The search ends after so many draws in a row that were tried before, or give no code.
const MOST_FAILED_DRAWS: usize = 100;
/// The chance that a draw changes each of several parts.
const CHANGE: f64 = 0.7;
const FLOOR_ROUNDS: u64 = 512;
const TRIAL_ERRORS: u64 = 200;
const TRIAL_FRAMES: u64 = 20_000;

/// What a joint search makes low.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Objective {
    /// The floor: the union bound where that applies, and otherwise a coarse estimate by importance
    /// sampling.
    Floor,
    /// The frame error rate of a simulation, to 200 errors or 20,000 frames.
    Waterfall,
}

/// The outcome of [`search_jointly`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct JointDesign {
    /// The best scheme, which may be the one given.
    pub scheme: Scheme,
    /// The frame error rate of each candidate in turn, the given one first. Being the least of noisy
    /// figures, the best is optimistic.
    pub fers: Vec<f64>,
    /// Whether the time ended the search.
    pub is_cut_short: bool,
}

/// Tries so many `candidates` that differ from `scheme` in `parts`, for the least `objective` at
/// `ebn0_db`.
///
/// # Errors
///
/// If the scheme has no such part or the objective cannot be measured on it, or the time runs out
/// before the scheme itself is measured.
pub fn search_jointly(
    scheme: &Scheme,
    parts: &[FreePart],
    objective: Objective,
    ebn0_db: f64,
    candidates: usize,
    effort: Effort<'_>,
) -> Result<JointDesign, AutoDesignError> {
    // Γ is designed for the other parts, so it comes last.
    let parts = Vec::from_iter(std::collections::BTreeSet::from_iter(parts.iter().copied()));
    let quiet = effort.reporting_to(&|_, _| ());
    let rate = |scheme: &Scheme| objective.measure(scheme, ebn0_db, quiet);
    let mut least = rate(scheme)?;
    let mut design = JointDesign { scheme: scheme.clone(), fers: vec![least], is_cut_short: false };
    let mut rng = ChaCha8Rng::seed_from_u64(effort.seed());
    let (mut seen, mut failed_draws) = (HashSet::from([code_of(scheme)]), 0);
    while design.fers.len() <= candidates && failed_draws < MOST_FAILED_DRAWS {
        effort.report(design.fers.len() - 1, candidates, format_args!("FER {least:.2e}"));
        let is_first = design.fers.len() == 1 && failed_draws == 0;
        let tried = draw(&design.scheme, &parts, is_first, &mut rng, quiet).and_then(|drawn| {
            let new = drawn.filter(|it| seen.insert(code_of(it)));
            new.map(|scheme| Ok((rate(&scheme)?, scheme))).transpose()
        });
        if effort.is_spent() {
            return Ok(JointDesign { is_cut_short: true, ..design });
        }
        let Some((rate, scheme)) = tried? else {
            failed_draws += 1;
            continue;
        };
        failed_draws = 0;
        design.fers.push(rate);
        if rate < least {
            (least, design.scheme) = (rate, scheme);
        }
    }
    Ok(design)
}

fn code_of(scheme: &Scheme) -> Option<String> {
    Some(toml::Table::try_from(scheme).ok()?.get("code")?.to_string())
}

/// `best` with some of `parts` changed, unless that gives no code. The first draw changes them all,
/// and so finds any that the scheme does not have.
fn draw(
    best: &Scheme,
    parts: &[FreePart],
    is_first: bool,
    rng: &mut ChaCha8Rng,
    effort: Effort<'_>,
) -> Result<Option<Scheme>, AutoDesignError> {
    let mut scheme = best.clone();
    for (at, part) in parts.iter().enumerate() {
        let follows_others = *part == FreePart::Transform && at > 0;
        if is_first || parts.len() == 1 || follows_others || rng.random_bool(CHANGE) {
            scheme = match part.draw(&scheme, rng, effort)?.build() {
                Err(_) if !is_first => return Ok(None),
                built => built?,
            };
        }
    }
    Ok(Some(scheme))
}

impl Objective {
    fn measure(
        self,
        scheme: &Scheme,
        ebn0_db: f64,
        effort: Effort<'_>,
    ) -> Result<f64, AutoDesignError> {
        let link = scheme.link();
        let snr = link.snr_from_ebn0_db(ebn0_db)?;
        let rate = match self {
            Self::Waterfall => {
                let (simulator, start) =
                    (Simulator::new(link, effort.seed())?, link.empty_point(snr));
                let budget = Budget::new(TRIAL_ERRORS, TRIAL_FRAMES);
                simulator.extend(start, budget, |_| goes_on(effort))?.fer().value
            }
            Self::Floor => match predict_floor(scheme, &[snr.esn0_db()], effort) {
                Err(DesignError::Unsupported { .. } | DesignError::SharedPoints { .. }) => {
                    estimate_floor(scheme, snr, FLOOR_ROUNDS, effort)?.fer.value
                }
                predicted => predicted?[0],
            },
        };
        if effort.is_spent() { Err(DesignError::OutOfTime.into()) } else { Ok(rate) }
    }
}
