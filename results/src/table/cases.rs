//! The cases that an average covers, without keeping them.
//!
//! A case is an instance, with the value of each parameter that varies within the cell. Seeds only
//! repeat one. Which parameters vary is known only after the cell's last record. So a record's hash
//! is a sum over all its parameters, from which the constant ones are taken away at the end.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::rc::Rc;

use crate::records::{Datum, Object, Record};

/// Finds the names whose values differ among some objects. A missing name is a value too.
#[derive(Default)]
pub(super) struct Varying {
    first: Option<Rc<Object>>,
    /// Sorted.
    names: Vec<String>,
}

impl Varying {
    pub(super) fn add(&mut self, object: &Rc<Object>) {
        let first = self.first.get_or_insert_with(|| object.clone());
        if Rc::ptr_eq(first, object) {
            return;
        }
        for (one, other) in [(&**first, &**object), (&**object, &**first)] {
            for (name, value) in one.data() {
                if !self.names.iter().any(|known| known == name) && value != other.datum(name) {
                    self.names.push(name.into());
                    self.names.sort();
                }
            }
        }
    }

    pub(super) fn names(&self) -> &[String] {
        &self.names
    }

    fn constants(&self) -> impl Iterator<Item = (&str, Datum<'_>)> {
        let all = self.first.iter().flat_map(|first| first.data());
        all.filter(|(name, _)| !self.names.iter().any(|varying| varying == name))
    }
}

/// Equal for equal sets of cases. Others collide with a chance of one in 2^64.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Fingerprint {
    parameters: usize,
    sum: u64,
}

/// What tells the values of one case apart.
#[derive(Hash)]
enum Slot<'a> {
    Instance,
    Named(&'a str),
    Position(usize),
}

/// The cases of one cell.
#[derive(Default)]
pub(super) struct Cases {
    pub params: Varying,
    /// The varying parameters, if an earlier pass has found them. They then count by their
    /// position, so that two methods may sweep the same values under different names.
    pub positions: Vec<String>,
}

impl Cases {
    pub(super) fn hash(&self, record: &Record, with_instance: bool) -> u64 {
        let of_params = self.sum_over(record.params.data());
        if with_instance {
            of_params.wrapping_add(hash((Slot::Instance, &record.instance)))
        } else {
            of_params
        }
    }

    /// Takes the sorted hashes of the records that the average covers.
    pub(super) fn fingerprint(&self, hashes: &[u64]) -> Fingerprint {
        let constant = self.sum_over(self.params.constants());
        let mut sum = 0_u64;
        for equal in hashes.chunk_by(|a, b| a == b) {
            sum = sum.wrapping_add(hash(equal[0].wrapping_sub(constant)));
        }
        Fingerprint {
            parameters: self.params.names().len(),
            sum,
        }
    }

    fn sum_over<'a>(&self, params: impl Iterator<Item = (&'a str, Datum<'a>)>) -> u64 {
        let mut sum = 0_u64;
        for (name, value) in params.filter(|(_, value)| !value.is_null()) {
            let position = self.positions.iter().position(|known| known == name);
            let slot = position.map_or(Slot::Named(name), Slot::Position);
            sum = sum.wrapping_add(hash((slot, value)));
        }
        sum
    }
}

fn hash(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}
