//! Which codeword the searches find, and when it is called good.

use nbtc_codec::{
    CodecError, Crc, Decoder, Dimensions, Encoder, Layout, Quantizer, SoftFormat, SoftFrames,
    Status, Symbol,
};
use nbtc_modem::{ChaCha8Rng, Constellation, Modem, RngExt, SeedableRng};
use nbtc_nb_ldpc::{Beidou, LdpcCode};
use nbtc_rescue::{Rescue, RescueLevel, RescueOptions};
use nbtc_turbo::{Stop, Transform, TurboOptions};

use crate::fixtures::*;

fn all_codewords(code: &impl Encoder) -> Vec<Vec<Symbol>> {
    let codeword = |number: usize| {
        let mut bits = (0..).map(|bit| number >> bit & 1 == 1);
        code.encode(&message_of(code.dimensions(), || bits.next().unwrap())).unwrap()
    };
    (0..1 << code.dimensions().message_bits()).map(codeword).collect()
}

/// The cost of `codeword` in the frame's own units, up to a constant.
fn cost(soft: &SoftFrames, frame: usize, codeword: &[Symbol]) -> f64 {
    let dimensions = soft.dimensions();
    if let Ok(llrs) = soft.llrs(frame) {
        let layout = Layout::whole(dimensions);
        let bits = layout.send(codeword).unwrap().zip(llrs);
        return bits.filter(|&(bit, _)| bit).map(|(_, &llr)| f64::from(llr)).sum();
    }
    let cells = codeword.iter().enumerate().map(|(at, it)| at * dimensions.alphabet() + it.index());
    match soft.costs::<u8>(frame) {
        Ok(costs) => cells.map(|cell| f64::from(costs[cell])).sum(),
        Err(_) => cells.map(|cell| f64::from(soft.costs::<f32>(frame).unwrap()[cell])).sum(),
    }
}

fn unlimited() -> RescueOptions {
    let mut options = RescueOptions::new(RescueLevel::Deep);
    options.patterns = Some(RescueOptions::MAX_PATTERNS);
    options.doubt = f32::INFINITY;
    options
}

