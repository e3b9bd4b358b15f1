//! The runs of `sim` and `harq`: each scheme with each combination of the varied values.

use nbtc_scheme::{Draft, Scheme, SchemeError};
use serde_json::Value;

use crate::arguments::{SchemeArguments, build_and_warn};
use crate::failure::Failure;

const MOST_RUNS: usize = 1000;

#[derive(clap::Args)]
pub(crate) struct StudyArguments {
    /// Presets (see `nbtc list`), TOML files, results, or - for standard input
    #[arg(required = true, value_name = "SCHEME")]
    schemes: Vec<String>,
    /// Override a key of every scheme; may be repeated
    #[arg(long = "set", value_name = "SECTION.KEY=VALUE")]
    settings: Vec<String>,
    /// Run once for each of these values of a key, on the same noise; may be repeated
    #[arg(long = "vary", value_name = "SECTION.KEY=A,B,C", value_parser = variation)]
    variations: Vec<Variation>,
}

#[derive(Clone)]
struct Variation {
    key: String,
    values: Vec<String>,
}

pub(crate) struct Run {
    pub(crate) scheme: Scheme,
    pub(crate) is_first: bool,
    pub(crate) source: SchemeArguments,
    /// Each varied key, with its value here.
    pub(crate) varied: Vec<(String, Value)>,
    /// What it adds to a row of the table, under [`StudyArguments::headings`].
    pub(crate) cells: Vec<String>,
}

impl StudyArguments {
    /// Whether it is more than one scheme as it stands.
    pub(crate) fn is_study(&self) -> bool {
        self.schemes.len() > 1 || !self.variations.is_empty()
    }

    pub(crate) fn headings(&self) -> Vec<String> {
        let scheme = (self.schemes.len() > 1).then(|| "scheme".to_owned());
        scheme.into_iter().chain(self.variations.iter().map(|it| it.key.clone())).collect()
    }

    /// Builds every run, so that a bad value is found before any is simulated.
    pub(crate) fn runs(
        &self,
        change: impl Fn(Draft) -> Result<Draft, SchemeError>,
    ) -> Result<Vec<Run>, Failure> {
        self.check()?;
        let mut runs: Vec<Run> = Vec::new();
        for name in &self.schemes {
            let source = SchemeArguments::of(name);
            let draft = source.draft()?.set_all(&self.settings)?;
            for values in self.combinations() {
                let pairs = || self.variations.iter().map(|it| &it.key).zip(&values);
                let settings = Vec::from_iter(pairs().map(|(key, value)| format!("{key}={value}")));
                let built = draft.clone().set_all(&settings).and_then(&change);
                let scheme = built.and_then(build_and_warn).map_err(|error| {
                    let run =
                        Vec::from_iter([name].into_iter().chain(&settings).cloned()).join(" ");
                    let run = if self.is_study() { format!("{run}: ") } else { String::new() };
                    Failure::BadInput(format!("{run}{error}"))
                })?;
                if runs.iter().any(|run| run.scheme.name() == scheme.name()) {
                    return Err(Failure::BadInput(format!(
                        "two runs have the name {}: give each value once, and each file a name of its own",
                        scheme.name()
                    )));
                }
                let number = |text: &str| text.parse().map_or(Value::from(text), Value::Number);
                let varied = pairs().map(|(key, value)| (key.clone(), number(value))).collect();
                let own = (self.schemes.len() > 1).then(|| name.clone());
                let cells = own.into_iter().chain(values).collect();
                let (is_first, source) = (runs.is_empty(), SchemeArguments::of(name));
                runs.push(Run { scheme, is_first, source, varied, cells });
            }
        }
        Ok(runs)
    }

    fn check(&self) -> Result<(), Failure> {
        let refuse = |reason: String| Err(Failure::BadInput(reason));
        let counts = self.variations.iter().map(|it| it.values.len());
        if counts.fold(self.schemes.len(), usize::saturating_mul) > MOST_RUNS {
            return refuse(format!("a study may have at most {MOST_RUNS} runs"));
        }
        for (at, Variation { key, .. }) in self.variations.iter().enumerate() {
            let set = self.settings.iter().filter_map(|it| Some(it.split_once('=')?.0.trim()));
            let mut earlier = set.chain(self.variations[..at].iter().map(|it| it.key.as_str()));
            if earlier.any(|other| other.eq_ignore_ascii_case(key)) {
                return refuse(format!("{key} is given twice: list its values in one --vary"));
            }
        }
        Ok(())
    }

    /// The last key changes fastest.
    fn combinations(&self) -> Vec<Vec<String>> {
        self.variations.iter().fold(vec![Vec::new()], |starts, variation| {
            let extended = |start: &Vec<String>| {
                Vec::from_iter(
                    variation
                        .values
                        .iter()
                        .map(|it| [&start[..], std::slice::from_ref(it)].concat()),
                )
            };
            starts.iter().flat_map(extended).collect()
        })
    }
}

/// A comma within brackets or quotes is part of a value.
fn variation(text: &str) -> Result<Variation, &'static str> {
    const FORM: &str = "expected SECTION.KEY=A,B,C, such as decoder.iterations=4,8,16";
    let (key, list) = text.split_once('=').ok_or(FORM)?;
    let (mut depth, mut quote) = (0, None);
    let is_separator = |c: char| {
        match (c, quote) {
            (_, Some(open)) => quote = (c != open).then_some(open),
            ('"' | '\'', _) => quote = Some(c),
            ('[' | '{', _) => depth += 1,
            (']' | '}', _) => depth -= 1,
            _ => {}
        }
        c == ',' && depth == 0 && quote.is_none()
    };
    let values = Vec::from_iter(list.split(is_separator).map(|value| value.trim().to_owned()));
    if values.iter().any(String::is_empty) {
        return Err(FORM);
    }
    Ok(Variation { key: key.trim().to_lowercase(), values })
}
