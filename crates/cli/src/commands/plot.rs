use std::path::{Path, PathBuf};

use nbtc_bounds::{Limit, LimitKind};
use nbtc_files::{FileError, check_not_read, is_standard_stream};
use nbtc_floor::FloorReport;
use nbtc_plot::{ErrorRate, Figure, HarqPlot, Plot, PlotError, SnrAxis, TargetPlot};
use nbtc_results::__private::Labels;
use nbtc_results::{Curve, ResultFormat, Results, Stored};
use nbtc_scheme::{Draft, Scheme};

use crate::arguments::{limit_kind, limits, one_capacity, scheme_of};
use crate::drawing::{self, StyleArguments, limit_labels, shorten_names};
use crate::failure::Failure;
use crate::output::floor_line;

const EXAMPLES: &str = "Examples:
  nbtc plot a.json b.csv --label 'with Γ' --label without --out fer.png
  nbtc plot ours.json aff3ct.txt --bound normal --bound capacity --out fer.svg
  nbtc plot study.json --size one-column --y-range 1e-5:1 --out fer.pdf
  nbtc plot study.json --against decoder.iterations --target-fer 1e-2 --out snr.tex";

/// Draw stored results, one curve for each run
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    /// Results from `nbtc sim --out` or `nbtc floor --out`, AFF3CT traces, or tables with columns such as ebn0_db and fer
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The figure to write: .svg, .png, .pdf, .tex (pgfplots) or .csv (its data)
    #[arg(id = "plot", long = "out", value_name = "FILE")]
    out: PathBuf,
    /// Show the bit error rate instead of the frame error rate
    #[arg(long)]
    ber: bool,
    /// The kind of SNR [default: ebn0; esn0 for results with retransmissions, or their probability]
    #[arg(long, value_enum)]
    axis: Option<Axis>,
    /// Show the throughput, transmissions and residual errors of results from `nbtc harq`
    #[arg(long, conflicts_with_all = ["ber", "axis", "ml_bound"])]
    harq: bool,
    /// Show the SNR that each run needs, against its value of this key
    #[arg(long, value_name = "SECTION.KEY", conflicts_with_all = ["ber", "harq", "ml_bound", "bounds"])]
    against: Option<String>,
    /// The frame error rate for --against [default: the one that the runs searched for]
    #[arg(long, value_name = "RATE", requires = "against")]
    target_fer: Option<f64>,
    /// The legend of each curve in turn [default: the keys in which it differs, or its file]
    #[arg(long = "label", value_name = "TEXT")]
    labels: Vec<String>,
    /// Add the lower bound on maximum-likelihood decoding that each result's ml_errors give
    #[arg(long, conflicts_with = "ber")]
    ml_bound: bool,
    /// Add a theoretical limit for the scheme of each result; may be repeated
    #[arg(long = "bound", value_name = "KIND", value_parser = limit_kind())]
    bounds: Vec<LimitKind>,
    /// The legend of each limit in turn
    #[arg(long = "bound-label", value_name = "TEXT", requires = "bounds")]
    bound_labels: Vec<String>,
    /// Draw the limits of this preset or TOML file instead
    #[arg(long, requires = "bounds")]
    scheme: Option<String>,
    /// Override a key of that scheme; may be repeated
    #[arg(long = "set", value_name = "SECTION.KEY=VALUE", requires = "scheme")]
    settings: Vec<String>,
    #[command(flatten)]
    style: StyleArguments,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Axis {
    Ebn0,
    Esn0,
    Probability,
}

impl From<Axis> for SnrAxis {
    fn from(axis: Axis) -> Self {
        match axis {
            Axis::Ebn0 => Self::EbN0,
            Axis::Esn0 => Self::EsN0,
            Axis::Probability => Self::Probability,
        }
    }
}

/// One curve's data, with the label that was given for it.
struct Input<'a, T> {
    file: &'a Path,
    label: Option<&'a String>,
    data: T,
}

/// What the files hold. A floor comes with the name of its scheme.
#[derive(Default)]
struct Inputs<'a> {
    simulated: Vec<Input<'a, Stored>>,
    floors: Vec<Input<'a, (String, FloorReport)>>,
}

