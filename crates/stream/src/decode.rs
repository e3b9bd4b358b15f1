use std::sync::{Arc, Mutex};

use nbtc_formats::{Content, Format, FrameSize, StreamFrames};
use nbtc_modem::Complex32;
use nbtc_sim::Link;

use crate::diagnosis::{
    TRIED_FRAMES, check_later_batch, first_inverted, is_one_sided, short_check, survey,
};
use crate::frame_decoder::{Calibration, SoftOutput};
use crate::frames::{codeword_size, is_varied, message_size};
use crate::input::{Batch, Input, Origin};
use crate::output::Output;
use crate::pipeline::in_order;
use crate::settings::inapplicable;
use crate::tally::Tally;
use crate::{
    DecodeOptions, Event, Finding, FrameDecoder, FrameReport, Frames, Misreading, Polarity,
    Setting, StreamError, Summary, Transfer,
};

/// Messages up to this long often have short checks.
const SHORT_MESSAGE_BITS: usize = 128;
/// After its first few, a thread tries one in so many of its failed frames with the other sign.
const SIGN_TRIAL_PERIOD: usize = 16;

/// Turns a stream of what was received into messages, the LLRs of their bits, or rows of beliefs.
///
/// Each frame is judged as a [`FrameDecoder`] judges it, and written even if it fails. What
/// `options` leave open is estimated from the first batch. If its frames show that the whole stream
/// is inverted, a frame is good only if it shows that it is not.
///
/// # Errors
///
/// As for [`encode`](crate::encode) and [`FrameDecoder::decode`]; if the input is
/// [misread](Misreading); or if a framed file's length or checksum does not hold. A frame that
/// fails is no error, so look at [`Summary::failed`].
pub fn decode(
    link: &Link,
    transfer: &Transfer,
    options: DecodeOptions,
    mut listener: impl FnMut(Event),
) -> Result<Summary, StreamError> {
    run(link, transfer, options, &mut listener)
}

