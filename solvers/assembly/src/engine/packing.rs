//! The bin-packing bound: Gilmore and Gomory's linear program, whose duals are the best measure for a set of tasks.

use super::measures::{STATION, share};
use super::patterns::{Automaton, Patterns};
use super::rule::Rule;
use super::simplex::{Column, Simplex};

const MAX_CLASSES: usize = 700;

pub(super) enum Verdict {
    /// A measure, with a weight for each task, in which the set exceeds its stations.
    Refuted(Vec<i32>),
    /// The best measure, which does not refute the set.
    Best(Vec<i32>),
    /// The set has a fractional packing, or the program has gone astray.
    Packs,
    OutOfWork,
}

pub(super) struct Packing {
    patterns: Patterns,
    class_of: Vec<Option<usize>>,
    simplex: Simplex,
    demand: Vec<f64>,
    steps: usize,
}

impl Packing {
    pub(super) fn new(rule: &impl Rule) -> Option<Self> {
        let plain = || Patterns::new(Automaton::from(rule.knapsack()));
        let patterns = rule.automaton().and_then(Patterns::new).or_else(plain)?;
        let rows = patterns.classes.len();
        if !(1..=MAX_CLASSES).contains(&rows) {
            return None;
        }
        let mut class_of = vec![None; rule.knapsack().sizes.len()];
        let mut columns: Vec<_> = (0..rows).map(|row| Column { cost: 1.0, entries: vec![(row, 1.0)] }).collect();
        let task = |row: usize| patterns.classes[row].tasks[0];
        for row in 0..rows {
            patterns.classes[row].tasks.iter().for_each(|&task| class_of[task] = Some(row));
            // A place for one task also serves a lighter one. That keeps the duals in order, and they converge sooner.
            let mut lighter: Vec<usize> = Vec::new();
            for other in (row + 1..rows).filter(|&other| rule.can_replace(task(other), task(row))) {
                if !lighter.iter().any(|&between| rule.can_replace(task(other), task(between))) {
                    lighter.push(other);
                    columns.push(Column { cost: 0.0, entries: vec![(row, -1.0), (other, 1.0)] });
                }
            }
            if lighter.is_empty() {
                columns.push(Column { cost: 0.0, entries: vec![(row, -1.0)] });
            }
        }
        Some(Self { patterns, class_of, simplex: Simplex::new(rows, columns), demand: vec![0.0; rows], steps: 0 })
    }

    pub(super) fn work(&self) -> u64 {
        self.simplex.work + self.patterns.work
    }

    /// Asks whether `tasks` need more than `stations`. With `thorough`, goes on to the best measure even if they do not.
    pub(super) fn judge(&mut self, tasks: &[u32], stations: usize, thorough: bool, work: u64) -> Verdict {
        let until = self.work().saturating_add(work);
        self.demand.fill(0.0);
        tasks.iter().filter_map(|&task| self.class_of[task as usize]).for_each(|class| self.demand[class] += 1.0);
        self.simplex.set_demand(&self.demand);
        let verdict = loop {
            if self.work() >= until {
                return Verdict::OutOfWork;
            }
            self.steps += 1;
            if self.steps > 1000 + 60 * self.demand.len() {
                self.simplex.reset();
                break Verdict::Packs;
            }
            if self.simplex.step() {
                continue;
            }
            // More columns can only lower the value.
            let value: f64 = self.simplex.duals.iter().zip(&self.demand).map(|(dual, demand)| dual * demand).sum();
            if !thorough && value <= stations as f64 + 1e-4 {
                break Verdict::Packs;
            }
            let weight = |dual: &f64| (dual.clamp(0.0, 1.0) * f64::from(STATION) + 1e-3) as i32;
            let weights: Vec<_> = self.simplex.duals.iter().map(weight).collect();
            let (heaviest, pattern) = self.patterns.heaviest(&weights);
            // Dividing by the heaviest load makes any weights a measure.
            let measure =
                |class: &Option<usize>| class.map_or(0, |class| share(weights[class].into(), heaviest.max(1).into()));
            let total: i64 = tasks.iter().map(|&task| i64::from(measure(&self.class_of[task as usize]))).sum();
            if total > stations as i64 * i64::from(STATION) {
                break Verdict::Refuted(self.class_of.iter().map(measure).collect());
            }
            if heaviest <= STATION + 2 {
                break Verdict::Best(self.class_of.iter().map(measure).collect());
            }
            self.simplex.add(Column { cost: 1.0, entries: pattern.into_iter().map(|class| (class, 1.0)).collect() });
        };
        self.steps = 0;
        verdict
    }
}
