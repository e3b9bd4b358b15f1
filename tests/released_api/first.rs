//! A program written against the first release.

use std::error::Error;
use std::ops::ControlFlow;

use nbtc_baselines::{
    NrBaseGraph, NrLdpcCode, NrLdpcDecoder, NrLdpcOptions, NrPolarCode, NrPolarDecoder,
    NrPolarOptions, lte_turbo,
};
use nbtc_bounds::{Bound, BoundKind, Capacity};
use nbtc_codec::{
    CodecError, Decoded, Decoder, Dimensions, Encoder, HalfIteration, Observer, SoftFormat,
    SoftFrames, Uncoded,
};
use nbtc_decoder_bubble::{Bubble, BubbleOptions};
use nbtc_decoder_map::Map;
use nbtc_decoder_mlm::{Arithmetic, GeneralMinLogMap, MinLogMap};
use nbtc_design::{Effort, SpectrumOptions, spectrum};
use nbtc_formats::{Format, FrameSize, Reader, StreamFrames, StreamOptions, Writer};
use nbtc_gf::{Field, Symbol};
use nbtc_interleaver::Interleaver;
use nbtc_mnbtc::{IntraWord, mnbtc};
use nbtc_modem::{
    Awgn, ChaCha8Rng, Channel, ChannelKind, Complex32, Constellation, Modem, Noise, Received,
};
use nbtc_nb_ldpc::{Beidou, Construction, LdpcCode, LdpcDecoder, LdpcOptions};
use nbtc_nb_ldpc_serial::{ConcatenatedCode, ConcatenatedDecoder, ConcatenatedOptions};
use nbtc_scheme::Draft;
use nbtc_sim::{Budget, Link, Simulator};
use nbtc_trellis::{Alphabets, Memory1, MultiInput, Pass, Siso};
use nbtc_turbo::{Transform, TurboCode, TurboDecoder, TurboOptions, TurboTermination};

pub(crate) type Outcome<T = ()> = Result<T, Box<dyn Error>>;

pub(crate) fn corrects_errors(code: &dyn Encoder, mut decoder: impl Decoder) -> Outcome {
    let symbols = code.dimensions().message_symbols();
    let message = Vec::from_iter((0..symbols).map(|at| Symbol(u16::from(at % 3 == 0))));
    let (layout, codeword) = (code.layout(), code.encode(&message)?);
    let bits = layout.send(&codeword)?.enumerate().map(|(at, bit)| bit != (at % 97 == 50));
    let received = Vec::from_iter(bits.map(|bit| if bit { -3.0 } else { 3.0 }));
    let mut llrs = vec![0.0; code.dimensions().codeword_bits()];
    layout.accumulate_llrs(&received, &mut llrs)?;
    let decoded = decoder.decode_llrs(&llrs)?;
    assert!(decoded.status.is_success());
    assert_eq!(decoded.message, message);
    Ok(())
}

fn turbo_code() -> Outcome<TurboCode> {
    let encoder = Memory1::new(&Field::new(16, 0x19)?, [2, 5, 11].map(Symbol))?;
    let (interleaver, transform) =
        (Interleaver::arp(160, 27, &[0, 44, 80, 68])?, Transform::random(16, 1)?);
    Ok(TurboCode::with_transform(encoder, interleaver, transform, TurboTermination::TailBiting)?)
}

#[test]
fn turbo_codes() -> Outcome {
    let (code, mut options) = (turbo_code()?, TurboOptions::default());
    options.iterations = 6;
    let trellis = code.trellis();
    corrects_errors(
        &code,
        TurboDecoder::new(&code, MinLogMap::new(trellis, Arithmetic::u8())?, options)?,
    )?;
    corrects_errors(&code, TurboDecoder::new(&code, Map::new(trellis)?, options)?)?;
    let bubble = Bubble::new(trellis, Arithmetic::f32(), BubbleOptions::new(4, 8))?;
    corrects_errors(&code, TurboDecoder::new(&code, bubble, options)?)?;

    let rows = [[3, 2, 2], [1, 1, 1], [2, 2, 1], [1, 1, 1]].map(|row| row.map(Symbol).to_vec());
    let encoder = MultiInput::new(&Field::new(4, 0x7)?, rows.to_vec())?;
    let siso = GeneralMinLogMap::new(&encoder, Arithmetic::u8())?;
    let code =
        mnbtc(encoder, Interleaver::lte(376)?, IntraWord::Rotate, TurboTermination::TailBiting)?;
    corrects_errors(&code, TurboDecoder::new(&code, siso, options)?)
}

