//! What all pairs show together.

use std::collections::BTreeSet;
use std::mem;
use std::rc::Rc;

use super::answers;
use super::pairs::Pairing;
use super::times::{Samples, Times};
use super::verdicts::Verdicts;
use crate::Grid;
use crate::table::{counted_notes, mixed_processors};

#[derive(Default)]
pub(super) struct Findings {
    pub pairs: usize,
    only_first: usize,
    only_second: usize,
    statuses: Verdicts,
    objectives: Verdicts,
    samples: Samples,
    has_conflict: bool,
    /// These two are over both results of each pair.
    late: usize,
    cpu_models: BTreeSet<Rc<str>>,
}

impl Findings {
    pub(super) fn add(&mut self, pairing: &Pairing) {
        self.pairs += pairing.pairs.len();
        self.only_first += pairing.only_first;
        self.only_second += pairing.only_second;
        for pair in &pairing.pairs {
            self.statuses.add(answers::by_status(pair));
            if let Some(verdict) = answers::by_objective(pair) {
                self.objectives.add(verdict);
            }
            self.samples.add(pair);
            self.has_conflict |= answers::proofs_conflict(pair);
            for record in [pair.first, pair.second] {
                self.late += usize::from(record.is_late());
                self.cpu_models.extend(record.cpu_model.clone());
            }
        }
    }

    /// Sums the times up, after the last pair.
    pub(super) fn take_times(&mut self) -> Times {
        Times::new(mem::take(&mut self.samples))
    }

    pub(super) fn summary(&self, times: &Times) -> Grid {
        let mut grid = Grid::new(
            &["the second is, in", "better", "worse", "the same"],
            [
                self.statuses.row("status"),
                self.objectives.row("objective"),
                times.verdicts.row("time"),
            ],
        );
        grid.title = Some(format!(
            "{} pairs; {} results only in the first, {} only in the second",
            self.pairs, self.only_first, self.only_second
        ));
        grid.notes = times.notes();
        let models = self.cpu_models.iter().map(|model| &**model);
        grid.notes.extend(mixed_processors(models));
        grid.caveats = self.caveats(times);
        grid
    }

    pub(super) fn regressions(&self, times: &Times) -> Vec<String> {
        let mut regressions = Vec::new();
        regressions.extend(self.statuses.regression("status"));
        regressions.extend(self.objectives.regression("objective"));
        if self.has_conflict {
            regressions.push("one side proves infeasible what the other solves".into());
        }
        regressions.extend(times.regression());
        regressions
    }

    fn caveats(&self, times: &Times) -> Vec<String> {
        let one_sided = self.pairs - self.objectives.total();
        let untimed = self.pairs - times.verdicts.total();
        counted_notes([
            (
                "Proofs after the time limit, which do not count as proofs",
                self.late,
            ),
            (
                "Pairs left out of `objective`, since only one side has one",
                one_sided,
            ),
            ("Pairs left out of the times, since a task failed", untimed),
        ])
    }
}
