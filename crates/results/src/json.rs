//! The JSON that results and the program's other output share.

use serde::Serialize;
use serde_json::{Value, json};

/// The version of every JSON format.
pub const FORMAT_VERSION: u64 = 1;
/// Whole numbers up to this are exact as floats.
const MOST_EXACT: f64 = (1u64 << 53) as f64;

/// The fields that open whatever `tool` prints as JSON about the scheme called `name`.
pub fn json_header(tool: &str, name: &str, scheme: &impl Serialize) -> Value {
    json!({
        "format_version": FORMAT_VERSION,
        "nbtc_version": env!("CARGO_PKG_VERSION"),
        "name": name,
        "tool": tool,
        "scheme": scheme,
    })
}

/// JSON with one line for each point and for each section of the scheme.
pub fn json_text(value: &Value) -> String {
    layout(value, 0) + "\n"
}

/// The fields of `head`, and then `runs`, each laid out as in a file of its own.
pub(crate) fn runs_text(head: &Value, runs: impl Iterator<Item = Value>) -> String {
    let runs = Vec::from_iter(runs.map(|run| layout(&run, 0).replace('\n', "\n    ")));
    let head = layout(head, 0);
    let open = head.trim_end_matches('}').trim_end();
    format!("{open},\n  \"runs\": [\n    {}\n  ]\n}}\n", runs.join(",\n    "))
}

fn layout(value: &Value, depth: usize) -> String {
    let (brackets, items): (_, Vec<String>) = match value {
        Value::Object(fields) if depth < 2 => {
            let field = |(key, value): (&String, _)| {
                format!("{}: {}", Value::from(key.as_str()), layout(value, depth + 1))
            };
            (['{', '}'], fields.iter().map(field).collect())
        }
        Value::Array(items) if depth < 2 && !items.is_empty() => {
            (['[', ']'], items.iter().map(Value::to_string).collect())
        }
        _ => return value.to_string(),
    };
    let indent = "  ".repeat(depth);
    format!(
        "{}\n{indent}  {}\n{indent}{}",
        brackets[0],
        items.join(&format!(",\n{indent}  ")),
        brackets[1]
    )
}

/// Turns each float without a fraction into an integer, for a file from a tool that has only floats.
pub(crate) fn restore_integers(value: &mut Value) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(restore_integers),
        Value::Object(fields) => fields.values_mut().for_each(restore_integers),
        _ => {
            let is_whole = |number: &f64| number.fract() == 0.0 && number.abs() <= MOST_EXACT;
            if let Some(number) = value.as_f64().filter(|_| value.is_f64()).filter(is_whole) {
                *value = (number as i64).into();
            }
        }
    }
}

/// The path of the first key whose values differ, with a dot after each name.
pub(crate) fn differing_key(a: &Value, b: &Value) -> Option<String> {
    if a == b {
        return None;
    }
    let (Value::Object(ours), Value::Object(theirs)) = (a, b) else {
        let [mut a, mut b] = [a.clone(), b.clone()];
        restore_integers(&mut a);
        restore_integers(&mut b);
        return (a != b).then(String::new);
    };
    let mut keys = ours.keys().chain(theirs.keys());
    keys.find_map(|key| Some(format!("{key}.{}", differing_key(&a[key], &b[key])?)))
}
