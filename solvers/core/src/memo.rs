//! The sets that a search has reached, each with a small record.

use crate::bits::{self, Matrix};

/// An open-addressing table over an array of sets. A slot holds half of a hash and a node's number,
/// so a miss rarely touches a set, and growing touches none.
pub struct Memo<Record> {
    sets: Matrix,
    pub records: Vec<Record>,
    slots: Vec<u64>,
    indexed: usize,
    words: usize,
}

impl<Record> Memo<Record> {
    pub fn new(bits: usize) -> Self {
        Self {
            sets: Matrix::new(0, bits),
            records: Vec::new(),
            slots: vec![0; 64],
            indexed: 0,
            words: bits::words(bits),
        }
    }

    #[inline]
    pub fn set(&self, node: usize) -> &[u64] {
        &self.sets[node]
    }

    pub fn bytes(&self) -> usize {
        // The next table is built while this one still exists.
        self.records.len() * (size_of::<Record>() + 8 * self.words) + self.slots.len() * 16
    }

    /// Whether one more node may not fit in `bytes`, or in a slot.
    pub fn exceeds(&self, bytes: usize) -> bool {
        self.bytes() > bytes || self.records.len() >= 1 << 30
    }

    #[inline]
    fn home(&self, tag: u64) -> usize {
        ((tag * self.slots.len() as u64) >> 32) as usize
    }

    /// Reads the slot of a set that will be looked up soon, so that several cache misses overlap.
    #[inline]
    pub fn warm(&self, set: &[u64]) -> u64 {
        self.slots[self.home(bits::hash(set) >> 32)]
    }

    #[inline]
    pub fn find(&self, set: &[u64]) -> Option<usize> {
        let tag = bits::hash(set) >> 32;
        let mut at = self.home(tag);
        while self.slots[at] != 0 {
            let node = (self.slots[at] as u32 - 1) as usize;
            if self.slots[at] >> 32 == tag && self.set(node).iter().zip(set).all(|(a, b)| a == b) {
                return Some(node);
            }
            at = (at + 1) & (self.slots.len() - 1);
        }
        None
    }

    /// Adds a set that [`Memo::find`] does not know.
    #[inline]
    pub fn insert(&mut self, set: &[u64], record: Record) -> usize {
        self.indexed += 1;
        if self.indexed * 8 > self.slots.len() * 5 {
            let larger = vec![0; self.slots.len() * 2];
            std::mem::replace(&mut self.slots, larger)
                .into_iter()
                .filter(|&slot| slot != 0)
                .for_each(|slot| self.file(slot));
        }
        let node = self.push_unindexed(set, record);
        self.file(bits::hash(set) >> 32 << 32 | (node as u64 + 1));
        node
    }

    #[inline]
    fn file(&mut self, slot: u64) {
        let mut at = self.home(slot >> 32);
        while self.slots[at] != 0 {
            at = (at + 1) & (self.slots.len() - 1);
        }
        self.slots[at] = slot;
    }

    /// Adds a node that cannot be found, and can therefore be taken back. No insertion may follow it.
    #[inline]
    pub fn push_unindexed(&mut self, set: &[u64], record: Record) -> usize {
        self.sets.push(set);
        self.records.push(record);
        self.records.len() - 1
    }

    /// Takes back the newest unindexed nodes while they are `finished`.
    pub fn pop_unindexed_while(&mut self, finished: impl Fn(&Record) -> bool) {
        while self.records.len() > self.indexed && self.records.last().is_some_and(&finished) {
            self.records.pop();
        }
        self.sets.truncate(self.records.len());
    }
}
