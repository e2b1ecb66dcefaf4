//! Subgradient ascent on the multipliers behind the [prices](super::prices).
//!
//! Each station takes its most profitable load. A task that the stations take too seldom gains
//! value, and so does an arc's amount where they take its tasks out of order. Floats only steer:
//! every multiplier is rounded to an integer before it enters a price.

use std::ops::Range;

use linelab_core::Budget;

use super::knapsack::{Item, Knapsack};
use super::prices::{MOVE, Prices};
use super::section::Section;

/// The weight of earlier loads in a subgradient. More damps its zigzag, and reacts later.
const MOMENTUM: f32 = 0.9;
/// A share below this counts as 0, which keeps the floats from becoming subnormal and slow.
const LEAST_SHARE: f32 = 1e-6;
/// An arc's step, against a task's. It is shorter, since many amounts add up in each value.
const ARC_STEP: f32 = 0.25;
/// The step of the price of time, against a task's. A longer one arrives sooner, and overshoots.
const TIME_STEP: f32 = 25.0;
/// The stations on each side that share in a station's price of time. More are steadier, and blur
/// the difference between a crowded part of the line and an idle one.
const NEIGHBOURS: usize = 5;
/// The result is the mean of the multipliers over the last iterations, one in so many. More of them
/// would cancel more noise, and bring in worse multipliers.
const AVERAGED_ONE_IN: usize = 3;
/// In moves. Multipliers grow without end where no line exists, and this keeps their sums in range.
const GREATEST_MULTIPLIER: f32 = 256.0;
/// The first value of a task is so many moves, plus its share of a cycle time. It matters little.
const FIRST_VALUE: f32 = 0.5;

/// How long an ascent is. Steps are in moves, and shrink from the first to the last.
#[derive(Clone, Copy)]
pub(super) struct Ascent {
    pub iterations: usize,
    pub first_step: f32,
    pub last_step: f32,
}

impl Ascent {
    fn step(&self, iteration: usize) -> f32 {
        let left = 1.0 - iteration as f32 / self.iterations as f32;
        self.last_step + (self.first_step - self.last_step) * left * left
    }
}

/// What is still to be settled.
pub(super) struct Demand {
    /// The first open station.
    pub station: usize,
    /// For each task, the share of the partial lines in which it is open.
    pub shares: Vec<f32>,
}

impl Demand {
    fn is_open(&self, task: usize) -> bool {
        self.shares[task] > 0.0
    }
}

/// An arc, which has an amount for the way into each of some stations.
struct Arc {
    before: usize,
    after: usize,
    /// Elsewhere, the windows of the two tasks keep them in order.
    stations: Range<usize>,
    /// Where its amounts are among the multipliers.
    multipliers: Range<usize>,
}

/// Multipliers, which each ascent takes up where the last one left them.
pub(super) struct Pricing<'a> {
    section: &'a Section,
    arcs: Vec<Arc>,
    /// For each task, the station on which it is most likely to end up.
    anchors: Vec<usize>,
    /// In moves: each task's value on its anchor, and then the amounts of the arcs. An amount thus
    /// changes only what it is worth to leave the anchor, which makes the ascent far quicker.
    multipliers: Vec<f32>,
    /// For each task, its time as a share of the cycle time.
    lengths: Vec<f32>,
    /// For each task, the share of its demand that the recent loads left.
    lacking: Vec<f32>,
    /// By task and station, the share of the recent loads that had the task.
    taken: Vec<Vec<f32>>,
    /// By task and station, the share of the task that is there or later.
    not_before: Vec<Vec<f32>>,
    knapsack: Knapsack,
    /// By station.
    items: Vec<Vec<Item>>,
    pub prices: Prices,
}

