//! Batches of frames, in chunks that the cores share.

use std::ops::Range;
use std::sync::Mutex;

use nbtc_modem::{Complex32, Noise};
use nbtc_sim::Simulator;
use nbtc_stream::{
    DecodeOptions, FrameDemapper, FrameEncoder, FrameReport, Frames, Polarity, SoftOutput,
    StreamError,
};
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::errors::{error, value_error};
use crate::scheme::Scheme;
use crate::watch::watch;

/// A chunk fills the lanes of any decoder.
const CHUNK: usize = 64;

type Flat<'py, T> = Bound<'py, PyArray1<T>>;

/// Calls `work` for each chunk of `frames`, with its item of `outputs`. Of several errors, that of the
/// first chunk is raised.
fn in_chunks<T: Send>(
    py: Python<'_>,
    (frames, threads): (usize, Option<usize>),
    outputs: impl Iterator<Item = T> + Send,
    work: impl Fn(Range<usize>, T) -> Result<(), StreamError> + Sync,
) -> PyResult<()> {
    // Counting the cores takes as long as decoding a short frame.
    let threads = threads.or((frames <= CHUNK).then_some(1));
    let threads = Simulator::threads(threads).map_err(value_error)?.min(frames.div_ceil(CHUNK));
    let chunks = Mutex::new((0..).step_by(CHUNK).zip(outputs));
    let next = || chunks.lock().ok()?.next();
    let drain = |goes_on: &dyn Fn() -> bool| {
        while let Some((first, output)) = next().filter(|_| goes_on()) {
            if let Err(mut cause) = work(first..frames.min(first + CHUNK), output) {
                while next().is_some() {}
                if let StreamError::Value { frame, .. } = &mut cause {
                    *frame += first;
                }
                return Some((first, error(cause.is_bad_input(), cause)));
            }
        }
        None
    };
    let failure = if frames <= CHUNK {
        py.detach(|| drain(&|| true))
    } else {
        watch(py, None, |watch| {
            let drain = || drain(&|| watch.flow().is_continue());
            Ok(std::thread::scope(|scope| {
                let workers = Vec::from_iter((0..threads).map(|_| scope.spawn(drain)));
                let ended = workers.into_iter().map(|worker| worker.join());
                let failures =
                    ended.filter_map(|it| it.unwrap_or_else(|it| std::panic::resume_unwind(it)));
                failures.min_by_key(|(first, _)| *first)
            }))
        })?
    };
    failure.map_or(Ok(()), |(_, error)| Err(error))
}

/// The values of these `frames`. An empty slice stays empty.
fn part<'a, T>(all: &'a [T], frames: &Range<usize>, per_frame: usize) -> &'a [T] {
    all.get(frames.start * per_frame..frames.end * per_frame).unwrap_or_default()
}

fn from_messages<'py, T: numpy::Element + Clone + Default + Send>(
    scheme: &Scheme,
    messages: PyReadonlyArray1<'py, u8>,
    (per_frame, threads): (usize, Option<usize>),
    work: impl Fn(&mut FrameEncoder, &[u8], &mut [T]) -> Result<(), StreamError> + Sync,
) -> PyResult<Flat<'py, T>> {
    let (py, link, messages) = (messages.py(), scheme.link(), messages.as_slice()?);
    let bits = link.dimensions().message_bits();
    let frames = messages.len() / bits;
    let mut sent = vec![T::default(); frames * per_frame];
    in_chunks(py, (frames, threads), sent.chunks_mut(CHUNK * per_frame), |frames, sent| {
        work(&mut FrameEncoder::new(link), part(messages, &frames, bits), sent)
    })?;
    Ok(sent.into_pyarray(py))
}

#[pyfunction]
pub(crate) fn encode<'py>(
    scheme: &Scheme,
    messages: PyReadonlyArray1<'py, u8>,
    threads: Option<usize>,
) -> PyResult<Flat<'py, u8>> {
    let per_frame = scheme.link().modem().layout().sent_bits();
    from_messages(scheme, messages, (per_frame, threads), FrameEncoder::encode)
}

#[pyfunction]
pub(crate) fn modulate<'py>(
    scheme: &Scheme,
    messages: PyReadonlyArray1<'py, u8>,
    threads: Option<usize>,
) -> PyResult<Flat<'py, Complex32>> {
    let per_frame = scheme.link().modem().sent_points();
    from_messages(scheme, messages, (per_frame, threads), FrameEncoder::modulate)
}

/// Samples, their gains, which may be empty, and N0.
type Samples<'py> = (PyReadonlyArray1<'py, Complex32>, PyReadonlyArray1<'py, Complex32>, f64);

