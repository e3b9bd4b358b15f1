//! Short labels for runs that are shown together. A run's name is its scheme and then its overrides.

use serde_json::Value;

use crate::Results;

/// A longer value, such as a table, gets a number in its place.
const LONGEST_VALUE: usize = 48;
/// Runs of one name that differ in more keys than this are not told apart by them.
const MOST_KEYS: usize = 4;
/// Keys that do not follow from other keys, so that a difference in them is always worth naming.
const LINK_KEYS: [&str; 3] = ["code.bits", "modem.constellation", "channel.kind"];

/// What some runs have in common, and what tells each from the others.
pub struct Labels {
    /// The scheme and the overrides of all of them.
    pub shared: String,
    /// The rest, for each run.
    pub own: Vec<String>,
}

impl Labels {
    /// A lone run keeps its name.
    pub fn of(runs: &[&Results]) -> Self {
        if let [run] = runs {
            return Self { shared: String::new(), own: vec![run.name.clone()] };
        }
        let mut labels = Self::without(runs, "");
        let own = labels.own.clone();
        for (at, label) in labels.own.iter_mut().enumerate() {
            let twins = runs.iter().zip(&own).filter(|(_, other)| **other == own[at]);
            let twins = Vec::from_iter(twins.map(|(run, _)| *run));
            let parts = [label.clone()].into_iter().chain(differences(runs[at], &twins));
            *label = joined(parts);
        }
        labels
    }

    /// Labels that leave out `key`, so that runs which differ only there get the same one.
    pub fn without(runs: &[&Results], key: &str) -> Self {
        let names = Vec::from_iter(runs.iter().map(|run| parts(&run.name)));
        let mut keys = Vec::new();
        for &(other, _) in names.iter().flat_map(|(_, overrides)| overrides) {
            keys.extend((other != key && !keys.contains(&other)).then_some(other));
        }
        // A scheme's file may have been edited between two runs, which their names do not show.
        let is_edited = |at: usize, key: &str| {
            let mut namesakes = (0..runs.len()).filter(|&other| names[other].0 == names[at].0);
            LINK_KEYS.contains(&key)
                && namesakes.any(|other| setting(runs[other], key) != setting(runs[at], key))
        };
        for other in LINK_KEYS {
            let is_new = other != key && !keys.contains(&other);
            keys.extend(
                (is_new && (0..runs.len()).any(|at| is_edited(at, other))).then_some(other),
            );
        }
        let is_one_scheme = names.iter().all(|name| name.0 == names[0].0);
        let scheme =
            |at: usize, is_shown: bool| Vec::from_iter(is_shown.then(|| names[at].0.into()));
        let mut shared = if runs.is_empty() { Vec::new() } else { scheme(0, is_one_scheme) };
        let mut own = Vec::from_iter((0..runs.len()).map(|at| scheme(at, !is_one_scheme)));
        for key in &keys {
            let values = Vec::from_iter(runs.iter().map(|run| setting(run, key)));
            let text = |at: usize| Some(assignment(key, &keys, values[at].as_ref()?, &values));
            if values.iter().all(|value| *value == values[0]) {
                shared.extend(text(0));
                continue;
            }
            // A default is named only beside a run of the same scheme that overrides it.
            let overriding = names.iter().filter(|name| name.1.iter().any(|it| it.0 == *key));
            let schemes = Vec::from_iter(overriding.map(|name| name.0));
            for (at, label) in own.iter_mut().enumerate() {
                label.extend(
                    text(at).filter(|_| schemes.contains(&names[at].0) || is_edited(at, key)),
                );
            }
        }
        Self { shared: joined(shared), own: own.into_iter().map(joined).collect() }
    }
}

/// The value of `key` in `run`: as an override wrote it, or else from the description.
pub fn setting(run: &Results, key: &str) -> Option<String> {
    let given = parts(&run.name).1.into_iter().rfind(|it| it.0.eq_ignore_ascii_case(key));
    let stored = || key.split('.').try_fold(&run.description, |table, name| table.get(name));
    given.map(|it| it.1.to_owned()).or_else(|| stored().map(plain))
}

/// A value without the quotes of a string.
pub fn plain(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}

/// The scheme in `name`, and its overrides as keys and values.
fn parts(name: &str) -> (&str, Vec<(&str, &str)>) {
    let starts_an_override = |&space: &usize| {
        name[space + 1..].split_once('=').is_some_and(|(key, value)| {
            key.chars().all(|c| c.is_ascii_alphanumeric() || "._".contains(c))
                && (key.contains('.') || value.starts_with('{'))
        })
    };
    let spaces = name.match_indices(' ').map(|(at, _)| at).filter(starts_an_override);
    let ends = Vec::from_iter(spaces.chain([name.len()]));
    let overrides =
        ends.array_windows().filter_map(|&[from, to]| name[from + 1..to].split_once('='));
    (&name[..ends[0]], overrides.collect())
}

