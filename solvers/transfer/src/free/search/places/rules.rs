//! Precedence, inclusions and exclusions, as clauses.

use indexmap::IndexMap;
use linelab_core::graph::ranks;
use linelab_core::line::LineInstance;
use linelab_core::set::Set;

use super::grid::{Grid, any_of};
use crate::free::search::model::Model;
use crate::free::search::sat::{Literal, Solver};
use crate::free::search::separation::{Separation, union};

/// An operation is at its ancestor's place or later. If the two conflict over a block, it is at a
/// later place, and if over a station, on a later station.
pub(super) fn add_precedence<const W: usize>(solver: &mut Solver, grid: &Grid, model: &Model<W>) {
    for before in model.all.members() {
        let from = &grid.from[before];
        for after in earliest(model, model.descendants[before]).members() {
            for (&reached, &follows) in from.iter().zip(&grid.from[after]) {
                solver.add_clause([!reached, follows]);
            }
        }
        for after in next_rivals(model, &model.blocks, before).members() {
            for (&reached, &follows) in from.iter().zip(&grid.from[after][1..]) {
                solver.add_clause([!reached, follows]);
            }
        }
        for after in next_rivals(model, &model.stations, before).members() {
            for station in 0..grid.stations {
                let reached = grid.reaches(before, station);
                solver.add_clause([!reached, grid.reaches(after, station + 1)]);
            }
        }
    }
}

/// The members that have no ancestor among the others.
fn earliest<const W: usize>(model: &Model<W>, operations: Set<W>) -> Set<W> {
    operations - union(operations.members().map(|one| model.descendants[one]))
}

/// The descendants that conflict with an operation, less those whose clauses follow from others.
fn next_rivals<const W: usize>(model: &Model<W>, parts: &Separation<W>, before: usize) -> Set<W> {
    let later_rivals = |one: usize| model.descendants[one] & parts.conflicts[one];
    let of_descendants = union(model.descendants[before].members().map(later_rivals));
    earliest(model, later_rivals(before)) - of_descendants
}

pub(super) fn add_inclusions_and_exclusions<const W: usize>(
    solver: &mut Solver,
    grid: &Grid,
    model: &Model<W>,
    instance: &LineInstance,
) {
    let numbers = ranks(&model.original);
    for set in &instance.station_inclusions {
        for pair in set.windows(2) {
            for station in 0..grid.stations {
                let one = grid.reaches(numbers[pair[0]], station);
                let other = grid.reaches(numbers[pair[1]], station);
                solver.add_clause([!one, other]);
                solver.add_clause([one, !other]);
            }
        }
    }
    add_exclusions::<W>(solver, &grid.on, &instance.station_exclusions, &numbers);
    add_exclusions::<W>(solver, &grid.at, &instance.block_exclusions, &numbers);
}

/// `is_in` has a literal for each operation and each part, which is a station or a place.
///
/// Operations with the same rivals are of one *kind*. If two are rivals, so are all of their kinds,
/// and one clause for each part keeps those apart.
fn add_exclusions<const W: usize>(
    solver: &mut Solver,
    is_in: &[Vec<Literal>],
    exclusions: &[Vec<usize>],
    numbers: &[usize],
) {
    let parts = is_in[0].len();
    let mut rivals = vec![Set::<W>::EMPTY; numbers.len()];
    for set in exclusions {
        if let [one, other] = set[..] {
            rivals[numbers[one]] = rivals[numbers[one]].with(numbers[other]);
            rivals[numbers[other]] = rivals[numbers[other]].with(numbers[one]);
        } else {
            let members: Vec<usize> = set.iter().map(|&index| numbers[index]).collect();
            for part in 0..parts {
                let here = in_part(is_in, &members, part);
                solver.add_clause(here.into_iter().map(|literal| !literal));
            }
        }
    }
    let mut kinds: IndexMap<Set<W>, Vec<usize>> = IndexMap::new();
    for (operation, &rivals) in rivals.iter().enumerate() {
        kinds.entry(rivals).or_default().push(operation);
    }
    for part in 0..parts {
        let mut has_kind: Vec<Literal> = Vec::new();
        for (rivals, members) in &kinds {
            let has_this = any_of(solver, &in_part(is_in, members, part));
            for (&has_other, others) in has_kind.iter().zip(kinds.values()) {
                if rivals.has(others[0]) {
                    solver.add_clause([!has_this, !has_other]);
                }
            }
            has_kind.push(has_this);
        }
    }
}

/// For each of the operations, the literal that puts it in this part.
fn in_part(is_in: &[Vec<Literal>], operations: &[usize], part: usize) -> Vec<Literal> {
    operations.iter().map(|&one| is_in[one][part]).collect()
}
