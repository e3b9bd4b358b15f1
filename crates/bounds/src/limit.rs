//! Bounds and capacities in one form, for tables and plots.

use nbtc_modem::{
    BlockRayleigh, ChannelKind, Constellation, Detection, Fading, Modem, Noise, SymbolChannel,
};

use crate::channel::Information;
use crate::equivocation::Metric;
use crate::geometry::dimensions;
use crate::outage::Outage;
use crate::{Bound, BoundError, BoundKind, Capacity, LimitKind};

/// What any code could do in the place of a modem's code: a frame error rate for each SNR.
///
/// On a [discrete channel](Limit::is_of_probability), each SNR is -10 log10 of the probability.
///
/// ```
/// use nbtc_bounds::{ChannelKind, Limit, LimitKind};
/// use nbtc_codec::{Dimensions, Layout};
/// use nbtc_modem::{Constellation, Modem};
///
/// let modem = Modem::new(Constellation::bpsk(), Layout::whole(Dimensions::new(1, 500, 1000)?));
/// let capacity = Limit::new(LimitKind::Capacity, &modem, "BPSK", ChannelKind::Awgn)?;
/// assert!((capacity.ebn0_db_for(1e-3)? - 0.187).abs() < 1e-3);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Limit {
    kind: LimitKind,
    label: String,
    constellation: Constellation,
    symbols: Option<SymbolChannel>,
    /// Es/N0 less Eb/N0.
    gap_db: f64,
    shape: Shape,
}

#[derive(Clone, Debug)]
enum Shape {
    Curve(Bound),
    /// Ever longer codes fail always below this Es/N0, and never above it.
    Threshold {
        capacity: Capacity,
        esn0_db: f64,
    },
}

impl Shape {
    fn threshold(capacity: Capacity, rate: f64) -> Result<Self, BoundError> {
        capacity.esn0_db_for(rate).map(|esn0_db| Self::Threshold { capacity, esn0_db })
    }

    fn outage(
        unfaded: &Information,
        modem: &Modem,
        fading: BlockRayleigh,
    ) -> Result<Self, BoundError> {
        let outage =
            Outage::new(unfaded, fading, modem.sent_points(), modem.spectral_efficiency())?;
        Ok(Self::Curve(Bound::outage(outage)))
    }
}

impl Limit {
    /// The limit for the message bits and the points sent of `modem`. Its label calls the
    /// constellation `constellation_name`.
    ///
    /// # Errors
    /// If this kind of limit does not exist for the size, the constellation or the channel.
    pub fn new(
        kind: LimitKind,
        modem: &Modem,
        constellation_name: &str,
        channel: ChannelKind,
    ) -> Result<Self, BoundError> {
        let constellation = modem.constellation();
        let rate = modem.spectral_efficiency();
        let bits = modem.layout().dimensions().message_bits();
        let points = modem.sent_points();

        let curve = |kind| Bound::new(kind, constellation, channel, bits, points).map(Shape::Curve);
        let threshold = |capacity| Shape::threshold(capacity, rate);
        let shape = match kind {
            LimitKind::Normal => curve(BoundKind::Normal),
            LimitKind::SpherePacking => curve(BoundKind::SpherePacking),
            LimitKind::RandomCodingUnion => curve(BoundKind::RandomCodingUnion),
            LimitKind::RefinedRandomCodingUnion => curve(BoundKind::RefinedRandomCodingUnion),
            LimitKind::Capacity => threshold(Capacity::coded_modulation(constellation, channel)),
            LimitKind::BicmCapacity => threshold(Capacity::bit_interleaved(constellation, channel)),
            LimitKind::GaussianCapacity => threshold(Capacity::gaussian(constellation, channel)),
            LimitKind::GaussianNormal => curve(BoundKind::GaussianNormal),
            LimitKind::Outage => Err(BoundError::NoBlocks),
        };
        let input = match kind {
            LimitKind::GaussianCapacity | LimitKind::GaussianNormal => "a Gaussian input",
            _ => constellation_name,
        };

        Ok(Self::of(kind, modem, &format!("{input}, {channel}"), shape?))
    }

