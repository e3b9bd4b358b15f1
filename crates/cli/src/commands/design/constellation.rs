use std::ops::ControlFlow;
use std::path::PathBuf;

use nbtc_bounds::Capacity;
use nbtc_modem::{ChannelKind, Constellation, Noise};
use nbtc_plot::__private::{Axis, Panel, Point, Series, figure_of};
use nbtc_scheme::Scheme;
use nbtc_shaping::{optimise_amplitudes, optimise_points, with_amplitudes};
use serde_json::json;

use super::session::{Common, Session, unfinished};
use crate::arguments::count;
use crate::drawing::{self, StyleArguments};
use crate::failure::Failure;

/// Move a constellation's points in the plane, to suit the scheme's rate and channel
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  nbtc design constellation nbtc-5400 --out shaped.toml --plot points.svg"
)]
pub(super) struct Arguments {
    #[command(flatten)]
    common: Common,
    /// The iterations of gradient ascent
    #[arg(long, value_name = "N", default_value = "3000", value_parser = count)]
    iterations: u64,
    /// Write the scheme with the new points
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Draw the points in a .svg, .png, .pdf, .tex or .csv file
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    style: StyleArguments,
}

/// The rate and the channel for which points are judged.
struct Goal {
    bits: f64,
    channel: ChannelKind,
}

impl Goal {
    fn esn0_db(&self, capacity: &Capacity) -> Result<f64, Failure> {
        capacity.esn0_db_for(self.bits).map_err(refuse)
    }

    fn needed_by(&self, constellation: &Constellation) -> Result<f64, Failure> {
        self.esn0_db(&Capacity::coded_modulation(constellation, self.channel))
    }
}

pub(super) fn run(arguments: Arguments) -> Result<(), Failure> {
    let Arguments { common, iterations, out, plot, style } = arguments;
    let mut session = Session::with_any_modem("constellation", common, out)?;
    style.check(plot.as_deref(), false)?;
    session.reserve(plot.as_deref())?;
    let modem = session.scheme.link().modem();
    if modem.priors().is_some() {
        return Err(refuse("these points are to be equally likely: set modem.shaping=none"));
    }
    let (given, bits) = (modem.constellation(), modem.spectral_efficiency());
    let unknown =
        || refuse("points are optimised for AWGN or for Rayleigh fading: set channel.kind");
    let goal = Goal { bits, channel: session.scheme.known_channel().ok_or_else(unknown)? };
    let given_db = goal.needed_by(given)?;
    let noise = Noise::from_esn0_db(given_db).map_err(refuse)?;
    // A grid starts from its best levels, which it would otherwise reach slowly.
    let levels = optimise_amplitudes(given, goal.channel, noise);
    let start = levels.and_then(|it| with_amplitudes(given, &it)).unwrap_or_else(|_| given.clone());

    let (effort, steps) = (session.effort(), iterations as usize);
    let mut is_cut_short = false;
    let moved = optimise_points(&start, goal.channel, noise, effort.seed(), steps, |step| {
        effort.report(step, steps, format_args!("moving the points"));
        is_cut_short = effort.is_spent();
        if is_cut_short { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    let moved = moved.map_err(refuse)?;
    let best = if goal.needed_by(&moved)? < goal.needed_by(&start)? { moved } else { start };
    let rounded = |it: f32| (f64::from(it) * 1e6).round() / 1e6;
    let points = Vec::from_iter(best.points().iter().map(|it| [it.re, it.im].map(rounded)));
    let scheme = with_points(&session, &points)?;

    let (gap_db, best_db) = (10.0 * bits.log10(), goal.needed_by(&best)?);
    let mut findings = session.findings();
    findings
        .add("bits_a_point", bits)
        .add("given_ebn0_db", given_db - gap_db)
        .add("ebn0_db", best_db - gap_db)
        .add("gaussian_ebn0_db", goal.esn0_db(&Capacity::gaussian(given, goal.channel))? - gap_db)
        .add("gain_db", given_db - best_db)
        .add_to_json("points", json!(points));
    let outcome = session.finish_with(findings, Some(&scheme), &unfinished("points", is_cut_short));
    if let Some(path) = plot {
        let title = format!("{} points for {bits:.2} bits a point, {}", points.len(), goal.channel);
        let panel = panel(&style.title_or(&title), &points);
        drawing::save(&figure_of(vec![panel], &style.style())?, &path)?;
    }
    outcome
}

/// Built again from what the user gave, so that the choices that follow the constellation do so.
fn with_points(session: &Session, points: &[[f64; 2]]) -> Result<Scheme, Failure> {
    let draft = session.draft.clone().expect("this tool takes a scheme");
    let mut modem = json!({ "constellation": { "points": points } });
    modem["demapping"] = json!(session.scheme)["modem"]["demapping"].take();
    let scheme = draft.with("modem", modem)?.build()?;
    let rate = |it: &Scheme| it.link().modem().spectral_efficiency();
    if rate(&scheme) != rate(&session.scheme) {
        return Err(refuse(
            "free points have no levels to leave uncoded: set modem.coded_level_bits=all",
        ));
    }
    Ok(scheme)
}

fn panel(title: &str, points: &[[f64; 2]]) -> Panel {
    let reach = 1.08 * points.as_flattened().iter().fold(0.0, |most, it| it.abs().max(most));
    let dots = Series::marked("", 0, points.iter().map(|&[i, q]| Point::new(i, q).alone()));
    Panel::new(title, ["I", "Q"].map(|label| Axis::linear(label, [-reach, reach])), vec![dots])
        .square()
}

fn refuse(reason: impl ToString) -> Failure {
    Failure::BadInput(reason.to_string())
}
