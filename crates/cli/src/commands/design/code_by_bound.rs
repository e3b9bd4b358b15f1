//! The searches of `nbtc design code` that rank by a union bound.

use nbtc_auto_design::{CodePart, search_by_exit_and_bound};
use nbtc_codec::Symbol;
use nbtc_design::{DesignError, search_ring_codes};
use nbtc_modem::ChannelKind;
use serde_json::{Value, json};

use super::session::{Session, unfinished};
use crate::failure::Failure;

pub(super) fn by_exit_and_bound(
    session: &Session,
    ebn0_db: f64,
    candidates: usize,
    keep: usize,
) -> Result<(), Failure> {
    check_channel(session)?;
    let effort = session.effort();
    let charted = search_by_exit_and_bound(&session.scheme, ebn0_db, candidates, effort)?;
    let Some(best) = charted.last().filter(|it| it.is_open) else {
        return Err(match effort.is_spent() {
            true => DesignError::OutOfTime.into(),
            false => Failure::Other(format!(
                "no encoder's tunnel is open at {ebn0_db} dB: raise --ebn0 or --candidates"
            )),
        });
    };
    let rows = charted.iter().rev().take(keep).map(|it| {
        json!({ "coefficients": it.coefficients.map(|a| a.0), "bound": it.bound, "open": it.is_open })
    });
    let mut findings = session.findings();
    findings.add("ebn0_db", ebn0_db).add("charts", charted.len());
    findings.add("codes", Value::from_iter(rows));
    session.finish(findings, Some(CodePart::Coefficients(best.coefficients.to_vec())), &[])
}

pub(super) fn over_ring(
    session: &Session,
    ebn0_db: impl Fn() -> Result<f64, Failure>,
    candidates: usize,
    keep: usize,
) -> Result<(), Failure> {
    let (code, link) = (&json!(session.scheme)["code"], session.scheme.link());
    let rows = code["generator"].as_array().filter(|_| code["kind"] == "ring");
    let rows = rows.ok_or_else(|| session.refuse("\"turbo\" or \"mnbtc\", or else \"ring\""))?;
    if rows[0].as_array().is_none_or(|taps| taps.len() != 2) {
        let reason = "the search over a ring is for memory 1: give each output two coefficients";
        return Err(Failure::BadInput(reason.to_owned()));
    }
    check_channel(session)?;
    let (snr, effort) = (link.snr_from_ebn0_db(ebn0_db()?)?, session.effort());
    let (sizes, points) =
        ([link.dimensions().alphabet(), rows.len()], link.modem().constellation());
    let codes = search_ring_codes(sizes, points, snr.esn0_db(), candidates, effort)?;
    let rows =
        codes.iter().take(keep).map(|it| json!({ "generator": it.generator, "bound": it.bound }));
    let mut findings = session.findings();
    findings.add("ebn0_db", snr.ebn0_db()).add("codes", Value::from_iter(rows));
    let best = codes[0].generator.iter().map(|row| row.map(|g| Symbol(g as u16)).to_vec());
    let part = CodePart::Generator(best.collect());
    session.finish(findings, Some(part), &unfinished("search", effort.is_spent()))
}

fn check_channel(session: &Session) -> Result<(), Failure> {
    match session.scheme.known_channel() {
        Some(ChannelKind::Awgn) => Ok(()),
        _ => Err(Failure::BadInput("this union bound is for AWGN: set channel.kind=awgn".into())),
    }
}
