use std::io::{self, Write};
use std::path::{Path, PathBuf};

use nbtc_bounds::Limit;
use nbtc_experiment::{Event, ExperimentError, Goal, Sweep};
use nbtc_files::{check_not_read, check_writable, write_atomically};
use nbtc_plot::Plot;
use nbtc_results::Results;
use nbtc_scheme::{Draft, LimitKind, Scheme};
use nbtc_sim::Budget;
use serde_json::{Value, json};

use crate::arguments::{SchemeArguments, count, experiment};
use crate::drawing::{self, StyleArguments};
use crate::failure::Failure;
use crate::interrupt;
use crate::output::Findings;
use crate::progress::{Progress, note};

const EXAMPLES: &str = "Examples:
  nbtc compare --bits 256 --rate 1/2 --constellation 4-qam --plot all.svg
  nbtc compare --bits 1536 --rate 2/3 --constellation 256-qam --target-fer 1e-3 --with mine.toml";

const OURS: &str = "nb-tuned";
/// Each standard's preset, with the strongest decoder that is usual for it, in words and as keys.
const BASELINES: [(&str, &str, &[&str]); 4] = [
    (
        "nr-ldpc",
        "5G LDPC, 50 iterations of BP",
        &["decoder.algorithm=belief-propagation", "decoder.iterations=50"],
    ),
    ("nr-polar", "5G polar, list of 32", &["decoder.list_size=32"]),
    (
        "lte-turbo",
        "LTE turbo, 16 iterations of MAP",
        &["decoder.algorithm=map", "decoder.iterations=16"],
    ),
    (
        "dvb-rcs2",
        "DVB-RCS2, 16 iterations of MAP",
        &["decoder.algorithm=map", "decoder.iterations=16"],
    ),
];
/// A curve starts where the normal approximation has this rate, and climbs so far at most.
const FIRST_FER: f64 = 0.1;
const CLIMB_DB: f64 = 30.0;

/// Compare our best code for a size with the standards' codes, each with a strong decoder
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    /// The message bits
    #[arg(long, value_name = "N", value_parser = count)]
    bits: u64,
    /// The rate, such as 1/3
    #[arg(long, value_name = "K/N")]
    rate: String,
    /// A name such as bpsk or 64-qam
    #[arg(long, value_name = "NAME")]
    constellation: String,
    /// The channel
    #[arg(long, value_name = "KIND", default_value = "awgn", value_parser = ["awgn", "rayleigh"])]
    channel: String,
    /// Add a preset, a TOML file or a result's scheme, as it is; may be repeated
    #[arg(long = "with", value_name = "SCHEME")]
    others: Vec<String>,
    /// Find the SNR of this frame error rate
    #[arg(long, value_name = "RATE", default_value = "1e-2")]
    target_fer: f64,
    /// The frame errors of a point, which set the precision
    #[arg(long, value_name = "N", value_parser = count, default_value = "50")]
    errors: u64,
    /// The seed of the messages and the noise
    #[arg(long, value_name = "N", default_value = "1")]
    seed: u64,
    /// The number of threads, which changes no count [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
    /// Keep each code's scheme and results in this folder, and continue from those already there
    #[arg(long, value_name = "FOLDER")]
    out: Option<PathBuf>,
    /// Draw the curves and the normal approximation in a .svg, .png, .pdf, .tex or .csv file
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    /// Print JSON instead of the table
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    style: StyleArguments,
}

/// One of the codes that are compared.
struct Entry {
    /// The name of its files.
    stem: String,
    scheme: Scheme,
    /// Its normal approximation.
    limit: Limit,
}

impl Entry {
    fn new(stem: String, scheme: Scheme) -> Result<Self, Failure> {
        Ok(Self { stem, limit: scheme.limit(LimitKind::Normal)?, scheme })
    }

    fn limit_db(&self, fer: f64) -> Result<f64, Failure> {
        self.limit.ebn0_db_for(fer).map_err(|error| Failure::BadInput(error.to_string()))
    }
}

