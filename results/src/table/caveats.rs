//! Notes on the values that aggregates leave out, meet twice or pool.

use std::collections::BTreeMap;

use indexmap::IndexSet;

use super::measure::Measure;
use super::notes::counted_notes;
use crate::Status;
use crate::records::{Medians, Record};

/// The cells that get a note of their own. The rest share one, lest the notes bury the table.
const MAX_NAMED_CELLS: usize = 10;

/// Why a value has no part in an aggregate.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Cause {
    Infeasible,
    Unknown,
    Failed,
    NotEnded,
    NoNumber,
}

impl Cause {
    pub(super) fn of(record: &Record) -> Self {
        match record.status {
            Some(Status::Infeasible) => Self::Infeasible,
            Some(Status::Unknown) => Self::Unknown,
            Some(Status::Failed) => Self::Failed,
            None => Self::NotEnded,
            Some(Status::Optimal | Status::Feasible) => Self::NoNumber,
        }
    }

    fn words(self) -> &'static str {
        match self {
            Self::Infeasible => "infeasible",
            Self::Unknown => "unknown",
            Self::Failed => "failed",
            Self::NotEnded => "not ended",
            Self::NoNumber => "without a number",
        }
    }
}

/// How many values an aggregate takes, and how many it leaves out for each cause.
#[derive(Default)]
pub(super) struct Coverage {
    pub taken: usize,
    pub left_out: BTreeMap<Cause, usize>,
}

impl Coverage {
    /// That of a summary, which takes the cells of its column that have a number.
    pub(super) fn of_column(numbers: usize, rows: usize) -> Self {
        let mut coverage = Self {
            taken: numbers,
            ..Self::default()
        };
        if numbers < rows {
            coverage.leave_out(Cause::NoNumber, rows - numbers);
        }
        coverage
    }

    pub(super) fn leave_out(&mut self, cause: Cause, count: usize) {
        *self.left_out.entry(cause).or_default() += count;
    }

    /// An aggregate of nothing is an empty cell, which misleads nobody.
    fn is_partial(&self) -> bool {
        self.taken > 0 && !self.left_out.is_empty()
    }

    fn words(&self) -> String {
        let left_out: usize = self.left_out.values().sum();
        let mut causes = Vec::new();
        for (cause, count) in &self.left_out {
            causes.push(format!("{count} {}", cause.words()));
        }
        let all = self.taken + left_out;
        format!("{left_out} of {all} values: {}", causes.join(", "))
    }
}

/// Collects the caveats of one table.
#[derive(Default)]
pub(super) struct Caveats {
    named: Vec<String>,
    further_cells: usize,
    /// The sum over the further cells.
    further: Coverage,
    /// Whether a cell holds one result several times.
    pub shares_within_cells: bool,
    /// Whether the rows that a summary takes hold one result several times.
    pub shares_in_summary: bool,
    /// The measures that took one repeat of a task, and those that took several.
    of_median_repeat: IndexSet<String>,
    of_every_repeat: IndexSet<String>,
    /// The tasks whose median repeat hides another answer.
    pub differing_repeats: usize,
    /// The measures that took several combinations together.
    of_several_combinations: IndexSet<String>,
}

impl Caveats {
    /// Notes a cell if it leaves anything out. Few do, so its name is made only then.
    pub(super) fn check(&mut self, coverage: &Coverage, name: impl FnOnce() -> String) {
        if !coverage.is_partial() {
            return;
        }
        if self.named.len() < MAX_NAMED_CELLS {
            self.named
                .push(format!("{} leaves out {}.", name(), coverage.words()));
            return;
        }
        self.further_cells += 1;
        self.further.taken += coverage.taken;
        for (&cause, &count) in &coverage.left_out {
            self.further.leave_out(cause, count);
        }
    }

    /// Notes what a measure makes of the repeats that a cell holds.
    pub(super) fn note_repeats(&mut self, measure: &Measure) {
        let labels = if measure.takes_median_repeat() {
            &mut self.of_median_repeat
        } else {
            &mut self.of_every_repeat
        };
        labels.insert(measure.label.clone());
    }

    /// Notes a cell whose records come from several combinations.
    pub(super) fn note_combinations(&mut self, measure: &Measure) {
        if measure.aggregate.is_some() {
            self.of_several_combinations.insert(measure.label.clone());
        }
    }

    pub(super) fn into_notes(self) -> Vec<String> {
        let mut notes = self.named;
        match self.further_cells {
            0 => {}
            1 => notes.push(format!(
                "One more cell leaves out {}.",
                self.further.words()
            )),
            cells => notes.push(format!(
                "{cells} more cells leave out {}.",
                self.further.words()
            )),
        }
        if self.shares_within_cells {
            notes.push("A task that a cell holds several times counts once.".into());
        }
        if self.shares_in_summary {
            notes.push("Some rows share a task, which the summary counts for each of them.".into());
        }
        for (labels, what) in [
            (
                self.of_median_repeat,
                "A task counts once, by its median repeat, in",
            ),
            (self.of_every_repeat, "Every repeat of a task counts in"),
            (
                self.of_several_combinations,
                "Several combinations, which the field `combination` tells apart, are pooled in",
            ),
        ] {
            if !labels.is_empty() {
                notes.push(format!("{what}: {}.", Vec::from_iter(labels).join(", ")));
            }
        }
        notes.extend(counted_notes([(
            Medians::DIFFERING,
            self.differing_repeats,
        )]));
        notes
    }
}
