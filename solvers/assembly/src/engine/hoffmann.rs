//! Hoffmann's heuristic: give each station in turn the fullest load that a short search finds.

use super::loads::{Loads, Request};
use super::places::{Places, Prefix};
use super::rule::Rule;
use super::view::View;
use crate::line::Stations;

/// The partial loads that are tried for a station, beyond the first load. More steps fill the
/// stations a little better, but every case pays for them, even one that the search ends at once.
const STEPS_PER_STATION: i64 = 400;

/// The tasks on the first `level` stations.
struct Filled {
    assigned: Vec<u64>,
    level: usize,
}

impl Filled {
    fn prefix(&self) -> Prefix<'_> {
        Prefix {
            assigned: &self.assigned,
            level: self.level,
        }
    }
}

/// A line of at most `length` stations, if the heuristic finds one. Where all stations are alike,
/// it always does with [`Rule::enough_stations`].
pub(super) fn hoffmann(view: &View, rule: &impl Rule, length: usize) -> Option<Stations> {
    let places = Places::new(view, rule, length);
    let mut loads = Loads::new(view, rule);
    let mut steps = vec![Filled {
        assigned: view.empty_set(),
        level: 0,
    }];
    while let Some(last) = steps.last()
        && last.assigned != view.all
    {
        let mut prefix = last.prefix();
        prefix.level = places.next_usable(prefix, length)?;
        // With no limit on the stations, the tails force no task.
        if !places.open(&mut loads, prefix, usize::MAX) {
            return None;
        }
        steps.push(Filled {
            assigned: with_fullest_load(view, &mut loads)?,
            level: prefix.level + 1,
        });
    }
    Some(places.line(steps.iter().map(Filled::prefix)))
}

/// The tasks of the earlier stations, and those of the fullest load found for the open one. There
/// may be no load if some tasks cannot wait.
fn with_fullest_load(view: &View, loads: &mut Loads<impl Rule>) -> Option<Vec<u64>> {
    // The first load listed is the greedy one, which takes a step for each of its tasks.
    let steps = STEPS_PER_STATION + loads.candidate_count() as i64;
    let mut request = Request {
        least: 0,
        most: view.capacity,
        steps,
    };
    let mut fullest = None;
    loads.list(&mut request, &[], &mut |load, request| {
        let assigned = fullest.get_or_insert_with(|| view.empty_set());
        assigned.copy_from_slice(load.assigned);
        request.least = load.size + 1;
    });
    fullest
}
