//! Finding a car that is like a given one, wherever it is in the order.

use std::collections::HashMap;
use std::hash::Hash;

use crate::search::Class;

/// The cars, which are numbered by their first ranks, in groups of those that are alike.
pub(super) struct Peers {
    /// By car, the index of its group.
    group_of: Vec<u16>,
    groups: Vec<Vec<u16>>,
}

impl Peers {
    /// Cars are alike if their classes have the same `key`.
    pub(super) fn new<Key: Hash + Eq>(order: &[Class], key: impl Fn(Class) -> Key) -> Self {
        let mut by_key = HashMap::new();
        let mut group_of = Vec::with_capacity(order.len());
        let mut groups = Vec::new();
        for (car, &class) in order.iter().enumerate() {
            let group = *by_key.entry(key(class)).or_insert(groups.len());
            if group == groups.len() {
                groups.push(Vec::new());
            }
            groups[group].push(car as u16);
            group_of.push(group as u16);
        }
        Self { group_of, groups }
    }

    /// The cars like this one, itself included.
    #[inline(always)]
    pub(super) fn of(&self, car: u16) -> &[u16] {
        &self.groups[usize::from(self.group_of[usize::from(car)])]
    }

    #[inline(always)]
    pub(super) fn are_alike(&self, a: u16, b: u16) -> bool {
        self.group_of[usize::from(a)] == self.group_of[usize::from(b)]
    }
}