fn run(
    link: &Link,
    transfer: &Transfer,
    options: DecodeOptions,
    listener: &mut dyn FnMut(Event),
) -> Result<Summary, StreamError> {
    transfer.check(true)?;
    let (form, size) = match (transfer.output.format.content(), transfer.writes_codewords) {
        (Some(Content::Costs), true) => {
            (Some(SoftOutput::CodewordCosts), FrameSize::of_mother_codeword(link.dimensions()))
        }
        (_, true) => return Err(StreamError::NeedsRows),
        (Some(Content::Costs), _) => (Some(SoftOutput::Costs), message_size(link)),
        (content, _) => {
            ((content == Some(Content::Llrs)).then_some(SoftOutput::Llrs), message_size(link))
        }
    };
    let mut decoder = FrameDecoder::new(link, options)?;
    let batch = transfer.batch_frames(link, decoder.preferred_batch());
    let (input, gains) = open(link, transfer, batch)?;
    let content = input.origin.end.content;
    let is_open = options.polarity == Polarity::Either;

    let origin = &input.origin.clone();
    let mut hard = Vec::new();
    let first_gains = gains.as_ref().map_or(&[][..], |gains| samples_of(gains.start()));
    let start = frames_of(input.start(), first_gains, &mut hard);
    let mut calibration = decoder.calibrate(start, input.start().len)?;
    let survey = survey(&mut decoder.attempts, origin, input.start(), start, calibration.reading)?;
    calibration.is_misread = survey.is_inverted;

    if transfer.writes_codewords {
        // A decoder without such beliefs is refused before the output is touched.
        let mut rows = vec![0.0; size.values(Content::Costs)];
        decoder.decode_with_soft(
            start.frame(link, 0),
            &mut vec![0; link.dimensions().message_bits()],
            SoftOutput::CodewordCosts,
            &mut rows,
            &mut [FrameReport::default()],
        )?;
    }

    let mut output = Output::create(&transfer.output, size, &transfer.description)?;
    let summary = Summary { content: Some(content), ..Summary::default() };
    let mut tally = Tally::new(summary, transfer.statuses.as_deref(), is_open)?;
    let unused: &[_] = if start.are_samples() { &[Setting::ScaleEstimate] } else { &[] };
    let mut events = inapplicable(transfer, batch, Some(output.end), &[input.origin.end], unused);
    let reading = calibration.reading;
    if start.are_samples() {
        events.push(Event::Levels { amplitude: reading.amplitude, noise: reading.noise });
    } else if options.estimates_scale {
        events.push(Event::Scale(reading.scale));
    }
    let is_one_sided = is_one_sided(start);
    let findings =
        input.finding.clone().into_iter().chain(is_one_sided.then_some(Finding::OneSided));
    events.into_iter().chain(findings.map(Event::Finding)).for_each(&mut *listener);

    let gains = Arc::new(Mutex::new(Gains { input: gains, has_spare: false }));
    let source = Arc::clone(&gains);
    let batches = input.map(move |batch| {
        let batch = batch?;
        let gains = source.lock().expect("nothing panics under this lock").of(&batch)?;
        Ok((batch, gains))
    });
    let worker = || {
        let mut worker = None;
        move |(batch, gains): (Batch, Vec<Complex32>)| {
            let new = || {
                FrameDecoder::new(link, options).map(|decoder| Worker {
                    decoder,
                    calibration,
                    form,
                    failed: 0,
                })
            };
            let made = worker.take().map_or_else(new, Ok)?;
            worker.insert(made).run(origin, &batch, &gains)
        }
    };
    let outcome = in_order(transfer.threads(), batches, worker, |decoded: Decoded| {
        output.write(&decoded.messages)?;
        tally.has_data |= decoded.has_data;
        tally.inverted = tally.inverted.or(decoded.inverted);
        for report in decoded.reports {
            tally.enter(&report)?;
            listener(Event::Frame(report));
        }
        Ok(())
    });
    // After an error the reader may still hold the lock, and wait on a pipe.
    let has_spare_gains = outcome.is_ok() && gains.lock().is_ok_and(|mut gains| gains.go_on());
    let outcome = output.finish(outcome).and(tally.flush());

    let summary = tally.summary(link.soft_values());
    listener(Event::Finished(summary));
    let has_checksum =
        transfer.output.format == Format::Bytes && transfer.output.options.frames_file;
    let good = summary.frames - summary.failed;
    let mut findings = Vec::from_iter(tally.rescaling());
    findings.extend(has_spare_gains.then_some(Finding::SpareGains));
    findings.extend((good > 0 && !tally.has_data && !is_one_sided).then_some(Finding::OnlyZeros));
    if good > 0 && !has_checksum {
        let are_samples = content == Content::Samples;
        if decoder.attempts.is_blind_to_polarity(are_samples)? {
            findings.push(Finding::BlindToPolarity);
        } else if are_samples && decoder.attempts.is_blind_to_conjugation()? {
            findings.push(Finding::BlindToConjugation);
        }
    }
    // Many failures suggest that the input holds noise, and have taken longer than this will.
    let is_short = link.dimensions().message_bits() <= SHORT_MESSAGE_BITS;
    if summary.verified > 0 && (is_short || summary.failed > summary.verified) {
        findings.extend(short_check(&mut decoder.attempts)?);
    }
    findings.extend(tally.inverted.map(Finding::OtherSign));
    if summary.failed > 0 {
        findings.extend(survey.causes);
    }
    findings.into_iter().map(Event::Finding).for_each(listener);
    outcome.map(|()| summary)
}

/// The input and any gains.
fn open(
    link: &Link,
    transfer: &Transfer,
    batch: usize,
) -> Result<(Input, Option<Input>), StreamError> {
    let open = |stream| Input::open(stream, codeword_size(link), batch);
    let input = open(&transfer.input)?;
    let points = link.modem().constellation().points();
    if input.has_real_samples() && points.iter().any(|point| point.im != 0.0) {
        return Err(input.refuse(Misreading::RealSamples));
    }
    let Some(gains) = transfer.gains.as_ref().map(open).transpose()? else {
        return Ok((input, None));
    };
    let content = gains.origin.end.content;
    if input.origin.end.content != Content::Samples {
        Err(StreamError::NotSamples)
    } else if content != Content::Samples {
        Err(gains.refuse(Misreading::Content { content, wanted: "a gain for each sample" }))
    } else if gains.start().len < input.start().len {
        Err(gains.refuse(Misreading::FewGains))
    } else {
        Ok((input, Some(gains)))
    }
}

fn samples_of(batch: &Batch) -> &[Complex32] {
    if let StreamFrames::Samples(samples) = &batch.frames { samples } else { &[] }
}

