//! A curve's floor by importance sampling. Only the estimates are stored, since the events are large.

use std::fs;
use std::path::Path;
use std::time::Duration;

use anyhow::Context;
use nbtc_files::write_atomically;
use nbtc_floor::{Floor, FloorError, FloorOptions, FloorPoint};
use nbtc_scheme::Scheme;
use serde::{Deserialize, Serialize};

/// Claims compare floors by decades.
const PRECISION: f64 = 0.3;

#[derive(Serialize, Deserialize)]
struct Stored {
    ebn0_db: Vec<f64>,
    seconds: f64,
    points: Vec<FloorPoint>,
}

/// The points that are not in doubt after so many `seconds`, or after a longer run stored at `path`.
pub(super) fn points(
    scheme: &Scheme,
    ebn0_db: &[f64],
    seconds: f64,
    path: &Path,
) -> anyhow::Result<Vec<FloorPoint>> {
    let read = || anyhow::Ok(serde_json::from_slice::<Stored>(&fs::read(path)?)?);
    let stored =
        path.exists().then(read).transpose().with_context(|| path.display().to_string())?;
    let mut points = match stored.filter(|it| it.ebn0_db == ebn0_db && it.seconds >= seconds) {
        Some(stored) => stored.points,
        None => {
            let points = estimate(scheme, ebn0_db, seconds)?;
            let stored = Stored { ebn0_db: ebn0_db.to_vec(), seconds, points };
            write_atomically(path, &serde_json::to_vec_pretty(&stored)?)?;
            stored.points
        }
    };
    points.retain(|point| point.doubts.is_empty());
    Ok(points)
}

fn estimate(scheme: &Scheme, ebn0_db: &[f64], seconds: f64) -> anyhow::Result<Vec<FloorPoint>> {
    let (link, mut options) = (scheme.link(), FloorOptions::default());
    options.precision = PRECISION;
    options.max_time = Some(Duration::from_secs_f64(seconds));
    let channel = scheme.known_channel().context("a floor needs AWGN or Rayleigh fading")?;
    let snrs =
        ebn0_db.iter().map(|&db| link.snr_from_ebn0_db(db)).collect::<Result<Vec<_>, _>>()?;
    match Floor::new(link, channel, options)?.run(&snrs) {
        Err(FloorError::Stopped) => Ok(Vec::new()),
        report => Ok(report?.points),
    }
}
