//! Turbo codes with fixed coefficients, designed part by part. A step that does not cover the code,
//! or finds nothing in its time, leaves the seeded part in place.

use nbtc_codec::Symbol;
use nbtc_design::{
    ArpOptions, Effort, EncoderOptions, EncoderRanking, Exit, ExitOptions, PunctureOptions, Reach,
    SatDesign, SatOptions, TransformFamily, TransformScorer, TurboModel, search_arp,
    search_encoders, search_masks, search_parities, search_transform_by_sat,
};
use nbtc_scheme::Scheme;
use nbtc_trellis::{Memory1, Trellis};
use nbtc_turbo::TurboCode;

use crate::scaling::search_scaling;
use crate::specification::turbo;
use crate::step::CutShort;
use crate::{AutoDesignError, CodePart, Specification, Step};

/// Accumulators have small distances but converge early, so some join the codes of the best distance.
const ACCUMULATORS: usize = 16;
const BY_DISTANCE: usize = 4;
const SAT_ROUNDS: usize = 1000;
const EXIT_STEPS: usize = 5000;
/// The half-iterations that a closed tunnel counts as.
const CLOSED: f64 = 1e4;

pub(crate) struct FixedDesigner<'a> {
    pub(crate) wanted: &'a Specification,
    pub(crate) seeded: &'a Scheme,
    /// Where the encoders' convergence is compared.
    pub(crate) ebn0_db: f64,
    /// Where the floor is made low.
    pub(crate) floor_esn0_db: f64,
    pub(crate) cut_short: &'a CutShort,
}

