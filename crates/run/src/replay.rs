//! Simulates the failed frames of a result again.

use nbtc_report::{PointRecord, Replayed, Replays, Results, snr_on};
use nbtc_scheme::Scheme;

use crate::RunError;
use crate::job::simulator;

/// The frames to replay.
#[derive(Clone, Debug, Default)]
pub struct Selection {
    /// The points, or all if it is empty.
    pub ebn0_db: Vec<f64>,
    /// The frames' numbers, or those that each point lists if it is empty.
    pub frames: Vec<u64>,
}

impl Selection {
    /// The points of `results` that it selects.
    pub fn points<'a>(&self, results: &'a Results) -> Result<Vec<&'a PointRecord>, RunError> {
        let find = |&db: &f64| {
            results.points.iter().find(|point| point.ebn0_db == db).ok_or_else(|| {
                let known: Vec<_> = results.points.iter().map(|point| point.ebn0_db).collect();
                RunError::Refused(format!("there is no point at {db} dB: the file has {known:?}"))
            })
        };
        match self.ebn0_db[..] {
            [] => Ok(results.points.iter().collect()),
            _ => self.ebn0_db.iter().map(find).collect(),
        }
    }
}

/// Replays frames of `results`, with the receiver changed by `settings`.
pub fn replay(
    results: &Results,
    settings: &[String],
    selection: &Selection,
    threads: Option<usize>,
) -> Result<Replays, RunError> {
    let scheme = with_receiver(results, settings)
        .map_err(|reason| RunError::Refused(format!("cannot replay: {reason}")))?;
    let simulator = simulator(scheme.link(), results.seed, threads)?;
    let mut points = Vec::new();
    for point in selection.points(results)? {
        let snr = snr_on(scheme.link(), point.ebn0_db, point.esn0_db)?;
        let frames =
            if selection.frames.is_empty() { &point.failed_frames } else { &selection.frames };
        points.push(Replayed { snr, frames: simulator.replay(snr, frames)? });
    }
    Ok(Replays { source: Results::new(&scheme, results.seed), points })
}

fn with_receiver(results: &Results, settings: &[String]) -> Result<Scheme, String> {
    let is_of_receiver = |setting: &&String| {
        let setting = setting.to_lowercase();
        let keys: Vec<&str> = setting.split(['.', '=']).map(str::trim).collect();
        matches!(keys[..], ["decoder", ..] | ["modem", "demapping", ..])
    };
    if let Some(setting) = settings.iter().find(|setting| !is_of_receiver(setting)) {
        return Err(format!(
            "{setting} is not a setting of the receiver, and the frames must stay the same: set only decoder.* or modem.demapping"
        ));
    }
    if results.noise_stream != nbtc_sim::NOISE_STREAM_VERSION {
        return Err(format!(
            "its frames come from noise stream {}, and this nbtc makes stream {}",
            results.noise_stream,
            nbtc_sim::NOISE_STREAM_VERSION
        ));
    }
    let scheme = results.to_draft()?.set_all(settings).and_then(|draft| draft.build());
    scheme.map_err(|error| error.to_string())
}
