//! The bin-packing bound: Gilmore and Gomory's linear program, solved by column generation.
//!
//! The program covers a set of tasks with as few loads as it can, in any order, and may use
//! fractions of loads. It has a row for each class of tasks and a column for each load of its
//! [`Pricer`]. Its optimal duals are the [measure](super::measures) in which the set weighs most.
//!
//! No proof rests on the floats. The duals only suggest weights, which [`Packing::price`] turns
//! into a valid measure in integers, and a set is refuted only by its weight in that measure.

use super::automaton::Automaton;
use super::catalogue::Catalogue;
use super::first_columns::{self, load_column};
use super::patterns::{Class, Patterns};
use super::pricer::{Pattern, Pricer};
use super::rule::Rule;
use super::simplex::{Column, Simplex};
use super::weights::{STATION, share};

/// With more rows than this, a pivot of the dense simplex costs more than the bound is worth.
const MAX_CLASSES: usize = 700;
/// How far the duals are pulled towards the best measure before they are priced, from 0 to 1.
/// More pull damps their swings, and makes more of the columns useless.
const SMOOTHING: f64 = 0.8;
/// The columns that a pricing of all tasks adds besides the heaviest. More spare pricings, and
/// cost pivots.
const FURTHER_COLUMNS: usize = 16;
/// A solve may do at least this many times the work of setting its demand. With many rows, a short
/// one would otherwise end before its first pivot.
const LEAST_WORK_IN_SETUPS: u64 = 16;
/// A solve is taken to be cycling after this many rounds, and [`MAX_ROUNDS_PER_CLASS`] more for
/// each row. Too low a limit would give up on solves that are only slow.
const MAX_ROUNDS: usize = 1000;
const MAX_ROUNDS_PER_CLASS: usize = 60;
/// Values of the program that differ by less than this many stations count as equal.
const VALUE_TOLERANCE: f64 = 1e-4;
/// The duals count as optimal once no load exceeds a station by more than this weight. Chasing the
/// last units would take many columns and gain next to nothing.
const WEIGHT_TOLERANCE: i32 = 2;
/// This is added to a weight before it is rounded down, so that a dual of 0.4999999999 still gives
/// half a station.
const ROUNDING_ALLOWANCE: f64 = 1e-3;

/// How far a solve goes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Goal {
    /// It stops as soon as the set is known to have a fractional packing.
    Refutation,
    /// It goes on to the best measure even then.
    BestMeasure,
}

/// How a solve has ended. Its measures have a weight for each task.
pub(super) enum Verdict {
    /// In this measure, the set exceeds its stations.
    Refuted(Vec<i32>),
    /// This is the best measure, and it does not refute the set.
    Best(Vec<i32>),
    /// The set has a fractional packing, or the simplex has gone astray.
    NoMeasure,
    OutOfWork,
}

/// What pricing makes of some duals.
struct Priced {
    /// A valid measure, with a weight for each class.
    measure: Vec<i32>,
    /// The heaviest load, with its weight in the duals.
    heaviest: Pattern,
}

pub(super) struct Packing {
    pricer: Pricer,
    /// The class of each task, which is its row.
    class_of: Vec<Option<usize>>,
    simplex: Simplex,
    /// For each class, how many of its tasks the set has.
    demand: Vec<f64>,
    /// The rounds since the last solve that came to an end.
    rounds: usize,
    /// The best measure of all tasks so far, by class and in stations.
    centre: Vec<f64>,
    centre_is_new: bool,
    /// Whether the last smoothed duals gave a column of no use.
    mispriced: bool,
}

impl Packing {
    /// `None` if the program would be empty or too large.
    pub(super) fn new(rule: &impl Rule) -> Option<Self> {
        let patterns = match rule.automaton().and_then(Patterns::new) {
            Some(patterns) => patterns,
            None => Patterns::new(Automaton::from(rule.knapsack()))?,
        };
        let classes = &patterns.classes;
        if classes.is_empty() || classes.len() > MAX_CLASSES {
            return None;
        }
        let mut class_of = vec![None; rule.knapsack().sizes.len()];
        for (row, class) in classes.iter().enumerate() {
            for &task in &class.tasks {
                class_of[task] = Some(row);
            }
        }
        let guess = first_guess(classes, rule);
        let columns = first_columns::of_classes(classes, rule);
        let pricer = Pricer::Automaton(patterns);
        Some(Self::with_rows(pricer, class_of, columns, &guess))
    }

