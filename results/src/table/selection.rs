//! Choosing tasks as a table's `where` does.

use std::io::{self, BufRead, Write};

use serde::{Deserialize, Serialize};

use super::error::TableError;
use super::layout::Layout;
use super::source::{Gatherer, Source};
use super::spec::TableSpec;
use crate::records::{Place, Record, Selection, Wanted};
use crate::spill::{self, Item, Sorter};
use crate::{Database, StoreError, TaskId};

/// A task that a filter has chosen.
#[non_exhaustive]
pub struct ChosenTask {
    /// Its number.
    pub task: TaskId,
    /// Its experiment, instance, method and settings, for a reader.
    pub words: String,
}

/// A chosen task, while it waits for its turn.
#[derive(PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
struct Choice {
    place: Place,
    task: i64,
    /// The words before the method.
    origin: String,
}

impl Choice {
    fn into_task(self) -> ChosenTask {
        let Self { place, origin, .. } = &self;
        ChosenTask {
            task: TaskId(self.task),
            words: format!("{origin} / {} {}", place.method(), place.settings()),
        }
    }
}

impl Item for Choice {
    const IN_MEMORY: usize = if cfg!(test) { 5 } else { 20_000 };

    fn write(&self, out: &mut impl Write) -> io::Result<()> {
        spill::write_line(self, out)
    }

    fn read(input: &mut impl BufRead) -> io::Result<Self> {
        spill::read_line(input)
    }
}

impl Gatherer for Sorter<Choice> {
    fn wanted(layout: &Layout) -> Wanted {
        Wanted::default().with_place().with(layout.fields())
    }

    fn add(&mut self, _: &Layout, records: &[&Record]) -> Result<(), StoreError> {
        for record in records {
            let origin = [&*record.campaign, &record.experiment, &record.instance];
            self.push(Choice {
                place: Place::of(record),
                task: record.task.0,
                origin: origin.join(" / "),
            })?;
        }
        Ok(())
    }
}

impl Database {
    /// The tasks of a campaign that pass the filter of `spec`, in the order of the campaign file.
    /// Many wait in a temporary file, whose reading can fail.
    pub fn choose_tasks(
        &self,
        campaign: &str,
        spec: &TableSpec,
    ) -> Result<impl Iterator<Item = Result<ChosenTask, StoreError>> + use<>, TableError> {
        let _snapshot = self.snapshot()?;
        let campaigns = [campaign];
        let source = Source {
            database: self,
            selection: Selection::of(&campaigns),
            more_metrics: false,
        };
        let (_, choices) = source.gather::<Sorter<Choice>>(spec)?;
        Ok(choices
            .sorted()?
            .map(|choice| choice.map(Choice::into_task)))
    }
}
