//! The distinct values of the fields that make a pivot's rows, or its columns.

use std::hash::{Hash, Hasher};

use indexmap::{Equivalent, IndexSet};
use rustc_hash::FxBuildHasher;

use crate::records::{Datum, Field, OwnedDatum, Record};

/// The values that make one row or one column.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Key(pub Vec<OwnedDatum>);

impl Key {
    pub(super) fn data(&self) -> Vec<Datum<'_>> {
        self.0.iter().map(OwnedDatum::datum).collect()
    }

    pub(super) fn is_of(&self, record: &Record, fields: &[Field]) -> bool {
        KeyOf { record, fields }.equivalent(self)
    }
}

impl Hash for Key {
    fn hash<H: Hasher>(&self, state: &mut H) {
        for value in &self.0 {
            value.datum().hash(state);
        }
    }
}

/// Finds a record's key without making it.
struct KeyOf<'a> {
    record: &'a Record,
    fields: &'a [Field],
}

impl KeyOf<'_> {
    fn values(&self) -> impl Iterator<Item = Datum<'_>> {
        self.fields.iter().map(|field| field.of(self.record))
    }
}

impl Hash for KeyOf<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        for value in self.values() {
            value.hash(state);
        }
    }
}

impl Equivalent<Key> for KeyOf<'_> {
    fn equivalent(&self, key: &Key) -> bool {
        self.values().eq(key.0.iter().map(OwnedDatum::datum))
    }
}

/// Keys, numbered as they first appear.
#[derive(Default)]
pub(super) struct Keys(IndexSet<Key, FxBuildHasher>);

impl Keys {
    pub(super) fn number_of(&mut self, record: &Record, fields: &[Field]) -> usize {
        let wanted = KeyOf { record, fields };
        if let Some(number) = self.0.get_index_of(&wanted) {
            return number;
        }
        let key = Key(wanted.values().map(OwnedDatum::from).collect());
        self.0.insert_full(key).0
    }

    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    /// Each with its number, in natural order.
    pub(super) fn sorted(&self) -> Vec<(usize, &Key)> {
        let mut sorted: Vec<_> = self.0.iter().enumerate().collect();
        sorted.sort_by_key(|&(_, key)| key);
        sorted
    }
}
