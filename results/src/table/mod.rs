//! Tables of results: pivots over any field, or SQL.
//!
//! A pivot is made in three steps: `source` streams the tasks, `groups` has a `cell` tally each as
//! it passes, and `pivot` lays the cells out as a grid.

mod aggregate;
mod bold;
mod cases;
mod caveats;
mod cell;
mod error;
mod figures;
mod groups;
mod keys;
mod known;
mod layout;
mod measure;
mod merging;
mod names;
mod neighbours;
mod notes;
mod origins;
mod overview;
mod pivot;
mod selection;
mod source;
mod spec;
mod sql;
mod summary;
#[cfg(test)]
mod tests;
mod trouble;

pub(crate) use aggregate::Aggregate;
pub use error::TableError;
pub use known::Known;
use layout::Layout;
pub(crate) use notes::{counted_notes, mixed_processors, unfinished_rerun};
pub(crate) use origins::Origins;
pub use selection::ChosenTask;
use source::Source;
pub use spec::{Best, TableSpec};
pub(crate) use trouble::experiments_of;

use crate::records::Selection;
use crate::{Database, Grid};

impl TableSpec {
    /// Finds the mistakes that show without any result.
    pub fn check(&self, known: &Known) -> Result<(), TableError> {
        if let Some(sql) = &self.sql {
            self.summaries()?;
            Database::empty()?.prepare_query(sql, Some(""))?;
        } else {
            Layout::new(self, known)?;
        }
        Ok(())
    }
}

impl Database {
    /// Computes a table over the current version of a campaign.
    pub fn table(&self, campaign: &str, spec: &TableSpec) -> Result<Grid, TableError> {
        let _snapshot = self.snapshot()?;
        match &spec.sql {
            Some(sql) => Ok(with_caption(sql::build(self, campaign, sql, spec)?, spec)),
            None => self.pivot_over(&[campaign], spec),
        }
    }

    /// Computes one pivot over the tasks of several campaigns. It does not look at `spec.sql`.
    pub fn pivot_over(&self, campaigns: &[&str], spec: &TableSpec) -> Result<Grid, TableError> {
        let _snapshot = self.snapshot()?;
        let source = Source {
            database: self,
            selection: Selection {
                experiments: &spec.experiments,
                ..Selection::of(campaigns)
            },
            // A declared table was checked against what its problems may report.
            more_metrics: !spec.name.is_empty(),
        };
        let grid = pivot::build(spec, &source)?;
        Ok(with_caption(grid, spec))
    }
}

fn with_caption(mut grid: Grid, spec: &TableSpec) -> Grid {
    if let Some(caption) = &spec.caption {
        grid.title = Some(caption.clone());
    }
    grid
}
