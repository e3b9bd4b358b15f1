use std::path::PathBuf;

use nbtc_auto_design::CodePart;
use nbtc_design::{ConvergenceOptions, EncoderOptions, search_generators, search_parities};
use nbtc_trellis::{Memory1, MultiInput};
use nbtc_turbo::{TurboCode, TurboTermination};
use serde_json::{Value, json};

use super::code_by_bound::{by_exit_and_bound, over_ring};
use super::session::{Common, Family, Session, unfinished};
use super::spectrum::with_term;
use crate::failure::Failure;
use crate::progress::note;

const EXAMPLES: &str = "Examples:
  nbtc design code wilking-2023-c2 --out best.toml
  nbtc design code klaimi-2018 --parities 2
  nbtc design code wilking-2023-c1 --method exit --ebn0 1.2
  nbtc design code balta-2013 --ebn0 1.6 --candidates 100";

/// Search for a turbo code's coefficients, or the generator of an MNBTC or a ring code
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    #[command(flatten)]
    common: Common,
    /// Write the scheme with the best code
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// The number of codes to list
    #[arg(long, value_name = "N", default_value = "10", value_parser = clap::value_parser!(u16).range(1..=1000))]
    keep: u16,
    /// Count only pairs of paths of at most so many steps [default: all]
    #[arg(long, value_name = "N", help_heading = "Turbo")]
    max_length: Option<usize>,
    /// Give each encoder N parities: keep the scheme's first N - 1, and search for the others in turn
    #[arg(long, value_name = "N", help_heading = "Turbo")]
    parities: Option<usize>,
    /// Try only accumulators, whose a3 is 0
    #[arg(long, help_heading = "Turbo")]
    accumulators: bool,
    /// Rank by distance, or by the union bound among the encoders whose EXIT tunnel is open at --ebn0 [default: distance]
    #[arg(long, value_enum, help_heading = "Turbo")]
    method: Option<Method>,
    /// Eb/N0 in dB, unless the search is by distance [default: the last of the scheme's range]
    #[arg(long, value_name = "DB", allow_hyphen_values = true)]
    ebn0: Option<f64>,
    /// The number of encoders to try, unless the search is by distance [default: 40 for an MNBTC, 100 by EXIT chart, 100000 over a ring]
    #[arg(long, value_name = "N")]
    candidates: Option<usize>,
    /// Drop an encoder once its mean iterations pass this, less the slope for each frame [default: 4.5]
    #[arg(long = "iteration-limit", value_name = "X", help_heading = "MNBTC")]
    limit: Option<f64>,
    /// That slope [default: 0.0015]
    #[arg(long = "iteration-slope", value_name = "X", help_heading = "MNBTC")]
    slope: Option<f64>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Method {
    Distance,
    Exit,
}

pub(super) fn run(arguments: Arguments) -> Result<(), Failure> {
    let Arguments {
        common,
        out,
        keep,
        max_length,
        parities,
        accumulators,
        method,
        ebn0,
        candidates,
        limit,
        slope,
    } = arguments;
    let session = Session::new("code", common, out)?;
    let refuse = |options, case| Err(Failure::BadInput(format!("{options} apply only {case}")));
    let family = session.family();
    let is_turbo = matches!(family, Ok(Family::Turbo(_)));
    let is_by_distance = is_turbo && method != Some(Method::Exit);
    if (max_length.or(parities).is_some() || accumulators) && !is_by_distance {
        let case = "where code.kind is \"turbo\", and to a search by distance";
        return refuse("--max-length, --parities and --accumulators", case);
    } else if method.is_some() && !is_turbo {
        return refuse("the values of --method", "where code.kind is \"turbo\"");
    } else if limit.or(slope).is_some() && !matches!(family, Ok(Family::Mnbtc(_))) {
        return refuse("--iteration-limit and --iteration-slope", "where code.kind is \"mnbtc\"");
    } else if (ebn0.is_some() || candidates.is_some()) && is_by_distance {
        let case = "where code.kind is \"mnbtc\" or \"ring\", or with --method exit";
        return refuse("--ebn0 and --candidates", case);
    }
    let ebn0 = || {
        let last = || session.scheme.default_ebn0()?.values().last().copied();
        let reason = "the scheme has no range of SNRs: give --ebn0";
        ebn0.or_else(last).ok_or_else(|| Failure::BadInput(reason.to_owned()))
    };
    match family {
        Err(_) => over_ring(&session, ebn0, candidates.unwrap_or(100_000), keep.into()),
        Ok(Family::Turbo(_)) if !is_by_distance => {
            by_exit_and_bound(&session, ebn0()?, candidates.unwrap_or(100), keep.into())
        }
        Ok(Family::Turbo(code)) => {
            if code.second_trellis().is_some_and(|second| second != code.trellis()) {
                note("The search is for the first encoder. The second keeps its own coefficients.");
            }
            let mut options = EncoderOptions::default();
            (options.keep, options.max_length) = (keep.into(), max_length);
            let is_tail_biting = code.termination() == TurboTermination::TailBiting;
            options.tail_biting = is_tail_biting.then_some(code.interleaver().len());
            options.accumulators_only = accumulators || code.is_serial();
            by_distance(&session, parities, options)
        }
        Ok(Family::Mnbtc(code)) => {
            let mut options = ConvergenceOptions::default();
            options.candidates = candidates.unwrap_or(options.candidates);
            (options.limit, options.slope) =
                (limit.unwrap_or(options.limit), slope.unwrap_or(options.slope));
            by_convergence(&session, code, ebn0()?, keep.into(), options)
        }
    }
}

