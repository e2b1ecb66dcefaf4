//! Robust loads as a rule for the engine.
//!
//! Call any choice of at most ⌊θ·k⌋ late operations a *scenario* of a station with k operations.
//! No deviation is negative, so the robust load is that of the heaviest scenario.
//!
//! The engine needs a subset of a feasible load to be feasible. That holds because ⌊θ·k⌋ does not
//! fall as k grows: every scenario of the subset is one of the whole load too, which only adds the
//! times of its other operations to it.
//!
//! All of this holds for min(k, Γ) in place of ⌊θ·k⌋. Where θ differs between stations, a greater θ
//! only adds scenarios, so the rule with the least θ admits every load that any station does.

use super::automaton::automaton;
use super::case::Case;
use super::late_counts::LateCounts;
use super::late_limit::LateLimit;
use super::station::RobustStation;
use crate::engine::{Automaton, Knapsack, Rule};
use crate::line::most_operations;
use crate::tasks::Tasks;

/// The tasks, each of which fits some station alone. The error says why no line exists.
pub(crate) fn fitting_tasks(case: &Case) -> Result<Tasks<'_>, String> {
    let late = LateCounts::new(case, case.late_limits.mildest());
    let empty = RobustStation::default();
    Tasks::fitting(
        &case.instance,
        case.times.scale,
        case.cycle_time,
        |operations| {
            let time = case.times.load(operations);
            empty.load_with(&late, time, &deviations_of(case, operations))
        },
    )
}

fn deviations_of(case: &Case, operations: &[usize]) -> Vec<i64> {
    operations
        .iter()
        .map(|&operation| case.deviations[operation])
        .collect()
}

pub(crate) struct RobustRule {
    knapsack: Knapsack,
    is_linear: bool,
    /// The time of each task.
    times: Vec<i64>,
    /// The deviations of each task's operations.
    deviations: Vec<Vec<i64>>,
    /// The deviation of each task that has a single operation, as most have.
    lone_deviations: Vec<Option<i64>>,
    late: LateCounts,
    cycle_time: i64,
    /// A rule for each limit that some station has. It is empty if all stations are alike.
    station_rules: Vec<RobustRule>,
    /// Which of those each of the first stations has. The later stations have the first.
    rule_by_place: Vec<usize>,
    /// Whether one of the first stations has a lower θ than the later ones.
    later_is_stricter: bool,
}

impl RobustRule {
    pub(crate) fn new(case: &Case, tasks: &Tasks) -> Self {
        let limits = &case.late_limits;
        let mut rule = Self::with_limit(case, tasks, limits.mildest());
        if limits.own_places() == 0 {
            return rule;
        }
        rule.is_linear = false;
        rule.later_is_stricter = limits.later != limits.mildest();
        let mut distinct = vec![limits.later];
        for place in 0..limits.own_places() {
            let limit = limits.at(place);
            let known = distinct.iter().position(|&other| other == limit);
            rule.rule_by_place.push(known.unwrap_or(distinct.len()));
            if known.is_none() {
                distinct.push(limit);
            }
        }
        for limit in distinct {
            // The engine enforces only the whole line's knapsack, so a station checks its own load.
            rule.station_rules.push(Self {
                knapsack: rule.knapsack.clone(),
                is_linear: false,
                ..Self::with_limit(case, tasks, limit)
            });
        }
        rule
    }

    /// The rule of a line whose stations all have this `limit`.
    ///
    /// The knapsack has the plain times, since a robust load is never less than those.
    ///
    /// In three cases a knapsack is the whole rule. If no operation deviates, or if even the
    /// station with the most operations has none late, the robust load is the sum of the times.
    /// If that station has all of them late, so has every other, and it is the sum of the upper
    /// times.
    fn with_limit(case: &Case, tasks: &Tasks, limit: LateLimit) -> Self {
        let late = LateCounts::new(case, limit);
        let most = most_operations(case.times.units.iter().copied(), case.cycle_time);
        let all_are_late = late.among(most) == most;
        let none_is_late = late.among(most) == 0;
        let none_deviates = case.deviations.iter().all(|&deviation| deviation == 0);

        let times = tasks.sums(&case.times.units);
        let mut sizes = times.clone();
        if all_are_late {
            for (size, deviation) in sizes.iter_mut().zip(tasks.sums(&case.deviations)) {
                *size += deviation;
            }
        }
        let members = tasks.groups.members.iter();
        let deviations: Vec<Vec<i64>> = members
            .map(|operations| deviations_of(case, operations))
            .collect();
        let lone_deviations = deviations.iter().map(|own| match own[..] {
            [deviation] => Some(deviation),
            _ => None,
        });
        Self {
            knapsack: Knapsack::new(sizes, case.cycle_time),
            is_linear: all_are_late || none_is_late || none_deviates,
            times,
            lone_deviations: lone_deviations.collect(),
            deviations,
            late,
            cycle_time: case.cycle_time,
            station_rules: Vec::new(),
            rule_by_place: Vec::new(),
            later_is_stricter: false,
        }
    }
}

