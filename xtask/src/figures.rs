//! The papers' figures. Each is a file in `xtask/figures` that lists schemes and their SNRs.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, bail};
use nbtc_report::{Curve, Plot, Rate};
use nbtc_run::default_max_frames;
use nbtc_scheme::{Draft, Scheme, SnrList};
use nbtc_sim::Budget;
use serde::Deserialize;

use crate::simulate::sweep;

/// Simulate the papers' figures, and write each as SVG with its data
#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The figures to make [default: all]
    names: Vec<String>,
    /// Name the figures, and make none
    #[arg(long)]
    list: bool,
    /// How deep to simulate
    #[arg(long, value_enum, default_value = "quick")]
    profile: Profile,
    /// Where to write. Results that are already there are continued [default: target/figures]
    #[arg(long, value_name = "FOLDER")]
    out: Option<PathBuf>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Profile {
    /// 5 errors or 1e5 message bits a point: only shows that everything runs
    Tiny,
    /// 100 errors or 1e8 message bits a point
    Quick,
    /// 200 errors or 1e10 message bits a point
    Full,
}

impl Profile {
    fn budget(self, scheme: &Scheme) -> Budget {
        let frames = default_max_frames(scheme);
        match self {
            Self::Tiny => Budget::new(5, frames.div_ceil(1000)),
            Self::Quick => Budget::new(100, frames),
            Self::Full => Budget::new(200, frames * 100),
        }
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Figure {
    title: String,
    /// Whether it shows bit error rates.
    #[serde(default)]
    ber: bool,
    #[serde(rename = "curve")]
    curves: Vec<CurveSource>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct CurveSource {
    label: String,
    scheme: String,
    #[serde(default)]
    set: Vec<String>,
    ebn0: String,
}

pub(crate) fn run(arguments: &Arguments) -> anyhow::Result<()> {
    let mut figures = read_figures()?;
    if let Some(unknown) =
        arguments.names.iter().find(|name| figures.iter().all(|(known, _)| known != *name))
    {
        bail!("there is no figure {unknown:?}: --list names them");
    }
    figures.retain(|(name, _)| arguments.names.is_empty() || arguments.names.contains(name));
    let out = arguments.out.clone().unwrap_or_else(|| crate::repository().join("target/figures"));
    for (name, figure) in figures {
        if arguments.list {
            println!("{name:24} {}", figure.title);
            continue;
        }
        let data = out.join(&name);
        let curves = figure.curves.iter().map(|curve| simulate(curve, arguments.profile, &data));
        let plot = Plot {
            curves: curves.collect::<Result<_, _>>()?,
            title: figure.title,
            rate: if figure.ber { Rate::Bits } else { Rate::Frames },
            ..Plot::default()
        };
        let image = out.join(format!("{name}.svg"));
        plot.save(&image)?;
        println!("{}", image.display());
    }
    Ok(())
}

fn read_figures() -> anyhow::Result<Vec<(String, Figure)>> {
    let mut figures = Vec::new();
    for entry in fs::read_dir(crate::repository().join("xtask/figures"))? {
        let path = entry?.path();
        if path.extension().is_some_and(|extension| extension == "toml") {
            let figure = toml::from_str(&fs::read_to_string(&path)?)
                .with_context(|| path.display().to_string())?;
            figures.push((
                path.file_stem().unwrap_or_default().to_string_lossy().into_owned(),
                figure,
            ));
        }
    }
    figures.sort_by(|(a, _), (b, _)| a.cmp(b));
    Ok(figures)
}

fn simulate(curve: &CurveSource, profile: Profile, folder: &Path) -> anyhow::Result<Curve> {
    let scheme = Draft::load(&curve.scheme)?.set_all(&curve.set)?.build()?;
    let ebn0: SnrList = curve.ebn0.parse()?;
    let points = sweep(&scheme, ebn0.values(), profile.budget(&scheme), folder, &curve.label)?;
    Ok(Curve { label: curve.label.clone(), points })
}
