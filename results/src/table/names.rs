//! Finding the parameters, labels and metrics that some tasks have.

use std::collections::BTreeSet;

use super::known::Known;
use super::trouble::experiments_of;
use crate::records::{Order, Selection, Wanted};
use crate::{Database, StoreError, TaskId};

/// The places at which a sample reads. More take longer, and miss fewer names.
const PROBES: i64 = if cfg!(test) { 2 } else { 128 };
/// The tasks that it reads at each. Neighbours differ in their parameters and methods.
const TASKS_IN_A_PROBE: usize = if cfg!(test) { 2 } else { 16 };
/// The tasks that it reads of the experiments that lie between its probes.
const TASKS_BETWEEN_PROBES: usize = if cfg!(test) { 2 } else { 20_000 };

/// The names of the records that were read so far.
#[derive(Default)]
struct Survey {
    known: Known,
    experiments: BTreeSet<String>,
}

impl Survey {
    /// Reads the first `most` tasks, and returns the next.
    fn read(
        &mut self,
        database: &Database,
        selection: &Selection,
        most: usize,
    ) -> Result<Option<TaskId>, StoreError> {
        let wanted = Wanted::default().with_params().with_metrics();
        let mut scan = database.scan(selection, wanted, Order::Task)?;
        let mut cursor = scan.cursor()?;
        for _ in 0..most {
            let Some(task) = cursor.peek()?.map(|record| record.task) else {
                break;
            };
            while let Some(record) = cursor.next_if(|next| next.task == task)? {
                self.known.add(&record);
                if !self.experiments.contains(&*record.experiment) {
                    self.experiments.insert(record.experiment.to_string());
                }
            }
        }
        Ok(cursor.peek()?.map(|record| record.task))
    }
}

impl Database {
    /// The names that the selected tasks have. It reads them all.
    pub(crate) fn all_names(&self, selection: &Selection) -> Result<Known, StoreError> {
        let mut survey = Survey::default();
        survey.read(self, selection, usize::MAX)?;
        Ok(survey.known)
    }

    /// The names in a bounded sample, which is spread over the tasks and their experiments. Of a
    /// large database, it may miss a name that few tasks have.
    pub(crate) fn sampled_names(&self, selection: &Selection) -> Result<Known, StoreError> {
        let sql = "SELECT coalesce(max(id), 0) FROM task";
        let last_task: i64 = self.connection.query_row(sql, [], |row| row.get(0))?;
        let mut survey = Survey::default();
        let mut probe = selection.clone();
        let mut start = 0;
        loop {
            probe.tasks = Some(TaskId(start)..=TaskId(last_task));
            match survey.read(self, &probe, TASKS_IN_A_PROBE)? {
                Some(next) => start = next.0.max(start + last_task / PROBES),
                None => break,
            }
        }

        let mut missed = Vec::new();
        for campaign in selection.campaigns {
            missed.extend(experiments_of(self, campaign)?);
        }
        missed.retain(|name| selection.has_experiment(name) && !survey.experiments.contains(name));
        if !missed.is_empty() {
            let between = Selection {
                experiments: &missed,
                ..selection.clone()
            };
            survey.read(self, &between, TASKS_BETWEEN_PROBES)?;
        }
        Ok(survey.known)
    }
}
