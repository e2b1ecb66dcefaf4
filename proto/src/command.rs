//! A user's own solver, as a task carries it.

use std::collections::BTreeMap;
use std::path::{Component, Path};

use serde::{Deserialize, Serialize};

/// The placeholders that are not parameters.
pub const BUILT_IN_PLACEHOLDERS: &[&str] =
    &["instance", "task", "seed", "time_limit", "memory_limit"];

/// How to run a user's own solver and read what it prints, as far as every release understands it.
///
/// Its JSON is part of a task's identity. Further keys belong in `linelab_external::Description`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct CommandSpec {
    /// The program, then its arguments.
    pub arguments: Vec<String>,
    /// The files that travel with it, such as its script.
    pub files: Vec<CommandFile>,
    /// The instance's own file, if the solver reads that.
    pub instance: Option<CommandFile>,
    /// Regular expressions by figure. With these, the solver does not print JSON.
    pub patterns: BTreeMap<String, String>,
    /// Whether it gives solutions that a checker can judge.
    pub checked: bool,
}

/// A file that a worker fetches and puts in the solver's scratch folder.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct CommandFile {
    /// Its path in the scratch folder.
    pub name: String,
    /// The hash to fetch it by.
    pub hash: [u8; 16],
    /// Whether it can be run as a program.
    pub executable: bool,
}

impl CommandSpec {
    /// The solver's files, then the instance's own if it reads that.
    pub fn all_files(&self) -> impl Iterator<Item = &CommandFile> {
        self.files.iter().chain(&self.instance)
    }
}

/// Whether a path stays below the folder that it is joined to.
pub fn stays_inside(path: &str) -> bool {
    Path::new(path)
        .components()
        .all(|part| matches!(part, Component::Normal(_) | Component::CurDir))
}

/// Replaces each `{name}` in an argument by its `value`. `{{name}}` stands for `{name}`, and
/// `${name}` and other braces stay as they are.
///
/// ```
/// let filled = linelab_proto::fill_placeholders("--seed={seed}", |_| Ok::<_, ()>("7".into()));
/// assert_eq!(filled.unwrap(), "--seed=7");
/// ```
pub fn fill_placeholders<E>(
    argument: &str,
    mut value: impl FnMut(&str) -> Result<String, E>,
) -> Result<String, E> {
    let mut filled = String::new();
    let mut rest = argument;
    while let Some((before, after_brace)) = rest.split_once('{') {
        filled += before;
        match after_brace.split_once('}') {
            Some((name, after_name)) if is_name(name) && !filled.ends_with('$') => {
                // In `{{name}}`, the last round copied the first brace, since `{name` is no name.
                let is_doubled =
                    before.is_empty() && filled.ends_with('{') && after_name.starts_with('}');
                if is_doubled {
                    // The inner braces are dropped, and the last one is copied with the rest.
                    filled += name;
                } else {
                    filled += &value(name)?;
                }
                rest = after_name;
            }
            _ => {
                filled.push('{');
                rest = after_brace;
            }
        }
    }
    Ok(filled + rest)
}

fn is_name(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_alphabetic())
        && text.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
}

#[cfg(test)]
#[test]
fn only_names_in_single_braces_are_placeholders() {
    let argument = r#"-t={theta}{x} {{print}} ${HOME} {"a":{n}} {} {"#;
    let filled = fill_placeholders(argument, |name| Ok::<_, ()>(format!("<{{{name}}}>")));
    let expected = r#"-t=<{theta}><{x}> {print} ${HOME} {"a":<{n}>} {} {"#;
    assert_eq!(filled.unwrap(), expected);
}
