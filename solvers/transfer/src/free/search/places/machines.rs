//! The rule `machines`, as clauses.
//!
//! Under a rule, not every matching of blocks and heads will do. So the formula has a variable for
//! each place and head, which says that the block there reuses that head. Clauses make the true
//! ones a matching that keeps the rule. They are the only pairs that `reuse.rs` may count, so its
//! largest matching of a whole line is that very one.

use super::grid::{Grid, any_of};
use crate::free::search::mounting::MachineRule;
use crate::free::search::sat::{Literal, Solver};

/// `has` says, for each place and head, that the place has an operation of the head. Returns the
/// literals that say that it reuses the head. The rule is that of the forward model.
pub(super) fn add_machines<const W: usize>(
    solver: &mut Solver,
    grid: &Grid,
    rule: &MachineRule<W>,
    has: &[Vec<Literal>],
) -> Vec<Vec<Literal>> {
    let reuses = add_matching(solver, has);
    let is_reused: Vec<Literal> = reuses.iter().map(|heads| any_of(solver, heads)).collect();
    let mut draws = Vec::new();
    for station in 0..grid.stations {
        let places = grid.places_of(station);
        for place in places.clone().skip(1) {
            solver.add_clause([!is_reused[place], is_reused[place - 1]]);
            if !rule.new_may_follow_reused {
                solver.add_clause([!is_reused[place - 1], !grid.used[place], is_reused[place]]);
            }
        }
        draws.push(draw_on_one_pool(solver, rule, &reuses[places]));
    }
    for pool in 0..rule.pools.len() {
        at_most(solver, rule.stations_per_pool, &column(&draws, pool));
    }
    reuses
}

/// A block reuses at most one head, of which it has an operation, and a head serves at most once.
fn add_matching(solver: &mut Solver, has: &[Vec<Literal>]) -> Vec<Vec<Literal>> {
    let mut reuses = Vec::new();
    for heads in has {
        let mut of_place = Vec::new();
        for &has_operation in heads {
            let reuses_head = solver.variable();
            solver.add_clause([!reuses_head, has_operation]);
            of_place.push(reuses_head);
        }
        at_most(solver, 1, &of_place);
        reuses.push(of_place);
    }
    for head in 0..has[0].len() {
        at_most(solver, 1, &column(&reuses, head));
    }
    reuses
}

/// `reuses` is for the places of one station. Returns, for each pool, that the station draws on it.
fn draw_on_one_pool<const W: usize>(
    solver: &mut Solver,
    rule: &MachineRule<W>,
    reuses: &[Vec<Literal>],
) -> Vec<Literal> {
    let mut draws = Vec::new();
    for pool in &rule.pools {
        let uses: Vec<Literal> = (pool.members())
            .flat_map(|head| column(reuses, head))
            .collect();
        draws.push(any_of(solver, &uses));
    }
    at_most(solver, 1, &draws);
    draws
}

fn column(rows: &[Vec<Literal>], index: usize) -> Vec<Literal> {
    rows.iter().map(|row| row[index]).collect()
}

/// At most so many of the literals are true. This is Sinz's sequential counter.
fn at_most(solver: &mut Solver, most: usize, literals: &[Literal]) {
    if literals.len() <= most {
        return;
    }
    // For each count from 0 to `most`: that many of the literals so far are true, or more.
    let mut reached = vec![Literal::FALSE; most + 1];
    reached[0] = Literal::TRUE;
    for &literal in literals {
        solver.add_clause([!literal, !reached[most]]);
        for count in (1..=most).rev() {
            let reached_here = solver.variable();
            solver.add_clause([!reached[count], reached_here]);
            solver.add_clause([!literal, !reached[count - 1], reached_here]);
            reached[count] = reached_here;
        }
    }
}