    /// It starts from a `measure` that holds for the catalogue's loads.
    pub(super) fn of_catalogue(catalogue: Catalogue, measure: &[i32]) -> Self {
        let tasks = measure.len();
        let class_of = (0..tasks).map(Some).collect();
        let columns = first_columns::of_tasks(tasks);
        let pricer = Pricer::Catalogue(catalogue);
        Self::with_rows(pricer, class_of, columns, &in_stations(measure))
    }

    /// `guess` has a dual for each row.
    fn with_rows(
        pricer: Pricer,
        class_of: Vec<Option<usize>>,
        columns: Vec<Column>,
        guess: &[f64],
    ) -> Self {
        let rows = guess.len();
        let mut demand = vec![0.0; rows];
        for &class in class_of.iter().flatten() {
            demand[class] += 1.0;
        }
        let mut packing = Self {
            pricer,
            class_of,
            simplex: Simplex::new(rows, columns),
            demand,
            rounds: 0,
            centre: vec![0.0; rows],
            centre_is_new: false,
            mispriced: false,
        };
        let priced = packing.price(&whole_weights(guess));
        packing.improve_centre(&priced.measure);
        packing
    }

    /// Drops the loads that a `measure` of all tasks rules out within the `target`, if it can.
    pub(super) fn keep_heavy(&mut self, measure: &[i32], target: usize) {
        if let Pricer::Catalogue(catalogue) = &mut self.pricer {
            catalogue.keep_heavy(measure, target);
        }
    }

    /// The work done so far, in the units of [`work`](super::work).
    pub(super) fn work(&self) -> u64 {
        self.simplex.work + self.pricer.work()
    }

    /// The best measure of all tasks so far, if it has changed since the last call.
    pub(super) fn take_improved_measure(&mut self) -> Option<Vec<i32>> {
        if !self.centre_is_new {
            return None;
        }
        self.centre_is_new = false;
        // The centre was made from whole weights, and rounding gives back exactly those.
        let weights = self
            .centre
            .iter()
            .map(|dual| (dual * f64::from(STATION)).round() as i32);
        let measure: Vec<i32> = weights.collect();
        Some(self.by_task(&measure))
    }

    /// Asks whether `tasks` need more than `stations`, and does about `work` at most.
    pub(super) fn judge(
        &mut self,
        tasks: &[u32],
        stations: usize,
        goal: Goal,
        work: u64,
    ) -> Verdict {
        let before = self.work();
        self.set_demand(tasks);
        let least_work = LEAST_WORK_IN_SETUPS * (self.work() - before);
        let until = before.saturating_add(work.max(least_work));
        while self.work() < until {
            if let Some(verdict) = self.round(stations, goal) {
                self.rounds = 0;
                return verdict;
            }
        }
        Verdict::OutOfWork
    }

    fn set_demand(&mut self, tasks: &[u32]) {
        self.demand.fill(0.0);
        for &task in tasks {
            if let Some(class) = self.class_of[task as usize] {
                self.demand[class] += 1.0;
            }
        }
        self.simplex.set_demand(&self.demand);
    }

    /// Makes a pivot, or looks for a new column if there is none to make. Returns a verdict if
    /// that ends the solve.
    fn round(&mut self, stations: usize, goal: Goal) -> Option<Verdict> {
        self.rounds += 1;
        if self.rounds > MAX_ROUNDS + MAX_ROUNDS_PER_CLASS * self.demand.len() {
            self.simplex.reset();
            return Some(Verdict::NoMeasure);
        }
        if self.simplex.step() {
            return None;
        }
        // More columns can only lower the value.
        if goal == Goal::Refutation
            && self.value(&self.simplex.duals) <= stations as f64 + VALUE_TOLERANCE
        {
            return Some(Verdict::NoMeasure);
        }
        self.generate_column(stations, goal)
    }

