//! Named values: parameters, labels or metrics.

use std::cmp::Ordering;
use std::fmt;
use std::rc::Rc;

use rustc_hash::FxHashSet;
use serde::de::{DeserializeSeed, IgnoredAny, MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::Value as Json;

use super::datum::Datum;

/// The texts that are shared at a time. More spare allocations where few of them repeat.
const MAX_SHARED_TEXTS: usize = 4096;

/// A JSON object, in the order of its text. It has few entries, and each record brings new ones,
/// so a list is much faster than a map.
#[derive(Debug, Default, Deserialize)]
#[serde(from = "serde_json::Map<String, Json>")]
pub(crate) struct Object(Vec<(Rc<str>, Json)>);

impl Object {
    /// A value that `keeps` does not ask for is read as `null`.
    pub(super) fn parse(
        json: &str,
        names: &mut Texts,
        keeps: impl Fn(&str) -> bool,
    ) -> serde_json::Result<Self> {
        let mut input = serde_json::Deserializer::from_str(json);
        let object = input.deserialize_map(ObjectReader { names, keeps })?;
        input.end()?;
        Ok(object)
    }

    pub(crate) fn get(&self, name: &str) -> Option<&Json> {
        let found = self.iter().find(|(own, _)| *own == name);
        found.map(|(_, value)| value)
    }

    /// Null if there is no such name.
    pub(crate) fn datum(&self, name: &str) -> Datum<'_> {
        self.get(name).map_or(Datum::Null, Datum::from)
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (&str, &Json)> {
        self.0.iter().map(|(name, value)| (&**name, value))
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.iter().map(|(name, _)| name)
    }

    pub(crate) fn data(&self) -> impl Iterator<Item = (&str, Datum<'_>)> {
        self.iter().map(|(name, value)| (name, value.into()))
    }
}

impl FromIterator<(String, Json)> for Object {
    fn from_iter<I: IntoIterator<Item = (String, Json)>>(entries: I) -> Self {
        let entries = entries.into_iter();
        Self(entries.map(|(name, value)| (name.into(), value)).collect())
    }
}

impl From<serde_json::Map<String, Json>> for Object {
    fn from(map: serde_json::Map<String, Json>) -> Self {
        map.into_iter().collect()
    }
}

impl Serialize for Object {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.iter())
    }
}

/// By names and values in turn. Parameters are stored in the order of their names.
impl Ord for Object {
    fn cmp(&self, other: &Self) -> Ordering {
        self.data().cmp(other.data())
    }
}

impl PartialOrd for Object {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Object {
    fn eq(&self, other: &Self) -> bool {
        self.data().eq(other.data())
    }
}

impl Eq for Object {}

/// One copy of each text that was read lately.
#[derive(Default)]
pub(super) struct Texts(FxHashSet<Rc<str>>);

impl Texts {
    pub(super) fn share(&mut self, text: &str) -> Rc<str> {
        if let Some(known) = self.0.get(text) {
            return known.clone();
        }
        if self.0.len() == MAX_SHARED_TEXTS {
            self.0.clear();
        }
        let new: Rc<str> = text.into();
        self.0.insert(new.clone());
        new
    }
}

impl<'de> DeserializeSeed<'de> for &mut Texts {
    type Value = Rc<str>;

    fn deserialize<D: Deserializer<'de>>(self, input: D) -> Result<Rc<str>, D::Error> {
        input.deserialize_str(self)
    }
}

impl Visitor<'_> for &mut Texts {
    type Value = Rc<str>;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a name")
    }

    fn visit_str<E>(self, text: &str) -> Result<Rc<str>, E> {
        Ok(self.share(text))
    }
}

struct ObjectReader<'a, F> {
    names: &'a mut Texts,
    keeps: F,
}

impl<'de, F: Fn(&str) -> bool> Visitor<'de> for ObjectReader<'_, F> {
    type Value = Object;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a map")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Object, A::Error> {
        let mut entries = Vec::new();
        while let Some(name) = map.next_key_seed(&mut *self.names)? {
            let value = if (self.keeps)(&name) {
                map.next_value()?
            } else {
                map.next_value::<IgnoredAny>()?;
                Json::Null
            };
            entries.push((name, value));
        }
        Ok(Object(entries))
    }
}
