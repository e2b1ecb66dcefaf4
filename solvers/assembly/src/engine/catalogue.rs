//! All loads that a line within the target can have, where they are few enough to list.
//!
//! A station that holds two tasks also holds each task that precedence puts between them. An
//! automaton knows neither that nor the exclusions, so this list gives the bin-packing program
//! fewer loads, and a greater value.
//!
//! A load that can take a later task is not listed: the larger one has no less size or weight, and
//! stands for it. The list also lacks the loads that are too light for any line within the target.
//! So its measures hold for the stations of such lines alone, which is all that a bound needs.

use std::cmp::Reverse;
use std::ops::Range;

use linelab_core::bits;

use super::pricer::Pattern;
use super::rule::Rule;
use super::view::View;
use super::weights::STATION;
use super::work;

/// The most loads that are looked at. More take longer to list, and to weigh for each column.
const MAX_LOADS: usize = 150_000;

/// Loads that differ only in their last task.
struct Family {
    /// Where the tasks that they have in common stand in [`Catalogue::tasks`].
    common: Range<usize>,
    /// Where their last tasks stand.
    last: Range<usize>,
}

#[derive(Default)]
pub(super) struct Catalogue {
    /// By their original numbers.
    tasks: Vec<u32>,
    families: Vec<Family>,
    /// The weight of each family's heaviest load, in the last weights.
    greatest: Vec<i32>,
    /// The work done so far, in the units of [`work`].
    pub work: u64,
}

/// There are too many loads, and it took this much work to find out.
pub(super) struct TooMany {
    pub work: u64,
}

impl Catalogue {
    /// No station has more idle time than the whole line.
    pub(super) fn new(view: &View, rule: &impl Rule, target: usize) -> Result<Self, TooMany> {
        let mut smallest_from = view.sizes.clone();
        smallest_from.push(i64::MAX);
        for task in (0..view.count()).rev() {
            smallest_from[task] = smallest_from[task].min(smallest_from[task + 1]);
        }
        let mut lister = Lister {
            view,
            rule,
            most_idle: target as i64 * view.capacity - rule.knapsack().total(),
            smallest_from,
            catalogue: Self::default(),
            loads: 0,
            station: Default::default(),
            tasks: Vec::new(),
        };
        lister.extend(0, view.capacity)?;
        Ok(lister.catalogue)
    }

    fn add_family(&mut self, common: impl Iterator<Item = u32>, last: &[u32]) {
        if last.is_empty() {
            return;
        }
        let start = self.tasks.len();
        self.tasks.extend(common);
        let middle = self.tasks.len();
        self.tasks.extend(last);
        self.families.push(Family {
            common: start..middle,
            last: middle..self.tasks.len(),
        });
    }

    fn common(&self, family: &Family) -> &[u32] {
        &self.tasks[family.common.clone()]
    }

    fn last(&self, family: &Family) -> &[u32] {
        &self.tasks[family.last.clone()]
    }

    /// Drops the loads that are too light in a `measure`. In a line within the `target`, the other
    /// stations weigh one each at most, so a load has at least the rest of all tasks' weight.
    pub(super) fn keep_heavy(&mut self, measure: &[i32], target: usize) {
        let weight_of = |task: &u32| i64::from(measure[*task as usize]);
        let total: i64 = measure.iter().copied().map(i64::from).sum();
        let least = total - (target as i64 - 1) * i64::from(STATION);
        let mut kept = Self {
            work: self.work + work::weigh_catalogue(self.tasks.len(), self.families.len()),
            ..Self::default()
        };
        for family in &self.families {
            let common = self.common(family);
            let lacking = least - common.iter().map(weight_of).sum::<i64>();
            let mut last = self.last(family).to_vec();
            last.retain(|task| weight_of(task) >= lacking);
            kept.add_family(common.iter().copied(), &last);
        }
        *self = kept;
    }

    /// As [`Pricer::heaviest`](super::pricer::Pricer::heaviest).
    pub(super) fn heaviest(&mut self, weights: &[i32]) -> Pattern {
        let weight_of = |&task: &u32| weights[task as usize];
        let mut greatest = std::mem::take(&mut self.greatest);
        greatest.clear();
        for family in &self.families {
            let common: i32 = self.common(family).iter().map(weight_of).sum();
            let last = self.last(family).iter().map(weight_of).fold(0, i32::max);
            greatest.push(common + last);
        }
        self.greatest = greatest;
        self.work += work::weigh_catalogue(self.tasks.len(), self.families.len());
        match (0..self.families.len()).max_by_key(|&family| self.greatest[family]) {
            Some(family) => self.heaviest_of(family, weights),
            None => Pattern {
                classes: Vec::new(),
                weight: 0,
            },
        }
    }

