//! The search: it decides, draws the consequences, and learns from each conflict.

use std::cmp::Reverse;

use super::analysis::Analysis;
use super::clauses::Clauses;
use super::order::Order;
use super::trail::{Literal, Reason, Trail};
use crate::free::search::nogoods::{Effort, Paused};

/// The conflicts after which all decisions are taken back. Fewer let the search turn sooner to the
/// variables that matter, and repeat more of its work.
const CONFLICTS_PER_RESTART: u64 = 100;
/// The conflicts before learned clauses are first forgotten, and how many more each further round
/// has. More keep useful clauses longer, and slow each step.
const FIRST_ROUND_CONFLICTS: u64 = 2000;
const MORE_CONFLICTS_PER_ROUND: u64 = 300;
/// The most memory that a literal of a learned clause takes, with its share of the clause's watches
/// and of spare capacity.
const BYTES_PER_LITERAL: usize = 64;
/// The steps that a decision or a conflict counts for, beside its consequences.
const STEPS_PER_DECISION: usize = 10;

/// Rules that are not written as clauses.
pub(in crate::free::search) trait Theory {
    /// A literal has become true.
    fn notice(&mut self, literal: Literal);

    /// A literal that was noticed is open again.
    fn retract(&mut self, literal: Literal);

    /// A clause that follows from the rules, in which no literal is true and at most one is open.
    /// There must be one if no variable is open and a rule is broken.
    fn biting_clause(&mut self, trail: &Trail) -> Option<Vec<Literal>>;

    /// An open literal to decide before all others.
    fn first_guess(&self, trail: &Trail) -> Option<Literal>;
}

pub(in crate::free::search) struct Solver {
    trail: Trail,
    clauses: Clauses,
    order: Order,
    analysis: Analysis,
    /// The literals of the trail that the theory has noticed.
    noticed: usize,
    is_refuted: bool,
    /// Whether the search since the last restart begins with the theory's guess. Every other one
    /// does, since a guess that leads to a solution sooner may make a refutation longer.
    follows_guess: bool,
    conflicts: u64,
    next_restart: u64,
    next_forgetting: u64,
    round_conflicts: u64,
    most_learned_literals: usize,
}

impl Solver {
    /// `bytes` is the memory for learned clauses.
    pub(in crate::free::search) fn new(bytes: usize) -> Self {
        let mut solver = Self {
            trail: Trail::default(),
            clauses: Clauses::default(),
            order: Order::new(),
            analysis: Analysis::default(),
            noticed: 0,
            is_refuted: false,
            follows_guess: false,
            conflicts: 0,
            next_restart: 0,
            next_forgetting: FIRST_ROUND_CONFLICTS,
            round_conflicts: FIRST_ROUND_CONFLICTS,
            most_learned_literals: (bytes / BYTES_PER_LITERAL).min(u32::MAX as usize / 2),
        };
        let truth = solver.variable();
        solver.add_clause([truth]);
        solver
    }

    /// A new variable, which is first tried as false.
    pub(in crate::free::search) fn variable(&mut self) -> Literal {
        let literal = self.trail.add_variable();
        self.clauses.add_variable();
        self.analysis.add_variable();
        self.order.add_variable(!literal);
        literal
    }

    /// Before a search, what the clauses plainly imply. After a successful one, the solution.
    pub(in crate::free::search) fn trail(&self) -> &Trail {
        &self.trail
    }

    /// Requires one of the literals to be true. After a search, [`Self::restart`] must come first.
    pub(in crate::free::search) fn add_clause(
        &mut self,
        literals: impl IntoIterator<Item = Literal>,
    ) {
        debug_assert_eq!(self.trail.level(), 0);
        let mut open = Vec::new();
        for literal in literals {
            if self.trail.is_true(literal) {
                return;
            }
            if self.trail.is_open(literal) {
                open.push(literal);
            }
        }
        open.sort_unstable();
        open.dedup();
        match open[..] {
            [] => self.is_refuted = true,
            [only] => {
                self.trail.push(only, Reason::Given);
                self.is_refuted |= self.clauses.propagate(&mut self.trail).is_err();
            }
            _ => {
                self.clauses.add(&open, None);
            }
        }
    }

    /// Takes back all decisions.
    pub(in crate::free::search) fn restart(&mut self, theory: &mut impl Theory) {
        self.go_back_to(0, theory);
        self.next_restart = self.conflicts + CONFLICTS_PER_RESTART;
        self.follows_guess = !self.follows_guess;
    }

