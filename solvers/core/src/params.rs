//! Parameters: their declarations and their values.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};

use crate::{Number, Value};

/// The values that a parameter takes.
#[derive(Clone, Copy, Debug)]
pub enum Kind {
    /// A number above 0.
    Positive,
    /// A number, 0 or more.
    NonNegative,
    /// From 0 to the given number.
    UpTo(i64),
    /// A whole number, from the given one up.
    Count(i64),
    /// One of these words. Without any, it is [`Kind::TEXT`].
    Choice(&'static [&'static str]),
    /// `true` or `false`.
    Flag,
}

impl Kind {
    /// Any text or number, which the problem reads itself. An index's `1` is a number.
    pub const TEXT: Self = Self::Choice(&[]);

    fn admits(self, value: &Value) -> bool {
        match (self, value) {
            (Self::Positive, Value::Number(number)) => *number > Number::ZERO,
            (Self::NonNegative, Value::Number(number)) => *number >= Number::ZERO,
            (Self::UpTo(most), Value::Number(number)) => {
                (Number::ZERO..=most.into()).contains(number)
            }
            (Self::Count(least), Value::Number(number)) => {
                number.to_integer().is_some_and(|count| count >= least)
            }
            (Self::Choice([]), Value::Text(_) | Value::Number(_)) => true,
            (Self::Choice(choices), Value::Text(text)) => choices.contains(&text.as_str()),
            (Self::Flag, Value::Flag(_)) => true,
            _ => false,
        }
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Positive => write!(formatter, "a number above 0"),
            Self::NonNegative => write!(formatter, "a number, 0 or more"),
            Self::UpTo(most) => write!(formatter, "a number in [0, {most}]"),
            Self::Count(least) => write!(formatter, "a whole number, {least} or more"),
            Self::Choice([]) => write!(formatter, "a text"),
            Self::Choice(choices) => write!(formatter, "one of {}", choices.join(", ")),
            Self::Flag => write!(formatter, "true or false"),
        }
    }
}

/// The declaration of something that a problem, a method or a generator lets users set.
#[derive(Clone, Copy, Debug)]
pub struct Parameter {
    /// The key in files and in `--set`.
    pub name: &'static str,
    /// The values that it takes.
    pub kind: Kind,
    /// What it means, as `linelab problems` and the schema show it.
    pub help: &'static str,
    /// The value if none is given, as text for [`Value::guess`].
    pub default: Option<&'static str>,
    /// Whether it is an error to have neither a value nor a default.
    pub required: bool,
}

/// Why the values that were given do not suit the parameters.
#[derive(Clone, Debug, thiserror::Error)]
pub enum ParamError {
    /// A value is not of its parameter's kind.
    #[error("`{name}` must be {kind}, not {found}")]
    Invalid {
        /// The parameter's name.
        name: &'static str,
        /// The values that it takes.
        kind: Kind,
        /// The value that it was given, in quotes if it is text.
        found: String,
    },
    /// The parameter of this name is needed, and has no value.
    #[error("`{0}` is not given: set it in the instance, the index or the campaign, or with --set")]
    Missing(&'static str),
    /// The command of a user's solver has a placeholder of this name, which has no value.
    #[error(
        "the command has `{{{0}}}`, but there is no such parameter; \
         write `{{{{{0}}}}}` for plain braces"
    )]
    Placeholder(String),
}

impl Parameter {
    /// An optional parameter without a default.
    pub const fn new(name: &'static str, kind: Kind, help: &'static str) -> Self {
        Self {
            name,
            kind,
            help,
            default: None,
            required: false,
        }
    }

    /// The same parameter with a default.
    pub const fn or(self, default: &'static str) -> Self {
        Self {
            default: Some(default),
            ..self
        }
    }

    /// The same parameter, which must have a value.
    pub const fn required(self) -> Self {
        Self {
            required: true,
            ..self
        }
    }

    /// Checks that `value` is of this parameter's kind.
    pub fn accept(&self, value: &Value) -> Result<(), ParamError> {
        if self.kind.admits(value) {
            return Ok(());
        }
        let found = match value {
            Value::Text(text) => format!("{text:?}"),
            other => other.to_string(),
        };
        Err(ParamError::Invalid {
            name: self.name,
            kind: self.kind,
            found,
        })
    }
}

/// Values by name. The order is fixed, so equal parameters have equal JSON.
///
/// ```
/// use linelab_core::{Kind, Parameter, Params, Value};
///
/// const STATIONS: Parameter = Parameter::new("stations", Kind::Count(1), "how many").required();
/// const THETA: Parameter = Parameter::new("theta", Kind::UpTo(1), "a share").or("0.5");
///
/// let mut given = Params::default();
/// given.set("stations", Value::guess("4"));
/// given.set("undeclared", Value::guess("left out"));
///
/// let params = Params::resolve(&[STATIONS, THETA], |name| given.get(name))?;
/// assert_eq!(params.count(&STATIONS), Some(4));
/// assert_eq!(params.to_string(), "stations=4 theta=0.5");
/// # Ok::<(), linelab_core::ParamError>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Params(pub BTreeMap<String, Value>);

impl Params {
    /// Exactly the `declared` parameters, checked, with defaults for those that `given` lacks.
    pub fn resolve<'a>(
        declared: &[Parameter],
        given: impl Fn(&str) -> Option<&'a Value>,
    ) -> Result<Self, ParamError> {
        let mut resolved = Self::default();
        for parameter in declared {
            let value = match (given(parameter.name), parameter.default) {
                (Some(value), _) => value.clone(),
                (None, Some(default)) => Value::guess(default),
                (None, None) if parameter.required => {
                    return Err(ParamError::Missing(parameter.name));
                }
                (None, None) => continue,
            };
            parameter.accept(&value)?;
            resolved.set(parameter.name, value);
        }
        Ok(resolved)
    }

    /// Gives `name` a value, in place of any earlier one. Nothing is checked.
    pub fn set(&mut self, name: &str, value: Value) {
        self.0.insert(name.into(), value);
    }

    /// The value of `name`, of whatever kind.
    pub fn get(&self, name: &str) -> Option<&Value> {
        self.0.get(name)
    }

    /// The parameter's value, if it has one that is a number.
    pub fn number(&self, parameter: &Parameter) -> Option<Number> {
        match self.get(parameter.name) {
            Some(Value::Number(number)) => Some(*number),
            _ => None,
        }
    }

    /// Like [`Params::number`], for a parameter that the caller cannot do without.
    pub fn require(&self, parameter: &Parameter) -> Result<Number, ParamError> {
        self.number(parameter)
            .ok_or(ParamError::Missing(parameter.name))
    }

    /// The parameter's value, if it has one that is a whole number and not negative.
    pub fn count(&self, parameter: &Parameter) -> Option<usize> {
        let integer = self.number(parameter)?.to_integer()?;
        usize::try_from(integer).ok()
    }

    /// The word that was chosen, or else the default, or else the empty string.
    pub fn choice(&self, parameter: &Parameter) -> &str {
        match self.get(parameter.name) {
            Some(Value::Text(text)) => text,
            _ => parameter.default.unwrap_or(""),
        }
    }

    /// Whether the flag is on. Without a value, its default decides.
    pub fn flag(&self, parameter: &Parameter) -> bool {
        match self.get(parameter.name) {
            Some(value) => *value == Value::Flag(true),
            None => parameter.default == Some("true"),
        }
    }
}

impl fmt::Display for Params {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let pairs: Vec<_> = self
            .0
            .iter()
            .map(|(name, value)| format!("{name}={value}"))
            .collect();
        formatter.write_str(&pairs.join(" "))
    }
}
