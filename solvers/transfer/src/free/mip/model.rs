//! The model's families of constraints, and the line that a solution of it stands for.

use linelab_core::mip::{Known, Model, Term, Values, Variable, times};
use linelab_core::{Number, Outcome, Run, Solved};

use super::machines::add_machines;
use super::reuse::add_reuse;
use super::slots::{Slot, add_slots};
use crate::free::case::Case;
use crate::free::line::Line;
use crate::free::search::{Margins, no_line};

pub(in crate::free) struct Formulation<'a> {
    case: &'a Case,
    pub mip: Model,
    /// The slots of each station.
    stations: Vec<Vec<Slot>>,
}

impl<'a> Formulation<'a> {
    /// The model of all lines of up to `most_stations` stations.
    pub(in crate::free) fn new(case: &'a Case, most_stations: usize, margins: &[Margins]) -> Self {
        let mut mip = Model::with_scale(case.money);
        let stations = add_slots(&mut mip, case, most_stations, margins);
        let slots: Vec<&Slot> = stations.iter().flatten().collect();

        each_operation_once(&mut mip, case, &slots);
        precedence(&mut mip, case, &slots);
        for (number, station) in (1..).zip(&stations) {
            station_inclusions(&mut mip, case, number, station);
            station_exclusions(&mut mip, case, number, station);
        }
        for slot in &slots {
            block_exclusions(&mut mip, case, slot);
        }
        for (number, station) in (1..).zip(&stations) {
            cycle_time(&mut mip, case, number, station);
        }
        opening(&mut mip, case, &stations);
        costs_of_a_new_line(&mut mip, case, &stations);
        add_reuse(&mut mip, case, &slots);
        add_machines(&mut mip, case, &stations);
        Self {
            case,
            mip,
            stations,
        }
    }

    /// Runs HiGHS, and holds its claims against what is `known`.
    pub(in crate::free) fn solve(&self, run: &mut Run<Line>, known: Known<Line>) -> Solved {
        let outcome = self
            .mip
            .run_checked(run, known, |values| self.decode(values))?;
        Ok(match outcome {
            Outcome::Infeasible(_) => Outcome::Infeasible(no_line(self.case)),
            other => other,
        })
    }

    /// The exact objective and the line that a solution stands for, or `None` if a station is
    /// overloaded. Only the times are large enough for HiGHS's tolerances to hide a unit.
    fn decode(&self, values: &Values) -> Option<(Number, Line)> {
        let case = self.case;
        let mut cost = 0;
        let mut stations = Vec::new();
        for slots in &self.stations {
            let mut blocks = Vec::new();
            let mut load = case.timing.station_setup;
            for slot in slots.iter().filter(|slot| values.is_set(slot.open)) {
                let operations: Vec<usize> = (slot.candidates())
                    .filter(|&(_, assigned)| values.is_set(assigned))
                    .map(|(operation, _)| operation)
                    .collect();
                let head = slot.reuses.iter().position(|&reuses| values.is_set(reuses));
                cost += cost_of_block(case, &operations, head);
                load += case.timing.of_block(&operations);
                blocks.push(case.block(operations, head));
            }
            if load > case.timing.cycle_time {
                return None;
            }
            if !blocks.is_empty() {
                stations.push(blocks);
            }
        }
        cost += case.costs.of_stations(stations.len());
        Some((case.money.number(cost), Line { stations }))
    }
}

fn cost_of_block(case: &Case, operations: &[usize], head: Option<usize>) -> i64 {
    let Some(head) = head else {
        return case.costs.new_block;
    };
    let own = &case.heads[head].operations;
    let added = (operations.iter()).filter(|operation| !own.contains(operation));
    case.costs.reused_block + case.costs.added_operation * added.count() as i64
}

fn each_operation_once(mip: &mut Model, case: &Case, slots: &[&Slot]) {
    for operation in 0..case.instance.operations.len() {
        let name = format!("once_{}", case.instance.name(operation));
        let places = slots.iter().filter_map(|slot| slot.assigned[operation]);
        mip.equal(name, times(1, places), 1);
    }
}

/// No operation is in an earlier slot than its predecessor.
fn precedence(mip: &mut Model, case: &Case, slots: &[&Slot]) {
    let instance = &case.instance;
    for [before, after] in instance.graph().essential_arcs() {
        let name = format!("precede_{}_{}", instance.name(before), instance.name(after));
        let mut terms = slot_number(slots, before, 1);
        terms.extend(slot_number(slots, after, -1));
        mip.at_most(name, terms, 0);
    }
}

/// Terms whose sum is `sign` times the number of the operation's slot, counted from 1.
fn slot_number(slots: &[&Slot], operation: usize, sign: i64) -> Vec<Term> {
    let mut terms = Vec::new();
    for (number, slot) in (1..).zip(slots) {
        if let Some(assigned) = slot.assigned[operation] {
            terms.push((assigned, sign * number));
        }
    }
    terms
}

