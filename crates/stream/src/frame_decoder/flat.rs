//! Many frames in, and their messages and statuses out, in the caller's slices.

use std::fmt;

use nbtc_codec::{Decoded, Status};
use nbtc_formats::__private::symbols_to_bits;
use nbtc_sim::Link;

use super::attempts::Attempts;
use super::front_end::Reading;
use super::options::{DecodeOptions, Polarity};
use super::polarity::{Prior, settle};
use super::soft_output::SoftOutput;
use crate::frames::{Shape, check_single, fades};
use crate::{Frames, StreamError};

/// The frames from which a scale is estimated.
const SCALE_FRAMES: usize = 16;

/// What became of one frame.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct FrameReport {
    /// How far its message can be trusted.
    pub status: Status,
    /// The iterations begun in the attempt that gave the message.
    pub iterations: u32,
    /// Its soft values that were beyond the decoder's range.
    pub clipped: u64,
    /// Whether it was found to have the other sign than it was read with. It has then failed,
    /// unless the polarity is [`Polarity::Either`].
    pub has_other_sign: bool,
    /// The factor that its soft values needed, if they were so far from true LLRs or costs that it
    /// was decoded again.
    pub rescaled: Option<f32>,
}

/// Decodes frames of any kind, and checks the decoder's claims against what was received.
///
/// A frame that passes the code's own checks is [verified](Status::Verified). Any other success is
/// encoded again, and fails if that codeword explains the input too badly to have been sent, or
/// far worse than one of the other sign. A frame whose soft values seem far too large or too small
/// is decoded again at a scale that suits them.
///
/// It works on the calling thread, so make one for each. A frame's result depends on the others of
/// its call only through what the [options](DecodeOptions) leave to be estimated, and never on
/// earlier calls. The [crate's example](crate) shows one.
pub struct FrameDecoder {
    pub(crate) attempts: Attempts,
    needs_gains: bool,
}

/// What holds for all the frames of a call or a stream.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Calibration {
    pub(crate) reading: Reading,
    /// Whether the stream's start has shown that it has the other sign.
    pub(crate) is_misread: bool,
}

impl FrameDecoder {
    /// One with the decoder and the modem of `link`.
    ///
    /// # Errors
    ///
    /// If the link has a genie or retransmissions or cannot build its decoder, or the amplitude is out of range.
    pub fn new(link: &Link, options: DecodeOptions) -> Result<Self, StreamError> {
        if link.has_genie() {
            return Err(StreamError::Genie);
        }
        check_single(link)?;
        if let Some(amplitude) = options.amplitude.filter(|it| !(1e-12..=1e12).contains(&it.abs()))
        {
            return Err(StreamError::Amplitude { amplitude });
        }
        Ok(Self { attempts: Attempts::new(link, options)?, needs_gains: fades(link) })
    }

    /// The number of frames in a call, or any multiple of it, at which it reaches its full speed.
    pub fn preferred_batch(&self) -> usize {
        self.attempts.preferred_batch()
    }

    /// Decodes as many `frames` as there are `reports`, and overwrites `messages` with a 0 or 1 for
    /// each of their bits. A frame that fails is no error, and is written as it was decided.
    ///
    /// # Errors
    ///
    /// If a slice has the wrong length or an invalid value, if the options do not apply to such
    /// frames or to this code, if samples lack the gains of their fading, or if the link has
    /// uncoded bits and the frames are not samples.
    pub fn decode(
        &mut self,
        frames: Frames<'_>,
        messages: &mut [u8],
        reports: &mut [FrameReport],
    ) -> Result<(), StreamError> {
        let calibration = self.check(frames, None, messages.len(), reports.len())?;
        self.run(frames, calibration, messages, None, reports)
    }

    /// [`decode`](Self::decode), which also overwrites `values` with soft output in this `form`.
    ///
    /// # Errors
    ///
    /// As for [`decode`](Self::decode), or if the decoder cannot give that form.
    pub fn decode_with_soft(
        &mut self,
        frames: Frames<'_>,
        messages: &mut [u8],
        form: SoftOutput,
        values: &mut [f32],
        reports: &mut [FrameReport],
    ) -> Result<(), StreamError> {
        let per_frame = self.attempts.link.dimensions().message_bits();
        Shape { frames: reports.len(), per_frame }.check_len("message bits", messages.len())?;
        let calibration = self.check(frames, Some(form), values.len(), reports.len())?;
        self.run(frames, calibration, messages, Some((form, values)), reports)
    }

    /// The output has `len` values, which are bits unless they have a `form`.
    fn check(
        &mut self,
        frames: Frames<'_>,
        form: Option<SoftOutput>,
        len: usize,
        count: usize,
    ) -> Result<Calibration, StreamError> {
        let link = &self.attempts.link;
        frames.check(link, count)?;
        let form = form.unwrap_or(SoftOutput::Llrs);
        let what = if form == SoftOutput::Llrs { "message bits" } else { "a posteriori costs" };
        Shape { frames: count, per_frame: form.frame_len(link.dimensions()) }
            .check_len(what, len)?;
        self.calibrate(frames, count)
    }

