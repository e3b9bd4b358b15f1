use std::path::PathBuf;

use nbtc_report::{Curve, Plot, Rate, Results, SnrAxis, check_writable};

use crate::failure::Failure;

/// Draw stored results, one curve for each file
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  nbtc plot a.json b.csv --label 'with Γ' --label without --out fer.png"
)]
pub(crate) struct Arguments {
    /// Results from `nbtc sim --out`, as JSON or CSV
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The image to write: .svg or .png
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    /// Show the bit error rate instead of the frame error rate
    #[arg(long)]
    ber: bool,
    /// Show Es/N0 instead of Eb/N0
    #[arg(long)]
    esn0: bool,
    /// The line above the plot
    #[arg(long, value_name = "TEXT")]
    title: Option<String>,
    /// The legend of each file in turn [default: the name of its scheme, or of the file]
    #[arg(long = "label", value_name = "TEXT")]
    labels: Vec<String>,
}

pub(crate) fn run(arguments: Arguments) -> Result<(), Failure> {
    let Arguments { files, out, ber, esn0, title, labels } = arguments;
    if labels.len() > files.len() {
        return Err(Failure::BadInput(format!(
            "there are {} labels for {} files",
            labels.len(),
            files.len()
        )));
    }
    check_writable(&out)?;
    let mut curves = files
        .iter()
        .map(|file| Results::load(file).map(Curve::from))
        .collect::<Result<Vec<_>, _>>()?;
    let names: Vec<String> = curves.iter().map(|curve| curve.label.clone()).collect();
    for (curve, file) in curves.iter_mut().zip(&files) {
        if names.iter().filter(|name| **name == curve.label).count() > 1 {
            curve.label = file.display().to_string();
        }
    }
    for (curve, label) in curves.iter_mut().zip(labels) {
        curve.label = label;
    }
    let rate = if ber { Rate::Bits } else { Rate::Frames };
    let snr = if esn0 { SnrAxis::EsN0 } else { SnrAxis::EbN0 };
    Ok(Plot { title: title.unwrap_or_default(), rate, snr, curves }.save(&out)?)
}