impl<'a> Pricing<'a> {
    pub(super) fn new(section: &'a Section) -> Self {
        let tasks = section.tasks();
        let anchors: Vec<usize> = (0..tasks).map(|task| anchor(section, task)).collect();
        let cycle_time = section.cycle_time as f32;
        let lengths: Vec<f32> = section
            .times
            .iter()
            .map(|&time| time as f32 / cycle_time)
            .collect();
        let mut multipliers = Vec::new();
        let mut taken = vec![vec![0.0; section.stations]; tasks];
        for task in 0..tasks {
            multipliers.push(FIRST_VALUE + lengths[task]);
            taken[task][anchors[task]] = 1.0;
        }
        let mut arcs = Vec::new();
        for [before, after] in section.graph.essential_arcs() {
            let stations = section.windows[after].start + 1..section.windows[before].end;
            if stations.is_empty() {
                continue;
            }
            let first = multipliers.len();
            multipliers.resize(first + stations.len(), 0.0);
            arcs.push(Arc {
                before,
                after,
                stations,
                multipliers: first..multipliers.len(),
            });
        }
        Self {
            section,
            arcs,
            anchors,
            multipliers,
            lengths,
            lacking: vec![0.0; tasks],
            not_before: vec![vec![0.0; section.stations]; tasks],
            taken,
            knapsack: Knapsack::new(section),
            items: vec![Vec::new(); section.stations],
            prices: Prices {
                values: vec![vec![0; section.stations + 1]; tasks],
                ceilings: vec![0; section.stations],
            },
        }
    }

    /// Makes prices that suit the `demand`. They are valid even if the budget cuts the ascent.
    pub(super) fn ascend(&mut self, demand: &Demand, ascent: Ascent, budget: Budget) {
        let averaged = ascent.iterations.div_ceil(AVERAGED_ONE_IN);
        let mut sums = vec![0.0; self.multipliers.len()];
        for iteration in 0..ascent.iterations {
            self.set_values(demand);
            self.load_stations(demand);
            if budget.is_spent() {
                return;
            }
            self.compare_with(demand);
            self.step_tasks(demand, ascent.step(iteration));
            self.step_arcs(demand, ARC_STEP * ascent.step(iteration));
            if iteration >= ascent.iterations - averaged {
                for (sum, multiplier) in sums.iter_mut().zip(&self.multipliers) {
                    *sum += multiplier;
                }
            }
        }
        for (multiplier, sum) in self.multipliers.iter_mut().zip(sums) {
            *multiplier = sum / averaged as f32;
        }
        self.set_values(demand);
        self.load_stations(demand);
    }

    fn set_values(&mut self, demand: &Demand) {
        let values = &mut self.prices.values;
        // At first, each entry is the change from the station before.
        for changes in values.iter_mut() {
            changes.fill(0);
        }
        for arc in self.arcs.iter().filter(|arc| demand.is_open(arc.after)) {
            let amounts = &self.multipliers[arc.multipliers.clone()];
            let [of_before, of_after] = values
                .get_disjoint_mut([arc.before, arc.after])
                .expect("an arc joins two tasks");
            let losses = &mut of_before[arc.stations.clone()];
            let gains = &mut of_after[arc.stations.clone()];
            for ((loss, gain), &amount) in losses.iter_mut().zip(gains).zip(amounts) {
                *loss -= units(amount);
                *gain += units(amount);
            }
        }
        for task in (0..values.len()).filter(|&task| demand.is_open(task)) {
            let values = &mut values[task][..self.section.stations];
            let up_to_anchor: i64 = values[..=self.anchors[task]].iter().sum();
            let mut value = units(self.multipliers[task]) - up_to_anchor;
            for entry in values {
                value += *entry;
                *entry = value;
            }
        }
    }

    /// Sets the ceilings, and adds each station's best load to what is taken.
    fn load_stations(&mut self, demand: &Demand) {
        let section = self.section;
        for task in (0..section.tasks()).filter(|&task| demand.is_open(task)) {
            let window = &section.windows[task];
            let values = &self.prices.values[task];
            let moves = &section.moves[task];
            for station in window.start.max(demand.station)..window.end {
                let profit = values[station] - moves[station] * MOVE;
                if profit > 0 {
                    self.items[station].push(self.knapsack.item(task, profit));
                }
            }
            for share in &mut self.taken[task][demand.station..] {
                *share = if *share < LEAST_SHARE {
                    0.0
                } else {
                    MOMENTUM * *share
                };
            }
        }
        for station in demand.station..section.stations {
            self.prices.ceilings[station] = self.knapsack.solve(&self.items[station]);
            self.items[station].clear();
            for &task in self.knapsack.best_load() {
                self.taken[task][station] += 1.0 - MOMENTUM;
            }
        }
    }

