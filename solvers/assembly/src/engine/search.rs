//! Branch, bound and remember, in one direction.
//!
//! # Why no line is lost
//!
//! Call a stored node *good* if some line within the target goes through it. If there is such a
//! line, the root is good. Take a good node with the most tasks, and suppose that it is no longer
//! open. No bound has dropped it, since it is good. [`Search::has_superset`] has not, since the
//! superset would be good and have more tasks. So all its maximal, undominated loads were listed,
//! and one of them leads to a good child. That child was stored, or was known already on as few
//! stations, and it has more tasks. Since that cannot be, a good node is open until a line is
//! found, and an empty frontier proves that no line is within the target.
//!
//! [`places`](super::places) says why this holds too where stations differ.

use std::collections::HashMap;

use linelab_core::bits;

use super::bounds::Bounds;
use super::expansion::{Allowance, Cursor, Expansion};
use super::frontier::{Added, Frontier, NodeId, Visit};
use super::later_bounds::LaterBounds;
use super::loads::Loads;
use super::places::{Places, Prefix};
use super::rule::Rule;
use super::view::View;
use super::work;
use crate::line::Stations;

/// An estimate of the memory for a cursor, with its path and its share of a growing table.
const BYTES_PER_CURSOR: usize = 240;

/// Why a search has stopped.
pub(super) enum Event {
    /// This line is within the target.
    Found(Stations),
    /// No line is within the target.
    Exhausted,
    Paused,
}

/// For each k, idle time that the k stations at one end of the line have between them, in every
/// line within the target. [`Search::update_idle`] says why.
#[derive(Clone)]
pub(super) struct UnavoidableIdle {
    /// By k, from 0 up to the greatest k that is known.
    totals: Vec<i64>,
}

impl UnavoidableIdle {
    pub(super) fn none() -> Self {
        Self { totals: vec![0] }
    }

    /// Beyond the greatest k that is known, more stations have at least the same idle time.
    #[inline]
    pub(super) fn of(&self, stations: usize) -> i64 {
        self.totals[stations.min(self.totals.len() - 1)]
    }
}

pub(super) struct Search<'a, R: Rule> {
    view: &'a View,
    later_bounds: Option<Box<LaterBounds<'a, R>>>,
    places: Places<'a, R>,
    loads: Loads<'a, R>,
    expansion: Expansion<'a>,
    pub frontier: Frontier,
    /// The open nodes that have been visited before, and where their listings go on.
    cursors: HashMap<NodeId, Cursor>,
    /// The most cursors that there have been at once.
    most_cursors: usize,
    total_size: i64,
    /// For each level, the greatest size of a node that was stored there, if any was.
    fullest: Vec<Option<i64>>,
    /// Room for the sets that [`Search::has_superset`] looks up.
    supersets: Vec<u64>,
}

impl<'a, R: Rule> Search<'a, R> {
    /// A search whose first target is `target`.
    pub(super) fn new(view: &'a View, rule: &'a R, target: usize) -> Self {
        Self {
            view,
            later_bounds: LaterBounds::new(view, rule),
            places: Places::new(view, rule, target),
            loads: Loads::new(view, rule),
            expansion: Expansion::new(view, rule),
            frontier: Frontier::new(view.count()),
            cursors: HashMap::new(),
            most_cursors: 0,
            total_size: rule.knapsack().total(),
            fullest: vec![None; rule.enough_stations() + 2],
            supersets: Vec::new(),
        }
    }

    /// Gives the later stations' linear program the credit that only a long search would earn.
    #[cfg(test)]
    pub(super) fn hasten_later_bounds(&mut self) {
        if let Some(later) = &mut self.later_bounds {
            later.earn(100_000);
        }
    }

    /// The work done so far, in the units of [`work`].
    pub(super) fn work(&self) -> u64 {
        self.loads.work
    }

    pub(super) fn bytes(&self) -> usize {
        // The table's own capacity depends on its random hashes, and would make the search vary.
        self.frontier.bytes() + self.most_cursors * BYTES_PER_CURSOR
    }

