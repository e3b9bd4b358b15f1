//! Lowers a design's floor without changing which cycles hold events.
//!
//! The encoders are linear over the field, so a factor on either one's parities, or on the argument of Γ,
//! leaves every event in place. It changes the symbols at which the two codewords differ, and so their distance.

use nbtc_codec::Symbol;
use nbtc_design::{Effort, TurboModel, UnionOptions, union_bound};
use nbtc_scheme::Scheme;
use nbtc_trellis::Memory1;
use nbtc_turbo::{Transform, TurboCode};

use super::chain::setting;
use super::fading;

const ROUNDS: usize = 2;
/// Larger patterns add little, and take three times as long for each unit.
const MAX_SPAN: usize = 12;

/// The settings that lower the predicted floor at `esn0_db`, one factor at a time. There are none if no
/// floor can be predicted.
pub(super) fn polish(scheme: &Scheme, esn0_db: f64, effort: Effort<'_>) -> Option<Vec<String>> {
    let (given, mut options): (&TurboCode, _) = (scheme.code()?, UnionOptions::default());
    (options.fading, options.terms, options.reach.max_span) = (fading(scheme), 1, MAX_SPAN);
    let floor = |factors| {
        let model = TurboModel::new(&scaled(given, factors)?, scheme.link().modem()).ok()?;
        let bound =
            union_bound(&model, &[esn0_db], options, effort.reporting_to(&|_, _| ())).ok()?;
        (bound.span == MAX_SPAN).then(|| bound.fer[0])
    };
    let (mut best, mut least) = ([Symbol::ONE; 3], floor([Symbol::ONE; 3])?);
    for turn in 0..ROUNDS * best.len() {
        effort.report(turn, ROUNDS * best.len(), format_args!("polishing a floor of {least:.1e}"));
        for factor in given.trellis().field().elements().skip(1) {
            let mut factors = best;
            factors[turn % best.len()] = factor;
            if let Some(lower) = floor(factors).filter(|&floor| floor < least) {
                (best, least) = (factors, lower);
            }
        }
    }
    let code = scaled(given, best)?;
    Some(vec![
        setting("coefficients", code.trellis().coefficients_at(0)),
        setting("second_coefficients", code.second_trellis()?.coefficients_at(0)),
        setting("transform", &code.transform().tables()[0]),
    ])
}

/// The factor on Γ's argument also goes on the first parities, so that it changes the systematic symbols alone.
fn scaled(code: &TurboCode, [first, second, argument]: [Symbol; 3]) -> Option<TurboCode> {
    let field = code.trellis().field();
    let encoder = |encoder: &Memory1, factor| {
        let mut coefficients = encoder.coefficients_at(0).to_vec();
        coefficients[1..].iter_mut().for_each(|it| *it = field.mul(*it, factor));
        Memory1::new(field.clone(), coefficients).ok()
    };
    let encoders = [
        encoder(code.trellis(), field.mul(first, argument))?,
        encoder(code.second_trellis()?, second)?,
    ];
    let table =
        field.elements().map(|x| code.transform().tables()[0][field.mul(argument, x).index()]);
    TurboCode::with_encoders(
        encoders,
        code.interleaver().clone(),
        Transform::new(table.collect()).ok()?,
        code.termination(),
    )
    .ok()
}
