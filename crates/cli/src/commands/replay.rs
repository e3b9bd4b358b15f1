use std::io::{self, Write};
use std::path::PathBuf;

use nbtc_experiment::Selection;
use nbtc_results::__private::place;
use nbtc_results::{Results, Study};
use nbtc_scheme::{Draft, Scheme, SnrList};
use nbtc_sim::Verdict;

use crate::arguments::{count, experiment};
use crate::failure::Failure;
use crate::output::Replays;
use crate::progress::note;

const EXAMPLES: &str = "Examples:
  nbtc replay floor.json
  nbtc replay floor.json --ebn0 4 --set decoder.algorithm=map --set decoder.iterations=30";

/// Decode the failed frames of a result again, and tell how each fails
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    /// A result from `nbtc sim --out` or `nbtc merge`
    file: PathBuf,
    /// The run to take from a study, counted from 1
    #[arg(long, value_name = "N", value_parser = count)]
    run: Option<u64>,
    /// Override a key of the decoder; may be repeated
    #[arg(long = "set", value_name = "decoder.KEY=VALUE")]
    settings: Vec<String>,
    /// Only the points at these values of Eb/N0
    #[arg(long, value_name = "DB", allow_hyphen_values = true, group = "points")]
    ebn0: Option<SnrList>,
    /// Only the points at these values of Es/N0
    #[arg(long, value_name = "DB", allow_hyphen_values = true, group = "points")]
    esn0: Option<SnrList>,
    /// Only the points at these probabilities of a symmetric or erasure channel
    #[arg(long, value_name = "P", value_parser = SnrList::of_probabilities, group = "points")]
    probability: Option<SnrList>,
    /// The frames with these numbers, instead of those that the file lists
    #[arg(long = "frame", value_name = "N", value_delimiter = ',')]
    frames: Vec<u64>,
    /// The number of threads [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
    /// Print JSON instead of the table
    #[arg(long)]
    json: bool,
}

pub(crate) fn run(arguments: Arguments) -> Result<(), Failure> {
    let Arguments { file, run, settings, ebn0, esn0, probability, frames, threads, json } =
        arguments;
    let results = chosen(Study::load(&file)?, run)?;
    let mut selection = Selection::default();
    [selection.ebn0_db, selection.esn0_db, selection.probabilities] = [ebn0, esn0, probability]
        .map(|list| list.map(|it| it.values().to_vec()).unwrap_or_default());
    selection.frames = frames;
    let scheme = with_receiver(&results, &settings)
        .map_err(|reason| Failure::BadInput(format!("cannot replay: {reason}")))?;
    let points = experiment(&scheme, threads).replay(&results, &selection)?;
    let replays = Replays { scheme, seed: results.seed, points };
    let text = if json { replays.to_json() } else { replays.to_string() };
    io::stdout().write_all(text.as_bytes())?;
    if !selection.frames.is_empty() {
        return Ok(());
    }
    for point in selection.points(&results)? {
        let (listed, errors) = (point.failed_frames.len() as u64, point.frame_errors);
        if listed < errors {
            note(&format!("At {} the file lists {listed} of its {errors} errors.", place(point)));
        }
    }
    let mut frames = replays.points.iter().flat_map(|point| &point.frames);
    if settings.is_empty() && frames.any(|frame| frame.verdict == Verdict::Correct) {
        note(
            "Some listed frames do not fail: the file was edited, or the decoder has changed since.",
        );
    }
    Ok(())
}

fn chosen(mut study: Study, number: Option<u64>) -> Result<Results, Failure> {
    let number = number.or((study.runs.len() == 1).then_some(1));
    match number.filter(|&number| number <= study.runs.len() as u64) {
        Some(number) => Ok(study.runs.swap_remove(number as usize - 1)),
        None => {
            let names = (1..).zip(&study.runs).map(|(at, run)| format!("\n{at:4}  {}", run.name));
            Err(Failure::BadInput(format!(
                "choose one of these with --run:{}",
                String::from_iter(names)
            )))
        }
    }
}

/// The scheme of `results`, with `settings` that change only its receiver.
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
    let draft = Draft::from_description(&results.name, &results.description);
    draft.and_then(|draft| draft.set_all(settings)?.build()).map_err(|error| error.to_string())
}