#[test]
fn ldpc_codes() -> Outcome {
    let code = Beidou::B1cSubframe2.code();
    corrects_errors(&code, LdpcDecoder::new(&code, LdpcOptions::default())?)?;

    let field = Field::new(4, 0x7)?;
    let outer = LdpcCode::new(Construction::regular(128, 64, 4)?.build(&field, 1)?)?;
    let inner = LdpcCode::new(Construction::regular(192, 64, 2)?.build(&field, 2)?)?;
    let code = ConcatenatedCode::serial(outer, Interleaver::random(128, 1)?, inner)?;
    corrects_errors(&code, ConcatenatedDecoder::new(&code, ConcatenatedOptions::default())?)
}

#[test]
fn baselines() -> Outcome {
    let code = lte_turbo(256)?;
    let siso = GeneralMinLogMap::new(code.trellis(), Arithmetic::u8())?;
    corrects_errors(&code, TurboDecoder::new(&code, siso, TurboOptions::default())?)?;
    let code = NrLdpcCode::new(256, NrBaseGraph::Two)?;
    corrects_errors(&code, NrLdpcDecoder::new(&code, NrLdpcOptions::default())?)?;
    let code = NrPolarCode::new(64, 200)?;
    corrects_errors(&code, NrPolarDecoder::new(&code, NrPolarOptions::default())?)
}

/// Implements the open traits with their required methods alone, by handing each call on.
#[derive(Clone)]
struct Own<T>(T);

impl<T: Encoder> Encoder for Own<T> {
    fn dimensions(&self) -> Dimensions {
        self.0.dimensions()
    }

    fn encode_into(&self, message: &[Symbol], codeword: &mut [Symbol]) -> Result<(), CodecError> {
        self.0.encode_into(message, codeword)
    }
}

impl<T: Decoder> Decoder for Own<T> {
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
        self.0.decode_batch(input, output, observer)
    }
}

impl<T: Siso> Siso for Own<T> {
    type Cost = T::Cost;

    fn alphabets(&self) -> Alphabets {
        self.0.alphabets()
    }

    fn run(&mut self, pass: Pass<'_, T::Cost>) -> Result<(), CodecError> {
        self.0.run(pass)
    }
}

impl<T: Channel> Channel for Own<T> {
    fn transmit(
        &self,
        points: &[Complex32],
        noise: Noise,
        rng: &mut ChaCha8Rng,
        received: &mut Received,
    ) {
        self.0.transmit(points, noise, rng, received);
    }
}

impl Observer for Own<u32> {
    fn observe(&mut self, _: &HalfIteration<'_>) -> ControlFlow<()> {
        self.0 += 1;
        ControlFlow::Break(())
    }
}

#[test]
fn parts_of_ones_own() -> Outcome {
    let code = turbo_code()?;
    let siso = Own(MinLogMap::new(code.trellis(), Arithmetic::f32())?);
    let mut decoder = TurboDecoder::new(&code, siso, TurboOptions::default())?;
    let (frames, mut calls) = (decoder.soft_frames(1), Own(0));
    decoder.decode_batch(&frames, &mut [Decoded::default()], Some(&mut calls))?;
    assert_eq!(calls.0, 1);
    corrects_errors(&code, decoder)?;

    let code = Uncoded::new(1, 100)?;
    let modem = Modem::new(Constellation::bpsk(), code.layout());
    let link = Link::new(Own(code), move || Ok(Own(code)), modem, Own(Awgn))?;
    let point =
        Simulator::new(&link, 1)?.run(link.snr_from_ebn0_db(4.0)?, Budget::new(1000, 10_000))?;
    assert!(point.ber().contains(0.0125));
    Ok(())
}

#[test]
fn schemes_designs_and_bounds() -> Outcome {
    let scheme = Draft::preset("wilking-2023-c1")?.set("decoder.iterations=4")?.build()?;
    let code: &TurboCode = scheme.code().ok_or("not a turbo code")?;
    let qam = scheme.link().modem().constellation();
    let found = spectrum(code.trellis(), qam, SpectrumOptions::default(), Effort::new(1))?;
    assert_eq!(found.terms[0].squared_distance, 4.0);

    let capacity = Capacity::coded_modulation(qam, ChannelKind::Awgn).esn0_db_for(4.0 / 3.0)?;
    let bound = Bound::new(BoundKind::Normal, qam, scheme.channel_kind(), 640, 480)?;
    assert!(bound.esn0_db_for(1e-4)? > capacity);
    Ok(())
}

#[test]
fn streams() -> Outcome {
    let (size, options) =
        (FrameSize::of_message(Dimensions::new(2, 4, 4)?), StreamOptions::default());
    let mut frames = StreamFrames::default();
    Reader::new(&b"3.5 -1 0.25 -8"[..], Format::Llr, size, options)?.read(1, &mut frames)?;
    let mut writer = Writer::new(Vec::new(), Format::Symbols, size, options)?;
    writer.write(&frames)?;
    assert_eq!(writer.finish()?, b"1 1\n");
    Ok(())
}
