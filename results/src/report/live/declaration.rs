//! A pivot as the `[[table]]` of a campaign file.

use linelab_core::Value;

use crate::{Best, TableSpec};

/// A number of up to so many characters passes through TOML's floats unchanged.
const MAX_BARE_NUMBER: usize = 15;

pub(super) fn declaration(spec: &TableSpec) -> String {
    let mut lines = vec!["[[table]]".to_owned()];
    lines.push(format!("name = {}", quoted(&spec.name)));
    if let Some(caption) = &spec.caption {
        lines.push(format!("caption = {}", quoted(caption)));
    }
    for (key, names) in [
        ("experiment", &spec.experiments),
        ("rows", &spec.rows),
        ("columns", &spec.columns),
        ("values", &spec.values),
        ("summary", &spec.summary),
    ] {
        if !names.is_empty() {
            let words = names.iter().map(|name| quoted(name));
            lines.push(format!("{key} = {}", list(words)));
        }
    }
    for (field, values) in &spec.filter {
        let words = values.iter().map(literal);
        lines.push(format!("where.{} = {}", key(field), list(words)));
    }
    if let Some(digits) = spec.digits {
        lines.push(format!("digits = {digits}"));
    }
    if let Some(best) = spec.bold {
        lines.push(format!("bold = {}", quoted(best_name(best))));
    }
    lines.join("\n") + "\n"
}

pub(super) fn best_name(best: Best) -> &'static str {
    match best {
        Best::Least => "least",
        Best::Greatest => "greatest",
    }
}

fn list(words: impl Iterator<Item = String>) -> String {
    format!("[{}]", Vec::from_iter(words).join(", "))
}

/// TOML has all of JSON's escapes that are used here, and forbids one more character.
fn quoted(text: &str) -> String {
    let json = serde_json::Value::from(text).to_string();
    json.replace('\u{7f}', "\\u007f")
}

fn key(name: &str) -> String {
    let is_bare = name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    if is_bare { name.into() } else { quoted(name) }
}

/// `where` compares what values print as. So quotes can go where a value prints as it is written.
fn literal(value: &Value) -> String {
    let text = value.to_string();
    let guessed = Value::guess(&text);
    let prints_alike = !matches!(guessed, Value::Text(_)) && guessed.to_string() == text;
    if prints_alike && text.len() <= MAX_BARE_NUMBER {
        text
    } else {
        quoted(&text)
    }
}
