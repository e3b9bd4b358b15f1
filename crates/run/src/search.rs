//! Finds the SNR of a frame error rate.
//!
//! The search seeks two points near that rate, one whose whole interval is above it and one whose
//! interval is below, and interpolates the log-odds between them. Each step depends on the counts
//! alone, so a resumed search retraces its stored points.

use std::ops::RangeInclusive;

use nbtc_sim::{Budget, Estimate, Snr};

const RATES: RangeInclusive<f64> = 1e-15..=0.9;
const MIN_ERRORS: f64 = 10.0;
const MAX_STEPS: usize = 50;
const FIRST_STEP_DB: f64 = 0.25;
const STEPS_PER_DB: f64 = 1000.0;
/// A point this many margins from the rate is near enough to interpolate from.
const NEAR: f64 = 2.5;

#[derive(Clone, Copy)]
struct Sample {
    db: f64,
    fer: Estimate,
    /// Finite even without errors.
    log_odds: f64,
}

pub(crate) struct Search {
    fer: f64,
    /// How far to aim to either side of the rate, in log-odds, for an interval to clear it.
    margin: f64,
    starts: Vec<f64>,
    /// In rising order of SNR.
    samples: Vec<Sample>,
}

fn log_odds(rate: f64) -> f64 {
    (rate / (1.0 - rate)).ln()
}

impl Search {
    /// It climbs through `starts` first. `budget` is cut to the frames that a useful point can need.
    pub(crate) fn new(fer: f64, mut starts: Vec<f64>, budget: &mut Budget) -> Result<Self, String> {
        if !RATES.contains(&fer) {
            let (low, high) = RATES.into_inner();
            return Err(format!("cannot search for a rate of {fer:?}: use {low:e} to {high}"));
        }
        let errors = (budget.errors as f64).min(budget.frames as f64 * fer);
        if errors < MIN_ERRORS {
            return Err(format!(
                "a search for {fer:e} needs at least {MIN_ERRORS} errors and {} frames for each point: raise --errors or --max-frames",
                (MIN_ERRORS / fer).ceil()
            ));
        }
        let margin = (3.5 / (errors * (1.0 - fer)).sqrt()).max(0.1);
        let useful_frames = 1.5 * budget.errors as f64 * margin.exp() / fer;
        budget.frames = budget.frames.min(useful_frames as u64);
        starts.sort_by(f64::total_cmp);
        Ok(Self { fer, margin, starts, samples: Vec::new() })
    }

    pub(crate) fn fer(&self) -> f64 {
        self.fer
    }

    pub(crate) fn enter(&mut self, db: f64, errors: u64, frames: u64) {
        let log_odds = ((errors as f64 + 0.5) / ((frames - errors) as f64 + 0.5)).ln();
        self.samples.push(Sample { db, fer: Estimate::binomial(errors, frames), log_odds });
        self.samples.sort_by(|a, b| a.db.total_cmp(&b.db));
    }

    /// The Eb/N0 to simulate next, unless the search is over.
    pub(crate) fn next_db(&self) -> Option<f64> {
        let (samples, goal) = (&self.samples, log_odds(self.fer));
        let is_too_short = |sample: &Sample| sample.fer.value == 0.0 && sample.fer.high >= self.fer;
        if samples.len() >= self.starts.len() + MAX_STEPS || samples.iter().any(is_too_short) {
            return None;
        }
        if samples.iter().all(|sample| sample.fer.low > self.fer)
            && let Some(&db) = self.starts.get(samples.len())
        {
            return Some(db);
        }
        let aim = match self.bracket().map(|side| side.is_some_and(|i| self.is_near(i))) {
            [false, _] => goal + self.margin,
            [true, false] => goal - self.margin,
            [true, true] => return None,
        };
        let db = (self.guess(aim)? * STEPS_PER_DB).round() / STEPS_PER_DB;
        let db = db.clamp(*Snr::RANGE_DB.start(), *Snr::RANGE_DB.end());
        samples.iter().all(|sample| sample.db != db).then_some(db)
    }

    /// The lower bound, the estimate and the upper bound of the SNR.
    pub(crate) fn crossing(&self) -> Option<[f64; 3]> {
        let [above, below] = self.bracket();
        let (above, below, goal) = (above?, below?, log_odds(self.fer));
        let cross = |from: usize, to: usize, level: fn(&Sample) -> f64| {
            let (from, to) = (&self.samples[from], &self.samples[to]);
            let share = (level(from) - goal) / (level(from) - level(to));
            from.db + share.clamp(0.0, 1.0) * (to.db - from.db)
        };
        // Far apart, the curve between the points is unknown, and only they themselves are bounds.
        let [low, high] = if self.is_near(above) && self.is_near(below) {
            [
                cross(above, above + 1, |sample| log_odds(sample.fer.low)),
                cross(below, below - 1, |sample| log_odds(sample.fer.high)),
            ]
        } else {
            [self.samples[above].db, self.samples[below].db]
        };
        let past = (above + 1..below).find(|&i| self.samples[i].log_odds < goal).unwrap_or(below);
        Some([low, cross(past - 1, past, |sample| sample.log_odds).max(low).min(high), high])
    }

