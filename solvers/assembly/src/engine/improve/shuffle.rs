//! Putting whole stations in another order.
//!
//! A task can only reach the stations between its predecessors and its successors. Most stations
//! can change places without breaking precedence, and each new order offers the tasks other ones.

use std::ops::Range;

use rand::{Rng, RngExt};

use super::draft::{Draft, Station};

/// The keys between two neighbouring stations, before any has moved.
const KEYS_BETWEEN: u64 = 1 << 24;

/// Gives the later stations, which are alike, a random order that precedence allows. With a number
/// of `empty_ones`, it leaves just so many of them empty.
pub(super) fn shuffle(draft: &mut Draft, empty_ones: Option<usize>, rng: &mut impl Rng) {
    let own_places = draft.own_places;
    // The line is in the order of its keys. Along each arc between two stations, they rise.
    let key_of_place = |place: usize| (place as u64 + 1) * KEYS_BETWEEN;
    let mut keys: Vec<u64> = (0..draft.stations.len()).map(key_of_place).collect();
    let later_keys = key_of_place(own_places) - KEYS_BETWEEN + 1..key_of_place(keys.len());
    for _ in own_places..keys.len() {
        let place = rng.random_range(own_places..keys.len());
        keys[place] = rng.random_range(allowed_keys(draft, place, &keys, later_keys.clone()));
    }

    let later = draft.stations.drain(own_places..);
    let mut keyed: Vec<_> = keys.drain(own_places..).zip(later).collect();
    if let Some(count) = empty_ones {
        keyed.retain(|(_, station)| !station.tasks.is_empty());
        for _ in 0..count {
            keyed.push((rng.random_range(later_keys.clone()), Station::default()));
        }
    }
    keyed.sort_by_key(|&(key, _)| key);
    let in_order = keyed.into_iter().map(|(_, station)| station);
    draft.stations.extend(in_order);
    draft.locate_tasks();
}

/// Narrows the `allowed` keys to those between the station's predecessors and its successors. Its
/// own key is one of them.
fn allowed_keys(draft: &Draft, place: usize, keys: &[u64], mut allowed: Range<u64>) -> Range<u64> {
    let key_of = |&other: &u32| {
        let station = draft.station_of(other);
        (station != place).then(|| keys[station])
    };
    let view = draft.view;
    for &task in &draft.stations[place].tasks {
        for key in view.predecessors[task as usize].iter().filter_map(key_of) {
            allowed.start = allowed.start.max(key + 1);
        }
        for key in view.successors[task as usize].iter().filter_map(key_of) {
            allowed.end = allowed.end.min(key);
        }
    }
    allowed
}
