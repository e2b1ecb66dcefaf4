//! Sharing the texts that many records have.

use std::rc::Rc;

use rustc_hash::FxHashSet;

/// The texts that are shared at a time. More spare allocations where few of them repeat.
const MAX_SHARED_TEXTS: usize = 4096;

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
