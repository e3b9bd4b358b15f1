//! Frame error rates against `data/points.csv`, which separate programs measured with a genie stop.

use nbtc_sim::Budget;

use crate::{MOST_DEVIATIONS, data, link, simulate};

/// Fisher's exact test: given the errors of both runs together, the chance of a split at least this
/// uneven in the same direction.
fn chance_of_split([(errors, frames), (other_errors, other_frames)]: [(u64, u64); 2]) -> f64 {
    let ln_factorial = |n: u64| libm::lgamma(n as f64 + 1.0);
    let ln_choose = |n: u64, k: u64| ln_factorial(n) - ln_factorial(k) - ln_factorial(n - k);
    let total = errors + other_errors;
    let chance = |k: u64| {
        (ln_choose(frames, k) + ln_choose(other_frames, total - k)
            - ln_choose(frames + other_frames, total))
        .exp()
    };
    let fewer: f64 = (total.saturating_sub(other_frames)..=errors).map(chance).sum();
    fewer.min((errors..=total.min(frames)).map(chance).sum())
}

/// Simulates each row for as many frames as its reference did, or `most_bits` if that is less.
fn check_rows(most_bits: u64) {
    let text = data("points.csv");
    for row in csv::Reader::from_reader(text.as_bytes()).records().map(Result::unwrap) {
        let (preset, setting) = (&row[0], &row[1]);
        let settings: Vec<&str> =
            ["decoder.stop=genie", setting].into_iter().filter(|it| !it.is_empty()).collect();
        let link = link(preset, &settings);
        let reference: (u64, u64) = (row[4].parse().unwrap(), row[3].parse().unwrap());
        let frames = reference.1.min(most_bits / link.dimensions().message_bits() as u64);
        let counts = simulate(&link, row[2].parse().unwrap(), Budget::new(u64::MAX, frames)).counts;

        let chance = chance_of_split([(counts.frame_errors, frames), reference]);
        assert!(chance > libm::erfc(MOST_DEVIATIONS / 2f64.sqrt()) / 2.0, "{row:?}: {counts:?}");
        let mean = counts.mean_iterations();
        let squares = counts
            .iteration_histogram
            .iter()
            .zip(0..)
            .map(|(&n, i)| n as f64 * (f64::from(i) - mean).powi(2));
        let deviation = (squares.sum::<f64>() / frames as f64
            * (1.0 / frames as f64 + 1.0 / reference.1 as f64))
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
