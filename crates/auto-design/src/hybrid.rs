//! The choice of an encoder by EXIT chart and union bound, after Matsumine and Ochiai (2018).

use nbtc_codec::Symbol;
use nbtc_design::{DesignError, Effort, Exit, ExitOptions, uniform_interleaver_bound};
use nbtc_scheme::Scheme;
use nbtc_trellis::{Memory1, Trellis};
use nbtc_turbo::TurboCode;
use rand::SeedableRng;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

use crate::{AutoDesignError, CodePart};

/// The floor is judged this far above the SNR at which decoding must converge.
const FLOOR_ABOVE_DB: f64 = 1.0;
const EXIT_STEPS: usize = 5000;

/// An encoder whose chart was measured.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ChartedEncoder {
    /// Its `[a1, a2, a3]`.
    pub coefficients: [Symbol; 3],
    /// Its union bound over a uniform interleaver.
    pub bound: f64,
    /// Whether its tunnel is open.
    pub is_open: bool,
}

/// Finds the encoder with the lowest floor among those whose tunnel is open at `ebn0_db`.
///
/// It draws `candidates` triples, half of them accumulators, and sorts them by their union bound 1 dB
/// higher. It then measures their charts in that order, up to the first that is open. That is the
/// last one returned, unless none is or the time runs out.
///
/// # Errors
///
/// If `scheme` is no turbo code with one fixed encoder of one parity, or has no EXIT chart.
pub fn search_by_exit_and_bound(
    scheme: &Scheme,
    ebn0_db: f64,
    candidates: usize,
    effort: Effort<'_>,
) -> Result<Vec<ChartedEncoder>, AutoDesignError> {
    let is_plain = |code: &&TurboCode| {
        let sizes = code.trellis().alphabets();
        code.second_trellis() == Some(code.trellis())
            && (sizes.parity_count, sizes.period) == (1, 1)
    };
    let code = scheme.code().filter(is_plain).ok_or(DesignError::Unsupported {
        what: "this code",
        remedy: "use a turbo code whose two encoders have the same three coefficients",
    })?;
    let (field, link) = (code.trellis().field(), scheme.link());
    let esn0_db = link.snr_from_ebn0_db(ebn0_db + FLOOR_ABOVE_DB)?.esn0_db();
    let units = Vec::from_iter(field.elements().skip(1));
    let mut rng = ChaCha8Rng::seed_from_u64(effort.seed());
    let (mut ranked, bounding) = (Vec::<ChartedEncoder>::new(), effort.share(2));
    for draw in (0..candidates).take_while(|_| !bounding.is_spent()) {
        effort.report(draw, candidates, format_args!("bounding {candidates} encoders"));
        let mut coefficients = [(); 3].map(|()| *units.choose(&mut rng).unwrap_or(&Symbol::ONE));
        if draw % 2 == 0 {
            coefficients[2] = Symbol::ZERO;
        }
        let Ok(encoder) = Memory1::new(field, coefficients) else { continue };
        let (steps, points) = (code.interleaver().len(), link.modem().constellation());
        let bound = uniform_interleaver_bound(&encoder, steps, points, esn0_db)?;
        ranked.push(ChartedEncoder { coefficients, bound, is_open: false });
    }
    ranked.sort_by(|a, b| a.bound.total_cmp(&b.bound).then(a.coefficients.cmp(&b.coefficients)));
    ranked.dedup();

    let mut options = ExitOptions::default();
    options.steps = EXIT_STEPS;
    let mut charted = Vec::new();
    for (done, encoder) in ranked.iter().enumerate() {
        effort.report(done, ranked.len(), format_args!("EXIT chart {}", done + 1));
        // Some encoders have no circular state at this length.
        let part = CodePart::Coefficients(encoder.coefficients.to_vec());
        let Ok(revision) = part.put_into(scheme) else { continue };
        let code: &TurboCode = revision.scheme.code().expect("only its coefficients have changed");
        let exit = Exit::new(code, link.modem(), link.channel(), options, effort);
        let is_open = match exit.and_then(|exit| exit.chart(ebn0_db)) {
            Err(DesignError::OutOfTime) => break,
            chart => chart?.is_open(),
        };
        charted.push(ChartedEncoder { is_open, ..encoder.clone() });
        if is_open {
            break;
        }
    }
    Ok(charted)
}