    /// Whether the clauses and the theory have a solution. Between calls, the theory may become
    /// stricter, but never more lenient.
    pub(in crate::free::search) fn solve(
        &mut self,
        theory: &mut impl Theory,
        effort: &mut Effort,
    ) -> Result<bool, Paused> {
        while !self.is_refuted {
            effort.spend(STEPS_PER_DECISION + self.clauses.take_steps())?;
            if let Err(conflict) = self.clauses.propagate(&mut self.trail) {
                self.learn_from(&conflict, theory);
            } else if let Some(clause) = self.ask(theory) {
                self.apply(clause, theory);
            } else if self.trail.level() > 0 && self.is_restart_due() {
                self.restart(theory);
            } else {
                if self.is_forgetting_due() {
                    self.forget();
                }
                match self.next_decision(theory) {
                    Some(literal) => self.trail.decide(literal),
                    None => return Ok(true),
                }
            }
        }
        Ok(false)
    }

    /// `None` if no variable is open.
    fn next_decision(&mut self, theory: &impl Theory) -> Option<Literal> {
        if self.follows_guess
            && self.trail.level() == 0
            && let Some(guess) = theory.first_guess(&self.trail)
        {
            return Some(guess);
        }
        self.order.next_decision(&self.trail)
    }

    fn ask(&mut self, theory: &mut impl Theory) -> Option<Vec<Literal>> {
        for &literal in &self.trail.literals[self.noticed..] {
            theory.notice(literal);
        }
        self.noticed = self.trail.literals.len();
        theory.biting_clause(&self.trail)
    }

    /// Uses a clause of the theory.
    fn apply(&mut self, mut clause: Vec<Literal>, theory: &mut impl Theory) {
        match clause.iter().position(|&one| self.trail.is_open(one)) {
            Some(open) => {
                clause.swap(0, open);
                self.imply_first(clause, theory);
            }
            None => self.learn_from(&clause, theory),
        }
    }

    fn learn_from(&mut self, conflict: &[Literal], theory: &mut impl Theory) {
        let levels = conflict.iter().map(|&literal| self.trail.level_of(literal));
        let level = levels.max().unwrap_or(0);
        if level == 0 {
            self.is_refuted = true;
            return;
        }
        self.go_back_to(level, theory);
        let learned = (self.analysis).learn(conflict, &self.trail, &self.clauses, &mut self.order);
        self.order.end_conflict();
        self.conflicts += 1;
        self.imply_first(learned, theory);
    }

    /// Keeps a clause whose literals are false from the second on, and makes the first true at the
    /// lowest level at which that is so. The first must be open at that level.
    fn imply_first(&mut self, mut clause: Vec<Literal>, theory: &mut impl Theory) {
        let trail = &self.trail;
        clause[1..].sort_by_key(|&literal| Reverse(trail.level_of(literal)));
        let level = clause.get(1).map_or(0, |&second| trail.level_of(second));
        let levels = clause[1..].chunk_by(|&a, &b| trail.level_of(a) == trail.level_of(b));
        let glue = levels.count() as u32;
        self.go_back_to(level, theory);
        let reason = match level {
            0 => Reason::Given,
            _ => self.clauses.add(&clause, Some(glue)),
        };
        self.trail.push(clause[0], reason);
    }

    fn go_back_to(&mut self, level: usize, theory: &mut impl Theory) {
        let end = self.trail.end_of(level);
        for place in (end..self.trail.literals.len()).rev() {
            let literal = self.trail.literals[place];
            self.order.reopen(literal);
            if place < self.noticed {
                theory.retract(literal);
            }
        }
        self.trail.go_back_to(level);
        self.noticed = self.noticed.min(end);
        self.clauses.propagated = self.clauses.propagated.min(end);
    }

    fn is_restart_due(&self) -> bool {
        self.conflicts >= self.next_restart || self.is_forgetting_due()
    }

    fn is_forgetting_due(&self) -> bool {
        self.conflicts >= self.next_forgetting
            || self.clauses.learned_literals > self.most_learned_literals
    }

    fn forget(&mut self) {
        self.clauses.forget(&self.trail);
        self.round_conflicts += MORE_CONFLICTS_PER_ROUND;
        self.next_forgetting = self.conflicts + self.round_conflicts;
    }
}
