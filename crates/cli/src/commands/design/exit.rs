use std::path::PathBuf;

use nbtc_design::{Bracket, DesignError, Exit, ExitChart, ExitOptions, LdpcExit};
use nbtc_plot::__private::{exit_chart, figure_of};
use nbtc_trellis::Trellis;
use nbtc_turbo::TurboCode;
use serde_json::{Value, json};

use super::session::{Common, Family, Session, unfinished};
use crate::arguments::count;
use crate::drawing::{self, StyleArguments};
use crate::failure::Failure;

/// Find the SNR at which decoding converges, from the EXIT chart
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  nbtc design exit klaimi-2018 --plot exit.png\n  nbtc design exit balta-2013 --ebn0 1\n  nbtc design exit nb-ldpc --set code.field.order=16"
)]
pub(super) struct Arguments {
    #[command(flatten)]
    common: Common,
    /// Measure the chart at this Eb/N0 in dB [default: at the threshold, which is searched for]
    #[arg(long, value_name = "DB", allow_hyphen_values = true)]
    ebn0: Option<f64>,
    /// The trellis steps, or the symbols of an LDPC code, behind each point
    #[arg(long, value_name = "N", default_value_t = ExitOptions::default().steps as u64, value_parser = count)]
    steps: u64,
    /// Draw the chart in a .svg, .png, .pdf, .tex or .csv file
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    style: StyleArguments,
}

pub(super) fn run(arguments: Arguments) -> Result<(), Failure> {
    let Arguments { common, ebn0, steps, plot, style } = arguments;
    let mut session = Session::with_any_modem("exit", common, None)?;
    style.check(plot.as_deref(), false)?;
    session.reserve(plot.as_deref())?;
    let mut options = ExitOptions::default();
    options.steps = steps as usize;
    let (link, effort) = (session.scheme.link(), session.effort());
    let ebn0 = ebn0.map(|db| link.snr_from_ebn0_db(db).map(|snr| snr.ebn0_db()));
    let ebn0 = ebn0.transpose().map_err(DesignError::from)?;
    let (chart, bracket) = match (session.family(), session.scheme.parity_check()) {
        (Ok(Family::Turbo(code)), _) => measure_turbo(&session, code, ebn0, options)?,
        (Ok(Family::Mnbtc(code)), _) => measure_turbo(&session, code, ebn0, options)?,
        (_, Ok(matrix)) => {
            let exit = LdpcExit::new(&matrix, link, options, effort)?;
            measure(ebn0, |db| exit.chart(db), || exit.bracket())?
        }
        _ => return Err(session.refuse("\"turbo\", \"mnbtc\" or one of the LDPC kinds")),
    };

    let mut findings = session.findings();
    if let Some(Bracket { open, closed, .. }) = &bracket {
        findings
            .add("threshold_ebn0_db", open.as_ref().map(|it| it.ebn0_db))
            .add("closed_ebn0_db", closed.as_ref().map(|it| it.ebn0_db))
            .add_to_json("ebn0_db", chart.ebn0_db);
    } else {
        findings.add("ebn0_db", chart.ebn0_db);
    }
    findings
        .add("open", chart.is_open())
        .add("iterations", chart.is_open().then(|| chart.trajectory.len().div_ceil(2)));
    let rows = chart.curves[0].iter().zip(&chart.curves[1]).map(|(first, second)| {
        json!({ "first_in": first[0], "first_out": first[1], "second_in": second[0], "second_out": second[1] })
    });
    findings.add("curves", Value::from_iter(rows)).add_to_json("trajectory", &chart.trajectory[..]);
    let is_cut_short = bracket.is_some_and(|bracket| bracket.is_cut_short);
    let outcome = session.finish(findings, None, &unfinished("threshold", is_cut_short));
    if let Some(path) = plot {
        let title = format!("{}, Eb/N0 {:.2} dB", session.scheme.name(), chart.ebn0_db);
        let panel = exit_chart(&style.title_or(&title), &chart.curves, &chart.trajectory);
        drawing::save(&figure_of(vec![panel], &style.style())?, &path)?;
    }
    outcome
}

type Measured = (ExitChart, Option<Bracket>);

fn measure_turbo<T: Trellis>(
    session: &Session,
    code: &TurboCode<T>,
    ebn0_db: Option<f64>,
    options: ExitOptions,
) -> Result<Measured, Failure> {
    session.check_modem()?;
    let link = session.scheme.link();
    let exit = Exit::new(code, link.modem(), link.channel(), options, session.effort())?;
    Ok(measure(ebn0_db, |db| exit.chart(db), || exit.bracket())?)
}

/// The chart, and what the search for a threshold found.
fn measure(
    ebn0_db: Option<f64>,
    chart: impl Fn(f64) -> Result<ExitChart, DesignError>,
    search: impl Fn() -> Result<Bracket, DesignError>,
) -> Result<Measured, DesignError> {
    match ebn0_db {
        Some(db) => Ok((chart(db)?, None)),
        None => {
            let bracket = search()?;
            let chart = bracket.open.as_ref().or(bracket.closed.as_ref());
            Ok((chart.ok_or(DesignError::OutOfTime)?.clone(), Some(bracket)))
        }
    }
}
