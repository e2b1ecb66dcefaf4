//! Makes a node's children, a few at a time, and ranks them.
//!
//! A node may have millions of loads, and most are never needed. So they come in bands of idle
//! time, the fullest first, and a node that has more to give goes back to the frontier with a
//! [`Cursor`]. The constants here decide only the order of the search, and drop nothing.

use std::slice::ChunksExact;

use super::kernels::Lanes;
use super::loads::{Load, Loads, Request};
use super::measures::Measures;
use super::rule::Rule;
use super::view::View;
use super::weights::{STATION, share};

/// With no more candidates than this, a station's loads are so few that listing them all at once
/// is cheaper than coming back.
const FEW_CANDIDATES: usize = 10;
/// The partial loads that one visit may try. More steps find better children sooner, and fewer
/// keep one hard node from holding up the others.
const STEPS_PER_VISIT: i64 = 4000;
/// A visit pauses at this many children. More of them give the next level a better choice, and
/// cost memory and time if the first few would have done.
const MOST_CHILDREN: usize = 32;
/// A visit with this many children opens no further band, whose loads would be emptier.
const ENOUGH_CHILDREN: usize = 8;
/// The first band's idle time goes up to the capacity divided by this. Narrow bands order the
/// loads better, but each band walks through the partial loads again.
const FIRST_BAND_DIVISOR: i64 = 2048;
/// Each band ends at this many times the idle time at which it starts, with the same trade.
const BAND_GROWTH: i64 = 3;
/// A task that takes the part p of a station burdens a node with p + `LARGE_FIRST` × p². So large
/// tasks go first, and small ones are kept to fill later stations, at the price of some idle time.
const LARGE_FIRST: f64 = 0.15;
/// A node's priority is its greatest weight, plus its burden divided by this. The weight knows
/// best what the tasks still need, and the burden tells apart the many nodes that weigh alike.
const BURDEN_DIVISOR: i64 = 4;
/// How far a node falls back with each visit, as a weight. Without it, one node with endless full
/// loads would keep the others of its level waiting.
const REVISIT_PENALTY: u32 = STATION as u32 / 500;

/// Where the listing of a node's loads goes on.
pub(super) struct Cursor {
    /// The band's least idle time. All loads with less have been listed.
    pub least_idle: i64,
    most_idle: i64,
    /// The partial load to resume from, which is empty at the start of a band.
    path: Box<[u32]>,
}

impl Cursor {
    fn first_band(most_idle: i64) -> Self {
        Self {
            least_idle: 0,
            most_idle,
            path: Box::default(),
        }
    }

    fn next_band(&self) -> Self {
        let least_idle = self.most_idle + 1;
        Self {
            least_idle,
            most_idle: BAND_GROWTH * least_idle - 1,
            path: Box::default(),
        }
    }

    /// What is added to the priority of a node that waits at this cursor. Its further children
    /// have at least the band's idle time.
    pub(super) fn penalty(&self, capacity: i64) -> u32 {
        share(self.least_idle, capacity) as u32 + REVISIT_PENALTY
    }
}

/// What a child must keep to, if it is to be part of a line within the target.
#[derive(Clone, Copy)]
pub(super) struct Allowance {
    /// The stations that are left, the next one included.
    pub stations: usize,
    /// The most idle time that the next station may have.
    pub slack: i64,
}

#[derive(Clone, Copy)]
pub(super) struct Child {
    /// Of its unassigned tasks: see [`BURDEN_DIVISOR`]. The least goes first.
    pub priority: u32,
    /// The size of its unassigned tasks.
    pub size_left: i64,
}

/// The node that is being visited, and the children that this visit has made.
pub(super) struct Expansion<'a> {
    view: &'a View,
    /// The burden of each task, by its original number: see [`LARGE_FIRST`].
    burdens: Vec<i64>,
    pub assigned: Vec<u64>,
    /// The other tasks, by their original numbers.
    pub unassigned: Vec<u32>,
    /// The size of the unassigned tasks.
    pub size_left: i64,
    burden_left: i64,
    /// The weights of the unassigned tasks in every measure.
    weights_left: Vec<Lanes>,
    pub children: Vec<Child>,
    /// The children's sets, one after the other.
    child_sets: Vec<u64>,
}

