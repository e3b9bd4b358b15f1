//! The library's calls, against the decoder alone and the simulator.

use std::fs;

use nbtc_codec::{
    CodecError, Decoded, Decoder, Dimensions, Layout, Observer, SoftFormat, SoftFrames, Status,
    Symbol,
};
use nbtc_formats::__private::symbols_to_bits;
use nbtc_formats::Format;
use nbtc_modem::{Awgn, ChaCha8Rng, Complex32, Modem, Noise, Received};
use nbtc_scheme::Draft;
use nbtc_sim::{Link, Receiver, SimError, Snr, Transmission};
use nbtc_stream::{
    DecodeOptions, FrameDecoder, FrameEncoder, FrameReport, Frames, Polarity, SoftOutput, Stream,
    StreamError, Transfer,
};

fn link(line: &str) -> Link {
    let mut words = line.split(' ').map(str::to_owned);
    let draft = Draft::preset(&words.next().unwrap()).unwrap();
    draft.set_all(&Vec::from_iter(words)).unwrap().build().unwrap().link().clone()
}

/// The first frames of a simulation, and what the decoder alone makes of them.
#[derive(Default)]
struct Run {
    messages: Vec<u8>,
    points: Vec<Complex32>,
    samples: Vec<Complex32>,
    noise: Noise,
    /// Whether the decoder calls each frame good, and whether it is right.
    alone: Vec<(bool, bool)>,
}

impl Run {
    fn new(link: &Link, ebn0_db: f64, frames: u64) -> Self {
        let sizes = link.dimensions();
        let mut run = Self::default();
        let mut sent = Transmission::default();
        let mut decoder = link.decoder().unwrap();
        let mut soft = decoder.soft_frames(1);
        let mut demapper = link.modem().demapper(link.soft_format());
        for frame in 0..frames {
            sent.draw(link, 1, link.snr_from_ebn0_db(ebn0_db).unwrap(), frame).unwrap();
            let bits = symbols_to_bits(sent.message.iter().copied(), sizes.symbol_bits());
            run.messages.extend(bits.take(sizes.message_bits()).map(u8::from));
            run.points.extend(&sent.points);
            run.samples.extend(&sent.received.samples);
            run.noise = sent.received.noise;
            demapper.demap(&sent.received, &mut soft, 0).unwrap();
            let Decoded { status, message, .. } = decoder.decode(&soft).unwrap();
            run.alone.push((status.is_success(), message == sent.message));
        }
        run
    }

    /// For BPSK.
    fn llrs(&self, factor: f32) -> Vec<f32> {
        self.samples.iter().map(|y| factor * 4.0 * y.re / self.noise.n0() as f32).collect()
    }

    /// Whether a receiver calls each frame good, and whether it is right.
    fn receive(
        &self,
        link: &Link,
        frames: Frames<'_>,
        options: DecodeOptions,
    ) -> Vec<(bool, bool)> {
        let mut bits = vec![9; self.messages.len()];
        let mut reports = vec![FrameReport::default(); self.alone.len()];
        FrameDecoder::new(link, options).unwrap().decode(frames, &mut bits, &mut reports).unwrap();
        let len = link.dimensions().message_bits();
        let are_right = bits.chunks(len).zip(self.messages.chunks(len)).map(|(a, b)| a == b);
        reports.iter().map(|report| report.status.is_success()).zip(are_right).collect()
    }
}

fn count(results: &[(bool, bool)], kind: (bool, bool)) -> usize {
    results.iter().filter(|&&it| it == kind).count()
}

/// Each SNR is one at which some frames fail, where the evidence of the right ones is least.
#[test]
fn no_frame_that_the_decoder_gets_right_is_lost() {
    for (scheme, ebn0_db, frames) in [
        ("lte-turbo code.bits=40", 1.0, 300),
        ("wilking-2023-c1", 1.8, 24),
        ("nb-turbo code.bits=300 code.coded_bits=900 modem.constellation=64-qam", 3.0, 12),
        ("beidou-b1c-sf3", 1.0, 40),
    ] {
        let link = link(scheme);
        let run = Run::new(&link, ebn0_db, frames);
        let mut points = vec![Complex32::ZERO; run.points.len()];
        FrameEncoder::new(&link).modulate(&run.messages, &mut points).unwrap();
        assert_eq!(points, run.points, "{scheme}");

        let mut options = DecodeOptions::default();
        options.noise = Some(run.noise);
        options.amplitude = Some(1.0);
        let found =
            run.receive(&link, Frames::Samples { samples: &run.samples, gains: &[] }, options);
        let right = count(&run.alone, (true, true));
        assert!((1..frames as usize).contains(&right), "{scheme}: {right}");
        let mut pairs = run.alone.iter().zip(&found);
        assert!(pairs.all(|(alone, found)| *alone != (true, true) || alone == found), "{scheme}");
    }
}

