//! The solver against all assignments of small formulas, and on formulas whose answer is known.

use std::time::Duration;

use linelab_core::Budget;
use linelab_core::generator::Rng;
use linelab_core::testing::case_count;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use super::{Literal, Solver, Theory, Trail};
use crate::free::search::nogoods::Effort;

/// Enough for a few hundred learned clauses, so that the solver must forget some of the pigeons'.
const LITTLE_MEMORY: usize = 250_000;

/// Clauses that the solver is told of only when all their literals but one are false.
struct Hidden(Vec<Vec<Literal>>);

impl Theory for Hidden {
    fn notice(&mut self, _: Literal) {}

    fn retract(&mut self, _: Literal) {}

    fn biting_clause(&mut self, trail: &Trail) -> Option<Vec<Literal>> {
        let mut unmet = self.0.iter().filter(|clause| !is_met(clause, trail));
        let open = |clause: &[Literal]| clause.iter().filter(|&&one| trail.is_open(one)).count();
        unmet.find(|clause| open(clause) <= 1).cloned()
    }

    fn first_guess(&self, _: &Trail) -> Option<Literal> {
        None
    }
}

fn is_met(clause: &[Literal], trail: &Trail) -> bool {
    clause.iter().any(|&literal| trail.is_true(literal))
}

/// Hides every third clause, and pauses often. Checks the solution, if there is one.
fn has_solution(mut solver: Solver, clauses: &[Vec<Literal>]) -> bool {
    let mut theory = Hidden(Vec::new());
    for (number, clause) in clauses.iter().enumerate() {
        if number % 3 == 0 {
            theory.0.push(clause.clone());
        } else {
            solver.add_clause(clause.iter().copied());
        }
    }
    loop {
        let mut effort = Effort::new(100, Budget::new(Duration::MAX, u64::MAX));
        if let Ok(is_solved) = solver.solve(&mut theory, &mut effort) {
            assert!(!is_solved || clauses.iter().all(|clause| is_met(clause, solver.trail())));
            return is_solved;
        }
    }
}

/// Bit `n` of `values` is the value of variable `n`.
fn holds(literal: Literal, values: u32) -> bool {
    let is_set = values & (1 << literal.variable()) != 0;
    is_set == (literal == Literal::of(literal.variable()))
}

#[test]
fn random_formulas_match_exhaustive_search() {
    for seed in 0..case_count(300) as u64 {
        let rng = &mut Rng::seed_from_u64(seed);
        let mut solver = Solver::new(LITTLE_MEMORY);
        let variables: Vec<Literal> = (0..10).map(|_| solver.variable()).collect();
        let mut clauses = Vec::new();
        for _ in 0..rng.random_range(25..50) {
            let size = *[2, 3, 3, 3, 3, 4].choose(rng).unwrap();
            let mut clause: Vec<Literal> = variables.sample(rng, size).copied().collect();
            for literal in clause.iter_mut().filter(|_| rng.random_bool(0.5)) {
                *literal = !*literal;
            }
            clauses.push(clause);
        }
        let is_solvable = (0..2 << variables.len()).any(|values| {
            (clauses.iter()).all(|clause| clause.iter().any(|&literal| holds(literal, values)))
        });
        assert_eq!(has_solution(solver, &clauses), is_solvable, "seed {seed}");
    }
}

#[test]
fn pigeons_fit_only_as_many_holes() {
    const HOLES: usize = 6;
    for pigeons in [HOLES, HOLES + 1] {
        let mut solver = Solver::new(LITTLE_MEMORY);
        let mut sits: Vec<Vec<Literal>> = Vec::new();
        let mut clauses = Vec::new();
        for _ in 0..pigeons {
            let holes: Vec<Literal> = (0..HOLES).map(|_| solver.variable()).collect();
            for other in &sits {
                clauses.extend((0..HOLES).map(|hole| vec![!holes[hole], !other[hole]]));
            }
            clauses.push(holes.clone());
            sits.push(holes);
        }
        assert_eq!(has_solution(solver, &clauses), pigeons == HOLES);
    }
}