impl FixedDesigner<'_> {
    /// The designs of the `count` encoders that converge earliest, each with and without scaling.
    /// There are none if no fixed encoder suits the size.
    pub(crate) fn designs(
        &self,
        count: usize,
        effort: Effort<'_>,
    ) -> Result<Vec<(String, Scheme)>, AutoDesignError> {
        if count == 0 {
            return Ok(Vec::new());
        }
        let encoders = self.encoders(self.seeded, effort.share(5))?;
        let arp = Vec::from_iter(interleaver(self.seeded, effort.share(6), self.cut_short)?);
        let mut ranked = self.by_convergence(&encoders, &arp, effort)?;
        ranked.truncate(count);

        let mut designs = Vec::new();
        for (done, coefficients) in ranked.iter().enumerate() {
            // Where time is short, one finished design is worth more than several begun.
            let effort = effort.share((ranked.len() - done).min(2));
            if effort.is_spent() && done > 0 {
                self.cut_short.note(Step::Transform, true);
                break;
            }
            let mut parts = [&arp[..], std::slice::from_ref(coefficients)].concat();
            parts.extend(self.masks(&parts, effort.share(5))?);
            parts.extend(self.transform(&self.wanted.build(&parts)?, effort.share(2))?);
            let scheme = self.wanted.build(&parts)?;
            let scaled = search_scaling(&scheme, self.floor_esn0_db, effort);
            self.cut_short.note(Step::Scaling, effort.is_spent());
            if let Some(scaled) = scaled {
                parts.extend(scaled);
                designs.push((format!("{coefficients}, scaled"), self.wanted.build(&parts)?));
            }
            designs.push((coefficients.to_string(), scheme));
        }
        Ok(designs)
    }

    /// Accumulators spread over the field, and the best encoders by distance, with the parities that
    /// the rate needs.
    fn encoders(
        &self,
        seeded: &Scheme,
        effort: Effort<'_>,
    ) -> Result<Vec<Memory1>, AutoDesignError> {
        let code = turbo(seeded)?;
        let constellation = seeded.link().modem().constellation();
        let parities = code.trellis().alphabets().parity_count;
        let mut options = EncoderOptions::default();
        options.keep = BY_DISTANCE;
        options.tail_biting = Some(code.interleaver().len());
        let found = |outcome| {
            let is_cut_short = |it: &EncoderRanking| it.covered < it.candidates;
            let ranking = self.cut_short.found(Step::Coefficients, outcome, is_cut_short)?;
            Ok::<_, AutoDesignError>(
                ranking.into_iter().flat_map(|it| it.encoders).map(|it| it.encoder),
            )
        };

        let mut encoders = accumulators(code, effort.seed());
        let field = code.trellis().field();
        encoders.extend(found(search_encoders(
            field,
            constellation,
            options,
            effort.share(parities),
        ))?);
        if parities == 1 {
            return Ok(encoders);
        }
        let mut longer = Vec::new();
        for (done, encoder) in encoders.iter().enumerate() {
            let effort = effort.share(encoders.len() - done);
            let ranking = search_parities(encoder, 1, parities, constellation, options, effort);
            longer.extend(found(ranking)?.next());
        }
        Ok(longer)
    }

    /// The coefficients of those `encoders` whose charts were measured, the earliest to converge first.
    fn by_convergence(
        &self,
        encoders: &[Memory1],
        arp: &[CodePart],
        effort: Effort<'_>,
    ) -> Result<Vec<CodePart>, AutoDesignError> {
        let share = effort.share(3);
        let mut ranked = Vec::new();
        for (done, encoder) in encoders.iter().enumerate() {
            let effort = if ranked.is_empty() { effort } else { share };
            if effort.is_spent() {
                self.cut_short.note(Step::Exit, true);
                break;
            }
            let total = encoders.len();
            effort.report(done, total, format_args!("EXIT chart {} of {total}", done + 1));
            let coefficients = CodePart::Coefficients(encoder.coefficients_at(0).to_vec());
            let scheme = self.wanted.build(&[arp, std::slice::from_ref(&coefficients)].concat())?;
            ranked.extend(self.half_iterations(&scheme, effort)?.map(|it| (it, coefficients)));
        }
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        Ok(ranked.into_iter().map(|(_, coefficients)| coefficients).collect())
    }

    /// Those of the path through the EXIT chart, the last in part.
    fn half_iterations(
        &self,
        scheme: &Scheme,
        effort: Effort<'_>,
    ) -> Result<Option<f64>, AutoDesignError> {
        let link = scheme.link();
        let mut options = ExitOptions::default();
        options.steps = EXIT_STEPS;
        let chart = Exit::new(turbo(scheme)?, link.modem(), link.channel(), options, effort)
            .and_then(|exit| exit.chart(self.ebn0_db));
        Ok(self.cut_short.found(Step::Exit, chart, |_| false)?.map(|chart| {
            let halves = if chart.is_open() { chart.trajectory.len() as f64 } else { CLOSED };
            halves - chart.trajectory.iter().rev().nth(1).unwrap_or(&0.0)
        }))
    }

    /// Masks for the rate, if some give exactly the bits wanted.
    fn masks(
        &self,
        parts: &[CodePart],
        effort: Effort<'_>,
    ) -> Result<Option<CodePart>, AutoDesignError> {
        let matched = self.wanted.build(parts)?;
        let Some(model) = model(&matched) else { return Ok(None) };
        let found = search_masks(&model, self.wanted.rate(), PunctureOptions::default(), effort);
        let found = self.cut_short.found(Step::Puncture, found, |_| effort.is_spent())?;
        let Some(design) = found.filter(|it| it.masks.concat().contains(&false)) else {
            return Ok(None);
        };
        let masks = CodePart::Masks(design.masks);
        let punctured = self.wanted.build(&[parts, std::slice::from_ref(&masks)].concat())?;
        let points = |scheme: &Scheme| scheme.link().modem().sent_points();
        Ok((points(&punctured) == points(&matched)).then_some(masks))
    }

    fn transform(
        &self,
        scheme: &Scheme,
        effort: Effort<'_>,
    ) -> Result<Option<CodePart>, AutoDesignError> {
        let Some(model) = model(scheme) else { return Ok(None) };
        let mut options = SatOptions::default();
        options.family = Some(TransformFamily::Linear);
        options.rounds = SAT_ROUNDS;
        let found = TransformScorer::new(&model, Reach::default(), effort)
            .and_then(|scorer| search_transform_by_sat(&scorer, options, effort));
        let found = self.cut_short.found(Step::Transform, found, SatDesign::is_cut_short)?;
        Ok(found.map(|design| CodePart::Transform(design.transform().tables()[0].clone())))
    }
}

pub(crate) fn interleaver(
    scheme: &Scheme,
    effort: Effort<'_>,
    cut_short: &CutShort,
) -> Result<Option<CodePart>, AutoDesignError> {
    let options = ArpOptions::default();
    let found = search_arp(turbo(scheme)?.interleaver().len(), options, effort);
    let found = cut_short.found(Step::Interleaver, found, |arp| arp.trials < options.trials)?;
    Ok(found.as_ref().map(CodePart::from))
}

fn model(scheme: &Scheme) -> Option<TurboModel> {
    TurboModel::new(scheme.code()?, scheme.link().modem()).ok()
}

/// Some of those that allow tail-biting in `code`.
fn accumulators(code: &TurboCode, seed: u64) -> Vec<Memory1> {
    let field = code.trellis().field();
    let units = || field.elements().skip(1);
    let feedbacks = units().filter(|&a1| field.pow(a1, code.interleaver().len()) != Symbol::ONE);
    let triples =
        Vec::from_iter(feedbacks.flat_map(|a1| units().map(move |a2| [a1, a2, Symbol::ZERO])));
    // Steps of the golden ratio visit both coefficients evenly.
    let place = |draw: usize| ((seed % 1000 + draw as u64) as f64 * 0.618_033_988_749_895).fract();
    let drawn = (0..ACCUMULATORS)
        .filter_map(|draw| triples.get((place(draw) * triples.len() as f64) as usize));
    drawn.filter_map(|triple| Memory1::new(field, triple).ok()).collect()
}