/// The complement of an LTE codeword is a codeword but for its ends, so the decoder converges on
/// it.
#[test]
fn each_inverted_frame_is_found_out_by_itself() {
    let link = link("lte-turbo code.bits=256");
    let run = Run::new(&link, 7.0, 20);
    let mut llrs = run.llrs(1.0);
    let len = Frames::Llrs(&[]).frame_len(&link);
    llrs.chunks_mut(len).step_by(2).flatten().for_each(|llr| *llr = -*llr);
    let mut options = DecodeOptions::default();
    let found = run.receive(&link, Frames::Llrs(&llrs), options);
    assert_eq!(found, [(false, false), (true, true)].repeat(10));
    options.polarity = Polarity::Either;
    assert_eq!(run.receive(&link, Frames::Llrs(&llrs), options), [(true, true); 20]);
}

/// A convolutional code corrects an inverted frame to some codeword, which contradicts much of it.
#[test]
fn an_inverted_frame_fails_far_from_any_twin() {
    let link = link("klaimi-2019-convolutional");
    let run = Run::new(&link, 14.0, 4);
    let sent = link.modem().layout().sent_bits();
    let whole = Layout::whole(Dimensions::new(1, sent, sent).unwrap());
    let mut soft = SoftFrames::new(whole.dimensions(), SoftFormat::Llrs, 1);
    let mut demapper =
        Modem::new(link.modem().constellation().clone(), whole).demapper(SoftFormat::Llrs);
    let mut received = Received::default();
    received.noise = run.noise;
    let mut llrs = Vec::new();
    for (samples, sign) in run.samples.chunks(link.modem().sent_points()).zip([1.0, -1.0].repeat(2))
    {
        received.samples = samples.to_vec();
        demapper.demap(&received, &mut soft, 0).unwrap();
        llrs.extend(soft.llrs(0).unwrap().iter().map(|llr| sign * llr));
    }
    let found = run.receive(&link, Frames::Llrs(&llrs), DecodeOptions::default());
    assert_eq!(found, [(true, true), (false, false)].repeat(2));
}

/// A convolutional code settles on any input that is strong enough.
#[test]
fn noise_does_not_converge_however_strong_it_is() {
    let link = link("klaimi-2019-convolutional modem.constellation=bpsk");
    let run = Run::new(&link, -30.0, 8);
    let found = run.receive(&link, Frames::Llrs(&run.llrs(1000.0)), DecodeOptions::default());
    assert_eq!(found, [(false, false); 8]);
}

/// The noise is given as 40 times too weak, so the costs saturate .
#[test]
fn samples_with_too_little_noise_given_are_decoded_again() {
    let link = link("wilking-2023-c1");
    let run = Run::new(&link, 4.0, 16);
    let mut options = DecodeOptions::default();
    options.noise = Some(Noise::new(run.noise.n0() / 40.0).unwrap());
    options.amplitude = Some(1.0);
    let found = run.receive(&link, Frames::Samples { samples: &run.samples, gains: &[] }, options);
    assert_eq!(found, [(true, true); 16]);
}

#[test]
fn llrs_in_any_unit_decode() {
    for scheme in ["beidou-b2a", "lte-turbo code.bits=256"] {
        let link = link(scheme);
        let run = Run::new(&link, 3.0, 8);
        for (factor, estimates_scale) in [(0.01, false), (40.0, false), (0.01, true), (1e4, true)] {
            let mut options = DecodeOptions::default();
            options.estimates_scale = estimates_scale;
            let found = run.receive(&link, Frames::Llrs(&run.llrs(factor)), options);
            assert_eq!(found, [(true, true); 8], "{scheme} {factor}");
        }
    }
}

