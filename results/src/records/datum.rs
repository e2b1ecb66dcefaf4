//! The value of one field of one record.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};

use serde_json::Value as Json;

/// A borrowed value. Its order is the natural one of a table's rows: nothing, then numbers by
/// size, then texts with their digits read as numbers, then the rest.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Datum<'a> {
    Null,
    Integer(i64),
    Real(f64),
    Text(&'a str),
    /// Any other JSON that a solver reports, such as a list.
    Other(&'a Json),
}

impl<'a> Datum<'a> {
    /// A value of a `NUMERIC` column, in which SQLite keeps a whole number as an integer.
    pub(super) fn numeric(value: Option<f64>) -> Self {
        match value {
            None => Self::Null,
            Some(number) if number.fract() == 0.0 && number.abs() < i64::MAX as f64 => {
                Self::Integer(number as i64)
            }
            Some(number) => Self::Real(number),
        }
    }

    pub(super) fn integer(value: Option<i64>) -> Self {
        value.map_or(Self::Null, Self::Integer)
    }

    pub(super) fn real(value: Option<f64>) -> Self {
        value.map_or(Self::Null, Self::Real)
    }

    pub(super) fn text(value: Option<&'a str>) -> Self {
        value.map_or(Self::Null, Self::Text)
    }

    pub(crate) fn is_null(self) -> bool {
        matches!(self, Self::Null)
    }

    pub(crate) fn number(self) -> Option<f64> {
        match self {
            Self::Integer(integer) => Some(integer as f64),
            Self::Real(real) => Some(real),
            // An integer past the range of `i64`.
            Self::Other(json) => json.as_f64(),
            Self::Null | Self::Text(_) => None,
        }
    }

    pub(crate) fn to_json(self) -> Json {
        match self {
            Self::Null => Json::Null,
            Self::Integer(integer) => integer.into(),
            Self::Real(real) => real.into(),
            Self::Text(text) => text.into(),
            Self::Other(json) => json.clone(),
        }
    }

    /// Orders values of different kinds.
    fn rank(self) -> u8 {
        match self {
            Self::Null => 0,
            _ if self.number().is_some() => 1,
            Self::Text(_) => 2,
            _ => 3,
        }
    }
}

impl<'a> From<&'a Json> for Datum<'a> {
    fn from(json: &'a Json) -> Self {
        match json {
            Json::Null => Self::Null,
            Json::String(text) => Self::Text(text),
            Json::Number(number) if number.is_f64() => Self::real(number.as_f64()),
            Json::Number(number) if number.is_i64() => Self::integer(number.as_i64()),
            _ => Self::Other(json),
        }
    }
}

/// With all its digits, and without quotes.
impl fmt::Display for Datum<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Null => Ok(()),
            Self::Integer(integer) => integer.fmt(formatter),
            Self::Real(f64::INFINITY) => "∞".fmt(formatter),
            Self::Real(f64::NEG_INFINITY) => "-∞".fmt(formatter),
            Self::Real(real) => real.fmt(formatter),
            Self::Text(text) => text.fmt(formatter),
            Self::Other(json) => json.fmt(formatter),
        }
    }
}

impl Ord for Datum<'_> {
    fn cmp(&self, other: &Self) -> Ordering {
        if let (Some(a), Some(b)) = (self.number(), other.number()) {
            return a.partial_cmp(&b).unwrap_or(Ordering::Equal);
        }
        match (self, other) {
            (Self::Null, Self::Null) => Ordering::Equal,
            (Self::Text(a), Self::Text(b)) if a == b => Ordering::Equal,
            // Natural order skips blanks, so it alone would merge different texts.
            (Self::Text(a), Self::Text(b)) => natord::compare(a, b).then_with(|| a.cmp(b)),
            _ => {
                let by_kind = self.rank().cmp(&other.rank());
                by_kind.then_with(|| self.to_string().cmp(&other.to_string()))
            }
        }
    }
}

impl PartialOrd for Datum<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Datum<'_> {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Text(a), Self::Text(b)) => a == b,
            _ => self.cmp(other).is_eq(),
        }
    }
}

impl Eq for Datum<'_> {}

impl Hash for Datum<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.rank().hash(state);
        match (self.number(), self) {
            // Adding 0 turns -0 into 0, which it equals.
            (Some(number), _) => (number + 0.0).to_bits().hash(state),
            (None, Self::Text(text)) => text.hash(state),
            (None, other) => other.to_string().hash(state),
        }
    }
}

/// A [`Datum`] that outlives its record.
#[derive(Clone, Debug, Default)]
pub(crate) enum OwnedDatum {
    #[default]
    Null,
    Integer(i64),
    Real(f64),
    Text(Box<str>),
    Other(Box<Json>),
}

impl OwnedDatum {
    pub(crate) fn datum(&self) -> Datum<'_> {
        match self {
            Self::Null => Datum::Null,
            Self::Integer(integer) => Datum::Integer(*integer),
            Self::Real(real) => Datum::Real(*real),
            Self::Text(text) => Datum::Text(text),
            Self::Other(json) => Datum::Other(json),
        }
    }

    /// As JSON, but for infinities, and for a text that needs no quotes to be read as one.
    pub(super) fn to_word(&self) -> String {
        match self {
            Self::Real(real) if real.is_infinite() => real.to_string(),
            Self::Text(text) if Self::from_word(text) == *self => text.to_string(),
            _ => self.datum().to_json().to_string(),
        }
    }

    pub(super) fn from_word(word: &str) -> Self {
        match (word, serde_json::from_str::<Json>(word)) {
            ("inf", _) => Self::Real(f64::INFINITY),
            ("-inf", _) => Self::Real(f64::NEG_INFINITY),
            (_, Ok(json)) => Datum::from(&json).into(),
            (_, Err(_)) => Self::Text(word.into()),
        }
    }
}

impl From<Datum<'_>> for OwnedDatum {
    fn from(datum: Datum) -> Self {
        match datum {
            Datum::Null => Self::Null,
            Datum::Integer(integer) => Self::Integer(integer),
            Datum::Real(real) => Self::Real(real),
            Datum::Text(text) => Self::Text(text.into()),
            Datum::Other(json) => Self::Other(Box::new(json.clone())),
        }
    }
}

impl Ord for OwnedDatum {
    fn cmp(&self, other: &Self) -> Ordering {
        self.datum().cmp(&other.datum())
    }
}

impl PartialOrd for OwnedDatum {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for OwnedDatum {
    fn eq(&self, other: &Self) -> bool {
        self.datum() == other.datum()
    }
}

impl Eq for OwnedDatum {}

impl Hash for OwnedDatum {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.datum().hash(state);
    }
}
