//! Whether a measurement agrees with a claim.

use std::fmt;

use super::claim::Kind;
use crate::crossing::Interval;

/// An interval this many times as wide as the range that agrees would overlap almost any claim.
const WIDEST: f64 = 2.0;

/// From the best to the worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Verdict {
    Reproduced,
    BeyondDepth,
    Differs,
}

/// A claim and its verdict.
pub(super) struct Ruling {
    pub(super) claim: String,
    pub(super) kind: Kind,
    pub(super) agrees: String,
    pub(super) measured: String,
    pub(super) verdict: Verdict,
    /// Empty unless it differs.
    pub(super) reason: String,
}

impl Ruling {
    /// A claim that is measured at several SNRs gets the worst of their verdicts.
    pub(super) fn new(
        claim: &str,
        kind: Kind,
        agrees: [f64; 2],
        measured: &[Option<Interval>],
        reason: &str,
    ) -> Self {
        let of_one = |it: &Option<_>| it.map_or(Verdict::BeyondDepth, |it| Verdict::of(it, agrees));
        let verdict = measured.iter().map(of_one).max().unwrap_or(Verdict::BeyondDepth);
        let agrees = match agrees.map(number) {
            [least, most] if least == most => least,
            [least, _] if agrees[1].is_infinite() => format!("{least} or more"),
            [_, most] if agrees[0].is_infinite() => format!("{most} or less"),
            [least, most] => format!("{least} to {most}"),
        };
        let measured = Vec::from_iter(measured.iter().copied().map(in_words)).join("; ");
        let reason = if verdict == Verdict::Differs { reason.to_owned() } else { String::new() };
        Self { claim: claim.to_owned(), kind, agrees, measured, verdict, reason }
    }
}

fn in_words(measured: Option<Interval>) -> String {
    match measured.map(|interval| (interval, interval.map(number))) {
        None => "no data".to_owned(),
        Some(([0.0, 0.0, most], [.., high])) if most > 0.0 => format!("below {high}"),
        Some(([.., f64::INFINITY], [low, ..])) => format!("above {low}"),
        Some((_, [low, value, high])) if low == high => value,
        Some((_, [low, value, high])) => format!("{value} ({low} to {high})"),
    }
}

pub(super) fn number(value: f64) -> String {
    match value.abs() {
        _ if value.fract() == 0.0 => format!("{value}"),
        ..0.01 => format!("{value:.1e}"),
        _ => format!("{value:.2}"),
    }
}

impl Verdict {
    fn of([low, value, high]: Interval, [least, most]: [f64; 2]) -> Self {
        let is_sharp =
            high - low <= WIDEST * (most - least) && (most - least).is_finite() && value != 0.0;
        if high < least || low > most {
            Self::Differs
        } else if is_sharp && (least..=most).contains(&value) || least <= low && high <= most {
            Self::Reproduced
        } else {
            Self::BeyondDepth
        }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Reproduced => "reproduced",
            Self::Differs => "differs",
            Self::BeyondDepth => "beyond this run's depth",
        })
    }
}

#[cfg(test)]
mod tests {
    use super::Verdict::*;
    use super::*;

    #[test]
    fn a_claim_must_hold_at_each_of_its_snrs() {
        let verdict = |all: &[_]| Ruling::new("", Kind::Paper, [1.0, 2.0], all, "").verdict;
        let [near, far] = [1.5, 2.5].map(|value| Some([value; 3]));
        assert_eq!(verdict(&[near, near]), Reproduced);
        assert_eq!(verdict(&[near, None]), BeyondDepth);
        assert_eq!(verdict(&[near, None, far]), Differs);
    }

    #[test]
    fn only_a_sharp_measurement_reproduces_a_claim() {
        for (measured, agrees, verdict) in [
            ([0.15, 0.2, 0.25], [0.1, 0.3], Reproduced),
            ([0.24, 0.29, 0.34], [0.1, 0.3], Reproduced),
            ([0.28, 0.33, 0.38], [0.1, 0.3], BeyondDepth),
            ([0.31, 0.35, 0.39], [0.1, 0.3], Differs),
            ([-0.3, 0.2, 0.7], [0.1, 0.3], BeyondDepth),
            ([0.1, 0.5, 0.9], [0.0, f64::INFINITY], Reproduced),
            ([-0.1, 0.5, 0.9], [0.0, f64::INFINITY], BeyondDepth),
            ([0.0, 0.0, 1.5e-8], [0.0, 1e-8], BeyondDepth),
            ([0.0, 0.0, 0.5e-8], [0.0, 1e-8], Reproduced),
        ] {
            assert_eq!(Verdict::of(measured, agrees), verdict, "{measured:?}");
        }
    }
}
