//! Reading the wanted entries of one JSON object after another.

use std::fmt;
use std::rc::Rc;

use serde::Deserializer;
use serde::de::{DeserializeSeed, IgnoredAny, MapAccess, Visitor};
use serde_json::Value as Json;

use super::object::Object;
use super::texts::Texts;

/// Which entries of an object are read.
pub(super) enum Entries {
    All(Texts),
    Named(Vec<Rc<str>>),
}

impl Entries {
    pub(super) fn all() -> Self {
        Self::All(Texts::default())
    }
}

/// The next row often has the same entries as the last, and then shares its object.
pub(super) struct ObjectReader {
    wanted: Entries,
    last_json: String,
    last: Rc<Object>,
    entries: Vec<(Rc<str>, Json)>,
}

impl ObjectReader {
    pub(super) fn new(wanted: Entries) -> Self {
        Self {
            wanted,
            last_json: String::new(),
            last: Rc::default(),
            entries: Vec::new(),
        }
    }

    /// No text is an object without entries.
    pub(super) fn read(&mut self, json: Option<&str>) -> serde_json::Result<Rc<Object>> {
        let json = json.unwrap_or("{}");
        if json != self.last_json {
            self.entries.clear();
            let mut input = serde_json::Deserializer::from_str(json);
            input.deserialize_map(&mut *self)?;
            input.end()?;
            if self.entries != self.last.0 {
                self.last = Rc::new(Object(self.entries.drain(..).collect()));
            }
            json.clone_into(&mut self.last_json);
        }
        Ok(self.last.clone())
    }
}

impl<'de> Visitor<'de> for &mut ObjectReader {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a map")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        while let Some(wanted_name) = map.next_key_seed(&mut self.wanted)? {
            match wanted_name {
                Some(name) => self.entries.push((name, map.next_value()?)),
                None => _ = map.next_value::<IgnoredAny>()?,
            }
        }
        Ok(())
    }
}

/// Reads a name, and gives it only if its entry is wanted.
impl<'de> DeserializeSeed<'de> for &mut Entries {
    type Value = Option<Rc<str>>;

    fn deserialize<D: Deserializer<'de>>(self, input: D) -> Result<Self::Value, D::Error> {
        input.deserialize_str(self)
    }
}

impl Visitor<'_> for &mut Entries {
    type Value = Option<Rc<str>>;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a name")
    }

    fn visit_str<E>(self, name: &str) -> Result<Self::Value, E> {
        Ok(match self {
            Entries::All(names) => Some(names.share(name)),
            Entries::Named(names) => names.iter().find(|own| ***own == *name).cloned(),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::{Entries, ObjectReader};

    #[test]
    fn only_the_named_entries_are_read_and_each_as_it_is_stored() {
        let mut reader = ObjectReader::new(Entries::Named(vec!["a".into(), "é".into()]));
        for (stored, expected) in [
            (Some(r#"{"a":1,"b":{"a":2}}"#), r#"{"a":1}"#),
            (Some(r#"{"a":1.0,"b":3}"#), r#"{"a":1.0}"#),
            (Some(r#"{"b":"a","\u00e9":[1]}"#), r#"{"é":[1]}"#),
            (None, "{}"),
        ] {
            let object = reader.read(stored).unwrap();
            assert_eq!(serde_json::to_string(&*object).unwrap(), expected);
        }
        assert!(reader.read(Some("{} {}")).is_err());
    }
}
