//! The survey's table, verdict and picture.

use std::fmt::Write;
use std::path::Path;

use nbtc_files::write_atomically;
use nbtc_plot::__private::{Panel, Point, Scale, Series, figure_of};
use nbtc_plot::Style;

use super::cases::CHANNELS;
use super::{Row, Side};

impl Row {
    /// In decibels, with the ends of its interval. The two sides' errors are independent.
    fn gain(&self) -> [f64; 3] {
        let (ours, theirs) = (&self.ours.target, &self.standard.target);
        let gain = theirs.ebn0_db - ours.ebn0_db;
        let below = (theirs.ebn0_db - theirs.ebn0_low_db).hypot(ours.ebn0_high_db - ours.ebn0_db);
        let above = (theirs.ebn0_high_db - theirs.ebn0_db).hypot(ours.ebn0_db - ours.ebn0_low_db);
        [gain, gain - below, gain + above]
    }
}

pub(super) fn write(rows: &[Row], folder: &Path) -> anyhow::Result<()> {
    let text = table(rows)?;
    print!("{text}");
    write_atomically(&folder.join("survey.md"), text.as_bytes())?;
    Ok(figure_of(panels(rows), &Style::default())?.save(folder.join("survey.svg"))?)
}

fn table(rows: &[Row]) -> Result<String, std::fmt::Error> {
    let mut text = String::from(
        "| bits | coded bits | link | our field | 5G (dB) | `nb-tuned` (dB) | gain (dB) | its 95 % interval \
         | 5G (µs a bit) | `nb-tuned` (µs a bit) |\n|--:|--:|---|---|--:|--:|--:|--:|--:|--:|\n",
    );
    let mut by_size = Vec::from_iter(rows);
    by_size.sort_by_key(|row| row.case.bits);
    for row @ Row { case, choice, ours, standard } in by_size {
        let [gain, low, high] = row.gain();
        writeln!(
            text,
            "| {} | {} | {}, {} | {choice} | {:.2} | {:.2} | {gain:.2} | {low:.2} to {high:.2} | {:.2} | {:.2} |",
            case.bits,
            case.coded_bits(),
            case.constellation,
            case.channel,
            standard.target.ebn0_db,
            ours.target.ebn0_db,
            standard.microseconds_per_bit,
            ours.microseconds_per_bit,
        )?;
    }
    let mean = rows.iter().map(|row| row.gain()[0]).sum::<f64>() / rows.len() as f64;
    let count = |holds: fn([f64; 3]) -> bool| rows.iter().filter(|row| holds(row.gain())).count();
    writeln!(
        text,
        "\nThe mean gain is {mean:.2} dB. Of {} cases, `nb-tuned` is significantly ahead in {} and \
         significantly behind in {}.",
        rows.len(),
        count(|[_, low, _]| low > 0.0),
        count(|[.., high]| high < 0.0),
    )?;
    Ok(text)
}

fn panels(rows: &[Row]) -> Vec<Panel> {
    let gains = |(at, label): (usize, &str)| {
        let point = |row: &Row| {
            let [gain, low, high] = row.gain();
            Point::within(row.case.bits as f64, [low, gain, high]).alone()
        };
        Series::marked(
            label,
            at,
            rows.iter().filter(|it| it.case.channel == CHANNELS[at]).map(point),
        )
    };
    let times = |label, number, side: fn(&Row) -> &Side| {
        let point =
            |row: &Row| Point::new(row.case.bits as f64, side(row).microseconds_per_bit).alone();
        Series::marked(label, number, rows.iter().map(point))
    };
    let sizes = || ("Message bits", Scale::Octaves);
    vec![
        Panel::fitted(
            "nb-tuned against 5G LDPC with 50 iterations of belief propagation, at FER 0.01",
            [sizes(), ("Gain (dB)", Scale::Linear)],
            ["AWGN", "Rayleigh fading"].into_iter().enumerate().map(gains).collect(),
        ),
        Panel::fitted(
            "Decoding time on one thread, at that error rate",
            [sizes(), ("µs per message bit", Scale::Decades)],
            vec![times("nb-tuned", 2, |row| &row.ours), times("5G LDPC", 3, |row| &row.standard)],
        ),
    ]
}