pub(crate) fn run(arguments: &Arguments) -> Result<(), Failure> {
    arguments.style.check(Some(&arguments.out), false)?;
    check_not_read(&arguments.out, &arguments.files)?;
    let inputs = arguments.inputs()?;
    let is_by_snr = arguments.axis != Some(Axis::Probability) && arguments.against.is_none();
    if !inputs.floors.is_empty() && (arguments.ber || arguments.harq || !is_by_snr) {
        return Err(refuse("a floor has only a frame error rate against the SNR"));
    }
    let figure = match &arguments.against {
        Some(key) => arguments.against(key, &inputs)?,
        None if arguments.harq => arguments.throughput(&inputs)?,
        None => arguments.error_rates(&inputs)?,
    };
    drawing::save(&figure, &arguments.out)
}

impl Arguments {
    fn inputs(&self) -> Result<Inputs<'_>, Failure> {
        let (mut inputs, mut labels) = (Inputs::default(), self.labels.iter());
        for file in &self.files {
            if let Some(data) = load_floor(file)? {
                inputs.floors.push(Input { file, label: labels.next(), data });
                continue;
            }
            for data in Stored::load_all(file)? {
                inputs.simulated.push(Input { file, label: labels.next(), data });
            }
        }
        if labels.next().is_some() {
            let curves = inputs.simulated.len() + inputs.floors.len();
            return Err(refuse(format!(
                "there are {} labels for {curves} curves",
                self.labels.len()
            )));
        }
        Ok(inputs)
    }

    fn limits(&self, inputs: &Inputs) -> Result<Vec<Limit>, Failure> {
        let schemes = match &self.scheme {
            Some(source) => vec![Draft::load(source)?.set_all(&self.settings)?.build()?],
            None if self.bounds.is_empty() => Vec::new(),
            None => inputs.schemes()?,
        };
        schemes.iter().try_for_each(|scheme| check_not_read(&self.out, scheme.files()))?;
        Ok(limits(&self.bounds, schemes.iter(), self.harq)?)
    }

    fn error_rates(&self, inputs: &Inputs) -> Result<Figure, Failure> {
        let (shared, curves) = inputs.curves();
        let mut plot = Plot::new(curves);
        (plot.title, plot.style) = (self.style.title_or(&shared), self.style.style());
        plot.rate = if self.ber { ErrorRate::Bit } else { ErrorRate::Frame };
        (plot.limits, plot.limit_labels) = (self.limits(inputs)?, self.bound_labels.clone());
        // Otherwise a limit may not be that of every curve, and must name its size.
        if self.scheme.is_none() && inputs.results().count() == inputs.simulated.len() {
            plot.limit_labels = limit_labels(&self.bound_labels, &plot.limits);
        }
        if plot.snr == SnrAxis::EbN0 && inputs.results().any(|(_, it)| it.transmissions() > 1) {
            plot.snr = SnrAxis::EsN0;
        }
        plot.snr = self.axis.map_or(plot.snr, SnrAxis::from);
        if self.ml_bound {
            let bounds = inputs.ml_bounds(&plot.curves)?;
            plot.curves.extend(bounds);
        }
        // A floor has the colour of its scheme's simulation, or else one after the curves.
        for (index, Input { label, data: (name, report), .. }) in inputs.floors.iter().enumerate() {
            let simulated = inputs.results().find(|(_, results)| results.name == *name);
            let colour = simulated.map_or(plot.curves.len() + index, |(at, _)| at);
            plot.predictions.push(floor_line(label.unwrap_or(name), report, plot.snr, colour));
        }
        Ok(plot.figure()?)
    }

    fn throughput(&self, inputs: &Inputs) -> Result<Figure, Failure> {
        let (shared, curves) = inputs.curves();
        let labelled = |(input, curve): (&Input<Stored>, Curve)| match &input.data {
            Stored::Results(results) => {
                let mut results = Results::clone(results);
                results.name = curve.label;
                Ok(results)
            }
            _ => Err(PlotError::NoRetransmissions { label: curve.label }),
        };
        let results = inputs.simulated.iter().zip(curves).map(labelled);
        let mut plot = HarqPlot::new(results.collect::<Result<Vec<_>, _>>()?);
        (plot.title, plot.style) = (self.style.title_or(&shared), self.style.style());
        (plot.capacity, plot.capacity_label) =
            one_capacity(&self.limits(inputs)?, &self.bound_labels)?;
        Ok(plot.figure()?)
    }

    fn against(&self, key: &str, inputs: &Inputs) -> Result<Figure, Failure> {
        let runs = Vec::from_iter(inputs.results().map(|(_, results)| results));
        if runs.len() < inputs.simulated.len() {
            return Err(refuse(
                "--against needs the keys of a scheme, which only our results hold",
            ));
        }
        let searched = runs.iter().find_map(|run| Some(run.target?.fer));
        let fer = self.target_fer.or(searched).filter(|fer| *fer > 0.0 && *fer < 1.0);
        let fer = fer.ok_or_else(|| refuse("--against needs a --target-fer between 0 and 1"))?;
        let mut plot = TargetPlot::new(runs.iter().copied().cloned(), key, fer);
        plot.title = self.style.title_or(&Labels::without(&runs, &plot.key).shared);
        plot.snr = self.axis.map_or(plot.snr, SnrAxis::from);
        (plot.labels, plot.style) = (self.labels.clone(), self.style.style());
        Ok(plot.figure()?)
    }
}

