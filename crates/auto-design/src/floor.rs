//! A scheme's predicted error floor.

use nbtc_design::{DesignError, Effort, Reach, TurboModel, UnionOptions, union_bound};
use nbtc_floor::{Doubt, Floor, FloorError, FloorOptions, FloorPoint};
use nbtc_modem::ChannelKind;
use nbtc_scheme::Scheme;
use nbtc_sim::{SimError, Snr};
use nbtc_turbo::TurboCode;

use crate::AutoDesignError;
use crate::trial::goes_on;

/// The frame error rate of `scheme` in its floor at each Es/N0, by the union bound over the
/// patterns of the default [`Reach`].
///
/// # Errors
///
/// [`DesignError::Unsupported`] for a code that [`union_bound`] does not cover, and
/// [`DesignError::OutOfTime`] if the sum is not whole, for a part of it predicts nothing.
pub fn predict_floor(
    scheme: &Scheme,
    esn0_db: &[f64],
    effort: Effort<'_>,
) -> Result<Vec<f64>, DesignError> {
    predict_floor_to_span(scheme, esn0_db, Reach::default().max_span, effort)
}

/// [`predict_floor`] over the spans up to `max_span`. A nonlinear Γ over GF(64) needs a low one.
///
/// # Errors
///
/// As for [`predict_floor`].
pub fn predict_floor_to_span(
    scheme: &Scheme,
    esn0_db: &[f64],
    max_span: usize,
    effort: Effort<'_>,
) -> Result<Vec<f64>, DesignError> {
    let code = scheme.code().ok_or(DesignError::Unsupported {
        what: "this kind of code",
        remedy: "only a turbo code has a predicted floor",
    })?;
    floor_of(code, scheme, esn0_db, max_span, effort)
}

/// The same for `code`, sent as in `scheme`, over the spans up to `max_span`.
pub(crate) fn floor_of(
    code: &TurboCode,
    scheme: &Scheme,
    esn0_db: &[f64],
    max_span: usize,
    effort: Effort<'_>,
) -> Result<Vec<f64>, DesignError> {
    if !is_sent_as_coded(scheme) {
        let what = "uncoded levels or a matcher";
        let remedy = "set modem.coded_level_bits to \"all\", and modem.shaping to \"none\"";
        return Err(DesignError::Unsupported { what, remedy });
    }
    let mut options = UnionOptions::default();
    options.channel = known_channel(scheme)?;
    options.terms = 1;
    options.reach.max_span = max_span;
    let model = TurboModel::new(code, scheme.link().modem())?;
    match union_bound(&model, esn0_db, options, effort)? {
        bound if bound.span == max_span => Ok(bound.fer),
        _ if effort.is_spent() => Err(DesignError::OutOfTime),
        _ => Err(DesignError::Unsupported {
            what: "so many patterns",
            remedy: "sum the union bound over a smaller span",
        }),
    }
}

/// A search of so many rounds, which is short, and a coarse estimate.
const ROUNDS: u64 = 256;
const EVENTS: usize = 1 << 16;
const FRAMES: u64 = 4096;
const PRECISION: f64 = 0.4;

/// The floor of any scheme at `ebn0_db` by importance sampling, unless that does not cover it or has
/// doubts of its own. Also says whether there was time to find out.
pub(crate) fn sample_floor(
    scheme: &Scheme,
    ebn0_db: f64,
    effort: Effort<'_>,
) -> Result<(Option<f64>, bool), SimError> {
    if effort.is_spent() {
        return Ok((None, false));
    }
    let point =
        match estimate_floor(scheme, scheme.link().snr_from_ebn0_db(ebn0_db)?, ROUNDS, effort) {
            Err(AutoDesignError::Sim(error)) => return Err(error),
            _ if effort.is_spent() => return Ok((None, false)),
            point => point.ok(),
        };
    // So near the waterfall the faint events always add up, and do so for every candidate.
    let is_fair =
        |point: &FloorPoint| point.doubts.iter().all(|&doubt| doubt == Doubt::EventsLeftOut);
    Ok((point.filter(is_fair).map(|point| point.fer.value), true))
}

/// A coarse estimate after a search of at most so many `rounds`, whatever its doubts.
pub(crate) fn estimate_floor(
    scheme: &Scheme,
    snr: Snr,
    rounds: u64,
    effort: Effort<'_>,
) -> Result<FloorPoint, AutoDesignError> {
    let mut options = FloorOptions::default();
    options.seed = effort.seed();
    (options.max_rounds, options.max_events) = (Some(rounds), EVENTS);
    (options.max_frames, options.precision) = (FRAMES, PRECISION);
    options.waterfall_frames = Some(FRAMES);
    let report = Floor::new(scheme.link(), known_channel(scheme)?, options)
        .and_then(|it| it.run_with(&[snr], |_| goes_on(effort)));
    match report.map(|mut report| report.points.pop()) {
        Ok(Some(point)) => Ok(point),
        Ok(None) | Err(FloorError::Stopped) => Err(DesignError::OutOfTime.into()),
        Err(FloorError::Sim(error)) => Err(error.into()),
        Err(error) => Err(AutoDesignError::Floor(error.into())),
    }
}

fn known_channel(scheme: &Scheme) -> Result<ChannelKind, DesignError> {
    let (what, remedy) = ("this channel", "use AWGN or Rayleigh fading");
    scheme.known_channel().ok_or(DesignError::Unsupported { what, remedy })
}

/// Whether the link carries the code's own messages, as the design tools assume.
pub(crate) fn is_sent_as_coded(scheme: &Scheme) -> bool {
    let modem = scheme.link().modem();
    modem.uncoded_bits() == 0 && modem.constellation().priors().is_none()
}
