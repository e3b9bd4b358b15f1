use nbtc_codec::{Decoded, Decoder, SoftFrames, Status};
use nbtc_formats::{Content, Frames, symbols_to_bits};
use nbtc_modem::{Complex32, Demapper, Levels, Noise, Received};
use nbtc_scheme::Scheme;
use nbtc_sim::{Link, SimError};

use super::files::{Batch, Input, Output};
use super::pipeline::in_order;
use super::{Transfer, codeword_size, message_size};
use crate::RunError;

/// What is known of the samples. The rest is estimated from the first batch.
#[derive(Clone, Copy, Debug, Default)]
pub struct Reception {
    /// Against points of unit energy.
    pub noise: Option<Noise>,
    /// The size of such a point.
    pub amplitude: Option<f64>,
}

/// What a decoding tells its caller.
#[derive(Clone, Copy, Debug)]
pub enum DecodeEvent {
    /// The input has been opened, and holds this.
    Started(Content),
    /// The amplitude and the noise that its samples are taken to have.
    Levels(f64, Noise),
    /// The next frame has been written.
    Frame {
        /// How far it can be trusted.
        status: Status,
        /// The iterations begun.
        iterations: u32,
        /// Its soft values that reached the decoder saturated.
        clipped: u64,
    },
}

/// A status as files and messages spell it.
pub fn status_name(status: Status) -> &'static str {
    match status {
        Status::Verified => "verified",
        Status::Converged => "converged",
        _ => "failed",
    }
}

/// Turns what was received into messages, or into the LLRs of their bits. Failed frames are written too.
pub fn decode(
    scheme: &Scheme,
    transfer: &Transfer,
    reception: Reception,
    mut listener: impl FnMut(DecodeEvent) -> Result<(), RunError>,
) -> Result<(), RunError> {
    let link = scheme.link();
    if link.has_genie() {
        return Err(RunError::Refused(
            "a genie needs the message: set decoder.stop to another rule".to_owned(),
        ));
    }
    let (size, batch) =
        (codeword_size(scheme), transfer.batch_frames(scheme, link.decoder().preferred_batch()));
    let input = Input::open(&transfer.input, size, batch)?;
    let mut gains =
        transfer.gains.as_ref().map(|gains| Input::open(gains, size, batch)).transpose()?;
    let levels = levels(scheme, &input, gains.as_ref(), reception)?;
    let mut output = Output::create(&transfer.output, message_size(scheme), scheme.name())?;
    listener(DecodeEvent::Started(input.content()))?;
    levels.map_or(Ok(()), |(amplitude, noise)| listener(DecodeEvent::Levels(amplitude, noise)))?;

    let batches = input.map(|batch| {
        let batch = batch?;
        let fading = gains.as_mut().map(|gains| gains_of(&batch, gains)).transpose()?;
        Ok((batch, fading.unwrap_or_default()))
    });
    let is_soft = transfer.output.format.content() == Some(Content::Llrs);
    let worker = || {
        let mut worker = Worker::new(link, batch, levels, is_soft);
        move |(batch, gains): (Batch, Vec<Complex32>)| Ok(worker.run(&batch, &gains)?)
    };
    let outcome = in_order(transfer.threads, batches, worker, |(messages, events)| {
        output.write(&messages)?;
        events.into_iter().try_for_each(&mut listener)
    });
    output.finish(outcome)
}

fn gains_of(batch: &Batch, gains: &mut Input) -> Result<Vec<Complex32>, RunError> {
    match gains.next().transpose()? {
        Some(Batch { len, frames: Frames::Samples(values), .. }) if len == batch.len => Ok(values),
        _ => Err(gains.refuse("it needs a gain for each sample")),
    }
}

/// The amplitude and the noise, if the input is samples.
fn levels(
    scheme: &Scheme,
    input: &Input,
    gains: Option<&Input>,
    known: Reception,
) -> Result<Option<(f64, Noise)>, RunError> {
    let Some(Frames::Samples(samples)) = input.start() else {
        if gains.is_some() || known.noise.is_some() || known.amplitude.is_some() {
            let reason = format!(
                "it holds {}, but a noise level, an amplitude or gains apply to samples alone",
                input.content()
            );
            return Err(input.refuse(&reason));
        }
        return Ok(None);
    };
    let constellation = scheme.link().modem().constellation();
    if input.has_real_samples() && constellation.points().iter().any(|point| point.im != 0.0) {
        return Err(input.refuse("its samples are real, but the constellation needs I and Q"));
    }
    let mut received = Received::default();
    received.samples.clone_from(samples);
    match gains.and_then(Input::start) {
        Some(Frames::Samples(gains)) => received.gains.clone_from(gains),
        _ if scheme.fades() => {
            let remedy = "give it with --gains FILE, or decode LLRs";
            return Err(RunError::Refused(format!(
                "a decoder needs the fading of the samples: {remedy}"
            )));
        }
        _ => {}
    }
    let found = Levels::estimate(constellation, &received, known.amplitude);
    Ok(Some((found.amplitude, known.noise.unwrap_or(found.noise))))
}

