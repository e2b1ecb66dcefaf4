//! The variable to decide next: the one that recent conflicts have involved most, with the value
//! that it had last. No proof rests on this order, so it may use floats.

use super::trail::{Literal, Trail};

/// A conflict weighs this many times the one before. A higher factor follows the search more
/// closely, and forgets sooner what mattered elsewhere.
const GROWTH: f64 = 1.1;
/// All activities are divided by this once a conflict weighs as much, so that none overflows.
const RESCALE_AT: f64 = 1e100;

pub(super) struct Order {
    /// For each variable, the weight of its conflicts.
    activities: Vec<f64>,
    /// For each variable, its literal that was true last.
    phases: Vec<Literal>,
    /// A binary heap of all open variables and some others, the most active on top. The standard
    /// library's cannot raise a key.
    heap: Vec<u32>,
    /// For each variable, its place in the heap.
    places: Vec<Option<u32>>,
    weight: f64,
}

impl Order {
    pub(super) fn new() -> Self {
        Self {
            activities: Vec::new(),
            phases: Vec::new(),
            heap: Vec::new(),
            places: Vec::new(),
            weight: 1.0,
        }
    }

    /// Adds the next variable, with the literal of it to try first.
    pub(super) fn add_variable(&mut self, phase: Literal) {
        self.activities.push(0.0);
        self.phases.push(phase);
        self.places.push(None);
        self.reopen(phase);
    }

    /// Notes that a literal that was true is open again.
    #[inline]
    pub(super) fn reopen(&mut self, literal: Literal) {
        let variable = literal.variable();
        self.phases[variable] = literal;
        if self.places[variable].is_none() {
            self.heap.push(variable as u32);
            self.rise(variable as u32, self.heap.len() - 1);
        }
    }

    /// Notes that a variable is involved in the conflict in hand.
    pub(super) fn bump(&mut self, variable: usize) {
        self.activities[variable] += self.weight;
        if let Some(place) = self.places[variable] {
            self.rise(variable as u32, place as usize);
        }
    }

    pub(super) fn end_conflict(&mut self) {
        self.weight *= GROWTH;
        if self.weight > RESCALE_AT {
            self.weight /= RESCALE_AT;
            for activity in &mut self.activities {
                *activity /= RESCALE_AT;
            }
        }
    }

    /// `None` if no variable is open.
    pub(super) fn next_decision(&mut self, trail: &Trail) -> Option<Literal> {
        loop {
            let variable = self.pop()?;
            let literal = self.phases[variable];
            if trail.is_open(literal) {
                return Some(literal);
            }
        }
    }

    fn pop(&mut self) -> Option<usize> {
        let top = *self.heap.first()?;
        let last = self.heap.pop()?;
        self.places[top as usize] = None;
        if last != top {
            self.sink(last);
        }
        Some(top as usize)
    }

    /// Puts a variable at `place`, or as far above it as it belongs.
    fn rise(&mut self, variable: u32, mut place: usize) {
        while place > 0 {
            let parent = (place - 1) / 2;
            if !self.is_above(variable, self.heap[parent]) {
                break;
            }
            self.put(self.heap[parent], place);
            place = parent;
        }
        self.put(variable, place);
    }

    /// Puts a variable at the top, or as far below it as it belongs.
    fn sink(&mut self, variable: u32) {
        let mut place = 0;
        while 2 * place + 1 < self.heap.len() {
            let mut child = 2 * place + 1;
            if child + 1 < self.heap.len() && self.is_above(self.heap[child + 1], self.heap[child])
            {
                child += 1;
            }
            if !self.is_above(self.heap[child], variable) {
                break;
            }
            self.put(self.heap[child], place);
            place = child;
        }
        self.put(variable, place);
    }

    #[inline]
    fn is_above(&self, one: u32, other: u32) -> bool {
        self.activities[one as usize] > self.activities[other as usize]
    }

    #[inline]
    fn put(&mut self, variable: u32, place: usize) {
        self.heap[place] = variable;
        self.places[variable as usize] = Some(place as u32);
    }
}