impl Rule for RobustRule {
    type Station = RobustStation;

    fn knapsack(&self) -> &Knapsack {
        &self.knapsack
    }

    fn automaton(&self) -> Option<Automaton> {
        if self.is_linear || self.late.are_zero() {
            return None;
        }
        automaton(&self.times, &self.deviations, &self.late, self.cycle_time)
    }

    /// Each task's time, and about a share θ of its deviations.
    fn typical_sizes(&self) -> Vec<f64> {
        let share = self.late.typical_share();
        let mut sizes = Vec::new();
        for (&time, deviations) in self.times.iter().zip(&self.deviations) {
            let deviation: i64 = deviations.iter().sum();
            sizes.push(time as f64 + share * deviation as f64);
        }
        sizes
    }

    fn is_linear(&self) -> bool {
        self.is_linear
    }

    #[inline]
    fn own_places(&self) -> usize {
        self.rule_by_place.len()
    }

    #[inline]
    fn at(&self, place: usize) -> &Self {
        match self.rule_by_place.get(place) {
            Some(&index) => &self.station_rules[index],
            None => self.station_rules.first().unwrap_or(self),
        }
    }

    fn stricter_later_rule(&self) -> Option<&Self> {
        self.later_is_stricter.then(|| self.at(self.own_places()))
    }

    #[inline]
    fn push(&self, station: &mut RobustStation, task: usize) {
        station.push(&self.late, self.times[task], &self.deviations[task]);
    }

    #[inline]
    fn pop(&self, station: &mut RobustStation, task: usize) {
        station.pop(self.deviations[task].len());
    }

    #[inline]
    fn admits(&self, station: &RobustStation, task: usize) -> bool {
        let time = self.times[task];
        let load = match self.lone_deviations[task] {
            Some(deviation) => station.load() + time + station.extra_delay(&self.late, deviation),
            None => station.load_with(&self.late, time, &self.deviations[task]),
        };
        load <= self.cycle_time
    }

    #[inline]
    fn excess(&self, tasks: impl Iterator<Item = usize>, trial: &mut RobustStation) -> f64 {
        let mut time = 0;
        for task in tasks {
            time += self.times[task];
            match self.lone_deviations[task] {
                Some(deviation) => trial.note(deviation),
                None => self.deviations[task]
                    .iter()
                    .for_each(|&one| trial.note(one)),
            }
        }
        let delay = trial.take_delay(&self.late);
        (time + delay - self.cycle_time).max(0) as f64 / self.cycle_time as f64
    }

    #[inline]
    fn admits_swap(&self, station: &RobustStation, light: usize, heavy: usize) -> bool {
        if self.is_linear {
            return true;
        }
        let (Some(leaving), Some(joining)) =
            (self.lone_deviations[light], self.lone_deviations[heavy])
        else {
            return false;
        };
        let more_time = self.times[heavy] - self.times[light];
        let more_delay = station.swap_delay(&self.late, leaving, joining);
        station.load() + more_time + more_delay <= self.cycle_time
    }

    /// One operation can replace another if neither its time nor its upper time is longer.
    ///
    /// The station keeps its number of operations, so it has the same scenarios, with the one in
    /// the place of the other. In each of them that place takes a time or an upper time, so none
    /// gets heavier, whatever the station's θ. Tasks of several operations are not compared, since
    /// a swap could change the number of late operations.
    fn can_replace(&self, light: usize, heavy: usize) -> bool {
        if self.is_linear {
            return self.knapsack.can_replace(light, heavy);
        }
        let (Some(light_deviation), Some(heavy_deviation)) =
            (self.lone_deviations[light], self.lone_deviations[heavy])
        else {
            return false;
        };
        self.times[light] <= self.times[heavy]
            && self.times[light] + light_deviation <= self.times[heavy] + heavy_deviation
    }
}
