//! Fitting the tasks on a given number of stations, which may be too full on the way.
//!
//! A step takes two stations, most often with one that is too full, and shares their tasks out
//! anew. It lowers the sum of the stations' excess, and the line is feasible once that is 0.

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::cooling::{Cooling, Dice, Temperatures};
use super::draft::Draft;
use super::shuffle::shuffle;
use super::split::{Pair, Splitter};
use super::{MAX_WORK_ON_LOADS, Sweep};
use crate::engine::model::Model;
use crate::engine::rule::Rule;
use crate::engine::work;
use crate::line::Stations;

/// The steps of a sweep, for each task. Fewer spend more of the time on shuffling.
const STEPS_PER_TASK: usize = 2;
/// The sweeps of the first round, which stays cold so as to keep what is good in the first line.
const FIRST_SWEEPS: u64 = 20;
/// In units of the part of a station that a task takes on average.
const TEMPERATURES: Temperatures = Temperatures {
    hot: 0.02,
    cold: 0.005,
};
/// One step in so many starts from any station. The others alone would never make room for the
/// excess where it cannot go at once.
const STEPS_PER_UNFOCUSED: usize = 4;

pub(super) struct Repair<'a, R: Rule> {
    draft: Draft<'a>,
    splitter: Splitter<'a, R>,
    rng: Xoshiro256PlusPlus,
    cooling: Cooling,
    is_first_round: bool,
    /// The part of a station that a task takes on average.
    mean_part: f64,
    /// The excess of each station.
    excess: Vec<f64>,
    /// The stations that have any.
    too_full: Vec<usize>,
}

impl<'a, R: Rule> Repair<'a, R> {
    /// `line` keeps to precedence, and is brought to so many `stations`, at least one.
    pub(super) fn new(model: &'a Model<R>, mut line: Stations, stations: usize) -> Self {
        let knapsack = model.rule.knapsack();
        merge_lightest(&mut line, &knapsack.sizes, stations);
        line.resize(stations, Vec::new());
        Self {
            draft: Draft::new(&model.forward, model.rule.own_places(), &line),
            splitter: Splitter::new(&model.forward, &model.rule),
            rng: Xoshiro256PlusPlus::seed_from_u64(0),
            cooling: Cooling::new(FIRST_SWEEPS),
            is_first_round: true,
            mean_part: stations as f64 / knapsack.sizes.len() as f64,
            excess: Vec::new(),
            too_full: Vec::new(),
        }
    }

    /// Shuffles the stations, and makes some steps for each task.
    pub(super) fn sweep(&mut self) -> Sweep {
        shuffle(&mut self.draft, None, &mut self.rng);
        self.splitter.work = 0;
        self.find_excess();
        self.splitter.find_full_size(&self.draft);
        let temperature = if self.is_first_round {
            TEMPERATURES.cold
        } else {
            self.cooling.temperature(TEMPERATURES)
        };
        let tasks = self.draft.view.count();
        for _ in 0..STEPS_PER_TASK * tasks {
            if self.too_full.is_empty() || self.work_on_steps() > MAX_WORK_ON_LOADS {
                break;
            }
            self.step(self.mean_part * temperature);
        }
        let ends_round = self.cooling.count_sweep();
        self.is_first_round &= !ends_round;
        let is_feasible = self.too_full.is_empty();
        Sweep {
            line: is_feasible
                .then(|| self.draft.line_within(usize::MAX))
                .flatten(),
            work: work::shuffle_stations(tasks) + self.work_on_steps(),
            ends_round: ends_round || is_feasible,
        }
    }

    fn work_on_steps(&self) -> u64 {
        self.splitter.work + self.draft.work_on_moves()
    }

    fn find_excess(&mut self) {
        let places = 0..self.draft.stations.len();
        let excess_of = |place| self.splitter.excess_of_station(&self.draft, place);
        self.excess = places.clone().map(excess_of).collect();
        self.too_full = places.filter(|&place| self.excess[place] > 0.0).collect();
    }

    fn step(&mut self, temperature: f64) {
        let mut dice = Dice(self.rng.next_u64());
        let task = if dice.below(STEPS_PER_UNFOCUSED) == 0 {
            dice.below(self.draft.view.count())
        } else {
            let place = self.too_full[dice.below(self.too_full.len())];
            let tasks = &self.draft.stations[place].tasks;
            tasks[dice.below(tasks.len())] as usize
        };
        let own = self.draft.whereabouts[task];
        let one = own.station as usize;
        let other = own.earliest as usize + dice.below(own.choices());
        if one == other {
            return;
        }
        let places = [one.min(other), one.max(other)];
        let pair = Pair {
            places,
            excess: places.map(|place| self.excess[place]),
        };
        let Self { draft, rng, .. } = self;
        let new = self.splitter.share_anew(draft, pair, temperature, rng);
        for (place, excess) in places.into_iter().zip(new) {
            match (self.excess[place] > 0.0, excess > 0.0) {
                (false, true) => self.too_full.push(place),
                (true, false) => self.too_full.retain(|&other| other != place),
                _ => {}
            }
            self.excess[place] = excess;
        }
    }
}

/// Merges the lightest pair of neighbours until at most so many `stations` are left.
fn merge_lightest(line: &mut Stations, sizes: &[i64], stations: usize) {
    let size_of = |tasks: &Vec<usize>| tasks.iter().map(|&task| sizes[task]).sum();
    let mut loads: Vec<i64> = line.iter().map(size_of).collect();
    while line.len() > stations {
        let lightest = (1..line.len()).min_by_key(|&later| loads[later - 1] + loads[later]);
        let later = lightest.expect("one station is left at least");
        let tasks = line.remove(later);
        line[later - 1].extend(tasks);
        loads[later - 1] += loads.remove(later);
    }
}
