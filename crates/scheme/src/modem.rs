//! The `modem` and `channel` sections.

use nbtc_modem::{ChannelKind, Complex32, Constellation, Demapping};
use toml::Value;

use crate::SchemeError;
use crate::section::Section;

/// Also returns both choices in words.
pub(crate) fn read_modem(
    section: &mut Section,
    default_constellation: String,
) -> Result<(Constellation, Demapping, String), SchemeError> {
    section.allow(&["constellation", "demapping"])?;
    let (constellation, name) = if section.peek("constellation").is_some_and(Value::is_table) {
        (
            section.table("constellation", "points", read_points)?,
            "a custom constellation".to_owned(),
        )
    } else {
        let name = section.or("constellation", default_constellation)?.to_lowercase();
        let name = if name == "qpsk" { "4-qam".to_owned() } else { name };
        section.record("constellation", &name)?;
        (
            named(&name).map_err(|reason| section.invalid("constellation", reason))?,
            name.to_uppercase(),
        )
    };
    let choices = [
        ("symbol", (Demapping::Symbol, "")),
        ("bitwise", (Demapping::Bitwise, ", demapped bit by bit")),
    ];
    let (demapping, remark) = section.choice("demapping", &choices)?;
    Ok((constellation, demapping, name + remark))
}

fn named(name: &str) -> Result<Constellation, String> {
    let sized =
        name.split_once('-').and_then(|(points, family)| Some((points.parse().ok()?, family)));
    let constellation = match (name, sized) {
        ("bpsk", _) => Ok(Constellation::bpsk()),
        (_, Some((points, "qam"))) => Constellation::qam(points),
        (_, Some((points, "qam-natural"))) => Constellation::natural_qam(points),
        (_, Some((points, "psk"))) => Constellation::psk(points),
        (_, Some((points, "pam"))) => Constellation::pam(points),
        _ => {
            return Err(format!(
                "unknown value {name:?}: use bpsk, or a name such as 64-qam, 8-psk, 4-pam or 16-qam-natural"
            ));
        }
    };
    constellation.map_err(|error| error.to_string())
}

fn read_points(section: &mut Section) -> Result<Constellation, SchemeError> {
    section.allow(&["points", "labels"])?;
    let point = |coordinates: Vec<f32>| match coordinates[..] {
        [re, im] => Some(Complex32::new(re, im)),
        _ => None,
    };
    let points: Option<Vec<Complex32>> =
        section.required::<Vec<_>>("points")?.into_iter().map(point).collect();
    let points = points.ok_or_else(|| section.invalid("points", "write each point as [I, Q]"))?;
    let constellation =
        Constellation::from_points(&points).map_err(|error| section.invalid("points", error))?;
    let labels = section.or("labels", (0..points.len()).collect::<Vec<_>>())?;
    constellation.relabelled(&labels).map_err(|error| section.invalid("labels", error))
}

pub(crate) fn read_channel(section: &mut Section) -> Result<ChannelKind, SchemeError> {
    section.allow(&["kind"])?;
    section.choice("kind", &[("awgn", ChannelKind::Awgn), ("rayleigh", ChannelKind::Rayleigh)])
}