    /// Prices the duals, and adds heavy loads as columns unless that ends the solve.
    fn generate_column(&mut self, stations: usize, goal: Goal) -> Option<Verdict> {
        // Wentges's smoothing: the duals swing wildly at first, and a point nearer the best measure
        // gives better columns. Where it gives a useless one, the next round prices the true duals.
        let is_smoothed = goal == Goal::BestMeasure && !self.mispriced;
        let duals = self.duals_towards_centre(if is_smoothed { SMOOTHING } else { 0.0 });
        let weights = whole_weights(&duals);
        let Priced { measure, heaviest } = self.price(&weights);
        if self.weight_of_demand(&measure) > stations as i64 * i64::from(STATION) {
            return Some(Verdict::Refuted(self.by_task(&measure)));
        }
        if goal == Goal::BestMeasure {
            self.improve_centre(&measure);
        }
        if !is_smoothed && heaviest.weight <= STATION + WEIGHT_TOLERANCE {
            return Some(Verdict::Best(self.by_task(&measure)));
        }
        let mut loads = match goal {
            Goal::BestMeasure => self.pricer.other_heavy(&weights, FURTHER_COLUMNS),
            Goal::Refutation => Vec::new(),
        };
        loads.push(heaviest);
        if is_smoothed {
            loads.retain(|load| self.worth(load) > 1.0 + VALUE_TOLERANCE);
        }
        self.mispriced = loads.is_empty();
        for load in loads {
            self.simplex.add(load_column(&load.classes));
        }
        None
    }

    /// The stations that a load weighs in the true duals.
    fn worth(&self, load: &Pattern) -> f64 {
        let classes = load.classes.iter();
        classes.map(|&class| self.simplex.duals[class]).sum()
    }

    fn duals_towards_centre(&self, pull: f64) -> Vec<f64> {
        let pairs = self.simplex.duals.iter().zip(&self.centre);
        pairs
            .map(|(dual, centre)| dual + pull * (centre - dual))
            .collect()
    }

    /// Turns any `weights` into a measure, as in Farley's bound.
    ///
    /// No feasible load weighs more in them than the heaviest pattern. So once each is divided by
    /// that pattern's weight and rounded down, no feasible load weighs more than one station. Only
    /// a task that is in no load can outweigh the pattern, and it counts as one station.
    fn price(&mut self, weights: &[i32]) -> Priced {
        let heaviest = self.pricer.heaviest(weights);
        let divisor = heaviest.weight.max(1);
        let measure = weights
            .iter()
            .map(|&weight| share(weight.min(divisor).into(), divisor.into()))
            .collect();
        Priced { measure, heaviest }
    }

    /// The exact weight of the set in a measure of the classes.
    fn weight_of_demand(&self, measure: &[i32]) -> i64 {
        let pairs = measure.iter().zip(&self.demand);
        pairs
            .map(|(&weight, &tasks)| i64::from(weight) * tasks as i64)
            .sum()
    }

    /// The stations that some duals give to the set.
    fn value(&self, duals: &[f64]) -> f64 {
        let pairs = duals.iter().zip(&self.demand);
        pairs.map(|(dual, tasks)| dual * tasks).sum()
    }

    /// Makes `measure` the centre, if the set weighs more in it.
    fn improve_centre(&mut self, measure: &[i32]) {
        let duals = in_stations(measure);
        if self.value(&duals) > self.value(&self.centre) {
            self.centre = duals;
            self.centre_is_new = true;
        }
    }

    /// The weight of each task, given that of each class.
    fn by_task(&self, measure: &[i32]) -> Vec<i32> {
        let classes = self.class_of.iter();
        classes
            .map(|class| class.map_or(0, |class| measure[class]))
            .collect()
    }
}

fn whole_weights(duals: &[f64]) -> Vec<i32> {
    let whole =
        |dual: &f64| (dual.clamp(0.0, 1.0) * f64::from(STATION) + ROUNDING_ALLOWANCE) as i32;
    duals.iter().map(whole).collect()
}

fn in_stations(measure: &[i32]) -> Vec<f64> {
    let part = |&weight: &i32| f64::from(weight) / f64::from(STATION);
    measure.iter().map(part).collect()
}

/// Duals in proportion to the rule's typical sizes.
fn first_guess(classes: &[Class], rule: &impl Rule) -> Vec<f64> {
    let sizes = rule.typical_sizes();
    let greatest = sizes.iter().copied().fold(1.0, f64::max);
    classes
        .iter()
        .map(|class| sizes[class.tasks[0]] / greatest)
        .collect()
}
