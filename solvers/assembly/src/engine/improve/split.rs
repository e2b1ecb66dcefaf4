//! Sharing out the tasks of two stations anew, with every way in view.
//!
//! A split is a bit mask over the tasks that may move, in which those on the later station are set.
//! Each gets a chance in proportion to e^(−excess / temperature), since the one with the least
//! excess plus a draw from Gumbel's distribution is taken.

use rand::{Rng, RngExt};

use super::cooling::{DRAWS, quantiles};
use super::draft::Draft;
use crate::engine::rule::Rule;
use crate::engine::view::View;
use crate::engine::work;

/// The tasks that may move in one step. Each more doubles the splits to try.
const MAX_MOVABLE: usize = 9;
/// A split that adds more excess than so many temperatures is hardly ever taken, and is not tried.
const HOPELESS: f64 = 6.0;
/// The excess of a task that completes an exclusion set, as a part of a station.
const EXCESS_OF_EXCLUDED: f64 = 0.05;

/// Two stations, the earlier one first.
#[derive(Clone, Copy)]
pub(super) struct Pair {
    pub places: [usize; 2],
    pub excess: [f64; 2],
}

/// A task that has no predecessor or successor between the two stations.
#[derive(Clone, Copy)]
struct Movable {
    task: u32,
    size: i64,
    /// Its successors among the movable tasks, which it takes along to the later station.
    successors: u32,
}

/// What all splits of one step keep to.
#[derive(Default)]
struct Limits {
    /// The split that the stations have.
    present: u32,
    /// The tasks that one which stays holds on their station.
    held: u32,
    with_successors: u32,
}

pub(super) struct Splitter<'a, R: Rule> {
    view: &'a View,
    rule: &'a R,
    /// A station of a greater size is taken to be too full, without asking the rule.
    full_size: i64,
    has_exclusions: bool,
    movable: Vec<Movable>,
    /// The other tasks of each station, and for a moment those that a split adds.
    loads: [Vec<u32>; 2],
    /// Of Gumbel's distribution for minima.
    draws: Box<[f64; DRAWS]>,
    /// An empty station, on which loads are tried.
    trial: R::Station,
    /// In the units of [`work`].
    pub work: u64,
}

impl<'a, R: Rule> Splitter<'a, R> {
    pub(super) fn new(view: &'a View, rule: &'a R) -> Self {
        Self {
            view,
            rule,
            full_size: view.capacity,
            has_exclusions: view.exclusions.iter().any(|sets| !sets.is_empty()),
            movable: Vec::new(),
            loads: Default::default(),
            draws: quantiles(|chance| libm::log(-libm::log(chance))),
            trial: R::Station::default(),
            work: 0,
        }
    }

    /// Where sizes do not tell what fits, full stations may be well below the capacity. Those of
    /// the draft show by how much.
    pub(super) fn find_full_size(&mut self, draft: &Draft) {
        if self.rule.is_linear() {
            return;
        }
        let mut sizes = Vec::from_iter(draft.stations.iter().map(|station| station.size));
        sizes.sort_unstable();
        let upper_quartile = sizes[sizes.len() * 3 / 4];
        self.full_size = upper_quartile;
    }

    pub(super) fn excess_of_station(&mut self, draft: &Draft, place: usize) -> f64 {
        self.loads[0].clone_from(&draft.stations[place].tasks);
        self.excess_of_load(0, place)
    }

    /// That of one of the `loads`, on the station at `place`. It is 0 only for a feasible one.
    fn excess_of_load(&mut self, side: usize, place: usize) -> f64 {
        let (view, load) = (self.view, &self.loads[side]);
        self.work += work::judge_load(load.len());
        let originals = load.iter().map(|&task| view.original(task as usize));
        let mut excess = self.rule.at(place).excess(originals, &mut self.trial);
        if self.has_exclusions {
            let sets = load
                .iter()
                .map(|&task| view.exclusions[task as usize].len());
            self.work += work::read_lists(sets.sum::<usize>() * load.len());
            let excluded = load
                .iter()
                .filter(|&&task| view.is_excluded(task as usize, load));
            excess += EXCESS_OF_EXCLUDED * excluded.count() as f64;
        }
        excess
    }

