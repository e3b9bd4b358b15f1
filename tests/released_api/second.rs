//! A program written against what the second release added.

use std::num::NonZeroU64;

use nbtc_auto_design::{FreePart, Objective, Specification, search_jointly};
use nbtc_beidou::{BeidouCode, BeidouDecoder};
use nbtc_bounds::LimitKind;
use nbtc_codec::{CodecError, Decoder, Encoder, SoftFrames, Status, Symbol, Uncoded};
use nbtc_decoder_mlm::{Arithmetic, MinLogMap};
use nbtc_design::Effort;
use nbtc_experiment::{Experiment, Goal, StudyFile, Sweep, merge};
use nbtc_floor::{Floor, FloorOptions};
use nbtc_modem::{Awgn, ChaCha8Rng, ChannelKind, Constellation, Partition, Received};
use nbtc_nb_ldpc::{Beidou, LdpcDecoder, LdpcOptions};
use nbtc_plot::{ErrorRate, ImageFormat, LegendPlace, Plot, Size};
use nbtc_rescue::{Rescue, RescueLevel, RescueOptions};
use nbtc_results::{FileError, Results, Shard, Study};
use nbtc_scheme::{ChannelRecipe, CodeRecipe, DecoderRecipe, Draft, Registry};
use nbtc_shaping::{MatcherKind, ShapedCode};
use nbtc_sim::{Budget, Receiver, SimError, Simulator, Snr};
use nbtc_stream::{
    DecodeOptions, FrameDecoder, FrameEncoder, FrameReport, Frames, Polarity, SoftOutput,
};
use nbtc_table_trellis::{TableCode, TableDecoder, TableTrellis};
use nbtc_trellis::{Memory1, Pass, Siso, SisoWrapper};

use crate::first::{Outcome, corrects_errors};

#[test]
fn codes_and_decoders() -> Outcome {
    let code = Beidou::B2a.code();
    corrects_errors(&code, BeidouDecoder::new(BeidouCode::B2a)?)?;
    let rescue = Rescue::new(code.clone(), &code.layout(), RescueOptions::new(RescueLevel::Quick))?;
    corrects_errors(&code, rescue.wrap(LdpcDecoder::new(&code, LdpcOptions::default())?)?)?;
    let code = TableCode::terminated(TableTrellis::over_ring(4, &[vec![1, 1], vec![1, 2]])?, 30)?;
    corrects_errors(&code, TableDecoder::new(&code))
}

#[test]
fn shaping() -> Outcome {
    let (inner, partition) = (Beidou::B2a.code(), Partition::new(&Constellation::qam(16)?, 2)?);
    assert_eq!((partition.coded_level_bits(), partition.uncoded_bits_per_point()), (2, 0));
    let code =
        ShapedCode::new(inner.clone(), &inner.layout(), &partition, MatcherKind::Sphere, 200)?;
    let (message, mut received) = (vec![Symbol(16); 34], Received::default());
    code.modem().modulate(&code.encode(&message)?, &mut received.samples)?;
    let mut decoder = code.wrap(LdpcDecoder::new(&inner, LdpcOptions::default())?)?;
    let mut soft = decoder.soft_frames(1);
    code.modem().demapper(soft.format()).demap(&received, &mut soft, 0)?;
    assert_eq!(decoder.decode(&soft)?.message, message);
    Ok(())
}

#[test]
fn frames_in_slices() -> Outcome {
    let scheme = Draft::preset("beidou-b2a")?.build()?;
    let (message, mut sent) = (vec![1; 288], vec![0; 576]);
    FrameEncoder::new(scheme.link()).encode(&message, &mut sent)?;
    let inverted = Vec::from_iter(sent.iter().map(|&bit| if bit == 0 { -4.0 } else { 4.0 }));

    let mut options = DecodeOptions::default();
    options.polarity = Polarity::Either;
    let (mut bits, mut llrs, mut reports) =
        (vec![0; 288], vec![0.0; 288], [FrameReport::default()]);
    let mut decoder = FrameDecoder::new(scheme.link(), options)?;
    decoder.decode_with_soft(
        Frames::Llrs(&inverted),
        &mut bits,
        SoftOutput::Llrs,
        &mut llrs,
        &mut reports,
    )?;
    assert_eq!((bits, reports[0].status), (message, Status::Verified));
    Ok(())
}

