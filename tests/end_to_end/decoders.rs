//! The decoders and stop rules against each other, on the same noise.

use nbtc_sim::{Budget, Counts};

use crate::{MOST_DEVIATIONS, link, simulate};

fn counts(preset: &str, settings: &[&str], ebn0_db: f64, frames: u64) -> Counts {
    simulate(&link(preset, settings), ebn0_db, Budget::new(u64::MAX, frames)).counts
}

/// Whether `errors` exceed `others` by more than independent runs of one rate would.
fn is_worse(errors: u64, others: u64) -> bool {
    errors as f64 - others as f64 > MOST_DEVIATIONS * ((errors + others) as f64).sqrt()
}

#[test]
fn the_bubble_presets_decode_within_equation_6() {
    for (preset, n_m, ebn0_db) in
        [("klaimi-2018-c1", 16, 3.8), ("klaimi-2018-c2", 8, 4.0), ("klaimi-2018-c3", 4, 5.2)]
    {
        let counts = counts(preset, &["decoder.stop=none"], ebn0_db, 10);
        let work = counts.operations.unwrap();
        assert_eq!(counts.frame_errors, 0, "{preset}");
        assert!(
            work.acs <= 10 * 3 * 2 * 900 * 8 * 2 * n_m * 64 && work.dummy_bubbles < work.acs,
            "{preset}: {work:?}"
        );
        assert_eq!(work.sorted_rows, 10 * 4 * 2 * 900 * 8);
    }
}

#[test]
fn min_log_map_counts_what_equation_5_says() {
    assert_eq!(
        counts("klaimi-2018", &["decoder.stop=none"], 3.0, 1).operations.unwrap().acs,
        176_947_200
    );
}

#[test]
fn every_stop_rule_saves_iterations_and_adds_no_errors() {
    let run = |stop| counts("wilking-2023-c1", &["code.crc=crc-24a", stop], 2.5, 10_000);
    let (full, genie) = (run("decoder.stop=none"), run("decoder.stop=genie"));
    for stop in ["decoder.stop=agreement", "decoder.stop=min-app", "decoder.stop=crc"] {
        let counts = run(stop);
        assert!(!is_worse(counts.frame_errors, full.frame_errors), "{stop}: {counts:?}");
        assert!(counts.mean_iterations() < genie.mean_iterations() + 3.0, "{stop}: {counts:?}");
        assert_eq!(counts.undetected_errors, 0, "{stop}: a CRC fails what is wrong");
    }
}

#[test]
fn frames_that_stop_on_a_wrong_word_are_counted_apart() {
    // A 3-bit CRC passes one wrong word in eight.
    let counts = counts(
        "wilking-2023-c1",
        &["code.crc=0xb", "decoder.stop=crc", "decoder.arithmetic=f32", "decoder.iterations=1"],
        -2.0,
        1000,
    );
    let (share, expected) =
        (counts.undetected_errors as f64 / 1000.0, 1.0 - (7.0f64 / 8.0).powi(2));
    assert_eq!(counts.frame_errors, 1000);
    assert!(
        (share - expected).abs() < MOST_DEVIATIONS * (expected * (1.0 - expected) / 1000.0).sqrt(),
        "{share}"
    );
}

#[test]
fn every_termination_rotation_and_granularity_of_the_mnbtc_corrects_errors() {
    let variants: [&[&str]; 9] = [
        &["code.termination=semi"],
        &[
            "code.termination=interleaved",
            "code.transform=helical",
            "code.crc=crc-16",
            "decoder.stop=crc",
        ],
        &["code.termination=uninterleaved", "decoder.arithmetic=fixed"],
        &["decoder.granularity=q-symbol"],
        &["decoder.granularity=b-symbol", "decoder.arithmetic=f32"],
        &["decoder.granularity=bit", "decoder.algorithm=map"],
        &["code.puncture=['1', '1', '10', '01']"],
        &["modem.constellation=16-qam-natural"],
        &["channel.kind=rayleigh", "decoder.stop=min-app"],
    ];
    // Each channel makes dozens of errors in a frame at this SNR.
    for (settings, ebn0_db) in
        variants.into_iter().zip([2.5, 2.5, 2.5, 2.5, 2.5, 2.5, 3.5, 6.5, 5.0])
    {
        assert_eq!(counts("balta-2013", settings, ebn0_db, 64).frame_errors, 0, "{settings:?}");
    }
}

#[test]
#[ignore = "takes half a minute"]
fn the_transform_has_no_floor_that_the_dense_form_lacks() {
    for ebn0_db in [3.0, 4.0, 6.0] {
        let [dense, transform] = ["decoder.form=dense", "decoder.form=transform"].map(|form| {
            let settings =
                ["code.coefficients=[4,2,0]", "decoder.algorithm=map", "decoder.stop=genie", form];
            counts("wilking-2023-c2", &settings, ebn0_db, 60_000).frame_errors
        });
        assert!(!is_worse(transform, dense), "{ebn0_db} dB: {transform} errors against {dense}");
    }
}
