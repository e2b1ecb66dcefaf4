//! Lines whose first stations have rules of their own: see [`Rule::own_places`].
//!
//! A load that fits one place may then not fit the next, and a station may stay empty. The rest of
//! the engine stays valid for these reasons:
//!
//! - Measures, tails and the linear program use the rule of the whole line, which admits every
//!   load that any place does. Only a forward node that has passed the first stations may be
//!   bounded under the rule of the later ones, since no others are left to it.
//! - A maximal load takes a task from a later station. What stays there is a subset, if only the
//!   empty one, and keeps its place.
//! - Jackson's rule asks this place's rule whether the heavy task fits here. The light one fits
//!   the later station because [`Rule::can_replace`] holds at every place.
//! - The memo prefers a node on fewer stations. That node can leave stations empty until it has as
//!   many as the other, and then go on in the same places. But the memo would also drop the child
//!   of an empty load in favour of its own parent, so no such child is made: a node passes the
//!   stations that can take none of its ready tasks ([`Places::next_usable`]).
//! - From the far end, a station's place depends on the length of the line. Empty stations at the
//!   end make every line within the target exactly as long as the target. So a backward search is
//!   complete for one target, and starts again when that falls.

use linelab_core::bits;

use super::loads::Loads;
use super::rule::Rule;
use super::view::{Direction, View, difference};
use crate::line::Stations;

/// The tasks that a line has on its first `level` stations, counted in a view's direction.
#[derive(Clone, Copy)]
pub(super) struct Prefix<'a> {
    pub assigned: &'a [u64],
    pub level: usize,
}

/// A task that fits no station after the first `stations`, even alone.
struct Deadline {
    task: usize,
    stations: usize,
}

/// The stations of a line of some length, in the order in which one direction fills them. A node
/// fills the station that has the number of its level.
pub(super) struct Places<'a, R> {
    view: &'a View,
    rule: &'a R,
    length: usize,
    deadlines: Vec<Deadline>,
}

impl<'a, R: Rule> Places<'a, R> {
    pub(super) fn new(view: &'a View, rule: &'a R, length: usize) -> Self {
        let mut places = Self {
            view,
            rule,
            length,
            deadlines: Vec::new(),
        };
        if rule.own_places() > 0 {
            places.deadlines = places.find_deadlines();
        }
        places
    }

    fn find_deadlines(&self) -> Vec<Deadline> {
        let mut deadlines = Vec::new();
        for task in 0..self.view.count() {
            let last = (0..self.length).rfind(|&level| self.fits_alone(task, level));
            let stations = last.map_or(0, |level| level + 1);
            if stations < self.length {
                deadlines.push(Deadline { task, stations });
            }
        }
        deadlines
    }

    #[inline]
    fn place(&self, level: usize) -> usize {
        match self.view.direction {
            Direction::Forward => level,
            Direction::Backward => self.length - 1 - level,
        }
    }

    fn fits_alone(&self, task: usize, level: usize) -> bool {
        self.rule
            .fits_alone(self.view.original(task), self.place(level))
    }

    /// The first level, from the prefix's own up to but not including `end`, whose station can take
    /// a ready task. Every line through the prefix leaves the stations before that one empty.
    #[inline]
    pub(super) fn next_usable(&self, prefix: Prefix, end: usize) -> Option<usize> {
        let mut levels = prefix.level..end;
        if self.rule.own_places() == 0 {
            return levels.next();
        }
        levels.find(|&level| {
            let mut tasks = self.view.unassigned(prefix.assigned);
            tasks.any(|task| {
                self.view.is_ready(task, prefix.assigned) && self.fits_alone(task, level)
            })
        })
    }

    /// Opens the station after `prefix` under the rule of its place, with `stations` left, itself
    /// included. Returns false if those cannot suffice.
    ///
    /// A task that does not fit a station alone is in none of its loads. So it must be placed by
    /// its deadline, and cannot wait if this is its last station.
    #[inline]
    pub(super) fn open(&self, loads: &mut Loads<'a, R>, prefix: Prefix, stations: usize) -> bool {
        if !loads.open(prefix.assigned, stations) {
            return false;
        }
        loads.obey(self.rule.at(self.place(prefix.level)));
        for deadline in &self.deadlines {
            if bits::has(prefix.assigned, deadline.task) {
                continue;
            }
            if deadline.stations <= prefix.level {
                return false;
            }
            if deadline.stations == prefix.level + 1 {
                loads.force(deadline.task);
            }
        }
        true
    }

    /// The line in which each of the `prefixes` adds its further tasks on its own last station. It
    /// has the original numbers, and runs forward.
    pub(super) fn line<'p>(&self, prefixes: impl IntoIterator<Item = Prefix<'p>>) -> Stations {
        let mut stations = vec![Vec::new(); self.length];
        let mut placed = self.view.empty_set();
        for Prefix { assigned, level } in prefixes {
            for task in difference(assigned, &placed) {
                stations[self.place(level - 1)].push(self.view.original(task));
            }
            placed.copy_from_slice(assigned);
        }
        close_gaps(stations, self.rule.own_places())
    }
}

/// Drops the empty stations that keep no other in its place: those at the end, and those after the
/// first `own_places`, where all stations are alike.
pub(crate) fn close_gaps(stations: Stations, own_places: usize) -> Stations {
    let mut line = Stations::new();
    for (place, station) in stations.into_iter().enumerate() {
        if place < own_places || !station.is_empty() {
            line.push(station);
        }
    }
    while line.last().is_some_and(Vec::is_empty) {
        line.pop();
    }
    line
}