    /// As [`Pricer::other_heavy`](super::pricer::Pricer::other_heavy). Loads that hardly overlap
    /// help the program most, so no two have a task in common but their last.
    pub(super) fn other_heavy(&mut self, weights: &[i32], most: usize) -> Vec<Pattern> {
        let mut heavy = Vec::from_iter(0..self.families.len());
        heavy.retain(|&family| self.greatest[family] > STATION);
        heavy.sort_by_key(|&family| Reverse(self.greatest[family]));
        self.work += work::sort_families(heavy.len());
        let mut is_taken = vec![false; weights.len()];
        let mut patterns = Vec::new();
        for family in heavy {
            let common = self.common(&self.families[family]);
            if patterns.len() < most && !common.iter().any(|&task| is_taken[task as usize]) {
                let pattern = self.heaviest_of(family, weights);
                for &task in &pattern.classes {
                    is_taken[task] = true;
                }
                patterns.push(pattern);
            }
        }
        patterns
    }

    fn heaviest_of(&self, index: usize, weights: &[i32]) -> Pattern {
        let family = &self.families[index];
        let last = self.last(family).iter();
        let heaviest_last = last.max_by_key(|&&task| weights[task as usize]);
        let tasks = self.common(family).iter().chain(heaviest_last);
        Pattern {
            classes: tasks.map(|&task| task as usize).collect(),
            weight: self.greatest[index],
        }
    }
}

/// Builds each load in the order of the view. That follows precedence, so the first tasks of a load
/// have all that is between them too, and no load is missed.
struct Lister<'a, R: Rule> {
    view: &'a View,
    rule: &'a R,
    most_idle: i64,
    /// The least size of the tasks from each one on.
    smallest_from: Vec<i64>,
    catalogue: Catalogue,
    loads: usize,
    station: R::Station,
    tasks: Vec<u32>,
}

impl<R: Rule> Lister<'_, R> {
    /// Lists the loads that add tasks numbered `from` or more, and returns whether any task fits.
    fn extend(&mut self, from: usize, room: i64) -> Result<bool, TooMany> {
        if room < self.smallest_from[from] {
            return Ok(false);
        }
        let view = self.view;
        self.catalogue.work += work::scan_tasks(view.count() - from);
        let mut any_fits = false;
        let mut last_tasks = Vec::new();
        for task in from..view.count() {
            let room_left = room - view.sizes[task];
            if room_left < 0 || !self.admits(task) {
                continue;
            }
            any_fits = true;
            self.count_load()?;
            let original = view.original(task);
            self.rule.push(&mut self.station, original);
            self.tasks.push(task as u32);
            let can_grow = self.extend(task + 1, room_left)?;
            self.tasks.pop();
            self.rule.pop(&mut self.station, original);
            if !can_grow && room_left <= self.most_idle {
                last_tasks.push(original as u32);
            }
        }
        let common = self.tasks.iter().map(|&task| view.original(task as usize));
        let common = common.map(|task| task as u32);
        self.catalogue.add_family(common, &last_tasks);
        Ok(any_fits)
    }

    fn count_load(&mut self) -> Result<(), TooMany> {
        self.loads += 1;
        self.catalogue.work += work::TRY_TASK;
        if self.loads > MAX_LOADS {
            let work = self.catalogue.work;
            return Err(TooMany { work });
        }
        Ok(())
    }

    /// A task that lies between the station's tasks and this one is a predecessor of it, or leads
    /// to it through one that lies between them too.
    fn admits(&self, task: usize) -> bool {
        let view = self.view;
        let is_here = |other: &u32| self.tasks.contains(other);
        let follows_station = |other: &u32| {
            let ancestors = &view.ancestors[*other as usize];
            let mut tasks = self.tasks.iter();
            tasks.any(|&own| bits::has(ancestors, own as usize))
        };
        let mut predecessors = view.predecessors[task].iter();
        predecessors.all(|before| !follows_station(before) || is_here(before))
            && !view.is_excluded(task, &self.tasks)
            && self.rule.admits(&self.station, view.original(task))
    }
}
