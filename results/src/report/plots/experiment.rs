//! An experiment's results in memory, grouped for the plots that set them against each other.

use indexmap::IndexMap;

use super::arms::{Arm, Naming};
use crate::Digest;
use crate::records::{Medians, Record, distinct_runs};
use crate::report::chart::MAX_SERIES;

/// All of an experiment, or a sample of its cases.
pub(super) struct Experiment<'a> {
    pub naming: Naming<'a>,
    /// The results of each arm, by its name.
    pub arms: IndexMap<String, Vec<&'a Record>>,
    /// The results of each case.
    pub cases: IndexMap<Digest, Vec<&'a Record>>,
}

impl<'a> Experiment<'a> {
    /// `records` are in canonical order.
    pub(super) fn new(records: &'a [Record]) -> Self {
        let records = Vec::from_iter(records);
        let naming = Naming::new(&records);
        let mut arms: IndexMap<_, Vec<_>> = IndexMap::new();
        let mut cases: IndexMap<_, Vec<_>> = IndexMap::new();
        for record in distinct_runs(&Medians::of(&records).records) {
            if record.has_ended() {
                arms.entry(naming.name(record)).or_default().push(record);
                cases.entry(record.case).or_default().push(record);
            }
        }
        Self {
            naming,
            arms,
            cases,
        }
    }

    pub(super) fn results(&self) -> impl Iterator<Item = &'a Record> {
        self.arms.values().flatten().copied()
    }

    /// The arms for which a plot has room.
    pub(super) fn drawn_arms(&self) -> Vec<Arm> {
        let drawn = self.arms.values().take(MAX_SERIES).enumerate();
        drawn
            .map(|(index, records)| self.naming.arm(records[0], index))
            .collect()
    }

    /// A reader takes lower for better, unless an axis says otherwise.
    pub(super) fn objective_name(&self) -> &'static str {
        if self.results().any(|record| record.is_maximised) {
            "objective (maximised)"
        } else {
            "objective"
        }
    }
}