#[pyfunction]
pub(crate) fn demap<'py>(
    py: Python<'py>,
    scheme: &Scheme,
    received: Samples<'py>,
    to_costs: bool,
    threads: Option<usize>,
) -> PyResult<Flat<'py, f32>> {
    let (link, noise) = (scheme.link(), Noise::new(received.2).map_err(value_error)?);
    let (samples, gains) = (received.0.as_slice()?, received.1.as_slice()?);
    let (demapper, per_frame) = match to_costs {
        true => (FrameDemapper::to_costs(link), Frames::Costs(&[]).frame_len(link)),
        false => (FrameDemapper::to_llrs(link), Frames::Llrs(&[]).frame_len(link)),
    };
    let (demapper, points) = (demapper.map_err(value_error)?, link.modem().sent_points());
    let frames = samples.len() / points;
    let mut values = vec![0.0; frames * per_frame];
    in_chunks(py, (frames, threads), values.chunks_mut(CHUNK * per_frame), |frames, values| {
        let [samples, gains] = [samples, gains].map(|all| part(all, &frames, points));
        demapper.clone().demap(samples, gains, noise, values)
    })?;
    Ok(values.into_pyarray(py))
}

#[derive(FromPyObject)]
pub(crate) enum Input<'py> {
    /// Costs if it says so, and otherwise LLRs.
    Soft(PyReadonlyArray1<'py, f32>, bool),
    Samples(Samples<'py>),
}

/// The messages, the soft output, and each frame's status, iterations and whether it has the other sign.
type Decoded<'py> = (Flat<'py, u8>, Flat<'py, f32>, Vec<String>, Vec<u32>, Vec<bool>);

#[pyfunction]
pub(crate) fn decode<'py>(
    py: Python<'py>,
    scheme: &Scheme,
    input: Input<'py>,
    polarity: &str,
    soft: Option<&str>,
    threads: Option<usize>,
) -> PyResult<Decoded<'py>> {
    let (link, mut options) = (scheme.link(), DecodeOptions::default());
    options.polarity = match polarity {
        "normal" => Polarity::Normal,
        "inverted" => Polarity::Inverted,
        "either" => Polarity::Either,
        _ => return Err(value_error("polarity must be 'normal', 'inverted' or 'either'")),
    };
    let form = match soft {
        None => None,
        Some("llrs") => Some(SoftOutput::Llrs),
        Some("costs") => Some(SoftOutput::Costs),
        Some("codeword-costs") => Some(SoftOutput::CodewordCosts),
        Some(_) => {
            return Err(value_error("soft must be 'llrs', 'costs', 'codeword-costs' or None"));
        }
    };
    let (all, len) = match &input {
        Input::Soft(values, are_costs) => {
            let values = values.as_slice()?;
            (if *are_costs { Frames::Costs(values) } else { Frames::Llrs(values) }, values.len())
        }
        Input::Samples((samples, gains, n0)) => {
            (options.noise, options.amplitude) =
                (Some(Noise::new(*n0).map_err(value_error)?), Some(1.0));
            let (samples, gains) = (samples.as_slice()?, gains.as_slice()?);
            (Frames::Samples { samples, gains }, samples.len())
        }
    };
    let (per_frame, bits) = (all.frame_len(link), link.dimensions().message_bits());
    let (frames, soft_len) =
        (len / per_frame, form.map_or(0, |it| it.frame_len(link.dimensions())));
    let (mut messages, mut soft) = (vec![0; frames * bits], vec![0.0; frames * soft_len]);
    let mut reports = vec![FrameReport::default(); frames];
    let softs =
        soft.chunks_mut((CHUNK * soft_len).max(1)).chain(std::iter::repeat_with(Default::default));
    let outputs = messages.chunks_mut(CHUNK * bits).zip(softs).zip(reports.chunks_mut(CHUNK));
    in_chunks(py, (frames, threads), outputs, |frames, ((messages, soft), reports)| {
        let frames = match all {
            Frames::Llrs(llrs) => Frames::Llrs(part(llrs, &frames, per_frame)),
            Frames::Costs(costs) => Frames::Costs(part(costs, &frames, per_frame)),
            Frames::Samples { samples, gains } => {
                let [samples, gains] = [samples, gains].map(|all| part(all, &frames, per_frame));
                Frames::Samples { samples, gains }
            }
            _ => unreachable!("the input has one of those forms"),
        };
        scheme.with_decoder(options, |decoder| match form {
            Some(form) => decoder.decode_with_soft(frames, messages, form, soft, reports),
            None => decoder.decode(frames, messages, reports),
        })
    })?;
    Ok((
        messages.into_pyarray(py),
        soft.into_pyarray(py),
        reports.iter().map(|report| report.status.to_string()).collect(),
        reports.iter().map(|report| report.iterations).collect(),
        reports.iter().map(|report| report.has_other_sign).collect(),
    ))
}
