//! What a wrapped decoder promises whatever it finds.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering};

use nbtc_codec::{
    Backend, CodecError, Decoded, Decoder, Dimensions, Encoder, HalfIteration, Observer,
    SoftFormat, SoftFrames, Status,
};
use nbtc_nb_ldpc::{LdpcDecoder, LdpcOptions};
use nbtc_rescue::{Rescue, RescueLevel, RescueOptions};
use nbtc_turbo::Transform;

use crate::fixtures::*;

#[test]
fn each_method_rescues_frames_by_itself() {
    let code = cycle_code(48, 24);
    let frames = Frames::new(&code, &bpsk(&code), SoftFormat::Costs, -1.0, 600);
    let errors = |patterns, bases, guesses| {
        let mut options = RescueOptions::new(RescueLevel::Quick);
        options.patterns = Some(patterns);
        options.bases = Some(bases);
        options.guesses = Some(guesses);
        let rescue = Rescue::new(code.clone(), &code.layout(), options).unwrap();
        frames.wrong(&frames.decode(&mut rescue.wrap(ldpc_decoder(&code)).unwrap())).len()
    };
    let plain = frames.wrong(&frames.decode(&mut ldpc_decoder(&code))).len();
    let found = [errors(256, 0, 0), errors(256, 6, 0), errors(0, 0, 64)];
    let [channel, beliefs, guessing] = found;
    assert!(beliefs < channel && channel < plain && 2 * guessing < plain, "{found:?}");
}

#[test]
fn a_result_depends_on_neither_the_back_end_nor_the_other_frames() {
    let code = cycle_code(48, 24);
    let mut options = RescueOptions::new(RescueLevel::Deep);
    options.patterns = Some(64);
    let rescue = Rescue::new(code.clone(), &code.layout(), options).unwrap();
    let frames = Frames::new(&code, &bpsk(&code), SoftFormat::Costs, -2.0, 40);
    let together = frames.decode(&mut rescue.wrap(ldpc_decoder(&code)).unwrap());
    assert!(together.iter().filter(|decoded| decoded.is_rescued).count() >= 5);
    for backend in Backend::available() {
        let plain = LdpcDecoder::with_backend(&code, LdpcOptions::default(), backend).unwrap();
        let mut decoder = rescue.wrap(plain).unwrap();
        let mut one = SoftFrames::new(code.dimensions(), SoftFormat::Costs, 1);
        for (frame, expected) in together.iter().enumerate().rev() {
            one.set_costs(0, frames.soft.costs(frame).unwrap()).unwrap();
            assert_eq!(&decoder.decode(&one).unwrap(), expected, "{backend}, frame {frame}");
        }
    }
}

#[test]
fn the_work_has_its_ceiling_and_a_hopeless_frame_gets_none() {
    let code = turbo_code(64, Transform::random(16, 1).unwrap());
    let rescue = rescue(&code, RescueLevel::Deep);
    let further_runs = |esn0_db| {
        let blind = Blind::new(&code, SoftFormat::Costs, Status::Failed);
        let runs = blind.frames.clone();
        let frames = Frames::new(&code, &bpsk(&code), SoftFormat::Costs, esn0_db, 1);
        let mut decoder = rescue.wrap(blind).unwrap();
        runs.store(0, Ordering::Relaxed);
        assert_eq!(frames.decode(&mut decoder)[0].status, Status::Failed);
        runs.load(Ordering::Relaxed) - 1
    };
    assert_eq!(further_runs(0.0), 1 + rescue.limits().guesses);
    assert_eq!(further_runs(-7.0), 0);
}

/// Counts the frames that a decoder is given.
struct Counted<'a>(LdpcDecoder, &'a AtomicUsize);

impl Decoder for Counted<'_> {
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
        self.1.fetch_add(output.len(), Ordering::Relaxed);
        self.0.decode_batch(input, output, observer)
    }
}

#[test]
fn a_clear_signal_that_is_no_codeword_gets_one_round_of_guesses() {
    let code = cycle_code(144, 72);
    let other = turbo_code(48, identity());
    let sent = Frames::new(&other, &bpsk(&other), SoftFormat::Costs, 2.0, 5);
    let runs = AtomicUsize::new(0);
    let mut decoder =
        rescue(&code, RescueLevel::Deep).wrap(Counted(ldpc_decoder(&code), &runs)).unwrap();
    let mut input = decoder.soft_frames(1);
    for frame in 0..5 {
        input.set_costs(0, sent.soft.costs(frame).unwrap()).unwrap();
        runs.store(0, Ordering::Relaxed);
        assert_eq!(decoder.decode(&input).unwrap().status, Status::Failed);
        assert_eq!(runs.load(Ordering::Relaxed), 2 + 16);
    }
}