    /// Looks for a line of at most `target` stations, until it has done about `work` more.
    /// `idle_at_end` is what the other direction has proved about the far end of the line.
    ///
    /// The target may be below the first one, except in a backward search of stations that differ.
    pub(super) fn advance(
        &mut self,
        target: usize,
        bounds: &mut Bounds,
        idle_at_end: &UnavoidableIdle,
        work: u64,
    ) -> Event {
        let mut later = self.later_bounds.take();
        if let Some(later) = &mut later {
            later.earn(work);
        }
        let event = self.visit_nodes(target, bounds, later.as_deref_mut(), idle_at_end, work);
        self.later_bounds = later;
        event
    }

    fn visit_nodes(
        &mut self,
        target: usize,
        line_bounds: &mut Bounds,
        mut later: Option<&mut LaterBounds<R>>,
        idle_at_end: &UnavoidableIdle,
        work: u64,
    ) -> Event {
        let until = self.work() + work;
        while self.work() < until {
            let Some(visit) = self.frontier.next() else {
                return Event::Exhausted;
            };
            let cursor = self.take_cursor(visit.node);
            if visit.level >= target {
                continue;
            }
            let bounds = match &mut later {
                Some(later) if visit.level >= later.first_level => &mut later.bounds,
                _ => &mut *line_bounds,
            };
            if let Some(line) = self.visit(visit, cursor, target, bounds, idle_at_end) {
                return Event::Found(line);
            }
        }
        Event::Paused
    }

    #[inline]
    fn take_cursor(&mut self, node: NodeId) -> Option<Cursor> {
        // Many searches never need a cursor, and this saves them the hashing.
        if self.cursors.is_empty() {
            return None;
        }
        self.cursors.remove(&node)
    }

    /// Drops a node, or makes its next children. Returns a line if one of them is complete. The
    /// tests come in the order of their cost.
    fn visit(
        &mut self,
        visit: Visit,
        cursor: Option<Cursor>,
        target: usize,
        bounds: &mut Bounds,
        idle_at_end: &UnavoidableIdle,
    ) -> Option<Stations> {
        self.expansion.start(self.frontier.set(visit.node));
        let tasks_left = self.expansion.unassigned.len();
        self.loads.work += work::weigh_node(tasks_left, bounds.measures.block_count());

        let level = self.pass_unusable_stations(visit.level, target)?;
        let stations = target - level;
        let slack = self.slack(stations, idle_at_end);
        let least_idle = cursor.as_ref().map_or(0, |cursor| cursor.least_idle);
        if least_idle > slack {
            return None;
        }
        if !self.expansion.weigh(&mut bounds.measures, stations) {
            return None;
        }
        let is_first_visit = cursor.is_none();
        if is_first_visit && self.has_superset(level) {
            return None;
        }
        let assigned = &self.expansion.assigned;
        let prefix = Prefix { assigned, level };
        if !self.places.open(&mut self.loads, prefix, stations) {
            return None;
        }
        if is_first_visit && bounds.packing_refutes(&self.expansion.unassigned, stations) {
            return None;
        }

        self.frontier.descend();
        let allowance = Allowance { stations, slack };
        let unfinished =
            self.expansion
                .make_children(&mut self.loads, &mut bounds.measures, allowance, cursor);
        if let Some(cursor) = unfinished {
            let priority = visit
                .priority
                .saturating_add(cursor.penalty(self.view.capacity));
            self.frontier.open(Visit { priority, ..visit });
            self.cursors.insert(visit.node, cursor);
            self.most_cursors = self.most_cursors.max(self.cursors.len());
        }
        self.store_children(Visit { level, ..visit })
    }

    /// The level at which the visited node goes on from its own `level`, if there is one within the
    /// target. It counts as a node of each level on the way, for [`Search::update_idle`].
    #[inline]
    fn pass_unusable_stations(&mut self, level: usize, target: usize) -> Option<usize> {
        let assigned = &self.expansion.assigned;
        let usable = self
            .places
            .next_usable(Prefix { assigned, level }, target)?;
        let size = self.total_size - self.expansion.size_left;
        for fullest in &mut self.fullest[level + 1..usable + 1] {
            *fullest = (*fullest).max(Some(size));
        }
        Some(usable)
    }

