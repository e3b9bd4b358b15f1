use std::time::Duration;

use nbtc_sim::{Ending, Link, SimError, Snr, SnrPoint, Stride};
use serde::{Deserialize, Serialize};

/// One point as a file holds it. `docs/simulation.md` defines the fields.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[expect(missing_docs, reason = "the manual defines them")]
pub struct PointRecord {
    pub ebn0_db: f64,
    pub esn0_db: f64,
    pub frames: u64,
    pub frame_errors: u64,
    pub bit_errors: u64,
    pub fer: f64,
    pub fer_low: f64,
    pub fer_high: f64,
    pub ber: f64,
    pub ber_low: f64,
    pub ber_high: f64,
    pub undetected_errors: u64,
    pub squared_bit_errors: u64,
    pub mean_iterations: f64,
    pub iteration_histogram: Vec<u64>,
    pub clipped_inputs: u64,
    pub clipped_share: f64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub acs_per_frame: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub acs: Option<u64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub dummy_bubbles: Option<u64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub sorted_rows: Option<u64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub operation_carries: Option<[u64; 3]>,
    pub decode_mbps: f64,
    pub sim_mbps: f64,
    pub decode_seconds: f64,
    pub wall_seconds: f64,
    pub ended_by: String,
    #[serde(default)]
    pub failed_frames: Vec<u64>,
}

impl From<&SnrPoint> for PointRecord {
    fn from(point: &SnrPoint) -> Self {
        let (counts, fer, ber) = (&point.counts, point.fer(), point.ber());
        let ended_by = match point.ending {
            Some(Ending::Errors) => "errors",
            Some(Ending::Frames) => "frames",
            Some(Ending::Time) => "time",
            _ => "interrupt",
        };
        let carries = counts.operation_carries;
        let carries = [carries.acs, carries.dummy_bubbles, carries.sorted_rows];
        Self {
            ebn0_db: point.snr.ebn0_db(),
            esn0_db: point.snr.esn0_db(),
            frames: counts.frames,
            frame_errors: counts.frame_errors,
            bit_errors: counts.bit_errors,
            fer: fer.value,
            fer_low: fer.low,
            fer_high: fer.high,
            ber: ber.value,
            ber_low: ber.low,
            ber_high: ber.high,
            undetected_errors: counts.undetected_errors,
            squared_bit_errors: counts.squared_bit_errors,
            mean_iterations: counts.mean_iterations(),
            iteration_histogram: counts.iteration_histogram.clone(),
            clipped_inputs: counts.clipped_inputs,
            clipped_share: point.clipped_share(),
            acs_per_frame: counts.acs_per_frame(),
            acs: counts.operations.map(|work| work.acs),
            dummy_bubbles: counts.operations.map(|work| work.dummy_bubbles),
            sorted_rows: counts.operations.map(|work| work.sorted_rows),
            operation_carries: (carries != [0; 3]).then_some(carries),
            decode_mbps: point.decode_mbps(),
            sim_mbps: point.sim_mbps(),
            decode_seconds: point.decoder_time.as_secs_f64(),
            wall_seconds: point.wall_time.as_secs_f64(),
            ended_by: ended_by.to_owned(),
            failed_frames: counts.failed_frames.clone(),
        }
    }
}

/// The SNR on `link` that was stored as these two values.
pub fn snr_on(link: &Link, ebn0_db: f64, esn0_db: f64) -> Result<Snr, SimError> {
    // At the edge of the range, only the one that was asked for is within it.
    link.snr_from_esn0_db(esn0_db).or_else(|_| link.snr_from_ebn0_db(ebn0_db))
}

impl PointRecord {
    /// The point that was stored, ready to be extended on `link`.
    pub fn to_point(&self, link: &Link) -> Result<SnrPoint, SimError> {
        let mut point = link.empty_point(snr_on(link, self.ebn0_db, self.esn0_db)?);
        let counts = &mut point.counts;
        counts.frames = self.frames;
        counts.frame_errors = self.frame_errors;
        counts.undetected_errors = self.undetected_errors;
        counts.bit_errors = self.bit_errors;
        counts.squared_bit_errors = self.squared_bit_errors;
        counts.iteration_histogram.clone_from(&self.iteration_histogram);
        counts.clipped_inputs = self.clipped_inputs;
        if let Some(acs) = self.acs {
            let work = counts.operations.get_or_insert_default();
            work.acs = acs;
            work.dummy_bubbles = self.dummy_bubbles.unwrap_or_default();
            work.sorted_rows = self.sorted_rows.unwrap_or_default();
        }
        let carries = &mut counts.operation_carries;
        [carries.acs, carries.dummy_bubbles, carries.sorted_rows] =
            self.operation_carries.unwrap_or_default();
        counts.failed_frames.clone_from(&self.failed_frames);
        point.decoder_time = Duration::try_from_secs_f64(self.decode_seconds).unwrap_or_default();
        point.wall_time = Duration::try_from_secs_f64(self.wall_seconds).unwrap_or_default();
        Ok(point)
    }

    /// Why no simulation of `stride` could have given this record, if none could.
    pub(crate) fn flaw(&self, stride: Stride) -> Option<&'static str> {
        let is_interval = |rates: [f64; 3]| [0.0, rates[0], rates[1], rates[2], 1.0].is_sorted();
        let was_counted =
            |&frame: &u64| stride.contains(frame) && frame < stride.frame(self.frames);
        if self.frame_errors > self.frames || self.undetected_errors > self.frame_errors {
            Some("it has more errors than frames")
        } else if self.undetected_errors > self.bit_errors
            || self.bit_errors > 0 && self.frame_errors == 0
        {
            Some("its bit errors do not fit its frame errors")
        } else if self.failed_frames.len() as u64 > self.frame_errors
            || !self.failed_frames.is_sorted_by(|a, b| a < b)
            || !self.failed_frames.iter().all(was_counted)
        {
            Some("its list of failed frames does not fit its counts")
        } else if !is_interval([self.fer_low, self.fer, self.fer_high])
            || !is_interval([self.ber_low, self.ber, self.ber_high])
        {
            Some("a rate is outside its interval, or outside 0 to 1")
        } else {
            (self.ebn0_db.abs().max(self.esn0_db.abs()) > 1e4).then_some("its SNR is out of range")
        }
    }
}
