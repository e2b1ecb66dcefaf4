//! The variables that say where each operation is.

use std::ops::Range;

use crate::free::line::Layout;
use crate::free::search::model::Model;
use crate::free::search::sat::{Literal, Solver, Trail};

/// Places are numbered along the line, and operations as in the forward model. Each station uses
/// its first places, and at least one.
pub(super) struct Grid {
    pub stations: usize,
    /// The places of a station.
    pub slots: usize,
    /// For each operation and place: it is there or later. One more is for the end of the line.
    pub from: Vec<Vec<Literal>>,
    /// For each operation and place: it is there.
    pub at: Vec<Vec<Literal>>,
    /// For each operation and station: it is there.
    pub on: Vec<Vec<Literal>>,
    /// For each place: it has an operation.
    pub used: Vec<Literal>,
}

impl Grid {
    pub(super) fn new(
        solver: &mut Solver,
        operations: usize,
        stations: usize,
        slots: usize,
    ) -> Self {
        let places = stations * slots;
        let mut grid = Self {
            stations,
            slots,
            from: Vec::new(),
            at: Vec::new(),
            on: Vec::new(),
            used: Vec::new(),
        };
        for _ in 0..operations {
            let mut from = vec![Literal::TRUE];
            from.extend(ladder(solver, places - 1));
            from.push(Literal::FALSE);
            let at = (0..places).map(|place| between(solver, &from, place..place + 1));
            grid.at.push(at.collect());
            let on = (0..stations).map(|station| between(solver, &from, grid.places_of(station)));
            let on = on.collect();
            grid.on.push(on);
            grid.from.push(from);
        }
        for place in 0..places {
            let here: Vec<Literal> = grid.at.iter().map(|at| at[place]).collect();
            let used = any_of(solver, &here);
            if place % slots == 0 {
                solver.add_clause([used]);
            } else {
                solver.add_clause([!used, grid.used[place - 1]]);
            }
            grid.used.push(used);
        }
        grid
    }

    pub(super) fn places(&self) -> usize {
        self.stations * self.slots
    }

    pub(super) fn places_of(&self, station: usize) -> Range<usize> {
        station * self.slots..(station + 1) * self.slots
    }

    /// The operation is on this station or a later one. The station may be one past the last.
    pub(super) fn reaches(&self, operation: usize, station: usize) -> Literal {
        self.from[operation][station * self.slots]
    }

    /// The line of a solution.
    pub(super) fn layout<const W: usize>(&self, model: &Model<W>, solution: &Trail) -> Layout {
        let mut layout = vec![Vec::new(); self.stations];
        for place in (0..self.places()).filter(|&place| solution.is_true(self.used[place])) {
            let block = (model.all.members())
                .filter(|&operation| solution.is_true(self.at[operation][place]))
                .map(|operation| model.original[operation]);
            layout[place / self.slots].push(block.collect());
        }
        layout
    }
}

/// New variables of which each implies the one before.
pub(super) fn ladder(solver: &mut Solver, len: usize) -> Vec<Literal> {
    let rungs: Vec<Literal> = (0..len).map(|_| solver.variable()).collect();
    for pair in rungs.windows(2) {
        solver.add_clause([!pair[1], pair[0]]);
    }
    rungs
}

/// A new variable that is true exactly if one of the literals is.
pub(super) fn any_of(solver: &mut Solver, literals: &[Literal]) -> Literal {
    let any = solver.variable();
    for &literal in literals {
        solver.add_clause([!literal, any]);
    }
    solver.add_clause(literals.iter().copied().chain([!any]));
    any
}

/// A literal that is true exactly if the operation whose ladder is `from` has one of the places.
fn between(solver: &mut Solver, from: &[Literal], places: Range<usize>) -> Literal {
    let inside = solver.variable();
    solver.add_clause([!inside, from[places.start]]);
    solver.add_clause([!inside, !from[places.end]]);
    solver.add_clause([inside, !from[places.start], from[places.end]]);
    inside
}