impl<'a> Expansion<'a> {
    pub(super) fn new(view: &'a View, rule: &impl Rule) -> Self {
        let sizes = &rule.knapsack().sizes;
        Self {
            view,
            burdens: sizes
                .iter()
                .map(|&size| burden(size, view.capacity))
                .collect(),
            assigned: view.empty_set(),
            unassigned: Vec::new(),
            size_left: 0,
            burden_left: 0,
            weights_left: Vec::new(),
            children: Vec::new(),
            child_sets: Vec::new(),
        }
    }

    /// Turns to the node that has the tasks `assigned`.
    #[inline]
    pub(super) fn start(&mut self, assigned: &[u64]) {
        let view = self.view;
        self.assigned.copy_from_slice(assigned);
        self.children.clear();
        self.child_sets.clear();
        self.unassigned.clear();
        let mut size_left = 0;
        let mut burden_left = 0;
        for task in view.unassigned(assigned) {
            let original = view.original(task);
            self.unassigned.push(original as u32);
            size_left += view.sizes[task];
            burden_left += self.burdens[original];
        }
        self.size_left = size_left;
        self.burden_left = burden_left;
    }

    /// Weighs the unassigned tasks, which [`Expansion::make_children`] relies on. Returns false if
    /// some measure shows that they need more than `stations`.
    #[inline]
    pub(super) fn weigh(&mut self, measures: &mut Measures, stations: usize) -> bool {
        measures.weigh(&self.unassigned, &mut self.weights_left);
        measures
            .heaviest_within(&self.weights_left, &[], stations)
            .is_some()
    }

    /// Makes the next children from the station that `loads` has open, going on from `cursor` if
    /// the node was visited before. Returns where to go on, unless the node has no more loads.
    pub(super) fn make_children(
        &mut self,
        loads: &mut Loads<impl Rule>,
        measures: &mut Measures,
        allowance: Allowance,
        cursor: Option<Cursor>,
    ) -> Option<Cursor> {
        let capacity = self.view.capacity;
        let all_at_once = loads.candidate_count() <= FEW_CANDIDATES;
        let most_children = if all_at_once {
            usize::MAX
        } else {
            MOST_CHILDREN
        };
        // Bands pay only where sizes alone say how full a load is.
        let first_band_end = if all_at_once || !self.view.all_unconstrained {
            allowance.slack
        } else {
            capacity / FIRST_BAND_DIVISOR
        };
        let mut cursor = cursor.unwrap_or(Cursor::first_band(first_band_end));
        let mut steps = STEPS_PER_VISIT + loads.candidate_count() as i64;
        loop {
            let mut request = Request {
                least: capacity - cursor.most_idle.min(allowance.slack),
                most: capacity - cursor.least_idle,
                steps,
            };
            let paused_at = loads.list(&mut request, &cursor.path, &mut |load, request| {
                self.add_child(load, measures, allowance.stations - 1);
                if self.children.len() >= most_children {
                    request.steps = 0;
                }
            });
            if let Some(path) = paused_at {
                cursor.path = path.into();
                return Some(cursor);
            }
            if cursor.most_idle >= allowance.slack {
                return None;
            }
            cursor = cursor.next_band();
            if self.children.len() >= ENOUGH_CHILDREN {
                return Some(cursor);
            }
            steps = request.steps;
        }
    }

    /// Adds the child that `load` leads to, unless the tasks that it leaves weigh more than
    /// `later_stations` can hold.
    #[inline]
    fn add_child(&mut self, load: &Load, measures: &mut Measures, later_stations: usize) {
        let heaviest = measures.heaviest_within(&self.weights_left, load.tasks, later_stations);
        let Some(heaviest) = heaviest else {
            return;
        };
        let relief: i64 = load
            .tasks
            .iter()
            .map(|&task| self.burdens[task as usize])
            .sum();
        let priority = (self.burden_left - relief) / BURDEN_DIVISOR + i64::from(heaviest);
        self.children.push(Child {
            priority: u32::try_from(priority).unwrap_or(u32::MAX),
            size_left: self.size_left - load.size,
        });
        self.child_sets.extend_from_slice(load.assigned);
    }

    /// The set of assigned tasks of each child, in the order of `children`.
    #[inline]
    pub(super) fn child_sets(&self) -> ChunksExact<'_, u64> {
        self.child_sets.chunks_exact(self.assigned.len())
    }
}

/// What a task adds to the priority of a node that leaves it unassigned, as a weight.
fn burden(size: i64, capacity: i64) -> i64 {
    let part = size as f64 / capacity as f64;
    (f64::from(STATION) * (part + LARGE_FIRST * part * part)) as i64
}