struct Worker<'a> {
    link: &'a Link,
    decoder: Box<dyn Decoder>,
    /// With the amplitude, if the input is samples.
    demapper: Option<(Demapper, f32)>,
    is_soft: bool,
    received: Received,
    llrs: Vec<f32>,
    soft: SoftFrames,
    decoded: Vec<Decoded>,
}

impl<'a> Worker<'a> {
    fn new(link: &'a Link, batch: usize, levels: Option<(f64, Noise)>, is_soft: bool) -> Self {
        let (decoder, mut received) = (link.decoder(), Received::default());
        let at_once = decoder.preferred_batch().min(batch);
        received.noise = levels.map(|(_, noise)| noise).unwrap_or_default();
        Self {
            link,
            demapper: levels.map(|(amplitude, _)| {
                (link.modem().demapper(decoder.soft_format()), amplitude as f32)
            }),
            is_soft,
            received,
            llrs: vec![0.0; link.dimensions().codeword_bits()],
            soft: decoder.soft_frames(at_once),
            decoded: vec![
                if is_soft { Decoded::with_costs() } else { Decoded::default() };
                at_once
            ],
            decoder,
        }
    }

    fn run(
        &mut self,
        batch: &Batch,
        gains: &[Complex32],
    ) -> Result<(Frames, Vec<DecodeEvent>), SimError> {
        let (sizes, mut bits, mut llrs, mut events) =
            (self.link.dimensions(), Vec::new(), Vec::new(), Vec::new());
        for first in (0..batch.len).step_by(self.decoded.len()) {
            let len = self.decoded.len().min(batch.len - first);
            let has_signal =
                (0..len).map(|slot| self.receive(&batch.frames, gains, first + slot, slot));
            let has_signal = has_signal.collect::<Result<Vec<_>, _>>()?;
            self.decoder.decode_batch(&self.soft, &mut self.decoded[..len], None)?;
            for (slot, (decoded, has_signal)) in self.decoded.iter().zip(has_signal).enumerate() {
                match &decoded.costs {
                    Some(costs) => {
                        llrs.extend(bit_llrs(costs, sizes.symbol_bits()).take(sizes.message_bits()))
                    }
                    None => bits.extend(
                        symbols_to_bits(decoded.message.iter().copied(), sizes.symbol_bits())
                            .take(sizes.message_bits()),
                    ),
                }
                let status = if has_signal { decoded.status } else { Status::Failed };
                let clipped = self.link.clipped(&self.soft, slot)?;
                events.push(DecodeEvent::Frame { status, iterations: decoded.iterations, clipped });
            }
        }
        Ok((if self.is_soft { Frames::Llrs(llrs) } else { Frames::Bits(bits) }, events))
    }

    /// Puts frame `index` in `slot`. Samples that are all zero are a gap in the recording, though they lie
    /// nearer to some points than to others, so it says whether the frame has any signal.
    fn receive(
        &mut self,
        frames: &Frames,
        gains: &[Complex32],
        index: usize,
        slot: usize,
    ) -> Result<bool, SimError> {
        let (layout, points) = (self.link.modem().layout(), self.link.modem().points());
        let bits = index * layout.sent_bits()..(index + 1) * layout.sent_bits();
        self.llrs.fill(0.0);
        match (frames, &mut self.demapper) {
            (Frames::Samples(samples), Some((demapper, amplitude))) => {
                let (span, Received { samples: scaled, gains: own, .. }) =
                    (index * points..(index + 1) * points, &mut self.received);
                scaled.clear();
                scaled.extend(
                    samples[span.clone()].iter().map(|sample| sample.scale(amplitude.recip())),
                );
                gains.get(span).unwrap_or_default().clone_into(own);
                demapper.demap(&self.received, &mut self.soft, slot)?;
                return Ok(self.received.samples.iter().any(|&sample| sample != Complex32::ZERO));
            }
            (Frames::Llrs(llrs), _) => layout.accumulate_llrs(&llrs[bits], &mut self.llrs)?,
            (Frames::Bits(hard), _) => {
                let llrs = Vec::from_iter(hard[bits].iter().copied().map(Frames::llr_of));
                layout.accumulate_llrs(&llrs, &mut self.llrs)?;
            }
            _ => unreachable!("samples come with their levels"),
        }
        self.soft.set_llrs(slot, &self.llrs)?;
        Ok(true)
    }
}

/// Each bit's LLR is the gap between the best symbols with it set and clear, so its sign is the decision's.
fn bit_llrs(rows: &[f32], symbol_bits: usize) -> impl Iterator<Item = f32> {
    rows.chunks(1 << symbol_bits).flat_map(move |row| {
        let least = move |bit: usize, value: usize| {
            let costs = row.iter().enumerate().filter(|(symbol, _)| symbol >> bit & 1 == value);
            costs.fold(f32::INFINITY, |least, (_, &cost)| least.min(cost))
        };
        (0..symbol_bits).rev().map(move |bit| least(bit, 1) - least(bit, 0))
    })
}
