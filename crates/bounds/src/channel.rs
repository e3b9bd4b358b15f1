use std::sync::OnceLock;

use nbtc_modem::{ChannelKind, Constellation};

use crate::equivocation::{Equivocation, Metric};
use crate::geometry::{Component, components};
use crate::numerics::{MAX_DB, amplitude};

/// Fading is averaged by a trapezoid rule in decibels, with this step.
const STEP_DB: f64 = 2.0;
/// A fade lies outside these gains once in 1e10.
const GAINS_DB: [f64; 2] = [-100.0, 15.0];
const LAST_NODE: i32 = (MAX_DB / STEP_DB) as i32;

/// A constellation on a channel, as a source of information.
#[derive(Clone, Debug)]
pub(crate) struct Information {
    components: Vec<Component>,
    label_bits: usize,
    metric: Metric,
    channel: ChannelKind,
    /// The nodes of the fading integral are fixed in received SNR, so every mean SNR shares them.
    nodes: Vec<OnceLock<Equivocation>>,
}

impl Information {
    pub(crate) fn new(constellation: &Constellation, channel: ChannelKind, metric: Metric) -> Self {
        Self {
            components: components(constellation),
            label_bits: constellation.label_bits(),
            metric,
            channel,
            nodes: vec![OnceLock::new(); 2 * LAST_NODE as usize + 1],
        }
    }

    pub(crate) fn label_bits(&self) -> usize {
        self.label_bits
    }

    /// The mean and the variance of the information density, in bits.
    pub(crate) fn moments(&self, esn0_db: f64) -> (f64, f64) {
        let unknown =
            if self.channel.fades() { self.faded(esn0_db) } else { self.unfaded(esn0_db) };
        let label_bits = self.label_bits as f64;
        ((label_bits - unknown.mean).clamp(0.0, label_bits), unknown.variance)
    }

    fn unfaded(&self, esn0_db: f64) -> Equivocation {
        Equivocation::of(&self.components, self.metric, amplitude(esn0_db))
    }

    fn faded(&self, esn0_db: f64) -> Equivocation {
        let [first, last] = GAINS_DB.map(|gain_db| ((esn0_db + gain_db) / STEP_DB).ceil() as i32);
        let (mut mass, mut means, mut squares) = (0.0, 0.0, 0.0);
        for node in first..=last {
            let gain = libm::exp10((f64::from(node) * STEP_DB - esn0_db) / 10.0);
            let weight = gain * (-gain).exp();
            let node = node.clamp(-LAST_NODE, LAST_NODE);
            let &Equivocation { mean, variance } = self.nodes[(node + LAST_NODE) as usize]
                .get_or_init(|| self.unfaded(f64::from(node) * STEP_DB));
            mass += weight;
            means += weight * mean;
            squares += weight * (variance + mean * mean);
        }
        let mean = means / mass;
        Equivocation { mean, variance: (squares / mass - mean * mean).max(0.0) }
    }
}
