use std::any::Any;
use std::fmt::{self, Write};
use std::path::PathBuf;
use std::rc::Rc;

use nbtc_bounds::{BoundError, Limit, LimitKind};
use nbtc_modem::{ChannelKind, Fading, Noise};
use nbtc_sim::{Link, Snr};
use serde::{Serialize, Serializer};
use toml::{Table, Value};

use crate::assembly::Assembly;
use crate::section::Origin;
use crate::shaping_defaults::read_with_defaults;
use crate::{Registry, SchemeError, Section, SnrList, modem, rate, shaping, symbols, tuned};

/// A checked description with every default spelt out, and the link that it describes.
///
/// It displays as a summary for people, and serializes as the resolved description.
#[derive(Clone)]
pub struct Scheme {
    name: String,
    /// Without the `simulation` section, which says nothing about the link.
    resolved: Table,
    assembly: Assembly,
    files: Vec<PathBuf>,
    warnings: Vec<String>,
}

impl Scheme {
    pub(crate) fn new(
        name: String,
        table: Table,
        origin: Origin,
        registry: &Registry,
    ) -> Result<Self, SchemeError> {
        let origin = Rc::new(origin);
        let read = |root: &mut Section| {
            if modem::peek_discrete(root, registry).is_some() {
                symbols::drop_points(root);
            }
            let read = |root: &mut Section| {
                tuned::expand(root, registry)?;
                Assembly::read(root, registry)
            };
            let message_bits =
                |root: &mut Section| Ok(read(root)?.link.dimensions().message_bits());
            let has_rate = rate::replace_rate(root, registry, message_bits)?;
            read_with_defaults(root, registry, read, |it: &Assembly| &it.link)
                .map_err(|error| if has_rate { rate::blame_rate(error) } else { error })
        };
        let (assembly, mut resolved) = Section::read_root(table, origin.clone(), read)?;
        resolved.retain(|key, _| key != "simulation");
        let files = origin.file.iter().cloned().chain(origin.named_files.take()).collect();
        Ok(Self { name, resolved, assembly, files, warnings: origin.warnings.take() })
    }

    /// The name of its preset or file, followed by its overrides.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The link to simulate.
    pub fn link(&self) -> &Link {
        &self.assembly.link
    }

    /// Its channel. Block fading, a channel of symbols and one that was added to a [`Registry`] have
    /// no kind, and give the default:
    /// [`Scheme::known_channel`] tells the two cases apart.
    pub fn channel_kind(&self) -> ChannelKind {
        self.assembly.channel.unwrap_or_default()
    }

    /// Its channel, if bounds and predictions know it in closed form.
    pub fn known_channel(&self) -> Option<ChannelKind> {
        self.assembly.channel
    }

    /// What may not be as it was meant, though the scheme builds.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The files that it was read from: its own, and those that it names.
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }

    /// What any code of its size could do on its constellation and channel, in one transmission.
    ///
    /// # Errors
    /// If that kind of limit does not exist for them.
    pub fn limit(&self, kind: LimitKind) -> Result<Limit, SchemeError> {
        let refuse = |reason: String| SchemeError::Limit { name: self.name.clone(), reason };
        let modem = self.assembly.link.modem();
        if kind == LimitKind::BicmCapacity && modem.uncoded_bits() > 0 {
            let reason = "uncoded bits are not demapped bit by bit, so the BICM capacity does \
                          not limit them: use the constellation's capacity";
            return Err(refuse(reason.into()));
        }
        let custom = || format!("a custom set of {}", modem.constellation().points().len());
        let name = self.resolved["modem"]["constellation"].as_str();
        let name = name.map_or_else(custom, str::to_uppercase);
        let name = match self.resolved["modem"].get(shaping::KEY).and_then(Value::as_str) {
            Some(kind) => format!("{name} with {kind} shaping"),
            None => name,
        };
        let limit =
            match (self.link().symbol_channel(), self.assembly.fading, self.assembly.channel) {
                (Some(channel), ..) => Limit::of_symbols(kind, modem, channel),
                (_, Some(Fading::Block(fading)), _) if kind == LimitKind::Outage => {
                    Limit::outage(modem, &name, fading)
                }
                (_, Some(Fading::Block(_)), _) => Err(BoundError::OnlyOutage),
                (.., Some(channel)) => Limit::new(kind, modem, &name, channel),
                _ => return Err(refuse("no limit is known for its channel".into())),
            };
        limit.map_err(|error| refuse(error.to_string()))
    }

    /// The frame error rate at `snr` that the uncoded bits of `modem.coded_level_bits` have by
    /// themselves. There is none without such bits, or on a channel that is not known.
    pub fn uncoded_floor(&self, snr: Snr) -> Option<f64> {
        let partition =
            self.assembly.partition.as_ref().filter(|it| it.uncoded_bits_per_point() > 0)?;
        let noise = Noise::from_esn0_db(snr.esn0_db()).ok()?;
        Some(partition.uncoded_floor(
            self.assembly.link.modem().sent_points(),
            noise,
            self.assembly.channel?,
        ))
    }

    /// The code, if it is a `C`, such as `TurboCode<Memory1>` or `LdpcCode`. It lacks any
    /// uncoded bits of `modem.coded_level_bits` and any matcher, which the link's encoder adds.
    pub fn code<C: Any>(&self) -> Option<&C> {
        self.assembly.code.downcast_ref()
    }

    /// The values of Eb/N0 that it suggests.
    pub fn default_ebn0(&self) -> Option<&SnrList> {
        self.assembly.default_ebn0.as_ref()
    }

    /// The resolved description, as a file to edit.
    pub fn to_toml(&self) -> String {
        let mut text = String::new();
        for (name, value) in &self.resolved {
            match value {
                Value::Table(section) => {
                    _ = writeln!(text, "\n[{name}]");
                    section
                        .iter()
                        .for_each(|(key, value)| _ = writeln!(text, "{}", assignment(key, value)));
                }
                value => _ = writeln!(text, "{}", assignment(name, value)),
            }
        }
        if let Some(ebn0) = &self.assembly.default_ebn0 {
            _ = writeln!(text, "\n[simulation]\nebn0 = {}", Value::from(ebn0.to_string()));
        }
        text
    }
}

impl fmt::Display for Scheme {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", self.name)?;
        self.assembly.facts.iter().try_for_each(|(topic, fact)| writeln!(f, "  {topic:<13} {fact}"))
    }
}

impl fmt::Debug for Scheme {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Scheme").field(&self.name).field(&self.resolved).finish()
    }
}

impl Serialize for Scheme {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.resolved.serialize(serializer)
    }
}

/// Inner tables stay on one line, and polynomials are in hexadecimal, as the literature has them.
fn assignment(key: &str, value: &Value) -> String {
    match value {
        Value::Integer(bits) if ["polynomial", "crc"].contains(&key) => {
            format!("{key} = {bits:#x}")
        }
        Value::Table(table) => {
            let entries: Vec<String> =
                table.iter().map(|(key, value)| assignment(key, value)).collect();
            format!("{key} = {{ {} }}", entries.join(", "))
        }
        value => format!("{key} = {value}"),
    }
}