    /// The limit for the message bits and the labels of `modem` on a channel of symbols. Those of
    /// waveforms are sampled, which takes about a second.
    ///
    /// ```
    /// use nbtc_bounds::{Limit, LimitKind};
    /// use nbtc_codec::{Dimensions, Layout};
    /// use nbtc_modem::{DiscreteKind, Modem, SymbolChannel};
    ///
    /// let channel = SymbolChannel::discrete(DiscreteKind::Symmetric, 2)?;
    /// let modem = Modem::new(channel.constellation().clone(), Layout::whole(Dimensions::new(1, 500, 1000)?));
    /// let db = Limit::of_symbols(LimitKind::Capacity, &modem, &channel)?.esn0_db_for(0.5)?;
    /// assert!((10f64.powf(-db / 10.0) - 0.11).abs() < 1e-4);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// Unless it is a capacity of the channel or its normal approximation or, on block fading, the
    /// outage probability; or if that does not exist for the size.
    pub fn of_symbols(
        kind: LimitKind,
        modem: &Modem,
        channel: &SymbolChannel,
    ) -> Result<Self, BoundError> {
        let rate = modem.spectral_efficiency();
        let bits = modem.layout().dimensions().message_bits();
        let mut channel = channel.clone();
        let shape = match (kind, channel.fading()) {
            (LimitKind::Outage, Fading::Block(fading)) => {
                // A long block reveals its gain, so only the coherent limit holds for every receiver.
                let unfaded = channel.clone().with_reception(Detection::Coherent, Fading::None);
                channel = channel.with_reception(Detection::Coherent, Fading::Block(fading));
                Shape::outage(&Information::of_symbols(&unfaded, Metric::Symbol), modem, fading)
            }
            (LimitKind::Outage, _) => Err(BoundError::NoBlocks),
            (_, Fading::Block(_)) => Err(BoundError::OnlyOutage),
            (LimitKind::Capacity, _) => {
                Shape::threshold(Capacity::of_symbols(&channel, false), rate)
            }
            (LimitKind::BicmCapacity, _) => {
                Shape::threshold(Capacity::of_symbols(&channel, true), rate)
            }
            (LimitKind::Normal, _) => {
                Bound::normal_of_symbols(&channel, bits, modem.sent_points()).map(Shape::Curve)
            }
            _ => Err(BoundError::NeedsPoints),
        };
        let limit = Self::of(kind, modem, &channel.to_string(), shape?);
        let gap_db = if channel.discrete_kind().is_some() { 0.0 } else { limit.gap_db };
        Ok(Self { gap_db, symbols: Some(channel), ..limit })
    }

    /// The outage probability of the constellation of `modem`, which the label calls
    /// `constellation_name`. Ever longer codes cannot have a lower error rate.
    ///
    /// # Errors
    /// If there are more than 128 blocks, or no redundancy is sent.
    pub fn outage(
        modem: &Modem,
        constellation_name: &str,
        fading: BlockRayleigh,
    ) -> Result<Self, BoundError> {
        let unfaded = Information::new(modem.constellation(), ChannelKind::Awgn, Metric::Symbol);
        let link = format!("{constellation_name}, {}", Fading::Block(fading));
        Ok(Self::of(LimitKind::Outage, modem, &link, Shape::outage(&unfaded, modem, fading)?))
    }

    /// `link` names the input and the channel.
    fn of(kind: LimitKind, modem: &Modem, link: &str, shape: Shape) -> Self {
        let rate = modem.spectral_efficiency();
        let size = if kind.is_capacity() || kind == LimitKind::Outage {
            format!("{} bits a point", (rate * 1e4).round() / 1e4)
        } else {
            let bits = modem.layout().dimensions().message_bits();
            format!("{bits} bits on {} points", modem.sent_points())
        };
        Self {
            kind,
            label: format!("{kind}: {size} of {link}"),
            constellation: modem.constellation().clone(),
            symbols: None,
            gap_db: 10.0 * rate.log10(),
            shape,
        }
    }

