//! The repeats of a task are one case, and no more evidence than one. The median stands for them.

use std::cmp::Ordering;
use std::collections::HashMap;

use super::record::Record;
use super::runs::{Run, distinct_runs};

/// Tells each record its first repeat. In their canonical order, the later ones follow that.
pub(super) fn link(records: &mut [Record]) {
    let mut first = None;
    for record in records {
        if record.repeat == 1 {
            first = Some(record.task);
        }
        record.first_repeat = first.unwrap_or(record.task);
    }
}

/// Some records, with one repeat of each task.
pub(crate) struct Medians<'a> {
    /// In the order in which they were given.
    pub records: Vec<&'a Record>,
    /// The tasks that had several repeats among them.
    pub repeated: usize,
    /// Those of them whose repeats did not all give the same answer.
    pub differing: usize,
}

impl<'a> Medians<'a> {
    /// What [`Medians::differing`] counts, for a reader.
    pub(crate) const DIFFERING: &'static str =
        "Tasks whose repeats differ in status or objective, or have not all ended";

    /// All records are from one database.
    pub(crate) fn of(records: &[&'a Record]) -> Self {
        let mut medians = Self {
            records: records.to_vec(),
            repeated: 0,
            differing: 0,
        };
        if records.iter().all(|record| record.repeat == 1) {
            return medians;
        }
        let mut groups: HashMap<Run, Vec<&Record>> = HashMap::new();
        for record in distinct_runs(records) {
            let group = groups.entry(Run::of_first_repeat(record)).or_default();
            group.push(record);
        }
        let mut chosen = HashMap::new();
        for (first, repeats) in groups {
            medians.repeated += usize::from(repeats.len() > 1);
            medians.differing += usize::from(answers_differ(&repeats));
            chosen.insert(first, median(&repeats).task);
        }
        let is_median = |record: &&Record| chosen[&Run::of_first_repeat(record)] == record.task;
        medians.records.retain(is_median);
        medians
    }
}

fn answers_differ(repeats: &[&Record]) -> bool {
    let answer = |record: &Record| (record.status, record.is_late(), record.objective);
    repeats.iter().any(|one| answer(one) != answer(repeats[0]))
}

/// The middle one of the repeats that have ended, or the worse of two. So a task has a proof only
/// if most of its repeats do, and all its figures come from one real run.
fn median<'a>(repeats: &[&'a Record]) -> &'a Record {
    let mut ended = repeats.to_vec();
    ended.retain(|record| record.has_ended());
    ended.sort_by(|a, b| best_first(a, b));
    ended.get(ended.len() / 2).unwrap_or(&repeats[0])
}

fn best_first(a: &Record, b: &Record) -> Ordering {
    let cost = |record: &Record| record.as_cost(record.objective).unwrap_or(f64::INFINITY);
    let seconds = |record: &Record| record.seconds.unwrap_or(f64::INFINITY);
    a.achievement()
        .cmp(&b.achievement())
        .then_with(|| cost(a).total_cmp(&cost(b)))
        .then_with(|| seconds(a).total_cmp(&seconds(b)))
}
