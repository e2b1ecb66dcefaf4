//! Robust loads as a rule for the engine.

use super::Case;
use crate::engine::{Automaton, Knapsack, Move, Rule};
use crate::line::most_operations;
use crate::tasks::Tasks;

/// The automaton has a state for each number of tasks on a station, up to this one.
const MAX_COUNTED: usize = 100;

pub(crate) struct RobustRule {
    knapsack: Knapsack,
    linear: bool,
    times: Vec<i64>,
    /// The deviations of each task's operations.
    deviations: Vec<Vec<i64>>,
    /// ⌊θ·k⌋ for each k.
    late: Vec<usize>,
    cycle_time: i64,
}

#[derive(Default)]
pub(crate) struct RobustStation {
    time: i64,
    /// Largest first.
    deviations: Vec<i64>,
}

/// ⌊θ·k⌋ for each number k of operations.
pub(super) fn late_counts(case: &Case) -> Vec<usize> {
    let (numerator, denominator) = case.theta.fraction();
    (0..=case.deviations.len() as i128).map(|count| (numerator * count / denominator) as usize).collect()
}

impl RobustRule {
    pub(crate) fn new(case: &Case, tasks: &Tasks) -> Self {
        let (times, late) = (tasks.sums(&case.times.units), late_counts(case));
        let most = most_operations(case.times.units.iter().copied(), case.cycle_time);
        let all_late = late[most] == most;
        let sizes =
            times.iter().zip(tasks.sums(&case.deviations)).map(|(time, extra)| time + if all_late { extra } else { 0 });
        let deviations = |members: &Vec<usize>| members.iter().map(|&operation| case.deviations[operation]).collect();
        Self {
            knapsack: Knapsack::new(sizes.collect(), case.cycle_time),
            linear: all_late || late[most] == 0 || case.deviations.iter().all(|&deviation| deviation == 0),
            deviations: tasks.groups.members.iter().map(deviations).collect(),
            cycle_time: case.cycle_time,
            times,
            late,
        }
    }
}

impl Rule for RobustRule {
    type Station = RobustStation;

    fn knapsack(&self) -> &Knapsack {
        &self.knapsack
    }

    /// Read by falling deviation, a load's first g tasks are late, and g limits how many more may follow on time.
    /// A task of several operations counts as one with their largest deviation, which can only lighten a load.
    fn automaton(&self) -> Option<Automaton> {
        let most = most_operations(self.times.iter().copied(), self.cycle_time);
        let most_late = self.late[most];
        let on_time = |late: usize| self.late[..=most].partition_point(|&count| count <= late) - 1 - late;
        let most_on_time = (0..=most_late).map(on_time).max()?;
        // States up to `most_late` count the late tasks. The others count the places left for tasks on time.
        let places = |left: usize| most_late + 1 + left;
        let deviation = |task: usize| self.deviations[task].iter().copied().max().unwrap_or(0);
        let moves = |task: usize| {
            let time = self.times[task];
            let late = (0..most_late).map(|from| Move { from, to: from + 1, cost: time + deviation(task) });
            let first = (0..=most_late)
                .filter_map(|from| Some(Move { from, to: places(on_time(from).checked_sub(1)?), cost: time }));
            let next = (1..most_on_time).map(|left| Move { from: places(left), to: places(left - 1), cost: time });
            (task, late.chain(first).chain(next).collect())
        };
        let mut order: Vec<_> = (0..self.times.len()).collect();
        order.sort_by_key(|&task| std::cmp::Reverse((deviation(task), self.times[task])));
        let worthwhile = !self.linear && most <= MAX_COUNTED;
        worthwhile.then(|| Automaton {
            tasks: order.into_iter().map(moves).collect(),
            states: places(most_on_time),
            capacity: self.cycle_time,
        })
    }

    fn is_linear(&self) -> bool {
        self.linear
    }

    #[inline]
    fn add(&self, station: &mut RobustStation, task: usize) {
        station.time += self.times[task];
        for &deviation in &self.deviations[task] {
            let sorted = &mut station.deviations;
            sorted.push(deviation);
            let mut at = sorted.len() - 1;
            while at > 0 && sorted[at - 1] < deviation {
                sorted.swap(at - 1, at);
                at -= 1;
            }
        }
    }

    #[inline]
    fn remove(&self, station: &mut RobustStation, task: usize) {
        station.time -= self.times[task];
        for deviation in &self.deviations[task] {
            let mut pending = true;
            station.deviations.retain(|other| other != deviation || !std::mem::take(&mut pending));
        }
    }

    #[inline]
    fn fits(&self, station: &RobustStation) -> bool {
        station.time + station.deviations[..self.late[station.deviations.len()]].iter().sum::<i64>() <= self.cycle_time
    }

    /// A robust load is the heaviest of several scenarios, in each of which an operation takes its time or its upper time.
    /// So it cannot rise when one operation gives way to another that is no longer in either.
    fn can_replace(&self, light: usize, heavy: usize) -> bool {
        match (&self.deviations[light][..], &self.deviations[heavy][..]) {
            _ if self.linear => self.knapsack.can_replace(light, heavy),
            ([light_extra], [heavy_extra]) => {
                self.times[light] <= self.times[heavy]
                    && self.times[light] + light_extra <= self.times[heavy] + heavy_extra
            }
            _ => false,
        }
    }
}
