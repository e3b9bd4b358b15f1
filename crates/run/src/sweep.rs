use nbtc_scheme::Scheme;
use nbtc_sim::{Link, SimError, Snr};

const SEARCH_STEP_DB: f64 = 0.25;
const SEARCH_POINTS: u32 = 240;

/// The SNRs of a job.
#[derive(Clone, Debug)]
pub enum Sweep {
    /// These values of Eb/N0.
    EbN0(Vec<f64>),
    /// These values of Es/N0.
    EsN0(Vec<f64>),
    /// Upward from the Shannon limit, until a point does not find its errors.
    Search,
}

impl Sweep {
    /// The scheme's own range, or else a search.
    pub fn default_for(scheme: &Scheme) -> Self {
        scheme.default_ebn0().map_or(Self::Search, |list| Self::EbN0(list.values().to_vec()))
    }

    /// The SNRs on `link`. A search may end before the last.
    pub fn snrs(&self, link: &Link) -> Result<Vec<Snr>, SimError> {
        match self {
            Self::EbN0(values) => values.iter().map(|&db| link.snr_from_ebn0_db(db)).collect(),
            Self::EsN0(values) => values.iter().map(|&db| link.snr_from_esn0_db(db)).collect(),
            Self::Search => {
                let bits = link.modem().spectral_efficiency();
                let shannon_db = 10.0 * ((bits.exp2() - 1.0) / bits).log10();
                let first = (shannon_db / SEARCH_STEP_DB).ceil();
                (0..SEARCH_POINTS)
                    .map(|i| link.snr_from_ebn0_db((first + f64::from(i)) * SEARCH_STEP_DB))
                    .collect()
            }
        }
    }
}
