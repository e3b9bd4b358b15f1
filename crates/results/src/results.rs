use std::collections::HashSet;

use nbtc_sim::{CONFIDENCE, Estimate, NOISE_STREAM_VERSION};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::json::{FORMAT_VERSION, differing_key, restore_integers};
use crate::probability::{remove_decibels, restore_decibels};
use crate::{Curve, CurvePoint, PointRecord, Shard, Target};

/// The points of one link and seed, with all that is needed to repeat them.
///
/// ```
/// use nbtc_results::{ResultFormat, Results};
///
/// let results = Results::new("mine", serde_json::json!({ "code": { "bits": 64 } }), 7);
/// let text = results.to_text(ResultFormat::Json);
/// assert_eq!(Results::from_text(&text)?.description["code"]["bits"], 64);
/// # Ok::<(), nbtc_results::ParseError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Results {
    /// The version of the file's format.
    pub format_version: u64,
    /// The version of nbtc that made it.
    pub nbtc_version: String,
    /// Its name in tables and plots.
    pub name: String,
    /// The seed of the messages and the noise.
    pub seed: u64,
    /// The version of the way in which a seed gives them.
    pub noise_stream: u32,
    /// The confidence of the intervals.
    pub confidence: f64,
    /// The frames that it holds.
    #[serde(default, skip_serializing_if = "Shard::is_whole")]
    pub shard: Shard,
    /// What a search has found.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub target: Option<Target>,
    /// In a study, the keys that were varied, with their values in this run.
    #[serde(default, skip_serializing_if = "Map::is_empty")]
    pub varied: Map<String, Value>,
    /// What was simulated. Files call it `scheme`.
    #[serde(rename = "scheme")]
    pub description: Value,
    /// The points.
    pub points: Vec<PointRecord>,
    /// Fields that a user or a later release added, which saving keeps.
    #[serde(flatten)]
    pub others: Map<String, Value>,
    #[serde(skip)]
    pub(crate) additions: Additions,
}

/// What a person or a spreadsheet did to a CSV file or a trace.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Additions {
    /// Lines of their own before the table, and the others. Saving keeps them.
    pub(crate) above: Vec<String>,
    pub(crate) below: Vec<String>,
    /// The place of a count with an exponent, which may have lost its last digits.
    pub(crate) rounded_count: Option<String>,
}

impl Results {
    /// No points yet. `description` should hold all that decides the counts, but for the seed.
    pub fn new(name: &str, description: Value, seed: u64) -> Self {
        Self {
            format_version: FORMAT_VERSION,
            nbtc_version: env!("CARGO_PKG_VERSION").to_owned(),
            name: name.to_owned(),
            seed,
            noise_stream: NOISE_STREAM_VERSION,
            confidence: CONFIDENCE,
            shard: Shard::WHOLE,
            target: None,
            varied: Map::new(),
            description,
            points: Vec::new(),
            others: Map::new(),
            additions: Additions::default(),
        }
    }

    /// What keeps the frames of `other` from being counted with ours, if anything: "seed", for
    /// example. Descriptions that differ are compared again as `resolve` spells them out, where it can.
    #[doc(hidden)]
    pub fn difference(
        &self,
        other: &Self,
        resolve: &dyn Fn(&Value) -> Option<Value>,
    ) -> Option<String> {
        let resolved = |it: &Self| resolve(&it.description).unwrap_or(it.description.clone());
        let key = differing_key(&self.description, &other.description)
            .and_then(|_| differing_key(&resolved(self), &resolved(other)));
        match key.as_deref().map(|key| key.trim_end_matches('.')) {
            Some("") => Some("scheme".to_owned()),
            Some(key) => Some(format!("scheme, which differs in {key}")),
            None if self.seed != other.seed => Some("seed".to_owned()),
            None => (self.noise_stream != other.noise_stream).then(|| "noise stream".to_owned()),
        }
    }

    /// The point at this Es/N0.
    pub fn point_at(&self, esn0_db: f64) -> Option<&PointRecord> {
        self.points.iter().find(|point| point.esn0_db == esn0_db)
    }

    /// Adds `point` in its place by SNR. It replaces any other at that SNR, and keeps the fields that
    /// a user added to that one.
    pub fn insert(&mut self, mut point: PointRecord) {
        if let Some(at) = self.points.iter().position(|other| other.esn0_db == point.esn0_db) {
            point.others.extend(self.points.remove(at).others);
        }
        self.points.push(point);
        self.points.sort_by(|a, b| a.esn0_db.total_cmp(&b.esn0_db));
    }

    /// Its points that have frames. With retransmissions they are the residual rates, and the label
    /// says so.
    pub fn curve(&self) -> Curve {
        let label = match self.transmissions() {
            ..=1 => self.name.clone(),
            most => format!("{}, after up to {most} transmissions", self.name),
        };
        Curve::new(&label, self.points.iter().filter(|point| point.frames > 0))
    }

    /// The most transmissions that its points allow a frame.
    pub fn transmissions(&self) -> usize {
        self.points.iter().find_map(|point| point.harq_points.as_ref()).map_or(1, Vec::len)
    }

    /// A lower bound on the frame error rate of maximum-likelihood decoding: the share of frames whose
    /// decoded codeword is likelier than the one sent. Points without such a frame are left out.
    pub fn ml_bound(&self) -> Curve {
        let bound = |point: &PointRecord| {
            let errors = point.ml_errors.filter(|&errors| errors > 0)?;
            let fer = Some(Estimate::binomial(errors, point.frames));
            Some(CurvePoint { fer, ber: None, ..point.into() })
        };
        Curve::new(&format!("ML lower bound: {}", self.name), self.points.iter().filter_map(bound))
    }

    /// Its fields as a file has them.
    pub(crate) fn to_value(&self) -> Value {
        let mut value = serde_json::json!(self);
        remove_decibels(&mut value);
        value
    }

    pub(crate) fn from_value(mut value: Value) -> Result<Self, String> {
        if value.get("format_version").is_some_and(Value::is_f64) {
            restore_integers(&mut value);
        }
        match value.get("format_version") {
            Some(version) if *version == FORMAT_VERSION => {}
            Some(version) => {
                return Err(format!(
                    "it has format {version}, and this nbtc reads format {FORMAT_VERSION}"
                ));
            }
            None => return Err("it is not a result file of nbtc, nor an AFF3CT trace".to_owned()),
        }
        if value.get("kind").is_some() && value.get("seed").is_none() {
            return Err("it holds a bound, not a simulation: plots compute their bounds".to_owned());
        }
        restore_decibels(&mut value)?;
        let results: Self = serde_path_to_error::deserialize(value).map_err(|it| it.to_string())?;
        let stride =
            Shard::new(results.shard.index, results.shard.count).map_err(|it| it.0)?.stride();
        let mut snrs = HashSet::new();
        for point in &results.points {
            let repeat = (!snrs.insert(point.esn0_db.to_bits())).then_some("it is there twice");
            if let Some(flaw) = point.flaw(stride).or(repeat) {
                return Err(format!("the point at {} is damaged: {flaw}", point.place()));
            }
        }
        Ok(results)
    }
}