/// Variables whose sum is 1 if the operation is on the station, and otherwise 0.
fn on_station(station: &[Slot], operation: usize) -> impl Iterator<Item = Variable> {
    (station.iter()).filter_map(move |slot| slot.assigned[operation])
}

/// The station has both or neither of any two neighbours in an inclusion.
fn station_inclusions(mip: &mut Model, case: &Case, number: usize, station: &[Slot]) {
    let instance = &case.instance;
    for set in &instance.station_inclusions {
        for pair in set.windows(2) {
            let first = instance.name(pair[0]);
            let second = instance.name(pair[1]);
            let has_first = times(1, on_station(station, pair[0]));
            let terms = has_first.chain(times(-1, on_station(station, pair[1])));
            mip.equal(format!("include_{first}_{second}_s{number}"), terms, 0);
        }
    }
}

/// The station lacks at least one operation of each exclusion.
fn station_exclusions(mip: &mut Model, case: &Case, number: usize, station: &[Slot]) {
    for (exclusion, set) in (1..).zip(&case.instance.station_exclusions) {
        let name = format!("station_exclude_{exclusion}_s{number}");
        let present = (set.iter()).flat_map(|&operation| on_station(station, operation));
        mip.at_most(name, times(1, present), set.len() as i64 - 1);
    }
}

/// The block lacks at least one operation of each exclusion, and all of them if it is not open.
fn block_exclusions(mip: &mut Model, case: &Case, slot: &Slot) {
    for (exclusion, set) in (1..).zip(&case.instance.block_exclusions) {
        let present: Option<Vec<Variable>> =
            (set.iter().map(|&operation| slot.assigned[operation])).collect();
        // An exclusion needs no constraint if one of its operations cannot be here.
        if let Some(present) = present {
            let most = set.len() as i64 - 1;
            let terms = times(1, present).chain([(slot.open, -most)]);
            mip.at_most(format!("block_exclude_{exclusion}_{}", slot.name), terms, 0);
        }
    }
}

/// A block takes at least as long as each of its operations, and the blocks fit their station.
fn cycle_time(mip: &mut Model, case: &Case, number: usize, station: &[Slot]) {
    let timing = &case.timing;
    let room = timing.cycle_time - timing.station_setup;
    let mut block_times = Vec::new();
    for slot in station {
        let block_time = mip.continuous(format!("time_{}", slot.name), room);
        for (operation, assigned) in slot.candidates() {
            let name = format!("block_time_{}_{}", case.instance.name(operation), slot.name);
            let time = timing.operations[operation] + timing.block_setup;
            mip.at_least(name, [(block_time, 1), (assigned, -time)], 0);
        }
        block_times.push(block_time);
    }
    mip.at_most(format!("cycle_time_s{number}"), times(1, block_times), room);
}

/// A block is open exactly if it has an operation, and a station if its first block is. Blocks and
/// stations open in order. That loses no line, since its gaps can be closed, and breaks symmetry.
fn opening(mip: &mut Model, case: &Case, stations: &[Vec<Slot>]) {
    let mut previous_station = None;
    for station in stations {
        let mut previous = previous_station;
        for slot in station {
            open_if_used(mip, case, slot);
            if let Some(previous) = previous {
                let name = format!("in_order_{}", slot.name);
                mip.at_most(name, [(slot.open, 1), (previous, -1)], 0);
            }
            previous = Some(slot.open);
        }
        previous_station = Some(station[0].open);
    }
}

fn open_if_used(mip: &mut Model, case: &Case, slot: &Slot) {
    for (operation, assigned) in slot.candidates() {
        let name = format!("opens_{}_{}", case.instance.name(operation), slot.name);
        mip.at_most(name, [(assigned, 1), (slot.open, -1)], 0);
    }
    let operations = slot.candidates().map(|(_, assigned)| assigned);
    let terms = times(1, operations).chain([(slot.open, -1)]);
    mip.at_least(format!("not_empty_{}", slot.name), terms, 0);
}

/// Stations open in order, so each can bear what it adds to the cost of those before it. Up to the
/// wanted number of stations, that is less than nothing.
fn costs_of_a_new_line(mip: &mut Model, case: &Case, stations: &[Vec<Slot>]) {
    let costs = &case.costs;
    mip.add_constant_cost(costs.of_stations(0));
    for (earlier, station) in stations.iter().enumerate() {
        let rise = costs.of_stations(earlier + 1) - costs.of_stations(earlier);
        mip.add_cost(station[0].open, rise);
        for slot in station {
            mip.add_cost(slot.open, costs.new_block);
        }
    }
}
