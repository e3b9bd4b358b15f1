//! A point in parts, at great length, and frame by frame.

use std::num::NonZeroU64;
use std::ops::ControlFlow;

use nbtc_codec::{
    CodecError, Decoded, Decoder, Dimensions, Layout, Observer, SoftFormat, SoftFrames, Status,
    Symbol, Uncoded,
};
use nbtc_modem::{Awgn, Constellation, Modem, Rayleigh};
use nbtc_sim::{Budget, Counts, Link, Simulator, SnrPoint, Stride, Verdict};

fn code() -> Uncoded {
    Uncoded::new(2, 8).unwrap()
}

fn bpsk() -> Modem {
    Modem::new(Constellation::bpsk(), Layout::whole(code().dimensions()))
}

fn uncoded() -> Link {
    Link::new(code(), || Ok(code()), bpsk(), Rayleigh).unwrap()
}

fn part(link: &Link, stride: Stride, point: SnrPoint, end: u64) -> SnrPoint {
    let (simulator, budget) = (Simulator::new(link, 3).unwrap(), Budget::new(u64::MAX, end));
    simulator.extend_along(stride, point, budget, |_| ControlFlow::Continue(())).unwrap()
}

fn empty(link: &Link) -> SnrPoint {
    link.empty_point(link.snr_from_ebn0_db(8.0).unwrap())
}

#[test]
fn strides_add_up_to_the_whole_point() {
    let link = uncoded();
    for end in [2, 100, 5000] {
        let whole = part(&link, Stride::ALL, empty(&link), end).counts;
        let mut shards = empty(&link);
        for first in [2, 0, 1] {
            let stride = Stride::new(first, NonZeroU64::new(3).unwrap());
            shards.absorb(&part(&link, stride, part(&link, stride, empty(&link), end / 2), end));
        }
        let mut ranges = part(&link, Stride::ALL, empty(&link), end / 3);
        ranges.absorb(&part(&link, Stride::starting_at(end / 3), empty(&link), end));
        assert_eq!((whole.frames, &shards.counts, &ranges.counts), (end, &whole, &whole));
        let listed = whole.failed_frames.len();
        assert_eq!(listed, (whole.frame_errors as usize).min(Counts::MAX_FAILED_FRAMES));
        assert!(end < 5000 || whole.frame_errors > listed as u64);
    }
}

#[test]
fn counters_hold_ten_trillion_frames() {
    let (link, frames, acs) = (uncoded(), 10_000_000_000_000, 177_000_000);
    let mut slice = empty(&link);
    (slice.counts.frames, slice.counts.iteration_histogram) = (frames / 1000, vec![frames / 1000]);
    slice.counts.operations.get_or_insert_default().acs = frames / 1000 * acs;
    let mut point = empty(&link);
    (0..1000).for_each(|_| point.absorb(&slice));
    assert_eq!(point.counts.acs_per_frame(), Some(acs as f64));

    let counts = part(&link, Stride::ALL, point, frames + 100).counts;
    assert_eq!((counts.frames, counts.iteration_histogram[0]), (frames + 100, frames + 100));
    // They are new frames, not those whose numbers have the same low bits.
    let low = frames % (1 << 32);
    let others = part(&link, Stride::starting_at(low), empty(&link), low + 100).counts;
    let wrapped: Vec<u64> = counts.failed_frames.iter().map(|frame| frame - frames + low).collect();
    assert!(!wrapped.is_empty() && wrapped != others.failed_frames);
}

/// Without a code, BPSK points are 2 apart and each decision is the likeliest.
#[test]
fn a_replay_finds_the_listed_frames_wrong_and_measures_their_distance() {
    let link = uncoded();
    let point = part(&link, Stride::ALL, empty(&link), 200);
    let frames: Vec<u64> = (0..200).collect();
    let replays = Simulator::new(&link, 3).unwrap().replay(point.snr, &frames).unwrap();
    let mut wrong = Vec::new();
    for replay in &replays {
        if let Verdict::WrongCodeword(rival) = replay.verdict {
            wrong.push(replay.frame);
            assert_eq!(
                (rival.hamming_symbols, rival.hamming_bits, rival.squared_distance),
                (replay.symbol_errors, replay.bit_errors, 4.0 * replay.bit_errors as f64)
            );
            assert!(rival.is_likelier);
        }
    }
    assert_eq!(wrong, point.counts.failed_frames);
    assert_eq!(
        replays.iter().map(|replay| replay.bit_errors).sum::<u64>(),
        point.counts.bit_errors
    );
}

/// Spoils the first symbol of what is decided, and reports a fixed status.
struct Spoiler(Symbol, Status);

impl Decoder for Spoiler {
    fn dimensions(&self) -> Dimensions {
        code().dimensions()
    }
    fn soft_format(&self) -> SoftFormat {
        code().soft_format()
    }
    fn decode_batch(
        &mut self,
        input: &SoftFrames,
        output: &mut [Decoded],
        _: Option<&mut dyn Observer>,
    ) -> Result<(), CodecError> {
        code().decode_batch(input, output, None)?;
        (output[0].message[0], output[0].status) = (output[0].message[0] + self.0, self.1);
        Ok(())
    }
}

#[test]
fn a_verdict_weighs_the_status_and_the_likelihood() {
    let verdict = |ebn0_db, change, status| {
        let make = move || Ok(Spoiler(Symbol(change), status));
        let link = Link::new(code(), make, bpsk(), Awgn).unwrap();
        let snr = link.snr_from_ebn0_db(ebn0_db).unwrap();
        Simulator::new(&link, 1).unwrap().replay(snr, &[7]).unwrap()[0].verdict
    };
    assert_eq!(verdict(30.0, 0, Status::Failed), Verdict::Correct);
    assert_eq!(verdict(30.0, 3, Status::Failed), Verdict::NotConverged);
    let Verdict::WrongCodeword(rival) = verdict(30.0, 3, Status::Verified) else { panic!() };
    assert_eq!((rival.hamming_symbols, rival.hamming_bits, rival.is_likelier), (1, 2, false));
    let unsure = verdict(-20.0, 0, Status::Failed);
    assert!(matches!(unsure, Verdict::WrongCodeword(rival) if rival.is_likelier), "{unsure:?}");
}
