//! A line that keeps to precedence, and changes a few tasks at a time.

use crate::engine::places::close_gaps;
use crate::engine::view::View;
use crate::engine::work;
use crate::line::Stations;

/// Where a task is, and how far it can go while all others stay.
#[derive(Clone, Copy, Default)]
pub(super) struct Whereabouts {
    pub station: u32,
    /// The station of its last predecessor.
    pub earliest: u32,
    /// The station of its first successor.
    pub latest: u32,
}

impl Whereabouts {
    /// The number of stations that it can be on, its own among them.
    #[inline]
    pub(super) fn choices(self) -> usize {
        (self.latest - self.earliest + 1) as usize
    }
}

#[derive(Clone, Default)]
pub(super) struct Station {
    pub tasks: Vec<u32>,
    pub size: i64,
}

/// It has the numbers of the forward view, and any of its stations may be empty.
pub(super) struct Draft<'a> {
    pub view: &'a View,
    /// The first stations, which have rules of their own, and so keep their places.
    pub own_places: usize,
    pub stations: Vec<Station>,
    pub whereabouts: Vec<Whereabouts>,
    /// The entries of lists that moves have read, since the tasks were last located.
    entries_read: usize,
}

impl<'a> Draft<'a> {
    /// `line` has the original numbers.
    pub(super) fn new(view: &'a View, own_places: usize, line: &Stations) -> Self {
        let mut station_of = vec![0; view.count()];
        for (station, tasks) in line.iter().enumerate() {
            for &task in tasks {
                station_of[task] = station;
            }
        }
        let mut stations = vec![Station::default(); line.len()];
        for task in 0..view.count() {
            let station = &mut stations[station_of[view.original(task)]];
            station.tasks.push(task as u32);
            station.size += view.sizes[task];
        }
        let mut draft = Self {
            view,
            own_places: own_places.min(line.len()),
            stations,
            whereabouts: vec![Whereabouts::default(); view.count()],
            entries_read: 0,
        };
        draft.locate_tasks();
        draft
    }

    /// Finds the whereabouts of all tasks, after the stations have changed places.
    pub(super) fn locate_tasks(&mut self) {
        for (place, station) in self.stations.iter().enumerate() {
            for &task in &station.tasks {
                self.whereabouts[task as usize].station = place as u32;
            }
        }
        for task in 0..self.view.count() {
            self.find_earliest(task);
            self.find_latest(task);
        }
        self.entries_read = 0;
    }

    /// The work of the moves since then. It matters only where stations or layers are very wide.
    #[inline]
    pub(super) fn work_on_moves(&self) -> u64 {
        work::read_lists(self.entries_read)
    }

    #[inline]
    pub(super) fn station_of(&self, task: u32) -> usize {
        self.whereabouts[task as usize].station as usize
    }

    #[inline]
    fn find_earliest(&mut self, task: usize) {
        let predecessors = self.view.predecessors[task].iter();
        self.entries_read += predecessors.len();
        let earliest = predecessors.map(|&before| self.station_of(before)).max();
        self.whereabouts[task].earliest = earliest.unwrap_or(0) as u32;
    }

    #[inline]
    fn find_latest(&mut self, task: usize) {
        let successors = self.view.successors[task].iter();
        self.entries_read += successors.len();
        let latest = successors.map(|&after| self.station_of(after)).min();
        self.whereabouts[task].latest = latest.unwrap_or(self.stations.len() - 1) as u32;
    }

    /// Precedence may be broken between the moves that make one change.
    pub(super) fn move_task(&mut self, task: usize, to: usize) {
        let view = self.view;
        let from = self.whereabouts[task].station;
        let old = &mut self.stations[from as usize];
        self.entries_read += old.tasks.len();
        old.tasks.retain(|&other| other as usize != task);
        old.size -= view.sizes[task];
        let new = &mut self.stations[to];
        new.tasks.push(task as u32);
        new.size += view.sizes[task];
        let to = to as u32;
        self.whereabouts[task].station = to;

        for &before in &view.predecessors[task] {
            let latest = &mut self.whereabouts[before as usize].latest;
            if to <= *latest {
                *latest = to;
            } else if from == *latest {
                self.find_latest(before as usize);
            }
        }
        for &after in &view.successors[task] {
            let earliest = &mut self.whereabouts[after as usize].earliest;
            if to >= *earliest {
                *earliest = to;
            } else if from == *earliest {
                self.find_earliest(after as usize);
            }
        }
    }

    /// The line with the original numbers, if it has at most `target` stations.
    pub(super) fn line_within(&self, target: usize) -> Option<Stations> {
        let in_use = self.stations.iter().filter(|one| !one.tasks.is_empty());
        if in_use.count() > target {
            return None;
        }
        let mut stations = Stations::new();
        for station in &self.stations {
            let original = |&task: &u32| self.view.original(task as usize);
            stations.push(station.tasks.iter().map(original).collect());
        }
        let line = close_gaps(stations, self.own_places);
        (line.len() <= target).then_some(line)
    }
}
