//! Shortening a line that stays feasible all the while.
//!
//! It moves and swaps tasks so that the sum of the squares of the stations' sizes rises. Full
//! stations then get fuller and light ones lighter, until some are empty.

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::cooling::{Cooling, DRAWS, Dice, Temperatures, quantiles};
use super::draft::Draft;
use super::shuffle::shuffle;
use super::{MAX_WORK_ON_LOADS, Sweep};
use crate::engine::model::Model;
use crate::engine::rule::Rule;
use crate::engine::work;
use crate::line::Stations;

/// The exchanges that a sweep tries for each task. Fewer spend more of the time on shuffling.
const ATTEMPTS_PER_TASK: usize = 30;
/// The sweeps of the first round. More would delay the first lines.
const FIRST_SWEEPS: u64 = 25;
/// In units of the capacity × the mean size of a task.
const TEMPERATURES: Temperatures = Temperatures {
    hot: 0.05,
    cold: 0.002,
};
/// A sweep starts with one empty station for so many others, and at least one. More let tasks pass
/// each other sooner, and waste more attempts on stations that they soon leave again.
const STATIONS_PER_EMPTY_ONE: usize = 32;

/// A task goes to another station, and a task from there may take its place.
#[derive(Clone, Copy)]
struct Exchange {
    task: usize,
    from: usize,
    to: usize,
    partner: Option<usize>,
}

pub(super) struct Compaction<'a, R: Rule> {
    draft: Draft<'a>,
    rule: &'a R,
    rng: Xoshiro256PlusPlus,
    cooling: Cooling,
    /// Of the exponential distribution: the loss that an exchange may bring, in temperatures.
    tolerances: Box<[f64; DRAWS]>,
    /// An empty station, on which loads are tried.
    trial: R::Station,
    /// The tasks that stay on the station that is being tried.
    staying: Vec<u32>,
    /// In this sweep.
    work_on_loads: u64,
}

impl<'a, R: Rule> Compaction<'a, R> {
    /// `line` is feasible.
    pub(super) fn new(model: &'a Model<R>, line: &Stations) -> Self {
        // An empty station that it adds must come after all those with rules of their own.
        let own_places = model.rule.own_places();
        let mut line = line.clone();
        line.resize(line.len().max(own_places), Vec::new());
        Self {
            draft: Draft::new(&model.forward, own_places, &line),
            rule: &model.rule,
            rng: Xoshiro256PlusPlus::seed_from_u64(0),
            cooling: Cooling::new(FIRST_SWEEPS),
            tolerances: quantiles(|chance| -libm::log(chance)),
            trial: R::Station::default(),
            staying: Vec::new(),
            work_on_loads: 0,
        }
    }

    /// Shuffles the stations, and tries some exchanges for each task.
    pub(super) fn sweep(&mut self, target: usize) -> Sweep {
        let empty_ones = 1 + target / STATIONS_PER_EMPTY_ONE;
        shuffle(&mut self.draft, Some(empty_ones), &mut self.rng);
        let knapsack = self.rule.knapsack();
        let tasks = knapsack.sizes.len();
        let unit = knapsack.capacity as f64 * knapsack.total() as f64 / tasks as f64;
        let temperature = unit * self.cooling.temperature(TEMPERATURES);
        let attempts = ATTEMPTS_PER_TASK * tasks;
        self.work_on_loads = 0;
        for _ in 0..attempts {
            if self.work_on_loads + self.draft.work_on_moves() > MAX_WORK_ON_LOADS {
                break;
            }
            if let Some(exchange) = self.propose(temperature)
                && self.allows(exchange)
            {
                self.draft.move_task(exchange.task, exchange.to);
                if let Some(partner) = exchange.partner {
                    self.draft.move_task(partner, exchange.from);
                }
            }
        }
        let work_on_attempts =
            work::ATTEMPT_EXCHANGE * attempts as u64 + self.draft.work_on_moves();
        Sweep {
            line: self.draft.line_within(target),
            work: work::shuffle_stations(tasks) + work_on_attempts + self.work_on_loads,
            ends_round: self.cooling.count_sweep(),
        }
    }

    /// A random exchange, if the temperature accepts it, the knapsack has room for it, and each
    /// task stays between its earliest and its latest station.
    #[inline]
    fn propose(&mut self, temperature: f64) -> Option<Exchange> {
        let Draft {
            view,
            stations,
            whereabouts,
            ..
        } = &self.draft;
        let mut dice = Dice(self.rng.next_u64());
        let task = dice.below(whereabouts.len());
        let own = whereabouts[task];
        let from = own.station as usize;
        let to = own.earliest as usize + dice.below(own.choices());
        if to == from {
            return None;
        }
        let (old, new) = (&stations[from], &stations[to]);
        let mut moved = view.sizes[task];
        let mut partner = None;
        // Where sizes do not tell what fits, some swaps are tried although there seems to be room.
        let may_join = view.all_unconstrained || new.tasks.is_empty() || dice.below(2) == 0;
        if !may_join || new.size + moved > view.capacity {
            let other = new.tasks[dice.below(new.tasks.len())] as usize;
            moved -= view.sizes[other];
            let reach = whereabouts[other].earliest..=whereabouts[other].latest;
            let fuller = (new.size + moved).max(old.size - moved);
            if fuller > view.capacity || !reach.contains(&own.station) {
                return None;
            }
            partner = Some(other);
        }
        // This is half of what the sum of the squares gains.
        let gain = moved as f64 * (new.size - old.size + moved) as f64;
        let is_accepted = gain >= -temperature * self.tolerances[dice.below(DRAWS)];
        is_accepted.then_some(Exchange {
            task,
            from,
            to,
            partner,
        })
    }

    /// Whether a proposed exchange keeps to precedence, the rule and the exclusions.
    ///
    /// A task's earliest and latest station hold while its partner stays. Only an arc between the
    /// two makes that matter, and then the exchange would reverse it.
    #[inline]
    fn allows(&mut self, exchange: Exchange) -> bool {
        let Exchange {
            task,
            from,
            to,
            partner,
        } = exchange;
        let view = self.draft.view;
        // The lower number comes first in any arc.
        if let Some(partner) = partner
            && view.successors[task.min(partner)].contains(&(task.max(partner) as u32))
        {
            return false;
        }
        view.all_unconstrained
            || (self.admits(to, task, partner)
                && partner.is_none_or(|partner| self.admits(from, partner, Some(task))))
    }

    /// Whether a station stays feasible if `joining` comes, in the place of `leaving` if any.
    fn admits(&mut self, place: usize, joining: usize, leaving: Option<usize>) -> bool {
        let view = self.draft.view;
        self.staying.clone_from(&self.draft.stations[place].tasks);
        self.staying.retain(|&task| Some(task as usize) != leaving);
        self.work_on_loads += work::judge_load(self.staying.len());
        if view.is_excluded(joining, &self.staying) {
            return false;
        }
        let load = self.staying.iter().map(|&task| task as usize);
        let originals = load.chain([joining]).map(|task| view.original(task));
        self.rule.at(place).excess(originals, &mut self.trial) == 0.0
    }
}