    /// The most idle time that the next station can have in a line within the target, when the
    /// visited node has `stations` left. It is negative if there is no such line.
    ///
    /// In such a line, at most k = `stations` − 1 stations follow the next one. They are among the
    /// line's last k, which are the first k that the other direction fills. So they hold at most
    /// k × capacity − `idle_at_end.of(k)`, and the next station must take all the rest.
    #[inline]
    fn slack(&self, stations: usize, idle_at_end: &UnavoidableIdle) -> i64 {
        let capacity = self.view.capacity;
        let later_stations = stations - 1;
        let later_room = later_stations as i64 * capacity - idle_at_end.of(later_stations);
        let least_load = (self.expansion.size_left - later_room).max(0);
        capacity - least_load
    }

    /// Sets `idle` to what this search has proved about the end of the line that it starts from.
    ///
    /// The claim is that once no level below k has an open node, the first k stations of *any*
    /// line within the target hold no more than the fullest node of level k. It must cover the
    /// lines that this direction drops as dominated, since the other direction may keep just those.
    ///
    /// Take such a line, and let its first k stations hold the size s. Repeat the argument at the
    /// top of this file, but call a node good only if its level is at most k, and some line within
    /// the target goes through it and holds s or more on its first k stations. The argument still
    /// stands, because no rule lowers what the first k stations hold: a maximal load takes a task
    /// from a later station, Jackson's rule swaps a task with a later one that is no smaller, and
    /// the memo replaces a node by the same tasks or more, on as few stations. So a good node with
    /// the most tasks is open or has level k. No level below k is open, so level k has a node of
    /// size s or more. (Had a line been completed on the way, the target would have fallen below
    /// the line that we took.)
    ///
    /// Each direction prunes with the other's claim, and yet the proof is not circular: a claim is
    /// used only after it has been proved, and then drops nothing that is part of a line within
    /// the target. It stays true when the target falls, since it then speaks of fewer lines.
    pub(super) fn update_idle(&mut self, idle: &mut UnavoidableIdle) {
        idle.totals.truncate(1);
        for level in 1..=self.frontier.closed_levels() {
            let Some(fullest) = self.fullest[level] else {
                break;
            };
            let by_this_level = level as i64 * self.view.capacity - fullest;
            let by_earlier_levels = idle.totals[level - 1];
            idle.totals.push(by_this_level.max(by_earlier_levels));
        }
    }

    /// Opens the children of this visit, or returns a line if one of them is complete. The others
    /// are then of no use, since they have as many stations already.
    fn store_children(&mut self, parent: Visit) -> Option<Stations> {
        let children = &self.expansion.children;
        self.frontier.prefetch(self.expansion.child_sets());
        self.loads.work += work::STORE_CHILD * children.len() as u64;
        for (set, child) in self.expansion.child_sets().zip(children) {
            // The size alone does not tell, since a task may have none.
            if child.size_left == 0 && set == self.view.all {
                let mut prefixes = self.frontier.path(parent.node);
                prefixes.push(Prefix {
                    assigned: set,
                    level: parent.level + 1,
                });
                return Some(self.places.line(prefixes));
            }
            match self.frontier.add(parent, set, child.priority) {
                Added::No => continue,
                Added::New => {}
                Added::Again(node) => {
                    // With more stations left, loads that its listing has passed may be of use.
                    self.cursors.remove(&node);
                }
            }
            let fullest = &mut self.fullest[parent.level + 1];
            *fullest = (*fullest).max(Some(self.total_size - child.size_left));
        }
        None
    }

    /// Whether the visited node's tasks and one more have been placed on at most `level` stations.
    ///
    /// That node then dominates this one. Take any stations that complete this one, and remove the
    /// extra task from them: they stay feasible, and complete that one.
    fn has_superset(&mut self, level: usize) -> bool {
        let assigned = &self.expansion.assigned;
        self.supersets.clear();
        for task in self.view.unassigned(assigned) {
            if self.view.is_ready(task, assigned) {
                let start = self.supersets.len();
                self.supersets.extend_from_slice(assigned);
                bits::insert(&mut self.supersets[start..], task);
            }
        }
        let mut supersets = self.supersets.chunks_exact(assigned.len());
        self.loads.work += work::LOOK_UP_SET * supersets.len() as u64;
        self.frontier.prefetch(supersets.clone());
        supersets.any(|set| self.frontier.has_reached(set, level))
    }
}
