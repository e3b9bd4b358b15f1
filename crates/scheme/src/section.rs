//! Reads one table of a scheme, and records each value that it ends up using.

use std::fmt::Display;

use serde::Serialize;
use serde::de::DeserializeOwned;
use toml::{Table, Value};

use crate::SchemeError;
use crate::error::advice;

#[derive(Clone)]
pub(crate) struct Section {
    path: String,
    unread: Table,
    resolved: Table,
}

impl Section {
    pub(crate) fn root(table: Table) -> Self {
        Self { path: String::new(), unread: table, resolved: Table::new() }
    }

    /// Refuses any key outside `known`. Call it first, so that a misspelt key is not reported as missing.
    pub(crate) fn allow(&self, known: &[&str]) -> Result<(), SchemeError> {
        match self.unread.keys().find(|key| !known.contains(&key.as_str())) {
            Some(key) => Err(SchemeError::UnknownKey {
                key: self.path_of(key),
                advice: advice(key, known.iter().copied()),
            }),
            None => Ok(()),
        }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.unread.is_empty()
    }

    pub(crate) fn peek(&self, key: &str) -> Option<&Value> {
        self.unread.get(key)
    }

    /// Gives `key` a value, as if the scheme had, unless it has one. A table of no other kind gets the keys that it lacks.
    pub(crate) fn suggest(&mut self, key: &str, value: impl Into<Value>) {
        let value = value.into();
        if let (Value::Table(given), Value::Table(more)) =
            (self.unread.entry(key).or_insert(value.clone()), value)
            && given.get("kind").is_none_or(|kind| Some(kind) == more.get("kind"))
        {
            more.into_iter().for_each(|(key, value)| _ = given.entry(key).or_insert(value));
        }
    }

    /// A list of lists, where one list may stand alone.
    pub(crate) fn list_or_lists<T: DeserializeOwned>(
        &mut self,
        key: &str,
    ) -> Result<Vec<Vec<T>>, SchemeError> {
        match self.peek(key).and_then(|list| list.get(0)) {
            Some(Value::Array(_)) => self.required(key),
            _ => Ok(vec![self.required(key)?]),
        }
    }

    pub(crate) fn optional<T: DeserializeOwned>(
        &mut self,
        key: &str,
    ) -> Result<Option<T>, SchemeError> {
        let Some(value) = self.unread.remove(key) else { return Ok(None) };
        let parsed = value
            .clone()
            .try_into()
            .map_err(|error: toml::de::Error| self.invalid(key, plain_words(error.message())))?;
        self.resolved.insert(key.to_owned(), value);
        Ok(Some(parsed))
    }

    pub(crate) fn required<T: DeserializeOwned>(&mut self, key: &str) -> Result<T, SchemeError> {
        self.optional(key)?.ok_or_else(|| SchemeError::MissingKey { key: self.path_of(key) })
    }

    pub(crate) fn or<T: DeserializeOwned + Serialize>(
        &mut self,
        key: &str,
        default: T,
    ) -> Result<T, SchemeError> {
        let value = self.optional(key)?.unwrap_or(default);
        self.record(key, &value)?;
        Ok(value)
    }

    /// Goes through f64, so that the resolved scheme says 0.7 and not 0.699999988.
    pub(crate) fn real_or(&mut self, key: &str, default: f32) -> Result<f32, SchemeError> {
        Ok(self.or(key, f64::from(default))? as f32)
    }

    /// One of `choices`, by name in any letter case. The first is the default.
    pub(crate) fn choice<T: Copy>(
        &mut self,
        key: &str,
        choices: &[(&str, T)],
    ) -> Result<T, SchemeError> {
        let name = self.or(key, choices[0].0.to_owned())?;
        let Some((name, choice)) =
            choices.iter().find(|(known, _)| known.eq_ignore_ascii_case(&name))
        else {
            let advice = advice(&name, choices.iter().map(|(name, _)| *name));
            return Err(self.invalid(key, format_args!("unknown value {name:?}: {advice}")));
        };
        self.record(key, name)?;
        Ok(*choice)
    }

    /// The same, without a default.
    pub(crate) fn required_choice<T: Copy>(
        &mut self,
        key: &str,
        choices: &[(&str, T)],
    ) -> Result<T, SchemeError> {
        if self.peek(key).is_none() {
            let names: Vec<&str> = choices.iter().map(|(name, _)| *name).collect();
            return Err(SchemeError::MissingKey {
                key: format!("{}, one of {}", self.path_of(key), names.join(", ")),
            });
        }
        self.choice(key, choices)
    }

    pub(crate) fn record(&mut self, key: &str, value: &impl Serialize) -> Result<(), SchemeError> {
        let value = Value::try_from(value).map_err(|error| self.invalid(key, error))?;
        self.resolved.insert(key.to_owned(), value);
        Ok(())
    }

    /// Leaves `key` out of the resolved scheme, which says the same in another way.
    pub(crate) fn forget(&mut self, key: &str) {
        self.resolved.remove(key);
    }

    /// Reads the table under `key`, which is empty if absent. A key that `read` leaves unread is an
    /// error, which blames the key `deciding`.
    pub(crate) fn table<T>(
        &mut self,
        key: &str,
        deciding: &str,
        read: impl FnOnce(&mut Section) -> Result<T, SchemeError>,
    ) -> Result<T, SchemeError> {
        if let (Some(Value::String(name)), "kind") = (self.peek(key), deciding) {
            return Err(self.invalid(
                key,
                format_args!("it is a table: set {}.kind to {name:?}", self.path_of(key)),
            ));
        }
        let unread = self.optional(key)?.unwrap_or_default();
        let mut inner = Self { path: self.path_of(key), unread, resolved: Table::new() };
        let value = read(&mut inner)?;
        if let Some(key) = inner.unread.keys().next() {
            return Err(SchemeError::Inapplicable {
                key: inner.path_of(key),
                deciding: inner.path_of(deciding),
            });
        }
        self.resolved.insert(key.to_owned(), Value::Table(inner.resolved));
        Ok(value)
    }

    pub(crate) fn invalid(&self, key: &str, reason: impl Display) -> SchemeError {
        SchemeError::Value { key: self.path_of(key), reason: reason.to_string() }
    }

    /// An error about the whole table.
    pub(crate) fn refuse(&self, reason: impl Display) -> SchemeError {
        SchemeError::Value { key: self.path.clone(), reason: reason.to_string() }
    }

    /// Those of `keys` that have been read, each as `key = value`.
    pub(crate) fn resolved_among(&self, keys: &[&str]) -> Vec<String> {
        let entries = self.resolved.iter().filter(|(key, _)| keys.contains(&key.as_str()));
        entries.map(|(key, value)| format!("{key} = {value}")).collect()
    }

    pub(crate) fn into_resolved(self) -> Table {
        self.resolved
    }

    fn path_of(&self, key: &str) -> String {
        if self.path.is_empty() { key.to_owned() } else { format!("{}.{key}", self.path) }
    }
}

/// Replaces the Rust type at the end of a serde message.
fn plain_words(message: &str) -> String {
    let Some((found, expected)) = message.rsplit_once(", expected ") else {
        return message.to_owned();
    };
    let expected = match expected {
        "usize" | "u64" | "u32" | "u16" => "a whole number, not negative and not huge",
        "f32" | "f64" => "a number",
        "a sequence" => "a list such as [1, 2]",
        "a map" => "a table such as { key = value }",
        other => other,
    };
    format!("{found}, expected {expected}")
}