/// `key = value`, with as little of the key as tells it from the other `keys`.
fn assignment(key: &str, keys: &[&str], value: &str, values: &[Option<String>]) -> String {
    let last = key.rsplit('.').next().unwrap_or(key);
    let namesakes = keys.iter().filter(|other| other.rsplit('.').next() == Some(last)).count();
    let key = if namesakes > 1 || last == "kind" { key } else { last };
    if value.chars().count() <= LONGEST_VALUE {
        return format!("{key} = {value}");
    }
    let first = values.iter().position(|other| other.as_deref() == Some(value));
    format!("{key} no. {}", first.unwrap_or_default() + 1)
}

/// What tells `run` from its `twins` of the same name, as when a scheme's file was edited.
fn differences(run: &Results, twins: &[&Results]) -> Vec<String> {
    let mut keys = Vec::new();
    for twin in twins {
        differing_keys(&twins[0].description, &twin.description, "", &mut keys);
    }
    let keys = Vec::from_iter(keys.iter().map(String::as_str).filter(|it| *it != "simulation"));
    let text = |key: &&str| {
        let values = Vec::from_iter(twins.iter().map(|twin| setting(twin, key)));
        Some(assignment(key, &keys, &setting(run, key)?, &values))
    };
    let mut texts =
        Vec::from_iter(keys.iter().filter(|_| keys.len() <= MOST_KEYS).filter_map(text));
    texts.extend(twins.iter().any(|it| it.seed != run.seed).then(|| format!("seed {}", run.seed)));
    texts
}

fn differing_keys(a: &Value, b: &Value, path: &str, found: &mut Vec<String>) {
    if let (Value::Object(ours), Value::Object(theirs)) = (a, b)
        && path != "simulation"
    {
        for key in ours.keys().chain(theirs.keys().filter(|key| !ours.contains_key(*key))) {
            let inner = if path.is_empty() { key.clone() } else { format!("{path}.{key}") };
            differing_keys(&a[key], &b[key], &inner, found);
        }
    } else if a != b && !found.iter().any(|it| it == path) {
        found.push(path.to_owned());
    }
}

fn joined(parts: impl IntoIterator<Item = String>) -> String {
    Vec::from_iter(parts.into_iter().filter(|part| !part.is_empty())).join(", ")
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn labels(runs: &[(&str, u64)]) -> (String, Vec<String>) {
        let run = |&(name, iterations): &(&str, u64)| {
            Results::new(name, json!({ "decoder": { "iterations": iterations } }), 1)
        };
        let runs = Vec::from_iter(runs.iter().map(run));
        let Labels { shared, own } = Labels::of(&Vec::from_iter(&runs));
        (shared, own)
    }

    #[test]
    fn labels_name_only_what_differs() {
        let (shared, own) =
            labels(&[("a code.rate=1/2", 8), ("a code.rate=1/2 decoder.iterations=4", 4)]);
        assert_eq!(shared, "a, rate = 1/2");
        assert_eq!(own, ["iterations = 8", "iterations = 4"]);
        let other_schemes = labels(&[("my a", 8), ("b decoder.iterations=4", 4)]);
        assert_eq!(other_schemes.1, ["my a", "b, iterations = 4"]);
        assert_eq!(labels(&[("a", 8), ("a", 4)]).1, ["iterations = 8", "iterations = 4"]);
    }

    #[test]
    fn an_edited_channel_is_named() {
        let runs = [(4, "awgn"), (8, "rayleigh")].map(|(iterations, kind)| {
            let name = format!("a decoder.iterations={iterations}");
            Results::new(&name, json!({ "channel": { "kind": kind } }), 1)
        });
        let labels = Labels::without(&Vec::from_iter(&runs), "decoder.iterations");
        assert_eq!(labels.own, ["channel.kind = awgn", "channel.kind = rayleigh"]);
    }

    #[test]
    fn a_value_may_hold_spaces_and_keys() {
        let (scheme, overrides) = parts("x y code.matrix={kind='peg', rows=4} modem={}");
        assert_eq!(scheme, "x y");
        assert_eq!(overrides, [("code.matrix", "{kind='peg', rows=4}"), ("modem", "{}")]);
    }
}
