//! The clauses, and what they imply. A clause is looked at only when one of its first two literals,
//! which *watch* it, becomes false.

use std::cmp::Reverse;
use std::ops::Range;

use super::trail::{Literal, Reason, Trail};

/// Looking at this many literals counts as one step.
const LITERALS_PER_STEP: usize = 8;

#[derive(Clone, Copy)]
struct Clause {
    start: u32,
    len: u32,
    /// For a learned clause, the number of levels that its literals had. Few are a sign of a useful
    /// one: Audemard and Simon, *Predicting learnt clauses quality in modern SAT solvers* (2009).
    glue: Option<u32>,
}

impl Clause {
    #[inline]
    fn range(&self) -> Range<usize> {
        self.start as usize..(self.start + self.len) as usize
    }
}

#[derive(Clone, Copy)]
struct Watch {
    clause: u32,
    /// Another of its literals. While that is true, the clause needs no look.
    blocker: Literal,
}

#[derive(Default)]
pub(super) struct Clauses {
    /// For each literal, the other literals of the given clauses of two that it is in.
    pairs: Vec<Vec<Literal>>,
    /// For each literal, the other clauses that it watches.
    watches: Vec<Vec<Watch>>,
    clauses: Vec<Clause>,
    /// The literals of `clauses`, one list after the other.
    literals: Vec<Literal>,
    /// The literals of the trail whose consequences have been drawn.
    pub propagated: usize,
    pub learned_literals: usize,
    /// The work that the solver has not yet counted, in literals looked at.
    looks: usize,
}

impl Clauses {
    pub(super) fn add_variable(&mut self) {
        self.pairs.extend([Vec::new(), Vec::new()]);
        self.watches.extend([Vec::new(), Vec::new()]);
    }

    /// Adds a clause of two or more literals, and returns it as a reason for the first. `glue` is
    /// `None` for a clause that must never be forgotten.
    pub(super) fn add(&mut self, literals: &[Literal], glue: Option<u32>) -> Reason {
        let first = literals[0];
        let second = literals[1];
        self.looks += LITERALS_PER_STEP + literals.len();
        if glue.is_some() {
            self.learned_literals += literals.len();
        } else if literals.len() == 2 {
            self.pairs[first.index()].push(second);
            self.pairs[second.index()].push(first);
            return Reason::Pair(second);
        }
        let clause = self.clauses.len() as u32;
        self.clauses.push(Clause {
            start: self.literals.len() as u32,
            len: literals.len() as u32,
            glue,
        });
        self.literals.extend_from_slice(literals);
        for (watcher, blocker) in [(first, second), (second, first)] {
            self.watches[watcher.index()].push(Watch { clause, blocker });
        }
        Reason::Clause(clause)
    }

    /// The false literals that have made another one true.
    #[inline]
    pub(super) fn causes<'a>(&'a self, reason: &'a Reason) -> &'a [Literal] {
        match reason {
            Reason::Given => &[],
            Reason::Pair(other) => std::slice::from_ref(other),
            Reason::Clause(clause) => &self.literals[self.clauses[*clause as usize].range()][1..],
        }
    }

    /// The steps since the last call.
    pub(super) fn take_steps(&mut self) -> usize {
        std::mem::take(&mut self.looks) / LITERALS_PER_STEP
    }

    /// Makes true each literal that is the last hope of a clause. The error is a clause that has
    /// none left.
    pub(super) fn propagate(&mut self, trail: &mut Trail) -> Result<(), Vec<Literal>> {
        while let Some(&literal) = trail.literals.get(self.propagated) {
            self.propagated += 1;
            let falsified = !literal;
            let pairs = &self.pairs[falsified.index()];
            self.looks += LITERALS_PER_STEP + pairs.len();
            for &other in pairs {
                if trail.is_false(other) {
                    return Err(vec![falsified, other]);
                }
                if !trail.is_true(other) {
                    trail.push(other, Reason::Pair(falsified));
                }
            }
            self.visit_watched(falsified, trail)?;
        }
        Ok(())
    }

    /// Finds another watcher for each clause that a false literal watches, or uses the clause.
    #[inline]
    fn visit_watched(&mut self, falsified: Literal, trail: &mut Trail) -> Result<(), Vec<Literal>> {
        let mut watches = std::mem::take(&mut self.watches[falsified.index()]);
        self.looks += watches.len();
        let mut outcome = Ok(());
        watches.retain_mut(|watch| {
            if trail.is_true(watch.blocker) || outcome.is_err() {
                return true;
            }
            self.looks += LITERALS_PER_STEP;
            let literals = &mut self.literals[self.clauses[watch.clause as usize].range()];
            if literals[0] == falsified {
                literals.swap(0, 1);
            }
            let first = literals[0];
            watch.blocker = first;
            if trail.is_true(first) {
                return true;
            }
            if let Some(place) = (2..literals.len()).find(|&at| !trail.is_false(literals[at])) {
                literals.swap(1, place);
                self.watches[literals[1].index()].push(*watch);
                return false;
            }
            if trail.is_false(first) {
                outcome = Err(literals.to_vec());
            } else {
                trail.push(first, Reason::Clause(watch.clause));
            }
            true
        });
        self.watches[falsified.index()] = watches;
        outcome
    }

    /// Forgets the worse half of the learned clauses, and all that level 0 has settled. The trail
    /// is at that level, with all its consequences drawn.
    pub(super) fn forget(&mut self, trail: &Trail) {
        let mut clauses = std::mem::take(&mut self.clauses);
        let literals = std::mem::take(&mut self.literals);
        // The given clauses come first. Of equal glue, the newer is the better.
        clauses.sort_by_key(|clause| (clause.glue, Reverse(clause.start)));
        let learned = clauses.iter().filter(|clause| clause.glue.is_some());
        clauses.truncate(clauses.len() - learned.count().div_ceil(2));
        clauses.sort_by_key(|clause| clause.start);

        self.watches.fill(Vec::new());
        self.learned_literals = 0;
        let mut open = Vec::new();
        for clause in clauses {
            let all = &literals[clause.range()];
            if !all.iter().any(|&literal| trail.is_true(literal)) {
                open.clear();
                open.extend(all.iter().filter(|&&literal| trail.is_open(literal)));
                self.add(&open, clause.glue);
            }
        }
    }
}
