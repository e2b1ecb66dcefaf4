//! Literals, and the values that decisions and their consequences have given them.

use std::ops::Not;

/// A variable or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::free::search) struct Literal(u32);

impl Literal {
    /// The first variable, which every solver holds true.
    pub(in crate::free::search) const TRUE: Self = Self(0);
    pub(in crate::free::search) const FALSE: Self = Self(1);

    pub(super) fn of(variable: usize) -> Self {
        Self(2 * variable as u32)
    }

    #[inline]
    pub(super) fn variable(self) -> usize {
        self.index() / 2
    }

    /// Its place in a table that has a row for each literal.
    #[inline]
    pub(in crate::free::search) fn index(self) -> usize {
        self.0 as usize
    }
}

impl Not for Literal {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// Why a literal is true.
#[derive(Clone, Copy)]
pub(super) enum Reason {
    /// It was decided, or it holds at level 0, where no reason is asked for.
    Given,
    /// It is in a clause of two with this literal, which is false.
    Pair(Literal),
    /// It is the first of the clause with this number, whose other literals are false.
    Clause(u32),
}

/// The true literals, in the order in which they became so. Each decision opens a *level*.
#[derive(Default)]
pub(in crate::free::search) struct Trail {
    pub(super) literals: Vec<Literal>,
    /// For each literal, whether it is on the trail.
    holds: Vec<bool>,
    /// For each variable on the trail, its level.
    levels: Vec<u32>,
    reasons: Vec<Reason>,
    /// For each decision, its place in `literals`.
    decisions: Vec<usize>,
}

impl Trail {
    pub(super) fn add_variable(&mut self) -> Literal {
        self.holds.extend([false, false]);
        self.levels.push(0);
        self.reasons.push(Reason::Given);
        Literal::of(self.levels.len() - 1)
    }

    #[inline]
    pub(in crate::free::search) fn is_true(&self, literal: Literal) -> bool {
        self.holds[literal.index()]
    }

    #[inline]
    pub(in crate::free::search) fn is_false(&self, literal: Literal) -> bool {
        self.is_true(!literal)
    }

    #[inline]
    pub(super) fn is_open(&self, literal: Literal) -> bool {
        !self.is_true(literal) && !self.is_false(literal)
    }

    #[inline]
    pub(super) fn level(&self) -> usize {
        self.decisions.len()
    }

    #[inline]
    pub(super) fn level_of(&self, literal: Literal) -> usize {
        self.levels[literal.variable()] as usize
    }

    #[inline]
    pub(super) fn reason_of(&self, literal: Literal) -> Reason {
        self.reasons[literal.variable()]
    }

    /// Makes an open literal true.
    #[inline]
    pub(super) fn push(&mut self, literal: Literal, reason: Reason) {
        self.holds[literal.index()] = true;
        self.levels[literal.variable()] = self.level() as u32;
        self.reasons[literal.variable()] = reason;
        self.literals.push(literal);
    }

    pub(super) fn decide(&mut self, literal: Literal) {
        self.decisions.push(self.literals.len());
        self.push(literal, Reason::Given);
    }

    /// The number of literals up to the end of a level.
    pub(super) fn end_of(&self, level: usize) -> usize {
        let next_decision = self.decisions.get(level).copied();
        next_decision.unwrap_or(self.literals.len())
    }

    /// Takes back all levels above this one.
    pub(super) fn go_back_to(&mut self, level: usize) {
        let end = self.end_of(level);
        for literal in self.literals.drain(end..) {
            self.holds[literal.index()] = false;
        }
        self.decisions.truncate(level);
    }
}