    /// The innermost samples whose rates are surely above and surely below the one sought.
    fn bracket(&self) -> [Option<usize>; 2] {
        let below = self.samples.iter().position(|sample| sample.fer.high < self.fer);
        let before = &self.samples[..below.unwrap_or(self.samples.len())];
        [before.iter().rposition(|sample| sample.fer.low > self.fer), below]
    }

    fn is_near(&self, index: usize) -> bool {
        (self.samples[index].log_odds - log_odds(self.fer)).abs() <= NEAR * self.margin
    }

    /// Where the log-odds may be `aim`.
    fn guess(&self, aim: f64) -> Option<f64> {
        let samples = &self.samples;
        Some(match samples.iter().position(|sample| sample.log_odds < aim) {
            None => extrapolate(samples.last()?, samples.iter().nth_back(1), 1.0, aim),
            Some(0) => extrapolate(&samples[0], samples.get(1), -1.0, aim),
            Some(past) => {
                let (left, right) = (samples[past - 1], samples[past]);
                let share = (left.log_odds - aim) / (left.log_odds - right.log_odds);
                left.db + share.clamp(0.15, 0.85) * (right.db - left.db)
            }
        })
    }
}

/// Steps outward from `edge`, in `direction`, by at most twice the last step.
fn extrapolate(edge: &Sample, inner: Option<&Sample>, direction: f64, aim: f64) -> f64 {
    let Some(inner) = inner else { return edge.db + direction * FIRST_STEP_DB };
    let (last_step, to_go) = ((edge.db - inner.db).abs(), aim - edge.log_odds);
    // A waterfall steepens, and a point beyond the aim is the dearest kind.
    let caution = if to_go.abs() > 2.0 { 0.6 } else { 1.0 };
    let steps = caution * to_go / (edge.log_odds - inner.log_odds);
    let steps = if steps > 0.0 { steps.clamp(0.15, 2.0) } else { 2.0 };
    edge.db + direction * (steps * last_step).max(1.0 / STEPS_PER_DB)
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    /// Runs a search on a known curve, and also gives the frames that it took.
    fn search(
        curve: fn(f64) -> f64,
        fer: f64,
        start: f64,
        errors: u64,
        seed: u64,
    ) -> (Search, u64) {
        let (mut rng, mut total) = (ChaCha8Rng::seed_from_u64(seed), 0);
        let mut budget = Budget::new(errors, u64::MAX);
        let mut search = Search::new(fer, vec![start], &mut budget).unwrap();
        while let Some(db) = search.next_db() {
            let (mut errors, mut frames) = (0, 0u64);
            while errors < budget.errors && frames < budget.frames {
                let gap = rng.random::<f64>().ln() / (-curve(db)).ln_1p();
                frames = frames.saturating_add(gap as u64).saturating_add(1);
                errors += u64::from(frames <= budget.frames);
            }
            search.enter(db, errors, frames.min(budget.frames));
            total += frames.min(budget.frames);
        }
        (search, total)
    }

    fn waterfall(db: f64) -> f64 {
        (-12.0 * (db - 2.5).max(0.0).powi(2)).exp().max(1e-300)
    }

    fn floored(db: f64) -> f64 {
        waterfall(db).max(1e-4 * (3.0 - db).exp()).min(1.0)
    }

    fn faded(db: f64) -> f64 {
        1.0 / (1.0 + 10f64.powf(db / 10.0 - 1.0))
    }

    #[test]
    fn intervals_cover_the_true_snr_at_a_small_multiple_of_one_points_cost() {
        type Case = (fn(f64) -> f64, f64, f64, u64);
        let cases: [Case; 8] = [
            (waterfall, 1e-6, 0.0, 100),
            (waterfall, 1e-3, 5.0, 100),
            (waterfall, 0.2, 900.0, 100),
            (waterfall, 0.5, 0.0, 100),
            (waterfall, 0.9, 0.0, 100),
            (waterfall, 1e-2, 0.0, 10),
            (floored, 1e-5, 0.0, 100),
            (faded, 1e-4, 0.0, 400),
        ];
        for (curve, fer, start, errors) in cases {
            let (runs, mut covered, mut frames, mut span) = (100, 0, 0, 0.0);
            for seed in 0..runs {
                let (search, total) = search(curve, fer, start, errors, seed);
                let [low, db, high] = search.crossing().unwrap();
                assert!(low <= db && db <= high);
                covered += u64::from((curve(high)..=curve(low)).contains(&fer));
                (frames, span) = (frames + total, span + (curve(low) / curve(high)).ln());
            }
            let cost = frames as f64 * fer / (runs * errors) as f64;
            let deviations = span / runs as f64 * (errors as f64).sqrt();
            assert!(Estimate::binomial(covered, runs).high >= 0.95, "{fer}: {covered}");
            assert!(deviations < 6.0 && (fer > 0.1 || cost < 15.0), "{fer}: {deviations}, {cost}");
        }
    }

    #[test]
    fn a_floor_above_the_rate_ends_the_search_without_an_answer() {
        assert_eq!(search(|db| waterfall(db).max(0.01), 1e-3, 0.0, 100, 1).0.crossing(), None);
    }
}