    /// Whether its channel has a probability in the place of an SNR.
    pub fn is_of_probability(&self) -> bool {
        self.symbols.as_ref().is_some_and(|channel| channel.discrete_kind().is_some())
    }

    /// Its line in a legend.
    pub fn label(&self) -> &str {
        &self.label
    }

    /// The frame error rate at an Es/N0.
    pub fn fer(&self, esn0_db: f64) -> f64 {
        match &self.shape {
            Shape::Curve(bound) => bound.fer(noise(esn0_db)),
            Shape::Threshold { esn0_db: least, .. } => f64::from(esn0_db < *least),
        }
    }

    /// The Es/N0 at which the frame error rate is `fer`.
    ///
    /// # Errors
    /// If the limit never takes that value.
    pub fn esn0_db_for(&self, fer: f64) -> Result<f64, BoundError> {
        match &self.shape {
            Shape::Curve(bound) => bound.esn0_db_for(fer),
            Shape::Threshold { esn0_db, .. } => Ok(*esn0_db),
        }
    }

    /// The same as Eb/N0.
    ///
    /// # Errors
    /// If the limit never takes that value.
    pub fn ebn0_db_for(&self, fer: f64) -> Result<f64, BoundError> {
        Ok(self.esn0_db_for(fer)? - self.gap_db)
    }

    /// Round values of Eb/N0, about twenty, over which the limit falls.
    #[doc(hidden)]
    pub fn suggested_ebn0_db(&self) -> Vec<f64> {
        // A random code has a floor, since two of its words may be equal.
        let lowest = (2.0 * self.fer(f64::INFINITY)).max(1e-8);
        let first = self.esn0_db_for(0.9f64.min(0.9 * self.fer(f64::NEG_INFINITY)));
        let (first, last) = match (first, self.esn0_db_for(lowest)) {
            (Ok(first), Ok(last)) if first < last => (first - self.gap_db, last - self.gap_db),
            (Ok(threshold), Ok(_)) => {
                (threshold - self.gap_db - 2.0, threshold - self.gap_db + 2.0)
            }
            _ => (-2.0, 12.0),
        };
        // In thousandths of a decibel, so that the values are exact.
        let mut steps =
            [1.0, 2.0, 5.0, 10.0, 20.0, 50.0, 1e2, 250.0, 5e2, 1e3, 2e3, 5e3].into_iter();
        let step = steps.find(|step| 1e3 * (last - first) / step <= 24.0).unwrap_or(1e4);
        let multiples = (1e3 * first / step).floor() as i32..=(1e3 * last / step).ceil() as i32;
        multiples.map(|multiple| f64::from(multiple) * step / 1e3).collect()
    }

    /// Its kind.
    pub fn kind(&self) -> LimitKind {
        self.kind
    }

    /// Es/N0 less Eb/N0.
    pub fn gap_db(&self) -> f64 {
        self.gap_db
    }

    /// The Es/N0 at which a capacity equals the rate. Other limits have none.
    pub fn threshold_esn0_db(&self) -> Option<f64> {
        match self.shape {
            Shape::Curve(_) => None,
            Shape::Threshold { esn0_db, .. } => Some(esn0_db),
        }
    }

    /// The bits for each point that a capacity allows at an Es/N0. Other limits have none.
    pub fn capacity_bits(&self, esn0_db: f64) -> Option<f64> {
        match &self.shape {
            Shape::Curve(_) => None,
            Shape::Threshold { capacity, .. } => Some(capacity.bits(noise(esn0_db))),
        }
    }
}

/// Limits are equal if they are of one kind, size, constellation and channel.
impl PartialEq for Limit {
    fn eq(&self, other: &Self) -> bool {
        let [own, others] = [&self.constellation, &other.constellation];
        let has_same_input = match self.kind {
            LimitKind::GaussianCapacity | LimitKind::GaussianNormal => {
                dimensions(own) == dimensions(others)
            }
            _ => own == others,
        };
        self.label == other.label && has_same_input && self.symbols == other.symbols
    }
}

fn noise(esn0_db: f64) -> Noise {
    Noise::from_esn0_db(esn0_db.max(-199.0)).expect("any SNR above -200 dB has a noise density")
}
