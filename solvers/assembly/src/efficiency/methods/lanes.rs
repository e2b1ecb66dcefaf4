//! The searches that run side by side for one number of stations.
//!
//! The loads still in question form a range. Searches at its middle, its low end and its high end
//! run in turns, because any of them may be far quicker than the others: the low end to refute,
//! and the high end to find.

use std::ops::RangeInclusive;

use super::questions::Search;
use crate::engine::Lesson;

/// The first turns of any search cost 1, so that easy questions halve the range quickly.
const CHEAP_TURNS: u64 = 10;
/// What the later turns cost. A proof needs only the high end's answers, so the other lanes get
/// less: they are there for a short cut, and for the bound in case time runs out.
const MIDDLE_PRICE: u64 = 3;
const LOW_PRICE: u64 = 4;

/// Where in the range a lane asks its next question.
#[derive(Clone, Copy)]
enum Aim {
    Middle,
    Low,
    High,
}

/// A series of searches, one at a time.
pub(super) struct Lane {
    aim: Aim,
    /// The turns that it has had, each weighted by how little its stations promised then.
    pub charged: u64,
    pub search: Option<Search>,
}

impl Lane {
    /// What its next turn costs.
    pub(super) fn price(&self) -> u64 {
        let turns = self.search.as_ref().map_or(0, |search| search.turns);
        match self.aim {
            Aim::Middle if turns >= CHEAP_TURNS => MIDDLE_PRICE,
            Aim::Low if turns >= CHEAP_TURNS => LOW_PRICE,
            _ => 1,
        }
    }
}

/// A number of stations whose least load is still in question.
pub(super) struct Candidate {
    pub stations: usize,
    pub lanes: [Lane; 3],
    /// From the last search that found a line. All later questions are about smaller loads.
    pub lesson: Option<Lesson>,
}

impl Candidate {
    pub(super) fn new(stations: usize) -> Self {
        let lanes = [Aim::Middle, Aim::Low, Aim::High].map(|aim| Lane {
            aim,
            charged: 0,
            search: None,
        });
        Self {
            stations,
            lanes,
            lesson: None,
        }
    }

    pub(super) fn searches(&self) -> impl Iterator<Item = &Search> {
        self.lanes.iter().filter_map(|lane| lane.search.as_ref())
    }

    /// Ends the searches whose answer is known, or is of no more use.
    pub(super) fn drop_searches_outside(&mut self, loads: &RangeInclusive<i64>) {
        for lane in &mut self.lanes {
            if let Some(search) = &lane.search
                && !loads.contains(&search.load)
            {
                lane.search = None;
            }
        }
    }

    /// The load that a lane's next turn is about: that of its search, or else the one that it aims
    /// at among the multiples of `load_step` in `loads`. `None` if another lane has that one.
    pub(super) fn next_load(
        &self,
        lane: &Lane,
        loads: &RangeInclusive<i64>,
        load_step: i64,
    ) -> Option<i64> {
        if let Some(search) = &lane.search {
            return Some(search.load);
        }
        let low = *loads.start();
        let high = *loads.end();
        let load = match lane.aim {
            Aim::Middle => low + (high - low) / load_step / 2 * load_step,
            Aim::Low => low,
            Aim::High => high,
        };
        if self.searches().any(|search| search.load == load) {
            return None;
        }
        Some(load)
    }
}