fn assert_maximum_likelihood(
    code: &(impl Encoder + Clone + 'static),
    modem: &Modem,
    decoder: impl Decoder,
    options: RescueOptions,
    esn0_db: f64,
) {
    let frames = Frames::new(code, modem, decoder.soft_format(), esn0_db, 60);
    let rescue = Rescue::new(code.clone(), modem.layout(), options).unwrap();
    let output = frames.decode(&mut rescue.wrap(decoder).unwrap());
    let codewords = all_codewords(code);
    for (frame, decoded) in output.iter().enumerate() {
        let costs = codewords.iter().map(|codeword| cost(&frames.soft, frame, codeword));
        let found = cost(&frames.soft, frame, &code.encode(&decoded.message).unwrap());
        assert!(found < costs.fold(f64::INFINITY, f64::min) + 1e-4, "frame {frame}");
    }
    assert!(output.iter().any(|decoded| decoded.is_rescued), "the noise is too weak to tell");
}

#[test]
fn an_unlimited_search_is_maximum_likelihood_on_any_constellation() {
    let code = cycle_code(7, 4);
    let links = [
        (Constellation::bpsk(), -5.0),
        (Constellation::psk(8).unwrap(), 1.0),
        (Constellation::qam(16).unwrap(), 3.0),
        (Constellation::qam(64).unwrap(), 6.0),
    ];
    for (constellation, esn0_db) in links {
        let modem = Modem::new(constellation, code.layout());
        assert_maximum_likelihood(&code, &modem, ldpc_decoder(&code), unlimited(), esn0_db);
    }
}

#[test]
fn so_it_is_with_a_crc_shortening_puncturing_and_repetition() {
    let code = turbo_code(5, identity()).with_crc(Crc::new(0x13).unwrap()).unwrap();
    let code = code.shortened(10).unwrap();
    for (coded_bits, esn0_db) in [(26, 3.0), (80, -3.0)] {
        let layout = code.rate_matched(coded_bits).unwrap();
        assert!(!layout.known_zeros().is_empty());
        let modem = Modem::new(Constellation::qam(16).unwrap(), layout);
        assert_maximum_likelihood(&code, &modem, turbo_decoder(&code), unlimited(), esn0_db);
    }
}

/// A code with a constant added to each symbol, as a scrambler would.
#[derive(Clone)]
struct Coset(LdpcCode);

impl Encoder for Coset {
    fn dimensions(&self) -> Dimensions {
        self.0.dimensions()
    }

    fn encode_into(&self, message: &[Symbol], codeword: &mut [Symbol]) -> Result<(), CodecError> {
        self.0.encode_into(message, codeword)?;
        codeword.iter_mut().zip(3..).for_each(|(symbol, offset)| symbol.0 ^= offset % 16);
        Ok(())
    }
}

#[test]
fn so_it_is_for_an_affine_code_and_a_decoder_of_llrs() {
    let code = Coset(cycle_code(7, 4));
    let decoder = Blind::new(&code, SoftFormat::Llrs, Status::Failed);
    assert_maximum_likelihood(&code, &bpsk(&code), decoder, unlimited(), -5.0);
}

#[test]
fn short_lists_hold_the_likeliest_of_many_more_codewords() {
    let code = cycle_code(8, 4);
    let mut options = unlimited();
    options.patterns = Some(256);
    let decoder = Blind::new(&code, SoftFormat::Costs, Status::Failed);
    assert_maximum_likelihood(&code, &bpsk(&code), decoder, options, -2.0);
}

/// The rank over GF(2) of rows of bits.
fn rank(rows: impl Iterator<Item = u128>) -> usize {
    let mut basis: Vec<u128> = Vec::new();
    for row in rows {
        let rest = basis.iter().fold(row, |row, known| row.min(row ^ known));
        basis.extend((rest != 0).then_some(rest));
    }
    basis.len()
}

#[test]
fn erasures_fail_exactly_when_the_rest_lacks_rank() {
    let code = cycle_code(24, 12);
    let dimensions = code.dimensions();
    let layout = code.layout();
    let bits_of = |message: &[Symbol]| -> Vec<bool> {
        layout.send(&code.encode(message).unwrap()).unwrap().collect()
    };
    let generator = Vec::from_iter((0..dimensions.message_bits()).map(|row| {
        let mut bits = 0..;
        let codeword = bits_of(&message_of(dimensions, || bits.next() == Some(row)));
        codeword.iter().rev().fold(0, |row, &bit| row << 1 | u128::from(bit))
    }));
    let mut decoder = rescue(&code, RescueLevel::Quick).wrap(ldpc_decoder(&code)).unwrap();
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let mut statuses = Vec::new();
    for _ in 0..200 {
        let message = message_of(dimensions, || rng.random());
        let kept =
            (0..24).filter(|_| rng.random_bool(0.55)).fold(0u128, |it, at| it | 15 << (4 * at));
        let llr = |(at, bit): (usize, bool)| match (kept >> at & 1, bit) {
            (0, _) => 0.0,
            (_, false) => f32::INFINITY,
            (_, true) => f32::NEG_INFINITY,
        };
        let llrs = Vec::from_iter(bits_of(&message).into_iter().enumerate().map(llr));
        let decoded = decoder.decode_llrs(&llrs).unwrap();
        let is_determined = rank(generator.iter().map(|row| row & kept)) == generator.len();
        assert_eq!(decoded.status.is_success(), is_determined);
        assert!(decoded.message == message || !is_determined);
        statuses.push(decoded.status);
    }
    assert!(statuses.contains(&Status::Rescued) && statuses.contains(&Status::Failed));
}

#[test]
fn a_non_linear_transformation_is_detected_and_served_by_guessing() {
    let limits = |transform| rescue(&turbo_code(16, transform), RescueLevel::Deep).limits();
    let table =
        |map: fn(u16) -> u16| Transform::new((0..16).map(map).map(Symbol).collect()).unwrap();
    assert!(limits(table(|x| x ^ x >> 1)).patterns > 0, "linear");
    assert!(limits(table(|x| x ^ 5)).patterns > 0, "affine");
    let swapped = limits(table(|x| if x >= 14 { x ^ 1 } else { x }));
    assert!(swapped.patterns == 0 && swapped.guesses > 0);

    let code = turbo_code(16, Transform::random(16, 1).unwrap());
    let mut plain = turbo_decoder(&code);
    let frames = Frames::new(&code, &bpsk(&code), plain.soft_format(), -3.5, 400);
    let before = frames.wrong(&frames.decode(&mut plain)).len();
    let output = frames.decode(&mut rescue(&code, RescueLevel::Deep).wrap(plain).unwrap());
    let after = frames.wrong(&output).len();
    assert!(before >= 30 && 2 * after < before, "{before} errors became {after}");
}

#[test]
fn a_turbo_decision_that_settles_on_a_poor_codeword_is_tried_again() {
    // A hasty stop rule makes such decisions common.
    let mut options = TurboOptions::default();
    options.stop = Stop::MinApp { threshold: 1.0 };
    let code = turbo_code(16, identity());
    let mut plain = turbo_decoder_with(&code, options);
    let frames = Frames::new(&code, &bpsk(&code), plain.soft_format(), -3.5, 300);
    let before = frames.decode(&mut plain);
    let after = frames.decode(&mut rescue(&code, RescueLevel::Quick).wrap(plain).unwrap());
    let settled_wrongly = (0..before.len()).filter(|&frame| {
        before[frame].status == Status::Converged && before[frame].message != frames.messages[frame]
    });
    let mended =
        settled_wrongly.clone().filter(|&frame| after[frame].message == frames.messages[frame]);
    let counts = [mended.count(), settled_wrongly.count()];
    assert!(counts[1] >= 10 && 2 * counts[0] > counts[1], "{counts:?}");

    // Where nothing better is found, the decision at least loses its status.
    let code = turbo_code(16, Transform::random(16, 1).unwrap());
    let format = SoftFormat::LlrsI16(Quantizer::new(12, 8.0).unwrap());
    let frames = Frames::new(&code, &bpsk(&code), format, 0.0, 3);
    let settled = Blind::new(&code, format, Status::Converged);
    let output = frames.decode(&mut rescue(&code, RescueLevel::Quick).wrap(settled).unwrap());
    assert!(output.iter().all(|it| it.status == Status::Failed && !it.is_rescued));
}

#[test]
fn a_failed_message_is_not_called_good_while_a_near_rival_may_be_unseen() {
    // The blind decoder's message is at high odds, but a guess cannot look for its neighbours.
    let code = turbo_code(16, Transform::random(16, 1).unwrap());
    let codeword = code.encode(&[Symbol::ZERO; 16]).unwrap();
    let layout = code.layout();
    let llrs =
        Vec::from_iter(layout.send(&codeword).unwrap().map(|bit| if bit { -3.0 } else { 3.0 }));
    let decode = |status| {
        let blind = Blind::new(&code, SoftFormat::Costs, status);
        let decoded =
            rescue(&code, RescueLevel::Quick).wrap(blind).unwrap().decode_llrs(&llrs).unwrap();
        (decoded.status, decoded.is_rescued)
    };
    assert_eq!(decode(Status::Converged), (Status::Converged, false));
    assert_eq!(decode(Status::Failed), (Status::Failed, false));
}

/// How many of `frames` frames of uniform noise, with LLRs up to ±`scale`, are called good.
fn good_noise_frames(level: RescueLevel, frames: usize, scale: f32) -> usize {
    let code = LdpcCode::new(Beidou::B2a.matrix()).unwrap();
    let mut decoder = rescue(&code, level).wrap(ldpc_decoder(&code)).unwrap();
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let is_good = |_: &usize| {
        let llrs = Vec::from_iter((0..576).map(|_| rng.random_range(-scale..scale)));
        decoder.decode_llrs(&llrs).unwrap().status.is_success()
    };
    (0..frames).filter(is_good).count()
}

#[test]
fn noise_is_not_called_good_however_sure_it_sounds() {
    for scale in [1.0, 4.0, 10.0, 1000.0] {
        assert_eq!(good_noise_frames(RescueLevel::Quick, 10, scale), 0, "{scale}");
    }
}

#[test]
#[ignore = "slow"]
fn beidou_calls_none_of_ten_thousand_frames_of_noise_good() {
    assert_eq!(good_noise_frames(RescueLevel::Deep, 10_000, 4.0), 0);
}