    /// Estimates what the options leave open, from the start of `count` frames.
    pub(crate) fn calibrate(
        &mut self,
        frames: Frames<'_>,
        count: usize,
    ) -> Result<Calibration, StreamError> {
        let options = self.attempts.options;
        match frames {
            Frames::Samples { .. } if self.attempts.link.has_own_receiver() => {
                return Err(StreamError::OwnReceiver);
            }
            Frames::Samples { gains: [], .. } if self.needs_gains && count > 0 => {
                return Err(StreamError::NoGains);
            }
            Frames::Samples { .. } => {}
            _ if self.attempts.link.modem().uncoded_bits() > 0 => {
                return Err(StreamError::NeedsSamples);
            }
            _ if options.noise.is_some() || options.amplitude.is_some() => {
                return Err(StreamError::NotSamples);
            }
            _ => {}
        }
        if options.polarity == Polarity::Either
            && self.attempts.is_blind_to_polarity(frames.are_samples())?
        {
            return Err(StreamError::UnknowablePolarity);
        }
        let is_inverted = options.polarity == Polarity::Inverted;
        let mut reading =
            self.attempts.with_levels(frames, Reading { is_inverted, ..Reading::plain() });
        if options.estimates_scale && !frames.are_samples() {
            reading.scale = self.estimate_scale(frames, count, reading)?;
        }
        Ok(Calibration { reading, is_misread: false })
    }

    /// The magnitudes give a scale at which to decode. Then the values that contradict the decoded
    /// codewords give the true one, if there are any.
    fn estimate_scale(
        &mut self,
        frames: Frames<'_>,
        count: usize,
        reading: Reading,
    ) -> Result<f32, StreamError> {
        let link = self.attempts.link.clone();
        let live =
            (0..count).map(|index| frames.frame(&link, index)).filter(|it| !it.is_constant());
        let live = Vec::from_iter(live.take(SCALE_FRAMES));
        let mut scales = Vec::new();
        for &frame in &live {
            scales.extend(self.attempts.judge.threshold_scale(frame, reading)?);
        }
        let reading = reading.scaled(median(&mut scales).unwrap_or(1.0));
        scales.clear();
        for mut candidate in self.attempts.best(live, reading)? {
            if candidate.is_success() {
                let factor = self.attempts.examine(&mut candidate)?.fit.scale;
                scales.extend(factor.map(|factor| factor * candidate.reading.scale));
            }
        }
        Ok(median(&mut scales).unwrap_or(reading.scale))
    }

    /// Decodes frames that have been checked. `messages` may be empty.
    pub(crate) fn run(
        &mut self,
        frames: Frames<'_>,
        Calibration { reading, is_misread }: Calibration,
        messages: &mut [u8],
        mut soft: Option<(SoftOutput, &mut [f32])>,
        reports: &mut [FrameReport],
    ) -> Result<(), StreamError> {
        let link = self.attempts.link.clone();
        let prior = match self.attempts.options.polarity {
            Polarity::Either => Prior::Open,
            _ if is_misread => Prior::Doubted,
            _ => Prior::Trusted,
        };
        let sizes = link.dimensions();
        let mut messages = messages.chunks_mut(sizes.message_bits());
        self.attempts.request =
            soft.as_ref().map_or_else(Decoded::default, |(form, _)| form.request());
        // Enough that second attempts fill a batch too, and few enough to bound the memory.
        let group = 8 * self.preferred_batch().max(1);
        for (start, reports) in (0..).step_by(group).zip(reports.chunks_mut(group)) {
            let indices = start..start + reports.len();
            let singles = indices.clone().map(|index| frames.frame(&link, index));
            let mut best = self.attempts.best(singles, reading)?;
            let signs = settle(&mut self.attempts, &mut best, reading, prior)?;
            for ((index, candidate), has_other_sign) in indices.zip(best).zip(signs) {
                let bits =
                    symbols_to_bits(candidate.decoded.message.iter().copied(), sizes.symbol_bits());
                messages
                    .next()
                    .into_iter()
                    .flatten()
                    .zip(bits)
                    .for_each(|(out, bit)| *out = bit.into());
                if let Some((form, values)) = &mut soft {
                    let len = form.frame_len(sizes);
                    form.write(&candidate.decoded, sizes, &mut values[index * len..][..len])?;
                }
                reports[index - start] = FrameReport {
                    status: candidate.decoded.status,
                    iterations: candidate.decoded.iterations,
                    clipped: candidate.clipped,
                    has_other_sign,
                    rescaled: candidate.rescaled,
                };
            }
        }
        Ok(())
    }
}

impl fmt::Debug for FrameDecoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("FrameDecoder")
            .field(&self.attempts.link)
            .field(&self.attempts.options)
            .finish()
    }
}

fn median(values: &mut [f32]) -> Option<f32> {
    values.sort_by(f32::total_cmp);
    values.get(values.len() / 2).copied()
}
