//! The values of a campaign file that may be written in several shapes.
//!
//! They have visitors of their own, because a derived untagged enum would lose both the position
//! and the cause of an error.

use std::fmt;

use indexmap::IndexMap;
use linelab_core::input::Spanned;
use linelab_core::{Number, Value};
use schemars::JsonSchema;
use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{self, IntoDeserializer};
use serde::{Deserialize, Deserializer};

/// A string, with its place in the file.
pub(super) type Text = Spanned<String>;

/// A list of strings, where one may stand alone.
#[derive(Default)]
pub(super) struct Texts(pub Vec<Text>);

impl Texts {
    pub(super) fn strings(&self) -> Vec<String> {
        self.0.iter().map(|text| text.get_ref().clone()).collect()
    }
}

impl<'de> Deserialize<'de> for Texts {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        // A visitor is not told where a lone string stands, so that is taken from the whole value.
        let whole = Spanned::<OneOrList>::deserialize(deserializer)?;
        let span = whole.span();
        match whole.into_inner() {
            OneOrList::One(string) => Ok(Self(vec![Spanned::new(span, string)])),
            OneOrList::List(texts) => Ok(Self(texts)),
        }
    }
}

enum OneOrList {
    One(String),
    List(Vec<Text>),
}

impl<'de> Deserialize<'de> for OneOrList {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(OneOrListVisitor)
    }
}

struct OneOrListVisitor;

impl<'de> de::Visitor<'de> for OneOrListVisitor {
    type Value = OneOrList;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a string or a list of strings")
    }

    fn visit_str<E>(self, string: &str) -> Result<OneOrList, E> {
        Ok(OneOrList::One(string.into()))
    }

    fn visit_seq<A: de::SeqAccess<'de>>(self, texts: A) -> Result<OneOrList, A::Error> {
        Vec::deserialize(SeqAccessDeserializer::new(texts)).map(OneOrList::List)
    }
}

/// Keys with their values: an experiment's `params`, or an entry of `combinations` or `exclude`.
pub(super) type Assignments = IndexMap<Text, Spanned<Sweep>>;

/// Reads `params`. A list there is an attempt at `combinations`, and is told so.
pub(super) fn params<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Assignments, D::Error> {
    deserializer.deserialize_any(ParamsVisitor)
}

struct ParamsVisitor;

impl<'de> de::Visitor<'de> for ParamsVisitor {
    type Value = Assignments;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a map")
    }

    fn visit_map<A: de::MapAccess<'de>>(self, params: A) -> Result<Assignments, A::Error> {
        Assignments::deserialize(MapAccessDeserializer::new(params))
    }

    fn visit_seq<A: de::SeqAccess<'de>>(self, _: A) -> Result<Assignments, A::Error> {
        Err(de::Error::custom(
            "`params` is no list: to sweep values together, write `combinations = [{ … }]`",
        ))
    }
}

/// One value, a list, or a range.
pub(super) enum Sweep {
    Values(Vec<Value>),
    Range(Range),
}

// Doc comments here are shown to users, as descriptions in the schema.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Range {
    #[schemars(with = "f64")]
    pub from: Number,
    #[schemars(with = "f64")]
    pub to: Number,
    /// Default: 1.
    #[schemars(with = "Option<f64>")]
    pub step: Option<Number>,
}

impl<'de> Deserialize<'de> for Sweep {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(SweepVisitor)
    }
}

struct SweepVisitor;

impl<'de> de::Visitor<'de> for SweepVisitor {
    type Value = Sweep;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a value, a list, or a range such as { from = 0, to = 1, step = 0.1 }")
    }

    fn visit_bool<E: de::Error>(self, flag: bool) -> Result<Sweep, E> {
        sweep_of_one(flag)
    }

    fn visit_i64<E: de::Error>(self, integer: i64) -> Result<Sweep, E> {
        sweep_of_one(integer)
    }

    fn visit_f64<E: de::Error>(self, float: f64) -> Result<Sweep, E> {
        sweep_of_one(float)
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Sweep, E> {
        sweep_of_one(text)
    }

    fn visit_seq<A: de::SeqAccess<'de>>(self, values: A) -> Result<Sweep, A::Error> {
        Vec::deserialize(SeqAccessDeserializer::new(values)).map(Sweep::Values)
    }

    fn visit_map<A: de::MapAccess<'de>>(self, range: A) -> Result<Sweep, A::Error> {
        Range::deserialize(MapAccessDeserializer::new(range)).map(Sweep::Range)
    }
}

fn sweep_of_one<'de, E: de::Error>(written: impl IntoDeserializer<'de, E>) -> Result<Sweep, E> {
    let value = Value::deserialize(written.into_deserializer())?;
    Ok(Sweep::Values(vec![value]))
}
