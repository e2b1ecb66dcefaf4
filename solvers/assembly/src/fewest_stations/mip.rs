//! The method `mip`: the assignment model, with a cost for each open station.

use linelab_core::mip::{Known, Term, Variable};
use linelab_core::{Outcome, Run, Solved};

use super::methods::{FewestStations, no_line_within};
use crate::assignment_model::AssignmentModel;
use crate::engine::{Rule, close_gaps};
use crate::line::Line;

impl<R: Rule> FewestStations<'_, R> {
    /// Minimises open stations on HiGHS.
    ///
    /// `load` gives a station's load, and may add variables and constraints to the model for that.
    /// `is_valid` judges a line in exact arithmetic, since HiGHS lets small overloads pass.
    pub(crate) fn mip(
        &self,
        run: &mut Run<Line>,
        cycle_time: i64,
        load: impl Fn(&mut AssignmentModel, usize) -> Vec<Term>,
        is_valid: impl Fn(&Line) -> bool,
    ) -> Solved {
        // The heuristic sizes the model. Its line and the root bound also guard HiGHS's claims, but
        // are reported only where those do not count.
        let rule = self.model.rule();
        let lower_bound = self.model.lower_bound();
        let mut stations = self.max_stations;
        let mut known = Known::default().with_bound(lower_bound);
        if let Some(first_line) = self.model.try_first_line()
            && first_line.len() <= self.max_stations
        {
            stations = first_line.len();
            known = known.with_solution(first_line.len(), self.tasks.line(&first_line));
        }

        let mut model = AssignmentModel::new(&self.tasks, &self.model.heads_and_tails(), stations);
        add_open_stations(&mut model, cycle_time, load);
        if lower_bound > stations && !model.mip.can_prove() {
            // HiGHS cannot refute this model, but the root bound does. A constraint without
            // variables says so in a way that needs no floats.
            let missing_stations = (lower_bound - stations) as i64;
            model.mip.at_least("enough_stations", [], missing_stations);
        }

        let outcome = model.mip.run_checked(run, known, |values| {
            let stations = close_gaps(model.stations(values), rule.own_places());
            let line = Line::new(self.tasks.instance, &stations);
            is_valid(&line).then(|| (stations.len().into(), line))
        })?;
        Ok(match outcome {
            Outcome::Infeasible(_) => no_line_within(rule, stations),
            other => other,
        })
    }
}

/// Gives each station a variable that opens it, at a cost of 1.
fn add_open_stations(
    model: &mut AssignmentModel,
    cycle_time: i64,
    load: impl Fn(&mut AssignmentModel, usize) -> Vec<Term>,
) {
    let open: Vec<Variable> = (1..=model.slots.len())
        .map(|number| model.mip.binary(format!("open_s{number}")))
        .collect();
    for (station, &is_open) in open.iter().enumerate() {
        let number = station + 1;
        model.mip.add_cost(is_open, 1);

        // An open station keeps to the cycle time, and a closed one has no load.
        let mut overload = load(model, station);
        overload.push((is_open, -cycle_time));
        model
            .mip
            .at_most(format!("cycle_time_s{number}"), overload, 0);

        // An operation that takes no time opens its station too.
        let mut used = model.count(station);
        used.push((is_open, -(model.slots[station].len() as i64)));
        model.mip.at_most(format!("used_s{number}"), used, 0);

        // The open stations come first, so an empty station before a used one is paid for. That
        // also spares HiGHS the same line with gaps in it.
        if station > 0 {
            let in_order = [(is_open, 1), (open[station - 1], -1)];
            model
                .mip
                .at_most(format!("open_in_order_s{number}"), in_order, 0);
        }
    }
}
