//! Choosing tasks as a table's `where` does.

use super::error::TableError;
use super::known::Known;
use super::layout::Layout;
use super::spec::TableSpec;
use crate::{Database, TaskId};

/// A task that a filter has chosen.
#[non_exhaustive]
pub struct ChosenTask {
    /// Its number.
    pub task: TaskId,
    /// Its experiment, instance, method and settings, for a reader.
    pub words: String,
}

impl Database {
    /// The tasks of a campaign that pass the filter of `spec`, in the order of the campaign file.
    pub fn choose_tasks(
        &self,
        campaign: &str,
        spec: &TableSpec,
    ) -> Result<Vec<ChosenTask>, TableError> {
        let records = self.records(campaign)?;
        let known = Known::of(&records.iter().collect::<Vec<_>>());
        let layout = Layout::new(spec, &known)?;
        let mut chosen = Vec::new();
        for record in records.iter().filter(|record| layout.keeps(record)) {
            let (experiment, instance) = (&record.experiment, &record.instance);
            let (method, settings) = (&record.method, record.settings());
            chosen.push(ChosenTask {
                task: record.task,
                words: format!("{campaign} / {experiment} / {instance} / {method} {settings}"),
            });
        }
        Ok(chosen)
    }
}