    /// Changes the draft to a random split of the pair, and returns the excess of the two stations.
    pub(super) fn share_anew(
        &mut self,
        draft: &mut Draft,
        pair: Pair,
        temperature: f64,
        rng: &mut impl Rng,
    ) -> [f64; 2] {
        self.find_movable(draft, pair.places, rng);
        let limits = self.find_limits(draft, pair.places);
        let splits = 1_u32 << self.movable.len();
        self.work += work::try_splits(splits, self.loads[0].len() + self.loads[1].len());

        let capacity = self.view.capacity;
        let most_excess = pair.excess[0] + pair.excess[1] + HOPELESS * temperature;
        let [earlier_size, mut later_size] = pair.places.map(|place| draft.stations[place].size);
        let full_size = capacity.min(self.full_size.max(earlier_size).max(later_size));
        let most_size = full_size + (most_excess * capacity as f64) as i64;
        let total_size = earlier_size + later_size;
        let sizes_of_later = total_size - most_size..=most_size;

        let mut split = limits.present;
        let mut chosen = (split, pair.excess);
        let mut least_score = self.score(pair.excess, temperature, rng);
        // In the order of Gray's code, each split differs from the last by one task.
        for number in 1..splits {
            let index = number.trailing_zeros();
            split ^= 1 << index;
            let size = self.movable[index as usize].size;
            later_size += if split & 1 << index == 0 { -size } else { size };
            if !sizes_of_later.contains(&later_size) || !self.keeps_precedence(split, &limits) {
                continue;
            }
            let sizes = [total_size - later_size, later_size];
            let Some(excess) = self.excess_of_split(split, sizes, pair.places, most_excess) else {
                continue;
            };
            let score = self.score(excess, temperature, rng);
            if score < least_score {
                least_score = score;
                chosen = (split, excess);
            }
        }

        let (split, excess) = chosen;
        for index in members(split ^ limits.present) {
            let to = pair.places[(split >> index & 1) as usize];
            draft.move_task(self.movable[index].task as usize, to);
        }
        excess
    }

    #[inline]
    fn score(&self, excess: [f64; 2], temperature: f64, rng: &mut impl Rng) -> f64 {
        excess[0] + excess[1] + temperature * self.draws[rng.next_u32() as usize % DRAWS]
    }

    fn find_movable(&mut self, draft: &Draft, places: [usize; 2], rng: &mut impl Rng) {
        let view = self.view;
        let is_between = |&task: &u32| (places[0] + 1..places[1]).contains(&draft.station_of(task));
        self.movable.clear();
        for (side, neighbours) in [&view.successors, &view.predecessors].iter().enumerate() {
            self.loads[side].clear();
            for &task in &draft.stations[places[side]].tasks {
                if neighbours[task as usize].iter().any(is_between) {
                    self.loads[side].push(task);
                } else {
                    self.movable.push(Movable {
                        task,
                        size: view.sizes[task as usize],
                        successors: 0,
                    });
                }
            }
        }
        while self.movable.len() > MAX_MOVABLE {
            let index = rng.random_range(0..self.movable.len());
            let task = self.movable.swap_remove(index).task;
            self.loads[usize::from(draft.station_of(task) == places[1])].push(task);
        }
        // A rule that sorts a load's tasks then finds them nearly in order.
        self.movable.sort_by_key(|task| task.size);
    }

    /// Also notes the successors of each movable task.
    fn find_limits(&mut self, draft: &Draft, places: [usize; 2]) -> Limits {
        let mut limits = Limits::default();
        for index in 0..self.movable.len() {
            let task = self.movable[index].task;
            let successors = &self.view.successors[task as usize];
            let is_later = draft.station_of(task) == places[1];
            let is_held = if is_later {
                let mut predecessors = self.view.predecessors[task as usize].iter();
                predecessors.any(|before| self.loads[1].contains(before))
            } else {
                successors.iter().any(|after| self.loads[0].contains(after))
            };
            let mut taken_along = 0;
            for &after in successors {
                if places.contains(&draft.station_of(after))
                    && let Some(other) = self.movable.iter().position(|one| one.task == after)
                {
                    taken_along |= 1 << other;
                }
            }
            self.movable[index].successors = taken_along;
            limits.present |= u32::from(is_later) << index;
            limits.held |= u32::from(is_held) << index;
            limits.with_successors |= u32::from(taken_along != 0) << index;
        }
        limits
    }

    #[inline]
    fn keeps_precedence(&self, split: u32, limits: &Limits) -> bool {
        let mut later = members(split & limits.with_successors);
        (split ^ limits.present) & limits.held == 0
            && later.all(|index| self.movable[index].successors & !split == 0)
    }

    /// The excess of each station, unless the two have more than `most`.
    #[inline]
    fn excess_of_split(
        &mut self,
        split: u32,
        sizes: [i64; 2],
        places: [usize; 2],
        most: f64,
    ) -> Option<[f64; 2]> {
        if self.view.all_unconstrained {
            return Some(sizes.map(|size| self.rule.knapsack().excess_of(size)));
        }
        let all = (1 << self.movable.len()) - 1;
        let sets = [all & !split, split];
        let mut excess = [0.0; 2];
        // The fuller station most often settles it.
        let fuller = usize::from(sizes[1] > sizes[0]);
        for side in [fuller, 1 - fuller] {
            let staying = self.loads[side].len();
            for index in members(sets[side]) {
                self.loads[side].push(self.movable[index].task);
            }
            excess[side] = self.excess_of_load(side, places[side]);
            self.loads[side].truncate(staying);
            if excess[0] + excess[1] > most {
                return None;
            }
        }
        Some(excess)
    }
}

#[inline]
fn members(mut set: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (set != 0).then(|| set.trailing_zeros() as usize)?;
        set &= set - 1;
        Some(lowest)
    })
}