impl Inputs<'_> {
    /// Our own results, each with its index among the curves.
    fn results(&self) -> impl Iterator<Item = (usize, &Results)> {
        self.simulated.iter().enumerate().filter_map(|(at, input)| match &input.data {
            Stored::Results(results) => Some((at, &**results)),
            _ => None,
        })
    }

    /// What the labels leave out because all have it, and the labelled curves.
    fn curves(&self) -> (String, Vec<Curve>) {
        let mut runs = Vec::from_iter(self.results().map(|(_, results)| results.clone()));
        let is_all_ours = runs.len() == self.simulated.len();
        let (mut shared, mut curves) = match is_all_ours {
            true => {
                let shared = shorten_names(&mut Vec::from_iter(&mut runs));
                (shared, Vec::from_iter(runs.iter().map(Results::curve)))
            }
            false => {
                (String::new(), self.simulated.iter().map(|it| it.data.clone().into()).collect())
            }
        };
        let names = Vec::from_iter(curves.iter().map(|curve| curve.label.clone()));
        for (curve, input) in curves.iter_mut().zip(&self.simulated) {
            let is_unclear = curve.label.is_empty()
                || names.iter().filter(|name| **name == curve.label).count() > 1;
            let file = is_unclear.then(|| input.file.display().to_string());
            curve.label = input.label.cloned().or(file).unwrap_or(curve.label.clone());
        }
        if self.simulated.iter().all(|input| input.label.is_some()) {
            shared.clear();
        }
        (shared, curves)
    }

    /// The bound of each result that has one.
    fn ml_bounds(&self, curves: &[Curve]) -> Result<Vec<Curve>, Failure> {
        let bound = |(at, results): (usize, &Results)| {
            Curve::new(&format!("ML lower bound: {}", curves[at].label), results.ml_bound().points)
        };
        let bounds = Vec::from_iter(self.results().map(bound).filter(|it| !it.points.is_empty()));
        if bounds.is_empty() {
            return Err(refuse(
                "--ml-bound has nothing to draw: no point of these files has any ml_errors",
            ));
        }
        Ok(bounds)
    }

    fn schemes(&self) -> Result<Vec<Scheme>, Failure> {
        let scheme = |(at, results): (usize, &Results)| {
            let file = self.simulated[at].file.display();
            scheme_of(results)
                .map_err(|it| refuse(format!("cannot use the scheme in {file}: {it}")))
        };
        let schemes = self.results().map(scheme).collect::<Result<Vec<_>, _>>()?;
        if schemes.is_empty() {
            return Err(refuse(
                "a bound needs a scheme, and AFF3CT's traces and plain tables hold none: name one with --scheme",
            ));
        }
        Ok(schemes)
    }
}

/// Standard input can be read only once, and a floor is never written there.
fn load_floor(file: &Path) -> Result<Option<(String, FloorReport)>, FileError> {
    if is_standard_stream(file)
        || !matches!(ResultFormat::of(file), Ok(ResultFormat::Json))
        || !file.is_file()
    {
        return Ok(None);
    }
    FloorReport::load(file)
}

fn refuse(reason: impl ToString) -> Failure {
    Failure::BadInput(reason.to_string())
}
