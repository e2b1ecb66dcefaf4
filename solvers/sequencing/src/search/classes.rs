//! Cars that no rule tells apart are one class, and the methods order classes.

use std::collections::HashMap;
use std::hash::Hash;
use std::iter::repeat_n;
use std::ops::{Index, IndexMut};

/// The number of a class. It indexes any list that is "by class".
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Class(u16);

impl Class {
    pub(crate) fn new(number: usize) -> Self {
        Self(number as u16)
    }

    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0.into()
    }
}

impl<T> Index<Class> for Vec<T> {
    type Output = T;

    #[inline]
    fn index(&self, class: Class) -> &T {
        &self[usize::from(class.0)]
    }
}

impl<T> IndexMut<Class> for Vec<T> {
    #[inline]
    fn index_mut(&mut self, class: Class) -> &mut T {
        &mut self[usize::from(class.0)]
    }
}

/// An instance's cars, gathered into classes that are numbered as they first appear.
pub(crate) struct Classes<Key, Car> {
    by_key: HashMap<Key, Class>,
    /// By class, its first car, which stands for all of them.
    pub samples: Vec<Car>,
    /// By class, the name of each of its cars.
    pub names: Vec<Vec<String>>,
    /// The order in which the cars were added.
    pub given: Vec<Class>,
}

impl<Key: Hash + Eq, Car> Classes<Key, Car> {
    pub(crate) fn new() -> Self {
        Self {
            by_key: HashMap::new(),
            samples: Vec::new(),
            names: Vec::new(),
            given: Vec::new(),
        }
    }

    /// Adds `count` copies of a car. `key` holds all that the rules can see of it.
    pub(crate) fn add(&mut self, key: Key, car: Car, name: &str, count: usize) {
        let new_class = Class::new(self.samples.len());
        let class = *self.by_key.entry(key).or_insert(new_class);
        if class == new_class {
            self.samples.push(car);
            self.names.push(Vec::new());
        }
        self.names[class].extend(repeat_n(name.to_owned(), count));
        self.given.extend(repeat_n(class, count));
    }
}
