//! New values for the parts of a turbo code.

use nbtc_design::{
    ArpOptions, DesignError, Effort, Reach, SatOptions, TransformFamily, TransformScorer,
    TurboModel, search_arp, search_transform_by_sat,
};
use nbtc_scheme::{Draft, Scheme};
use nbtc_trellis::{MultiInput, StateSpace, Trellis};
use nbtc_turbo::TurboCode;
use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};
use rand_chacha::ChaCha8Rng;
use toml::Table;

use crate::{AutoDesignError, CodePart};

/// A short search gives a good ARP, and another one for each seed.
const ARP_TRIALS: usize = 600;
const MOST_SHIFTS: usize = 24;
const SAT_ROUNDS: usize = 300;
const MOST_SWAPS: usize = 3;
/// The permutations of a word's bits repeat after so many words.
const WORD_PERIODS: [usize; 3] = [1, 2, 4];
const PLACEMENTS: [&str; 5] = ["in-order", "systematic-first", "by-step", "interleaved", "by-axis"];

/// A part of a code that [`search_jointly`](crate::search_jointly) may change.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum FreePart {
    /// The scheme's `puncture` or `puncture_bits`. Sent and unsent places change over, so the period
    /// and the rate stay.
    Puncture,
    /// The placement of the bits on the labels.
    Placement,
    /// An ARP. Its shifts repeat with the masks, so each step keeps its partner's place in them.
    Interleaver,
    /// A linear Γ by SAT, for the interleaver and the masks; or the permutations of the bits within
    /// the words of a multi-non-binary code.
    Transform,
}

impl FreePart {
    /// `scheme` with a new value of this part. It may not build.
    pub(super) fn draw(
        self,
        scheme: &Scheme,
        rng: &mut ChaCha8Rng,
        effort: Effort<'_>,
    ) -> Result<Draft, AutoDesignError> {
        let draft = Draft::from_description(scheme.name(), scheme)?;
        let effort = effort.with_seed(rng.random()).reporting_to(&|_, _| ());
        Ok(match self {
            Self::Puncture => {
                let (key, masks) = masks(scheme).ok_or(unsupported(
                    "a search for masks without any to start from",
                    "set code.puncture or code.puncture_bits",
                ))?;
                draft.with(&format!("code.{key}"), swapped(&masks, rng))?
            }
            Self::Placement => draft.with("code.placement", PLACEMENTS.choose(rng))?,
            Self::Interleaver => interleaver(scheme, rng, effort)?.set_in(draft)?,
            Self::Transform => match scheme.code::<TurboCode<MultiInput>>() {
                Some(code) => draft.with("code.transform", word_permutations(code, rng))?,
                None => transform(scheme, effort)?.set_in(draft)?,
            },
        })
    }
}

fn unsupported(what: &'static str, remedy: &'static str) -> DesignError {
    DesignError::Unsupported { what, remedy }
}

/// The key of the scheme's masks, and those without their spaces.
fn masks(scheme: &Scheme) -> Option<(&'static str, Vec<String>)> {
    let description = Table::try_from(scheme).ok()?;
    ["puncture", "puncture_bits"].into_iter().find_map(|key| {
        let masks = description.get("code")?.get(key)?.as_array()?.iter();
        Some((key, masks.filter_map(|mask| Some(mask.as_str()?.replace(' ', ""))).collect()))
    })
}

/// Only masks of one length exchange places, so each is first repeated to the longest if it can be.
fn swapped(masks: &[String], rng: &mut ChaCha8Rng) -> Vec<String> {
    let longest = masks.iter().map(String::len).max().unwrap_or(1);
    let repeated = |mask: &String| {
        let times = if longest.is_multiple_of(mask.len()) { longest / mask.len() } else { 1 };
        Vec::from_iter(mask.repeat(times).chars())
    };
    let mut masks = Vec::from_iter(masks.iter().map(repeated));
    for _ in 0..rng.random_range(1..=MOST_SWAPS) {
        let places = |digit: char| {
            let all =
                masks.iter().enumerate().flat_map(|(at, it)| (0..it.len()).map(move |i| (at, i)));
            Vec::from_iter(all.filter(|&(at, i)| masks[at][i] == digit))
        };
        let Some(&(to, i)) = places('0').choose(rng) else { break };
        let mut sent = places('1');
        sent.retain(|&(at, _)| masks[at].len() == masks[to].len());
        if let Some(&(from, j)) = sent.choose(rng) {
            (masks[to][i], masks[from][j]) = ('1', '0');
        }
    }
    masks.into_iter().map(String::from_iter).collect()
}

fn interleaver(
    scheme: &Scheme,
    rng: &mut ChaCha8Rng,
    effort: Effort<'_>,
) -> Result<CodePart, DesignError> {
    fn of<T: Trellis>(code: &TurboCode<T>) -> Option<usize> {
        code.second_trellis().map(|_| code.interleaver().len())
    }
    let len = (scheme.code::<TurboCode>().and_then(of))
        .or_else(|| scheme.code::<TurboCode<MultiInput>>().and_then(of))
        .or_else(|| scheme.code::<TurboCode<StateSpace>>().and_then(of))
        .ok_or(unsupported("the interleaver of this code", "use a turbo code"))?;
    let of_steps = masks(scheme).filter(|(key, _)| *key == "puncture");
    let periods = Vec::from_iter(of_steps.iter().flat_map(|it| &it.1).map(String::len));
    let fits = |&count: &usize| {
        len.is_multiple_of(count) && periods.iter().all(|&period| count.is_multiple_of(period))
    };
    let mut options = ArpOptions::default();
    options.trials = ARP_TRIALS;
    options.shift_count = Vec::from_iter((4..=MOST_SHIFTS).filter(fits)).choose(rng).copied();
    Ok(CodePart::from(&search_arp(len, options, effort)?))
}

fn transform(scheme: &Scheme, effort: Effort<'_>) -> Result<CodePart, DesignError> {
    let code = scheme.code();
    let code = code.ok_or(unsupported("a transformation of this code", "use turbo or mnbtc"))?;
    let model = TurboModel::new(code, scheme.link().modem())?;
    let mut options = SatOptions::default();
    (options.family, options.rounds) = (Some(TransformFamily::Linear), SAT_ROUNDS);
    let scorer = TransformScorer::new(&model, Reach::default(), effort)?;
    let design = search_transform_by_sat(&scorer, options, effort)?;
    Ok(CodePart::Transform(design.transform().tables()[0].clone()))
}

/// Tables on words that take turns, each of which permutes the bits.
fn word_permutations(code: &TurboCode<MultiInput>, rng: &mut ChaCha8Rng) -> Vec<Vec<usize>> {
    let words = code.trellis().alphabets().inputs;
    let period = *WORD_PERIODS.choose(rng).unwrap_or(&1);
    let table = |_| {
        let mut places = Vec::from_iter(0..words.ilog2());
        places.shuffle(rng);
        let moved =
            |word: usize| (0..).zip(&places).map(|(from, to)| (word >> from & 1) << to).sum();
        (0..words).map(moved).collect()
    };
    (0..period).map(table).collect()
}