/// A baseline's preset, and why it does not exist at this size.
type LeftOut = (&'static str, String);

pub(crate) fn run(arguments: &Arguments) -> Result<(), Failure> {
    if arguments.out.as_deref() == Some(Path::new("-")) {
        return Err(Failure::BadInput("--out needs a folder: --json prints the results".into()));
    }
    if arguments.errors < 10 {
        return Err(Failure::BadInput("the search for an SNR needs --errors of 10 or more".into()));
    }
    let (entries, mut left_out) = arguments.entries()?;
    if let Some(folder) = &arguments.out {
        std::fs::create_dir_all(folder).map_err(|error| {
            Failure::BadInput(format!("cannot create {}: {error}", folder.display()))
        })?;
    }
    arguments.style.check_for_rates(arguments.plot.as_deref(), arguments.json)?;
    let ours = &entries[0];
    let limit_db = ours.limit_db(arguments.target_fer)?;
    left_out.iter().for_each(|(name, reason)| note(&format!("{name} is left out: {reason}")));

    interrupt::catch()?;
    let (mut rows, mut runs) = (Vec::new(), Vec::new());
    for entry in &entries {
        match arguments.measure(entry)? {
            Some(results) => {
                rows.push(row(entry, &results, arguments.target_fer)?);
                runs.push(results);
            }
            None => {
                let reason = format!("it does not reach FER {:e}", arguments.target_fer);
                note(&format!("{} is left out: {reason}", entry.scheme.name()));
                left_out.push((&entry.stem, reason));
            }
        }
    }

    if arguments.plot.as_deref() != Some(Path::new("-")) {
        let left_out =
            left_out.iter().map(|(name, reason)| json!({ "name": name, "reason": reason }));
        let mut findings = Findings::new("compare", &ours.scheme, arguments.seed);
        findings.add_to_json("target_fer", arguments.target_fer);
        findings
            .remark("target", format!("FER {:e} on {}", arguments.target_fer, arguments.link()));
        findings.add("normal_approximation_db", limit_db).add("codes", rows);
        findings
            .add_to_json("left_out", Value::from_iter(left_out))
            .add_to_json("runs", json!(runs));
        let text = if arguments.json { findings.to_json() } else { findings.to_string() };
        io::stdout().write_all(text.as_bytes())?;
    }
    let Some(path) = &arguments.plot else { return Ok(()) };
    let mut plot = Plot::new(runs.iter().map(Results::curve));
    let title = format!("{} bits, rate {}, {}", arguments.bits, arguments.rate, arguments.link());
    (plot.title, plot.style) = (arguments.style.title_or(&title), arguments.style.style());
    plot.limits.extend(entries.iter().map(|entry| entry.limit.clone()));
    plot.limit_labels = drawing::limit_labels(&[], &plot.limits);
    drawing::save(&plot.figure()?, path)
}

impl Arguments {
    fn link(&self) -> String {
        let channel = if self.channel == "awgn" { "AWGN" } else { "Rayleigh fading" };
        format!("{}, {channel}", self.constellation.to_uppercase())
    }

    /// Ours comes first.
    fn entries(&self) -> Result<(Vec<Entry>, Vec<LeftOut>), Failure> {
        let sized = |preset| {
            Draft::preset(preset)?
                .with("code.bits", self.bits)?
                .with("modem.constellation", &self.constellation)?
                .with("channel.kind", &self.channel)
        };
        let ours =
            sized(OURS)?.set(&format!("code.rate={}", self.rate))?.with_name(OURS).build()?;
        let coded_bits = ours.link().modem().layout().sent_bits();
        let (mut entries, mut left_out) = (vec![Entry::new(OURS.into(), ours)?], Vec::new());
        for (preset, name, settings) in BASELINES {
            let draft = sized(preset)?.with("code.coded_bits", coded_bits)?.set_all(settings)?;
            match draft.with_name(name).build() {
                Ok(scheme) => entries.push(Entry::new(preset.into(), scheme)?),
                Err(reason) => left_out.push((preset, reason.to_string())),
            }
        }
        let mut inputs = Vec::new();
        for (number, source) in (1..).zip(&self.others) {
            let given = SchemeArguments::of(source);
            let scheme = given.build()?;
            inputs.extend(given.files(&scheme));
            let scheme = match entries.iter().any(|entry| entry.scheme.name() == scheme.name()) {
                true => Draft::from_description(&format!("--with {source}"), &scheme)?.build()?,
                false => scheme,
            };
            let entry = Entry::new(format!("with-{number}"), scheme)?;
            if entry.limit != entries[0].limit {
                note(&format!(
                    "warning: {source} has another size, constellation or channel, so its gap is to its own limit"
                ));
            }
            entries.push(entry);
        }
        let schemes = entries.iter().filter_map(|entry| self.file(entry, "toml"));
        schemes.chain(self.plot.clone()).try_for_each(|path| check_not_read(&path, &inputs))?;
        Ok((entries, left_out))
    }

    fn file(&self, entry: &Entry, extension: &str) -> Option<PathBuf> {
        self.out.as_ref().map(|folder| folder.join(format!("{}.{extension}", entry.stem)))
    }

    /// `None` if no SNR gives the target rate.
    fn measure(&self, entry: &Entry) -> Result<Option<Results>, Failure> {
        let (scheme, budget) = (&entry.scheme, Budget::new(self.errors, u64::MAX));
        let experiment = experiment(scheme, self.threads).with_seed(self.seed);
        let mut job = experiment.job(&sweep(entry)?, Goal::TargetFer(self.target_fer), budget)?;
        if let Some((results, path)) = self.file(entry, "json").zip(self.file(entry, "toml")) {
            job = job.with_checkpoint(results)?;
            write_scheme(scheme, &path)?;
        }
        note(scheme.name());
        let mut progress = Progress::new(job.budget());
        let results = job.run_with(|event| {
            match event {
                Event::Progress(point) => progress.update(point),
                _ => progress.clear(),
            }
            interrupt::flow()
        });
        match results {
            _ if interrupt::has_come() => Err(Failure::Interrupted),
            Err(
                ExperimentError::TargetMissed { .. } | ExperimentError::FailsWithoutNoise { .. },
            ) => Ok(None),
            results => Ok(Some(results?)),
        }
    }
}

/// A file that is there already may have been edited, and is left as it is.
fn write_scheme(scheme: &Scheme, path: &Path) -> Result<(), Failure> {
    if !path.exists() {
        check_writable(path)?;
        write_atomically(path, scheme.to_toml().as_bytes())?;
    }
    Ok(())
}

/// Even steps, so that the lines between the points follow the curve. A long code's curve is steep.
fn sweep(entry: &Entry) -> Result<Sweep, Failure> {
    let step_db = match entry.scheme.link().dimensions().message_bits() {
        ..200 => 0.5,
        200..2000 => 0.25,
        _ => 0.1,
    };
    let first = (entry.limit_db(FIRST_FER)? / step_db).floor();
    let steps = (0..(CLIMB_DB / step_db) as u32).map(|steps| (first + f64::from(steps)) * step_db);
    Ok(Sweep::EbN0(steps.map(|db| (db * 100.0).round() / 100.0).collect()))
}

fn row(entry: &Entry, results: &Results, fer: f64) -> Result<Value, Failure> {
    let target = results.target.ok_or(Failure::Interrupted)?;
    let distance = |ebn0_db: f64| (ebn0_db - target.ebn0_db).abs();
    let nearest =
        results.points.iter().min_by(|a, b| distance(a.ebn0_db).total_cmp(&distance(b.ebn0_db)));
    Ok(json!({
        "name": entry.scheme.name(),
        "ebn0_db": target.ebn0_db,
        "ebn0_low_db": target.ebn0_low_db,
        "ebn0_high_db": target.ebn0_high_db,
        "gap_db": target.ebn0_db - entry.limit_db(fer)?,
        "decode_mbps": nearest.map(|point| point.decode_mbps),
    }))
}
