//! Frame error rates against `data/points.csv`, which separate programs measured with a genie stop.

use nbtc_sim::Budget;

use crate::samples::Sample;
use crate::{MOST_DEVIATIONS, data, link, simulate};

/// Simulates each row for as many frames as its reference did, or `most_bits` if that is less.
fn check_rows(most_bits: u64) {
    let text = data("points.csv");
    for row in csv::Reader::from_reader(text.as_bytes()).records().map(Result::unwrap) {
        let (preset, setting) = (&row[0], &row[1]);
        let settings: Vec<&str> =
            ["decoder.stop=genie", setting].into_iter().filter(|it| !it.is_empty()).collect();
        let link = link(preset, &settings);
        let reference = Sample { errors: row[4].parse().unwrap(), frames: row[3].parse().unwrap() };
        let frames = reference.frames.min(most_bits / link.dimensions().message_bits() as u64);
        let counts = simulate(&link, row[2].parse().unwrap(), Budget::new(u64::MAX, frames)).counts;

        assert!(
            Sample { errors: counts.frame_errors, frames }.agrees_with(reference),
            "{row:?}: {counts:?}"
        );
        let mean = counts.mean_iterations();
        let squares = counts
            .iteration_histogram
            .iter()
            .zip(0..)
            .map(|(&n, i)| n as f64 * (f64::from(i) - mean).powi(2));
        let deviation = (squares.sum::<f64>() / frames as f64
            * (1.0 / frames as f64 + 1.0 / reference.frames as f64))
            .sqrt();
        // The table rounds its means to two decimals.
        let gap = (mean - row[5].parse::<f64>().unwrap()).abs() - 0.005;
        assert!(gap < MOST_DEVIATIONS * deviation, "{row:?}: {mean} iterations");
    }
}

#[test]
fn short_runs_agree_with_every_row() {
    check_rows(2_000_000);
}

#[test]
#[ignore = "takes a minute or two"]
fn full_runs_agree_with_every_row() {
    check_rows(u64::MAX);
}
