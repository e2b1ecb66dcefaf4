//! Campaigns, experiments and sets share equal tasks, so one result may have several records.

use std::collections::HashSet;

use super::record::Record;
use crate::TaskId;

/// What the records of one result have in common.
///
/// A proof also answers for other limits that it fits in. Under each it counts anew, as it would
/// in a fresh database, where it would be run anew.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Run {
    task: TaskId,
    time_limit_bits: u64,
    memory_limit: i64,
}

impl Run {
    pub(crate) fn of(record: &Record) -> Self {
        Self {
            task: record.task,
            time_limit_bits: record.time_limit.to_bits(),
            memory_limit: record.memory_limit,
        }
    }

    /// What all repeats of a task have in common.
    pub(super) fn of_first_repeat(record: &Record) -> Self {
        Self {
            task: record.first_repeat,
            ..Self::of(record)
        }
    }
}

/// The first record of each run. All are from one database.
pub(crate) fn distinct_runs<'a>(records: &[&'a Record]) -> Vec<&'a Record> {
    let mut seen = HashSet::new();
    let mut distinct = records.to_vec();
    distinct.retain(|record| seen.insert(Run::of(record)));
    distinct
}
