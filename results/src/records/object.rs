//! Named values: parameters, labels or metrics.

use std::cmp::Ordering;
use std::rc::Rc;

use serde::{Deserialize, Serialize, Serializer};
use serde_json::Value as Json;

use super::datum::Datum;

/// A JSON object, in the order of its text. It has few entries, and each record brings new ones,
/// so a list is much faster than a map.
#[derive(Debug, Default, Deserialize)]
#[serde(from = "serde_json::Map<String, Json>")]
pub(crate) struct Object(pub(super) Vec<(Rc<str>, Json)>);

impl Object {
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