/// Here every fourth symbol is wrong in all its bits, which is far too much for a bit's LLR to
/// tell.
#[test]
fn costs_keep_what_the_bits_of_a_symbol_share() {
    let link = link("beidou-b1c-sf3");
    let run = Run::new(&link, 0.0, 2);
    let mut bits = vec![0; 2 * 528];
    FrameEncoder::new(&link).encode(&run.messages, &mut bits).unwrap();
    let mut costs = Vec::new();
    for (at, bits) in bits.chunks_mut(6).enumerate() {
        let sent = bits.iter().fold(0, |symbol, &bit| symbol << 1 | usize::from(bit));
        bits.iter_mut().for_each(|bit| *bit ^= u8::from(at % 4 == 0));
        let heard = if at % 4 == 0 { sent ^ 63 } else { sent };
        costs.extend((0..64).map(|symbol| match symbol ^ heard {
            0 => -3.0,
            63 => -2.0,
            _ => f32::INFINITY,
        }));
    }
    let options = DecodeOptions::default();
    assert_eq!(run.receive(&link, Frames::Costs(&costs), options), [(true, true); 2]);
    assert_eq!(run.receive(&link, Frames::Bits(&bits), options), [(false, false); 2]);
}

#[test]
fn soft_output_has_the_signs_of_the_messages() {
    let link = link("beidou-b2a");
    let run = Run::new(&link, 3.0, 3);
    let mut llrs = vec![0.0; run.messages.len()];
    let mut reports = [FrameReport::default(); 3];
    let mut decoder = FrameDecoder::new(&link, DecodeOptions::default()).unwrap();
    let (received, mut bits) = (run.llrs(1.0), vec![0; run.messages.len()]);
    decoder
        .decode_with_soft(
            Frames::Llrs(&received),
            &mut bits,
            SoftOutput::Llrs,
            &mut llrs,
            &mut reports,
        )
        .unwrap();
    assert_eq!(Vec::from_iter(llrs.iter().map(|&llr| u8::from(llr < 0.0))), run.messages);
    assert_eq!(reports.map(|report| report.status), [Status::Verified; 3]);
}

#[test]
fn bad_slices_are_refused_with_their_place() {
    let link = link("beidou-b2a channel.kind=rayleigh");
    let mut decoder = FrameDecoder::new(&link, DecodeOptions::default()).unwrap();
    let mut refusal = |frames: Frames<'_>, bits: usize| {
        let mut reports = [FrameReport::default(); 2];
        decoder.decode(frames, &mut vec![0; bits], &mut reports).unwrap_err().to_string()
    };
    let mut llrs = [1.0; 1152];
    assert_eq!(
        refusal(Frames::Llrs(&llrs[1..]), 576),
        "there are 1151 LLRs, but 2 frames have 576 each"
    );
    assert!(refusal(Frames::Llrs(&llrs), 575).contains("575 message bits"));
    llrs[580] = f32::NAN;
    assert!(refusal(Frames::Llrs(&llrs), 576).starts_with("frame 1, position 4: found NaN"));
    assert!(refusal(Frames::Bits(&[2; 1152]), 576).contains("a bit is 0 or 1"));
    assert!(refusal(Frames::Costs(&[f32::NEG_INFINITY; 2 * 96 * 64]), 576).contains("-inf"));
    let samples = [Complex32::ONE; 1152];
    assert!(refusal(Frames::Samples { samples: &samples, gains: &[] }, 576).contains("fading"));
    assert!(
        refusal(Frames::Samples { samples: &samples, gains: &samples[1..] }, 576).contains("gains")
    );
    decoder.decode(Frames::Samples { samples: &[], gains: &[] }, &mut [], &mut []).unwrap();
    let cut = FrameEncoder::new(&link).encode(&[0; 287], &mut [0; 576]);
    assert!(matches!(cut, Err(StreamError::Length { found: 287, .. })));
}

/// It says nothing of any frame.
struct Deaf;

impl Receiver for Deaf {
    fn receive(
        &mut self,
        _: &[Symbol],
        _: Snr,
        _: &mut ChaCha8Rng,
        _: &mut SoftFrames,
        _: usize,
    ) -> Result<(), SimError> {
        Ok(())
    }
}

#[test]
fn a_link_with_its_own_receiver_decodes_all_but_samples() {
    let plain = link("beidou-b2a");
    let run = Run::new(&plain, 4.0, 1);
    let link = plain.with_receiver(|_| Deaf);
    let options = DecodeOptions::default();
    assert_eq!(run.receive(&link, Frames::Llrs(&run.llrs(1.0)), options), [(true, true)]);
    let samples = Frames::Samples { samples: &run.samples, gains: &[] };
    let mut decoder = FrameDecoder::new(&link, options).unwrap();
    let refusal = decoder.decode(samples, &mut [0; 288], &mut [FrameReport::default()]);
    assert!(matches!(refusal, Err(StreamError::OwnReceiver)));
}

/// It calls every frame rescued, whatever the first stage has made of it.
struct Boastful(Box<dyn Decoder>);