#[test]
fn soft_output_agrees_with_a_rescued_message() {
    let code = turbo_code(16, identity()).shortened(61).unwrap();
    let plain = turbo_decoder(&code);
    let frames = Frames::new(&code, &bpsk(&code), plain.soft_format(), -3.5, 100);
    let mut asking = Decoded::with_costs();
    asking.codeword_costs = Some(Vec::new());
    let mut output = vec![asking; 100];
    let mut decoder = rescue(&code, RescueLevel::Quick).wrap(plain).unwrap();
    decoder.decode_batch(&frames.soft, &mut output, None).unwrap();
    output.retain(|decoded| decoded.is_rescued);
    assert!(!output.is_empty());
    for Decoded { message, costs, codeword_costs, status, .. } in output {
        let codeword = code.encode(&message).unwrap();
        for (symbols, rows) in [(message, costs.unwrap()), (codeword, codeword_costs.unwrap())] {
            assert_eq!(rows.len(), 16 * symbols.len());
            let lead = if status == Status::Rescued { 3.0 } else { f32::MIN_POSITIVE };
            for (row, symbol) in rows.chunks(16).zip(symbols) {
                assert_eq!(row[symbol.index()], 0.0);
                assert_eq!(row.iter().filter(|&&cost| cost >= lead).count(), 15);
            }
        }
    }
}

/// Ends the even frames at once, and counts its calls.
struct Impatient(u32);

impl Observer for Impatient {
    fn observe(&mut self, half: &HalfIteration<'_>) -> ControlFlow<()> {
        self.0 += 1;
        if half.frame.is_multiple_of(2) {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }
}

#[test]
fn an_observer_sees_the_first_stage_and_may_end_a_frame_for_good() {
    let code = cycle_code(48, 24);
    let frames = Frames::new(&code, &bpsk(&code), SoftFormat::Costs, -2.0, 40);
    let mut decoder = rescue(&code, RescueLevel::Quick).wrap(ldpc_decoder(&code)).unwrap();
    let mut output = vec![Decoded::default(); 40];
    let mut observer = Impatient(0);
    decoder.decode_batch(&frames.soft, &mut output, Some(&mut observer)).unwrap();
    assert_eq!(observer.0, output.iter().map(|decoded| decoded.iterations).sum());
    let has_rescued = |first| output.iter().skip(first).step_by(2).any(|it| it.is_rescued);
    assert_eq!([has_rescued(0), has_rescued(1)], [false, true]);
}

#[test]
fn options_that_are_out_of_range_or_idle_are_refused() {
    let linear = turbo_code(16, identity());
    let other = turbo_code(16, Transform::random(16, 1).unwrap());
    let long = turbo_code(701, identity());
    let cases: [(_, fn(&mut RescueOptions), _); 8] = [
        (&linear, |it| it.patterns = Some(usize::MAX), "use 0 to 1048576"),
        (&linear, |it| it.iterations = Some(0), "iterations cannot be 0"),
        (&linear, |it| it.doubt = f32::NAN, "doubt cannot be NaN"),
        (&linear, |it| it.iterations = Some(5), "there are no guesses"),
        (&linear, |it| (it.patterns, it.bases) = (Some(0), Some(1)), "have no patterns"),
        (&other, |it| it.guesses = Some(0), "no other search"),
        (&other, |it| it.patterns = Some(16), "affine over GF(2)"),
        (&long, |it| it.bases = Some(1), "too long"),
    ];
    for (code, change, expected) in cases {
        let mut options = RescueOptions::new(RescueLevel::Deep);
        change(&mut options);
        let error = Rescue::new(code.clone(), &code.layout(), options).unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
    assert!(
        Rescue::new(linear.clone(), &long.layout(), RescueOptions::new(RescueLevel::Deep)).is_err()
    );
    assert!(rescue(&linear, RescueLevel::Quick).wrap(turbo_decoder(&long)).is_err());
}
