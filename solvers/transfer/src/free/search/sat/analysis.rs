//! The clause that a conflict teaches.
//!
//! Each step resolves the clause in hand with the reason for one of its literals, so the result
//! follows from the formula.

use super::clauses::Clauses;
use super::order::Order;
use super::trail::{Literal, Reason, Trail};

/// How far back the reasons are followed to show that a literal is redundant. A greater depth
/// gives slightly shorter clauses, and takes more of the stack.
const REDUNDANCY_DEPTH: usize = 100;

#[derive(Clone, Copy, PartialEq)]
enum Mark {
    Unseen,
    /// It is in the clause, or is false whenever all of the clause is.
    Covered,
    Uncovered,
}

#[derive(Default)]
pub(super) struct Analysis {
    /// For each variable.
    marks: Vec<Mark>,
    marked: Vec<Literal>,
}

impl Analysis {
    pub(super) fn add_variable(&mut self) {
        self.marks.push(Mark::Unseen);
    }

    /// A false clause whose first literal is its only one of the trail's last level. `conflict` is
    /// a false clause with one or more of that level.
    pub(super) fn learn(
        &mut self,
        conflict: &[Literal],
        trail: &Trail,
        clauses: &Clauses,
        order: &mut Order,
    ) -> Vec<Literal> {
        let mut earlier = Vec::new();
        let mut unresolved = self.take_in(conflict, trail, &mut earlier);
        let mut learned = Vec::new();
        for &literal in trail.literals.iter().rev() {
            if self.marks[literal.variable()] == Mark::Unseen {
                continue;
            }
            unresolved -= 1;
            if unresolved == 0 {
                learned.push(!literal);
                break;
            }
            let reason = trail.reason_of(literal);
            unresolved += self.take_in(clauses.causes(&reason), trail, &mut earlier);
        }
        for literal in &self.marked {
            order.bump(literal.variable());
        }
        for literal in earlier {
            if !self.are_causes_covered(literal, trail, clauses, REDUNDANCY_DEPTH) {
                learned.push(literal);
            }
        }
        for literal in self.marked.drain(..) {
            self.marks[literal.variable()] = Mark::Unseen;
        }
        learned
    }

    /// Marks the literals that are new to the clause. Counts those of the last level, and appends
    /// the others to `earlier`. Those of level 0 are always false, and are left out.
    fn take_in(&mut self, causes: &[Literal], trail: &Trail, earlier: &mut Vec<Literal>) -> usize {
        let mut of_last_level = 0;
        for &literal in causes {
            let level = trail.level_of(literal);
            if level == 0 || self.marks[literal.variable()] != Mark::Unseen {
                continue;
            }
            self.mark(literal, Mark::Covered);
            if level == trail.level() {
                of_last_level += 1;
            } else {
                earlier.push(literal);
            }
        }
        of_last_level
    }

    /// Whether the clause's other literals, if false, make this one false too.
    fn are_causes_covered(
        &mut self,
        literal: Literal,
        trail: &Trail,
        clauses: &Clauses,
        depth: usize,
    ) -> bool {
        let reason = trail.reason_of(literal);
        if depth == 0 || matches!(reason, Reason::Given) {
            return false;
        }
        for &cause in clauses.causes(&reason) {
            if trail.level_of(cause) == 0 {
                continue;
            }
            if self.marks[cause.variable()] == Mark::Unseen {
                if self.are_causes_covered(cause, trail, clauses, depth - 1) {
                    self.mark(cause, Mark::Covered);
                } else {
                    self.mark(cause, Mark::Uncovered);
                }
            }
            if self.marks[cause.variable()] == Mark::Uncovered {
                return false;
            }
        }
        true
    }

    fn mark(&mut self, literal: Literal, mark: Mark) {
        self.marks[literal.variable()] = mark;
        self.marked.push(literal);
    }
}
