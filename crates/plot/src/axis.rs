//! One axis: its range, where a value lies on it, and its ticks.

use crate::PlotError;
use crate::text::power_of_ten;

/// Values closer than this share of an axis are the same.
const ROUNDING: f64 = 1e-9;

/// How values are spaced.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum Scale {
    /// Evenly.
    #[default]
    Linear,
    /// A step for each power of ten.
    Decades,
    /// A step for each power of two.
    Octaves,
    /// The values 0, 1, 2 and so on stand for these names.
    Names(Vec<String>),
}

/// An axis. Its range is in the units of the data.
#[derive(Clone, Debug, Default)]
pub struct Axis {
    pub(crate) label: String,
    pub(crate) scale: Scale,
    pub(crate) range: [f64; 2],
}

/// A grid line. A minor one has no label.
pub(crate) type Tick = (f64, Option<String>);

impl Axis {
    /// An axis that shows `values` with a margin, or that runs between whole decades.
    pub fn around(label: &str, scale: Scale, values: impl IntoIterator<Item = f64>) -> Self {
        let mut axis = Self { label: label.to_owned(), scale, range: [0.0; 2] };
        let places = values.into_iter().map(|value| axis.place(value)).filter(|it| it.is_finite());
        let (low, high) =
            places.fold((f64::MAX, f64::MIN), |(low, high), it| (low.min(it), high.max(it)));
        let (low, high) = if low > high { (0.0, 0.0) } else { (low, high) };
        let margin = if high - low > ROUNDING * high.abs() { 0.04 * (high - low) } else { 0.5 };
        axis.range = match axis.scale {
            Scale::Linear => [low - margin, high + margin],
            Scale::Names(_) => [low - 0.5, high + 0.5],
            Scale::Octaves => [low - margin, high + margin].map(f64::exp2),
            Scale::Decades => {
                let top = (high - ROUNDING).ceil();
                [(low + ROUNDING).floor().min(top - 1.0), top].map(|it| 10f64.powi(it as i32))
            }
        };
        axis
    }

    /// A linear axis with exactly this range.
    pub fn linear(label: &str, range: [f64; 2]) -> Self {
        Self { label: label.to_owned(), scale: Scale::Linear, range }
    }

    /// Takes the ends that are given.
    pub(crate) fn limit_to(&mut self, ends: [Option<f64>; 2]) -> Result<(), PlotError> {
        let [low, high] = [0, 1].map(|end| ends[end].unwrap_or(self.range[end]));
        let label = &self.label;
        if self.is_logarithmic() && low <= 0.0 {
            Err(PlotError::style(format!("the range of \"{label}\" must lie above 0")))
        } else if high - low <= ROUNDING * high.abs().max(low.abs()) {
            Err(PlotError::style(format!("the range of \"{label}\" would be {low} to {high}")))
        } else {
            self.range = [low, high];
            Ok(())
        }
    }

    pub(crate) fn is_logarithmic(&self) -> bool {
        matches!(self.scale, Scale::Decades | Scale::Octaves)
    }

    fn place(&self, value: f64) -> f64 {
        match self.scale {
            Scale::Decades => value.log10(),
            Scale::Octaves => value.log2(),
            _ => value,
        }
    }

    /// 0 at its start and 1 at its end. On a logarithmic axis, zero lies far before the start.
    pub(crate) fn share(&self, value: f64) -> f64 {
        let [low, high] = self.range.map(|end| self.place(end));
        let value = if self.is_logarithmic() { value.max(f64::MIN_POSITIVE) } else { value };
        (self.place(value) - low) / (high - low)
    }

    pub(crate) fn shows(&self, value: f64) -> bool {
        (-ROUNDING..=1.0 + ROUNDING).contains(&self.share(value))
    }

    /// About `most` labelled ticks or fewer, and the minor ones between them.
    pub(crate) fn ticks(&self, most: usize) -> Vec<Tick> {
        let most = most.max(2) as f64;
        let [low, high] = self.range.map(|end| self.place(end));
        let stride = ((high - low) / most).ceil().max(1.0) as i32;
        let powers = low.floor() as i32..=high.ceil() as i32;
        let mut ticks = match &self.scale {
            Scale::Linear => Vec::new(),
            Scale::Names(names) => {
                return Vec::from_iter((0..).map(f64::from).zip(names.iter().cloned().map(Some)))
                    .into_iter()
                    .filter(|tick| self.shows(tick.0))
                    .collect();
            }
            Scale::Octaves => {
                let values = powers.filter(|it| it % stride == 0).map(|it| 2f64.powi(it));
                values.map(|value| (value, Some(value.to_string()))).collect()
            }
            Scale::Decades => powers.flat_map(|it| decade(it, stride, high - low)).collect(),
        };
        ticks.retain(|tick| self.shows(tick.0));
        if ticks.iter().filter(|tick| tick.1.is_some()).count() < 2 {
            return self.even_ticks(most);
        }
        ticks
    }

    /// At the multiples of 1, 2 or 5 times a power of ten.
    fn even_ticks(&self, most: f64) -> Vec<Tick> {
        let [low, high] = self.range;
        let least = (high - low) / most;
        let exponent = least.log10().floor();
        let steps = [1.0, 2.0, 5.0, 10.0].map(|digit| digit * 10f64.powf(exponent));
        let step = steps.into_iter().find(|&step| step >= least).unwrap_or(steps[3]);
        let decimals = (-(step.log10() + ROUNDING).floor()).max(0.0) as usize;
        let label = |value: f64| match high.abs().max(low.abs()) {
            1e-3..1e6 => format!("{value:.decimals$}"),
            _ if value == 0.0 => "0".to_owned(),
            _ => format!("{:e}", value as f32),
        };
        let multiples = (low / step).floor() as i64..=(high / step).ceil() as i64;
        let values = multiples.map(|it| it as f64 * step).filter(|&value| self.shows(value));
        values.map(|value| (value, Some(label(value).replace('-', "−")))).collect()
    }
}

/// The ticks from 10^`power` to the next power, on an axis of `span` decades.
fn decade(power: i32, stride: i32, span: f64) -> impl Iterator<Item = Tick> {
    let multiples = 1..if stride == 1 { 10 } else { 2 };
    multiples.map(move |multiple| {
        let value = f64::from(multiple) * 10f64.powi(power);
        let label = match multiple {
            1 if power == 0 => Some("1".to_owned()),
            1 => (power % stride == 0).then(|| power_of_ten(power)),
            // Two labels would be too few to read a lone decade by.
            2 | 5 if span < 1.5 && power == 0 => Some(multiple.to_string()),
            2 | 5 if span < 1.5 => Some(format!("{multiple}·{}", power_of_ten(power))),
            _ => None,
        };
        (value, label)
    })
}
