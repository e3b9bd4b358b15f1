use std::ops::ControlFlow;
use std::time::Duration;

use nbtc_codec::{
    CodecError, Decoded, Decoder, Dimensions, Layout, Observer, SoftFormat, SoftFrames, Uncoded,
};
use nbtc_modem::{Awgn, Constellation, Modem};
use nbtc_sim::{Budget, Ending, Link, NOISE_STREAM_VERSION, Simulator};

use crate::{link, simulate};

#[test]
fn counts_are_equal_on_one_two_and_eight_threads() {
    let cases = [
        ("wilking-2023-c1", 2.0, Budget::new(70, 10_000), Ending::Errors),
        ("wilking-2023-c1", 2.0, Budget::new(1000, 1234), Ending::Frames),
        ("klaimi-2018", 3.0, Budget::new(15, 1000), Ending::Errors),
    ];
    for (preset, ebn0_db, budget, ending) in cases {
        let link = link(preset, &[]);
        let snr = link.snr_from_ebn0_db(ebn0_db).unwrap();
        let [one, two, eight] = [1, 2, 8].map(|threads| {
            Simulator::with_threads(&link, 7, threads).unwrap().run(snr, budget).unwrap()
        });
        assert_eq!((&two.counts, &eight.counts), (&one.counts, &one.counts));
        assert_eq!([one.ending, two.ending, eight.ending], [Some(ending); 3]);
    }
}

#[test]
fn a_point_ends_on_the_frame_of_its_last_error() {
    let link = link("wilking-2023-c2", &[]);
    let counts = simulate(&link, 2.0, Budget::new(20, 100_000)).counts;
    assert_eq!(counts.frame_errors, 20);
    assert_eq!(simulate(&link, 2.0, Budget::new(20, counts.frames - 1)).counts.frame_errors, 19);
}

#[test]
fn an_extended_point_equals_an_unbroken_one() {
    let link = link("wilking-2023-c2", &[]);
    let (simulator, snr) = (Simulator::new(&link, 1).unwrap(), link.snr_from_ebn0_db(2.0).unwrap());
    let mut budget = Budget::new(u64::MAX, u64::MAX);
    let interrupted =
        simulator.extend(link.empty_point(snr), budget, |_| ControlFlow::Break(())).unwrap();
    assert_eq!(interrupted.ending, Some(Ending::Interrupted));
    budget.time = Some(Duration::ZERO);
    let timed_out = simulator.extend(interrupted, budget, |_| ControlFlow::Continue(())).unwrap();
    assert_eq!(timed_out.ending, Some(Ending::Time));
    let budget = Budget::new(u64::MAX, timed_out.counts.frames + 777);
    let extended = simulator.extend(timed_out, budget, |_| ControlFlow::Continue(())).unwrap();
    assert_eq!(extended.counts, simulator.run(snr, budget).unwrap().counts);
}

/// Stored results name this stream. If the counts change, its version must.
#[test]
fn the_noise_stream_keeps_its_counts() {
    let link = link("klaimi-2018", &["code.kind=uncoded", "code.bits=30", "channel.kind=rayleigh"]);
    let counts = simulate(&link, 20.0, Budget::new(50, 1000)).counts;
    assert_eq!((NOISE_STREAM_VERSION, counts.frames, counts.bit_errors), (2, 265, 82));
}

#[test]
fn one_threads_error_ends_the_run() {
    struct FailsOnce(Uncoded, bool);
    impl Decoder for FailsOnce {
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
            _: Option<&mut dyn Observer>,
        ) -> Result<(), CodecError> {
            CodecError::check_len("failures", 0, self.1.into())?;
            self.0.decode_batch(input, output, None)
        }
    }
    let code = Uncoded::new(1, 8).unwrap();
    let made = std::sync::atomic::AtomicU32::new(0);
    // The link makes decoder 0, and the threads the others.
    let make =
        move || Ok(FailsOnce(code, made.fetch_add(1, std::sync::atomic::Ordering::Relaxed) == 1));
    let link = Link::new(
        code,
        make,
        Modem::new(Constellation::bpsk(), Layout::whole(code.dimensions())),
        Awgn,
    )
    .unwrap();
    let simulator = Simulator::with_threads(&link, 1, 3).unwrap();
    assert!(simulator.run(link.snr_from_ebn0_db(30.0).unwrap(), Budget::new(1, u64::MAX)).is_err());
}