fn by_distance(
    session: &Session,
    parities: Option<usize>,
    options: EncoderOptions,
) -> Result<(), Failure> {
    let (given, constellation) =
        (session.encoder()?, session.scheme.link().modem().constellation());

    let (kept, parities) = parities
        .map_or((0, given.parities_at(0).count()), |count| (count.saturating_sub(1), count));
    // Finds out before the search whether the rest of the scheme suits so many parities.
    let pairs = given.parities_at(0).cycle().take(parities.min(Memory1::MAX_PARITIES)).flatten();
    let alike = [given.coefficients()[0]].into_iter().chain(pairs).collect();
    CodePart::Coefficients(alike).put_into(&session.scheme)?;
    let ranking = search_parities(given, kept, parities, constellation, options, session.effort())?;

    let coefficients =
        |code: &Memory1| Value::from_iter(code.coefficients_at(0).iter().map(|a| a.0));
    let rows = ranking
        .encoders
        .iter()
        .map(|it| with_term(json!({ "coefficients": coefficients(&it.encoder) }), &it.nearest));
    let mut findings = session.findings();
    findings.add("candidates", ranking.candidates).add("covered", ranking.covered);
    findings.add("max_length", options.max_length).add("codes", Value::from_iter(rows));
    let best = CodePart::Coefficients(ranking.encoders[0].encoder.coefficients_at(0).to_vec());
    session.finish(
        findings,
        Some(best),
        &unfinished("search", ranking.covered < ranking.candidates),
    )
}

fn by_convergence(
    session: &Session,
    code: &TurboCode<MultiInput>,
    ebn0_db: f64,
    keep: usize,
    options: ConvergenceOptions,
) -> Result<(), Failure> {
    let generator = |encoder: &MultiInput| {
        Value::from_iter(
            encoder.generator().iter().map(|row| Value::from_iter(row.iter().map(|g| g.0))),
        )
    };
    let part = |encoder: &MultiInput| CodePart::Generator(encoder.generator().to_vec());
    let link_of = |encoder: &MultiInput| {
        let revision = part(encoder).put_into(&session.scheme).ok()?;
        revision.decoder_change.is_none().then(|| revision.scheme.link().clone())
    };
    let effort = session.effort();
    let results = search_generators(code.trellis(), link_of, ebn0_db, options, effort)?;

    let rows = results.iter().take(keep).map(|result| {
        json!({
            "generator": generator(&result.encoder),
            "mean_iterations": result.mean_iterations,
            "frames": result.frames,
            "frame_errors": result.frame_errors,
        })
    });
    let given =
        results.iter().position(|result| result.encoder.generator() == code.trellis().generator());
    let mut findings = session.findings();
    findings
        .add("ebn0_db", ebn0_db)
        .add("covered", results.len())
        .add("rank_of_given", given.map(|at| at + 1));
    findings.add("codes", Value::from_iter(rows));
    let is_cut_short = results.len() < options.candidates && effort.is_spent();
    session.finish(findings, Some(part(&results[0].encoder)), &unfinished("search", is_cut_short))
}