#[test]
fn experiments_and_plots() -> Outcome {
    let scheme =
        Draft::new("plain").with("code.kind", "uncoded")?.with("code.bits", 20)?.build()?;
    let experiment = Experiment::new(scheme.link(), scheme.name(), &scheme)?.with_seed(3);
    let (folder, sweep) = (tempfile::tempdir()?, Sweep::EbN0(vec![4.0, 5.0]));
    let budget = Budget::new(u64::MAX, 200);
    let paths = ["0.json", "1.json"].map(|name| folder.path().join(name));
    for (index, path) in (0..).zip(&paths) {
        let shard = Shard::new(index, NonZeroU64::try_from(2)?)?;
        experiment.job(&sweep, Goal::Shard(shard), budget)?.with_checkpoint(path)?.run()?;
    }
    let merged = merge(&paths, None)?;

    let path = folder.path().join("study.json");
    let file = StudyFile::open(&path, std::slice::from_ref(&experiment), Shard::WHOLE)?;
    experiment.job(&sweep, Goal::EveryPoint, budget)?.with_study_file(&file)?.run()?;
    assert_eq!(Study::load(&path)?.runs[0].points[1].bit_errors, merged.points[1].bit_errors);

    let mut plot = Plot::new([merged.curve()]);
    (plot.rate, plot.limits) = (ErrorRate::Frame, vec![scheme.limit(LimitKind::Normal)?]);
    (plot.style.size, plot.style.legend) = (Size::OneColumn, LegendPlace::Below);
    assert!(plot.figure()?.render(ImageFormat::Pdf)?.starts_with(b"%PDF"));
    Ok(())
}

/// No listing holds this type, which several crates export.
#[test]
fn errors_of_files() {
    let error = Results::load("absent.json").unwrap_err();
    assert!(error.is_bad_input());
    let (FileError::Read { path, reason: _ }
    | FileError::Destination { path, reason: _ }
    | FileError::Write { path, cause: _ }) = error
    else {
        panic!("{error}")
    };
    assert!(path.ends_with("absent.json"));
}

#[test]
fn floors_and_designs() -> Outcome {
    let scheme =
        Draft::new("plain").with("code.kind", "uncoded")?.with("code.bits", 20)?.build()?;
    let (link, mut options) = (scheme.link(), FloorOptions::default());
    options.precision = 0.3;
    let found =
        Floor::new(link, ChannelKind::Awgn, options)?.run(&[link.snr_from_ebn0_db(12.0)?])?;
    assert_eq!((found.spectrum[0].weight, found.spectrum[0].neighbours), (Some(1), 20.0));

    assert_eq!(Specification::new(64, [1, 2], "bpsk")?.start()?.link().modem().sent_points(), 128);
    let turbo = Draft::preset("wilking-2023-c1")?.build()?;
    let design = search_jointly(
        &turbo,
        &[FreePart::Placement],
        Objective::Waterfall,
        0.0,
        1,
        Effort::new(1),
    )?;
    assert!(design.fers[0] > 0.9);
    Ok(())
}

/// Implements the newly open traits with their required methods alone.
#[derive(Clone)]
struct Own<T>(T);

impl SisoWrapper for Own<MinLogMap<u8>> {
    type Inner = MinLogMap<u8>;
    const TOUCHES_COSTS: bool = false;

    fn inner(&self) -> &Self::Inner {
        &self.0
    }

    fn run_around(&mut self, pass: Pass<'_, u8>) -> Result<(), CodecError> {
        self.0.run(pass)
    }
}

/// It hears nothing.
impl Receiver for Own<()> {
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
fn parts_in_a_registry() -> Outcome {
    let mut registry = Registry::default();
    registry.add_channel("own", |_| Ok(ChannelRecipe::new("own", Awgn)));
    registry.add_channel("deaf", |_| Ok(ChannelRecipe::from_receiver("deaf", |_| Own(()))));
    registry.add_constellation("own", |_| Ok(Constellation::bpsk()));
    registry.add_siso("own", |_, encoder: &Memory1, backend| {
        Ok(Own(MinLogMap::with_backend(encoder, Arithmetic::u8(), backend)))
    });
    registry.add_code("own", |section, _| {
        let code = Uncoded::new(1, section.or("bits", 50)?)
            .map_err(|error| section.invalid("bits", error))?;
        Ok(CodeRecipe::new(code, move |_, _, _| Ok(DecoderRecipe::new(move || Ok(code)))))
    });
    let errors = |draft: Draft| -> Outcome<u64> {
        let scheme = draft.build_with(&registry)?;
        let snr = scheme.link().snr_from_ebn0_db(15.0)?;
        Ok(Simulator::new(scheme.link(), 1)?.run(snr, Budget::new(4, 4))?.counts.frame_errors)
    };
    let own = || Draft::new("own").with("code.kind", "own")?.with("modem.constellation", "own");
    assert_eq!(errors(own()?.with("channel.kind", "own")?)?, 0);
    assert_eq!(errors(own()?.with("channel.kind", "deaf")?)?, 4);
    assert_eq!(errors(Draft::preset("wilking-2023-c1")?.with("decoder.algorithm", "own")?)?, 0);
    Ok(())
}