    /// Sets `lacking`, and `not_before` as if each task's anchor had what is lacking.
    fn compare_with(&mut self, demand: &Demand) {
        for task in 0..self.section.tasks() {
            let not_before = &mut self.not_before[task];
            if !demand.is_open(task) {
                not_before.fill(0.0);
                self.lacking[task] = 0.0;
                continue;
            }
            let mut total = 0.0;
            for station in (demand.station..self.section.stations).rev() {
                total += self.taken[task][station];
                not_before[station] = total;
            }
            self.lacking[task] = demand.shares[task] - total;
            for share in &mut not_before[..=self.anchors[task]] {
                *share += self.lacking[task];
            }
        }
    }

    /// Where time is short, all values must rise in proportion to the times. Steps of single tasks
    /// would take thousands of iterations for that, so neighbouring tasks also step as one.
    fn step_tasks(&mut self, demand: &Demand, step: f32) {
        let mut lacking_time = vec![0.0; self.section.stations];
        for (task, &anchor) in self.anchors.iter().enumerate() {
            lacking_time[anchor.max(demand.station)] += self.lacking[task] * self.lengths[task];
        }
        let lacking_nearby = smoothed(&lacking_time);
        for (task, &anchor) in self.anchors.iter().enumerate() {
            let for_time = self.lengths[task] * lacking_nearby[anchor.max(demand.station)];
            let value = self.multipliers[task] + step * (self.lacking[task] + TIME_STEP * for_time);
            self.multipliers[task] = value.clamp(-GREATEST_MULTIPLIER, GREATEST_MULTIPLIER);
        }
    }

    fn step_arcs(&mut self, demand: &Demand, step: f32) {
        for arc in self.arcs.iter().filter(|arc| demand.is_open(arc.after)) {
            let amounts = &mut self.multipliers[arc.multipliers.clone()];
            let of_before = &self.not_before[arc.before][arc.stations.clone()];
            let of_after = &self.not_before[arc.after][arc.stations.clone()];
            let settled = (demand.station + 1).saturating_sub(arc.stations.start);
            for place in settled..amounts.len() {
                let disorder = of_before[place] - of_after[place];
                amounts[place] = (amounts[place] + step * disorder).clamp(0.0, GREATEST_MULTIPLIER);
            }
        }
    }
}

/// For each station, a mean over its neighbours, in which the nearer ones weigh more.
fn smoothed(by_station: &[f32]) -> Vec<f32> {
    let total_weight = (NEIGHBOURS + 1).pow(2) as f32;
    let mut means = vec![0.0; by_station.len()];
    for (station, mean) in means.iter_mut().enumerate() {
        let nearby = by_station.iter().enumerate().take(station + NEIGHBOURS + 1);
        for (neighbour, value) in nearby.skip(station.saturating_sub(NEIGHBOURS)) {
            let weight = NEIGHBOURS + 1 - station.abs_diff(neighbour);
            *mean += value * weight as f32 / total_weight;
        }
    }
    means
}

fn units(moves: f32) -> i64 {
    (moves * MOVE as f32) as i64
}

/// A task's home, or else the middle between the homes of its ancestors and its descendants.
fn anchor(section: &Section, task: usize) -> usize {
    if let Some(&home) = section.homes[task].first() {
        return home;
    }
    let of_ancestors = section.sorted_homes(&section.graph.ancestors[task]);
    let of_descendants = section.sorted_homes(&section.graph.descendants[task]);
    let earliest = of_ancestors.last().copied().unwrap_or(0);
    let latest = of_descendants.first().copied();
    earliest.midpoint(latest.unwrap_or(section.stations - 1))
}
