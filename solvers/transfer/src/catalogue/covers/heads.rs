//! The *head* of each operation: the earliest slot that it can take, given the blocks chosen.
//!
//! Heads start at the family's windows. Three rules raise them, and every line with the chosen
//! blocks keeps each: an operation is in a later slot than its predecessors, in the slot of the
//! other operations of its block, and on the station of those that an inclusion ties to it. So no
//! such line exists once a head passes the end of its operation's window.

use crate::catalogue::case::Case;
use crate::catalogue::windows::Windows;

/// An operation with a slot.
#[derive(Clone, Copy)]
struct Head {
    operation: usize,
    slot: usize,
}

/// A choice, with what is needed to take it back.
struct Choice {
    block: usize,
    trail_length: usize,
}

pub(super) struct Heads {
    /// By operation.
    slots: Vec<usize>,
    /// By operation, the first slot that is too late for all its blocks.
    ends: Vec<usize>,
    /// By operation, its block if that is chosen.
    block_of: Vec<Option<usize>>,
    /// By operation, the indices of its inclusions.
    inclusions_of: Vec<Vec<usize>>,
    choices: Vec<Choice>,
    /// The heads as they were before each change.
    trail: Vec<Head>,
    /// The operations whose heads have risen, and have yet to raise others.
    risen: Vec<usize>,
    /// The heads passed on so far.
    pub work: usize,
}

impl Heads {
    pub(super) fn new(case: &Case, windows: &Windows) -> Self {
        let count = case.operation_count();
        let mut inclusions_of = vec![Vec::new(); count];
        for (index, inclusion) in case.catalogue.station_inclusions.iter().enumerate() {
            for &operation in inclusion {
                inclusions_of[operation].push(index);
            }
        }
        let spans = (0..count).map(|operation| windows.span(operation));
        Self {
            slots: spans.clone().map(|span| span.start).collect(),
            ends: spans.map(|span| span.end).collect(),
            block_of: vec![None; count],
            inclusions_of,
            choices: Vec::new(),
            trail: Vec::new(),
            risen: Vec::new(),
            work: 0,
        }
    }

    pub(super) fn chosen(&self) -> impl ExactSizeIterator<Item = usize> {
        self.choices.iter().map(|choice| choice.block)
    }

    /// The earliest slot of a block.
    #[inline]
    pub(super) fn of_block(&self, case: &Case, block: usize) -> usize {
        let operations = case.operations(block).iter();
        let slots = operations.map(|&operation| self.slots[operation]);
        slots.max().unwrap_or(0)
    }

    /// Chooses a block, unless the heads show that no line has it beside those chosen before.
    /// Says whether it did.
    pub(super) fn choose(&mut self, case: &Case, windows: &Windows, block: usize) -> bool {
        let slot = self.of_block(case, block);
        if slot >= windows.slots[block].end {
            return false;
        }
        self.choices.push(Choice {
            block,
            trail_length: self.trail.len(),
        });
        for &operation in case.operations(block) {
            self.block_of[operation] = Some(block);
            self.raise(operation, slot);
        }
        let fits = self.pass_on(case, windows);
        if !fits {
            self.take_back(case);
        }
        fits
    }

    /// Undoes the last choice, if there is one.
    pub(super) fn take_back(&mut self, case: &Case) {
        let Some(choice) = self.choices.pop() else {
            return;
        };
        for &operation in case.operations(choice.block) {
            self.block_of[operation] = None;
        }
        for head in self.trail.drain(choice.trail_length..).rev() {
            self.slots[head.operation] = head.slot;
        }
    }

    #[inline]
    fn raise(&mut self, operation: usize, slot: usize) {
        if slot > self.slots[operation] {
            self.trail.push(Head {
                operation,
                slot: self.slots[operation],
            });
            self.slots[operation] = slot;
            self.risen.push(operation);
        }
    }

    /// Applies the rules until they change nothing. Says whether all heads are in their windows.
    fn pass_on(&mut self, case: &Case, windows: &Windows) -> bool {
        while let Some(operation) = self.risen.pop() {
            self.work += 1;
            let slot = self.slots[operation];
            if slot >= self.ends[operation] {
                self.risen.clear();
                return false;
            }
            for &successor in &windows.graph.successors[operation] {
                self.raise(successor, slot + 1);
            }
            if let Some(block) = self.block_of[operation] {
                for &other in case.operations(block) {
                    self.raise(other, slot);
                }
            }
            for index in 0..self.inclusions_of[operation].len() {
                let inclusion = self.inclusions_of[operation][index];
                for &other in &case.catalogue.station_inclusions[inclusion] {
                    self.raise(other, slot - slot % case.max_stages);
                }
            }
        }
        true
    }
}
