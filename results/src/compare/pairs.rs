//! Finding each result's counterpart on the other side.

use std::collections::{HashSet, VecDeque};

use indexmap::IndexMap;
use serde_json::json;

use crate::Digest;
use crate::records::{Record, distinct_runs};

/// What the two results of a pair have in common.
#[derive(Clone, Copy)]
pub(crate) enum Matching {
    /// For one method against another.
    SameCase,
    /// The case, the method, the parameters and the seed.
    SameSettings,
}

#[derive(Clone, Copy)]
pub(crate) struct Pair<'a> {
    pub first: &'a Record,
    pub second: &'a Record,
    /// The first side's first result with the same key. Pairs are in the order of these.
    pub(super) leader: &'a Record,
}

/// Each result is counted once, however many campaigns, experiments or sets hold it.
pub(crate) struct Pairing<'a> {
    pub pairs: Vec<Pair<'a>>,
    /// How many results of each side have no counterpart.
    pub only_first: usize,
    pub only_second: usize,
}

/// Results with equal keys may pair.
#[derive(PartialEq, Eq, Hash)]
struct Key {
    case: Digest,
    settings: Option<String>,
}

impl Key {
    fn new(record: &Record, matching: Matching) -> Self {
        let settings = match matching {
            Matching::SameCase => None,
            Matching::SameSettings => {
                Some(json!([*record.method, *record.params, record.seed]).to_string())
            }
        };
        Self {
            case: record.case,
            settings,
        }
    }
}

/// The results of both sides that have one key.
#[derive(Default)]
struct Candidates<'a> {
    first: Vec<&'a Record>,
    second: Vec<&'a Record>,
}

impl<'a> Candidates<'a> {
    /// Where a side has several results, as for several seeds, they pair in order: first those
    /// under equal limits, and then the rest.
    fn into_pairs(self) -> Vec<Pair<'a>> {
        let Some(&leader) = self.first.first() else {
            return Vec::new();
        };
        let pair = |first, second| Pair {
            first,
            second,
            leader,
        };
        // A case has few different limits, and may have very many seeds.
        let mut queues: Vec<VecDeque<usize>> = Vec::new();
        for (index, second) in self.second.iter().enumerate() {
            match self.queue_for(second, &mut queues) {
                Some(queue) => queue.push_back(index),
                None => queues.push([index].into()),
            }
        }
        let mut pairs = Vec::new();
        let mut rest = Vec::new();
        for &first in &self.first {
            match self
                .queue_for(first, &mut queues)
                .and_then(VecDeque::pop_front)
            {
                Some(index) => pairs.push(pair(first, self.second[index])),
                None => rest.push(first),
            }
        }
        let mut unpaired: Vec<_> = queues.into_iter().flatten().collect();
        unpaired.sort_unstable();
        for (first, index) in rest.into_iter().zip(unpaired) {
            pairs.push(pair(first, self.second[index]));
        }
        pairs
    }

    /// The queue of the indexes into the second side whose results have this record's limits.
    fn queue_for<'q>(
        &self,
        record: &Record,
        queues: &'q mut [VecDeque<usize>],
    ) -> Option<&'q mut VecDeque<usize>> {
        let fits = |&index: &usize| have_equal_limits(record, self.second[index]);
        queues
            .iter_mut()
            .find(|queue| queue.front().is_some_and(fits))
    }
}

fn have_equal_limits(a: &Record, b: &Record) -> bool {
    a.time_limit == b.time_limit && a.memory_limit == b.memory_limit && a.metering == b.metering
}

impl<'a> Pairing<'a> {
    pub(crate) fn new(first: &[&'a Record], second: &[&'a Record], matching: Matching) -> Self {
        let first = distinct_runs(first);
        let second = distinct_runs(second);
        let mut groups: IndexMap<Key, Candidates> = IndexMap::new();
        for record in &first {
            let group = groups.entry(Key::new(record, matching)).or_default();
            group.first.push(record);
        }
        for record in &second {
            let group = groups.entry(Key::new(record, matching)).or_default();
            group.second.push(record);
        }
        let mut pairs: Vec<_> = groups
            .into_values()
            .flat_map(Candidates::into_pairs)
            .collect();
        let paired = pairs.len();
        // A pair of proofs that answers for several limits is still only one measurement.
        let mut seen = HashSet::new();
        pairs.retain(|pair| seen.insert((pair.first.task, pair.second.task)));
        Self {
            pairs,
            only_first: first.len() - paired,
            only_second: second.len() - paired,
        }
    }
}
