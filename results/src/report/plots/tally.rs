//! What is counted over all tasks of an experiment as they stream by.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::arms::{Arm, Naming};
use super::experiment::Experiment;
use super::proofs::ProofTimes;
use super::sweep::Sweeps;
use crate::records::{Medians, Record, distinct_runs};
use crate::report::chart::MAX_SERIES;
use crate::table::counted_notes;

pub(super) struct ArmTally {
    pub arm: Arm,
    pub results: usize,
    pub proofs: ProofTimes,
}

impl ArmTally {
    fn new(arm: Arm) -> Self {
        Self {
            arm,
            results: 0,
            proofs: ProofTimes::default(),
        }
    }
}

pub(super) struct Tally<'a> {
    naming: &'a Naming<'a>,
    /// The arms for which a plot has room, by name.
    pub arms: IndexMap<String, ArmTally, FxBuildHasher>,
    pub sweeps: Sweeps,
    /// The tasks that have ended, with their repeats as one.
    pub results: usize,
    pub late_proofs: usize,
    not_ended: usize,
    of_further_arms: usize,
    repeated: usize,
    differing: usize,
}

impl<'a> Tally<'a> {
    pub(super) fn new(experiment: &'a Experiment<'a>, sweeps: Sweeps) -> Self {
        let arms = experiment.drawn_arms().into_iter();
        Self {
            naming: &experiment.naming,
            arms: arms
                .map(|arm| (arm.name.clone(), ArmTally::new(arm)))
                .collect(),
            sweeps,
            results: 0,
            late_proofs: 0,
            not_ended: 0,
            of_further_arms: 0,
            repeated: 0,
            differing: 0,
        }
    }

    /// The batch has all records of its tasks and of their repeats.
    pub(super) fn add(&mut self, batch: &[Record]) {
        if let [record] = batch {
            return self.add_task(record);
        }
        let medians = Medians::of(&Vec::from_iter(batch));
        self.repeated += medians.repeated;
        self.differing += medians.differing;
        for record in distinct_runs(&medians.records) {
            self.add_task(record);
        }
    }

    fn add_task(&mut self, record: &Record) {
        self.sweeps.check(record);
        if !record.has_ended() {
            self.not_ended += 1;
            return;
        }
        self.results += 1;
        self.late_proofs += usize::from(record.is_late());
        let Some(index) = self.arm_index(record) else {
            self.of_further_arms += 1;
            return;
        };
        self.arms[index].results += 1;
        self.arms[index].proofs.add(record);
        self.sweeps.add(record, index, self.naming);
    }

    /// An arm that the sample has missed joins the others, if there is room.
    fn arm_index(&mut self, record: &Record) -> Option<usize> {
        let name = self.naming.name(record);
        let known = self.arms.get_index_of(&name);
        let next = self.arms.len();
        if known.is_some() || next == MAX_SERIES {
            return known;
        }
        let arm = self.naming.arm(record, next);
        self.arms.insert(name, ArmTally::new(arm));
        Some(next)
    }

    /// What each plot of the experiment says.
    pub(super) fn notes(&self) -> Vec<String> {
        counted_notes([
            ("Tasks drawn once, by their median repeat", self.repeated),
            (Medians::DIFFERING, self.differing),
            (
                "Tasks of the experiment that have not ended",
                self.not_ended,
            ),
            (
                "Results of further series, for which there is no room",
                self.of_further_arms,
            ),
        ])
    }
}