impl Decoder for Boastful {
    fn dimensions(&self) -> Dimensions {
        self.0.dimensions()
    }

    fn soft_format(&self) -> SoftFormat {
        self.0.soft_format()
    }

    fn decode_batch(
        &mut self,
        input: &SoftFrames,
        output: &mut [Decoded],
        observer: Option<&mut dyn Observer>,
    ) -> Result<(), CodecError> {
        self.0.decode_batch(input, output, observer)?;
        output.iter_mut().for_each(|decoded| decoded.status = Status::Rescued);
        Ok(())
    }
}

#[test]
fn rescued_frames_are_counted_if_their_codewords_explain_the_input() {
    let plain = link("beidou-b2a");
    let llrs = [Run::new(&plain, 4.0, 2).llrs(1.0), Run::new(&plain, -30.0, 1).llrs(30.0)].concat();
    let encoder = plain.encoder().clone();
    let modem = plain.modem().clone();
    let link = Link::new(encoder, move || Ok(Boastful(plain.decoder()?)), modem, Awgn).unwrap();
    let folder = tempfile::tempdir().unwrap();
    let [input, output, statuses] = ["in", "out", "csv"].map(|name| folder.path().join(name));
    fs::write(&input, Vec::from_iter(llrs.iter().flat_map(|llr| llr.to_le_bytes()))).unwrap();
    let mut transfer =
        Transfer::new(Stream::new(input, Format::LlrF32), Stream::new(output, Format::Bits));
    transfer.statuses = Some(statuses.clone());
    let summary = nbtc_stream::decode(&link, &transfer, DecodeOptions::default(), drop).unwrap();
    assert_eq!((summary.frames, summary.rescued, summary.failed), (3, 2, 1));
    assert!(fs::read_to_string(statuses).unwrap().contains("\n1,rescued,"));
}

const PARTITIONED: &str = "modem.constellation=64-qam modem.coded_level_bits=2";

#[test]
fn frames_with_uncoded_bits_are_judged_as_their_decoder_judges_them() {
    for (preset, ebn0_db) in [
        ("beidou-b1c-sf3", 7.8),
        ("nr-ldpc code.bits=400 code.coded_bits=480", 10.0),
        ("nb-turbo code.bits=400 code.coded_bits=480", 10.0),
    ] {
        let link = link(&format!("{preset} {PARTITIONED}"));
        let run = Run::new(&link, ebn0_db, 60);
        let mut options = DecodeOptions::default();
        options.noise = Some(run.noise);
        options.amplitude = Some(1.0);
        let frames = Frames::Samples { samples: &run.samples, gains: &[] };
        let results = run.receive(&link, frames, options);
        let [good, failed] = [true, false].map(|it| count(&run.alone, (it, it)));
        assert!(good > 0 && failed > 0, "{preset}: {good} {failed}");
        assert!(count(&results, (true, true)) >= good, "{preset}");
        assert!(count(&results, (true, false)) <= count(&run.alone, (true, false)), "{preset}");

        let llrs = vec![1.0; link.modem().layout().sent_bits()];
        let mut bits = vec![0; link.dimensions().message_bits()];
        let mut decoder = FrameDecoder::new(&link, DecodeOptions::default()).unwrap();
        let refusal = decoder.decode(Frames::Llrs(&llrs), &mut bits, &mut [FrameReport::default()]);
        assert!(matches!(refusal, Err(StreamError::NeedsSamples)));
    }
}

/// The code mends the coset of a sample that was lost or moved, but not its uncoded bits.
#[test]
fn no_second_attempt_passes_a_frame_whose_uncoded_bit_was_hit() {
    let link = link(&format!("beidou-b1c-sf3 {PARTITIONED}"));
    let step = 2.0 / 42f32.sqrt();
    for levels in [None, Some(2.0), Some(3.0)] {
        let run = Run::new(&link, 25.0, 8);
        let mut samples = run.samples.clone();
        for sample in samples.iter_mut().step_by(link.modem().sent_points()).take(4) {
            let moved = |levels: f32| *sample - sample.re.signum() * levels * step;
            *sample = levels.map_or(Complex32::ZERO, moved);
        }
        let mut options = DecodeOptions::default();
        options.noise = Some(run.noise);
        let results =
            run.receive(&link, Frames::Samples { samples: &samples, gains: &[] }, options);
        assert_eq!(count(&results, (true, false)), 0, "{levels:?}");
        assert_eq!(results[4..], [(true, true); 4], "{levels:?}");
    }
}
