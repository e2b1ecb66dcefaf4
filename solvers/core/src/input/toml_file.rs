//! TOML files, read into serde types.

use std::fmt;

use serde::de::{self, DeserializeOwned, IntoDeserializer};
use serde::{Deserialize, Deserializer, Serialize};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::error::{InputError, unknown};
use super::source::Source;
use crate::{Parameter, Params, Value};

impl Source {
    /// Reads the text as TOML. An error has its line, and suggests a key for a misspelt one.
    pub fn toml<T: DeserializeOwned>(&self) -> Result<T, InputError> {
        let (content, _) = self.toml_with_parameters(&[])?;
        Ok(content)
    }

    /// Takes the top-level keys that are `parameters` out of the file, and reads the rest as a `T`.
    pub fn toml_with_parameters<T: DeserializeOwned>(
        &self,
        parameters: &[Parameter],
    ) -> Result<(T, Params), InputError> {
        self.check_is_text()?;
        self.check_encoding()?;
        let mut table = DeTable::parse(&self.text)
            .map_err(|error| with_look_alike(self.toml_error(&error, parameters)))?;
        let mut params = Params::default();
        for parameter in parameters {
            if let Some(written) = table.get_mut().remove(parameter.name) {
                params.set(parameter.name, self.parameter_value(parameter, written)?);
            }
        }
        let content = T::deserialize(table.into_deserializer())
            .map_err(|error| self.toml_error(&error, parameters))?;
        Ok((content, params))
    }

    fn parameter_value(
        &self,
        parameter: &Parameter,
        written: Spanned<DeValue>,
    ) -> Result<Value, InputError> {
        let span = written.span();
        let value = Value::deserialize(written.into_deserializer())
            .map_err(|error| self.error_at(span.clone(), error.message()))?;
        parameter
            .accept(&value)
            .map_err(|error| self.error_at(span, error))?;
        Ok(value)
    }

    /// An error at a top-level key of a text that is valid TOML.
    pub(crate) fn error_at_key(&self, key: &str, cause: impl fmt::Display) -> InputError {
        let table = DeTable::parse(&self.text).ok();
        let span = table.and_then(|table| Some(table.get_ref().get(key)?.span()));
        self.error_at(span.unwrap_or_default(), cause)
    }

    fn toml_error(&self, error: &toml::de::Error, parameters: &[Parameter]) -> InputError {
        let cause = reworded(error.message(), parameters);
        self.error_at(error.span().unwrap_or_default(), cause)
    }
}

/// A word processor or a web page leaves characters that look like TOML's own, and are not. The
/// parser's message does not name them, and the user cannot see them.
fn with_look_alike(mut error: InputError) -> InputError {
    let line = error.excerpt.as_deref().unwrap_or_default();
    // Between quotes and in a comment, any character will do.
    let unquoted: String = line.split(['"', '\'']).step_by(2).collect();
    let mut characters = unquoted.chars().take_while(|&character| character != '#');
    if let Some((found, wanted)) = characters.find_map(look_alike) {
        error.cause = format!("the line has {found}, where TOML needs {wanted}");
    }
    error
}

/// The name of such a character, and what should stand in its place.
fn look_alike(character: char) -> Option<(&'static str, &'static str)> {
    match character {
        '\u{a0}' | '\u{2007}' | '\u{202f}' => Some(("a no-break space", "a plain one")),
        '\u{2000}'..='\u{200a}' | '\u{3000}' => Some(("a typographic space", "a plain one")),
        '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' => {
            Some(("an invisible character", "none"))
        }
        '‘' | '’' | '“' | '”' | '„' | '«' | '»' => {
            Some(("a curly quote", "a straight one"))
        }
        '–' | '—' | '−' => Some(("a dash", "a hyphen")),
        _ => None,
    }
}

/// A message of serde or of the TOML parser, in the words of someone who writes TOML.
fn reworded(message: &str, parameters: &[Parameter]) -> String {
    if let Some(rest) = message.strip_prefix("unknown field `") {
        unknown_name("key", rest, parameters)
    } else if let Some(rest) = message.strip_prefix("unknown variant `") {
        unknown_name("value", rest, parameters)
    } else if message.starts_with("recursion limit") || message.starts_with("cannot recurse") {
        "the file is past the limit of 80 levels of nesting".into()
    } else {
        message.replace("missing field", "missing key")
    }
}

/// Serde gives the names only inside its message. `rest` is that message from the unknown name on,
/// and has each expected name between backticks.
fn unknown_name(what: &str, rest: &str, parameters: &[Parameter]) -> String {
    let (given, expected) = rest.rsplit_once("`, expected").unwrap_or((rest, ""));
    let expected_names = expected.split('`').skip(1).step_by(2);
    let parameter_names = parameters.iter().map(|parameter| parameter.name);
    unknown(what, given, expected_names.chain(parameter_names))
}

/// A name as users write it: a string or an integer.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize)]
#[serde(transparent)]
pub struct Name(pub String);

impl fmt::Display for Name {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

impl<'de> Deserialize<'de> for Name {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(NameVisitor)
    }
}

struct NameVisitor;

impl de::Visitor<'_> for NameVisitor {
    type Value = Name;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a name: a string or an integer")
    }

    fn visit_i64<E>(self, integer: i64) -> Result<Name, E> {
        Ok(Name(integer.to_string()))
    }

    fn visit_u64<E>(self, integer: u64) -> Result<Name, E> {
        Ok(Name(integer.to_string()))
    }

    fn visit_str<E>(self, text: &str) -> Result<Name, E> {
        Ok(Name(text.into()))
    }
}