/// `hard` takes any bits, as bytes.
fn frames_of<'a>(batch: &'a Batch, gains: &'a [Complex32], hard: &'a mut Vec<u8>) -> Frames<'a> {
    match &batch.frames {
        StreamFrames::Bits(bits) => {
            hard.extend(bits.iter().copied().map(u8::from));
            Frames::Bits(hard)
        }
        StreamFrames::Llrs(llrs) => Frames::Llrs(llrs),
        StreamFrames::Costs(costs) => Frames::Costs(costs),
        _ => {
            let samples = samples_of(batch);
            Frames::Samples { samples, gains: gains.get(..samples.len()).unwrap_or_default() }
        }
    }
}

/// The fading, which is read in step with the samples.
struct Gains {
    input: Option<Input>,
    has_spare: bool,
}

impl Gains {
    fn of(&mut self, samples: &Batch) -> Result<Vec<Complex32>, StreamError> {
        let Some(input) = &mut self.input else { return Ok(Vec::new()) };
        match input.next().transpose()? {
            Some(Batch { len, frames: StreamFrames::Samples(gains), .. }) if len >= samples.len => {
                self.has_spare = len > samples.len;
                Ok(gains)
            }
            _ => Err(input.refuse(Misreading::FewGains)),
        }
    }

    fn go_on(&mut self) -> bool {
        self.has_spare || self.input.as_mut().is_some_and(|input| input.next().is_some())
    }
}

/// One thread's part of a decoding.
struct Worker {
    decoder: FrameDecoder,
    calibration: Calibration,
    /// Absent if the output is hard.
    form: Option<SoftOutput>,
    /// The frames that it has failed.
    failed: usize,
}

/// What became of a batch.
struct Decoded {
    messages: StreamFrames,
    reports: Vec<FrameReport>,
    /// Whether a good frame holds anything but zeros.
    has_data: bool,
    /// The first frame that is known to have failed for its sign.
    inverted: Option<u64>,
}

impl Worker {
    fn run(
        &mut self,
        origin: &Origin,
        batch: &Batch,
        gains: &[Complex32],
    ) -> Result<Decoded, StreamError> {
        let mut hard = Vec::new();
        let frames = frames_of(batch, gains, &mut hard);
        let sizes = self.decoder.attempts.link.dimensions();
        let per_frame = sizes.message_bits();
        let mut reports = vec![FrameReport::default(); batch.len];
        let mut bits = vec![0; batch.len * per_frame];
        let mut values = vec![0.0; batch.len * self.form.map_or(0, |form| form.frame_len(sizes))];
        let soft = self.form.map(|form| (form, &mut values[..]));
        self.decoder.run(frames, self.calibration, &mut bits, soft, &mut reports)?;
        let messages = match self.form {
            None => StreamFrames::Bits(bits.iter().map(|&bit| bit == 1).collect()),
            Some(SoftOutput::Llrs) => StreamFrames::Llrs(values),
            Some(_) => StreamFrames::Costs(values),
        };
        let results = bits.chunks(per_frame).zip(&reports);
        let good = Vec::from_iter(results.filter(|it| it.1.status.is_success()).map(|it| it.0));
        let has_data = good.iter().any(|bits| bits.contains(&1));
        let attempts = &mut self.decoder.attempts;
        let symbol_bits = attempts.link.dimensions().symbol_bits();
        if batch.first > 0 && !good.is_empty() && !good.iter().any(|it| is_varied(it, symbol_bits))
        {
            check_later_batch(attempts, origin, batch, frames, self.calibration.reading)?;
        }
        let inverted = self.first_inverted(frames, &reports)?.map(|at| batch.first + at as u64);
        Ok(Decoded { messages, reports, has_data, inverted })
    }

    fn first_inverted(
        &mut self,
        frames: Frames<'_>,
        reports: &[FrameReport],
    ) -> Result<Option<usize>, StreamError> {
        let attempts = &mut self.decoder.attempts;
        if attempts.options.polarity == Polarity::Either {
            return Ok(None);
        }
        let mut tried = Vec::new();
        for index in (0..reports.len()).filter(|&index| !reports[index].status.is_success()) {
            if self.failed < TRIED_FRAMES || self.failed.is_multiple_of(SIGN_TRIAL_PERIOD) {
                tried.push(index);
            }
            self.failed += 1;
        }
        let singles =
            Vec::from_iter(tried.iter().map(|&index| frames.frame(&attempts.link, index)));
        let found = first_inverted(attempts, &singles, self.calibration.reading)?;
        let known = reports.iter().position(|report| report.has_other_sign);
        Ok(found.map(|at| tried[at]).into_iter().chain(known).min())
    }
}
