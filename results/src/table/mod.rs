//! Tables of results: pivots over any field, or SQL.
//!
//! A pivot is made in three steps: `records` loads the tasks, `pivot` groups them and has `cell`
//! aggregate each group, and `render` writes the resulting grid.

mod aggregate;
mod bold;
mod caveats;
mod cell;
mod error;
mod known;
mod layout;
mod measure;
mod neighbours;
mod notes;
mod overview;
mod pivot;
mod selection;
mod spec;
mod sql;
mod summary;
mod trouble;

pub(crate) use aggregate::Aggregate;
pub use error::TableError;
pub use known::Known;
use layout::Layout;
pub(crate) use notes::{counted_notes, mixed_processors};
pub use selection::ChosenTask;
pub use spec::{Best, TableSpec};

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
        match &spec.sql {
            Some(sql) => Ok(with_caption(sql::build(self, campaign, sql, spec)?, spec)),
            None => self.pivot_over(&[campaign], spec),
        }
    }

    /// Computes one pivot over the tasks of several campaigns. It does not look at `spec.sql`.
    pub fn pivot_over(&self, campaigns: &[&str], spec: &TableSpec) -> Result<Grid, TableError> {
        let grid = pivot::build(spec, &self.records_of_all(campaigns)?)?;
        Ok(with_caption(grid, spec))
    }
}

fn with_caption(mut grid: Grid, spec: &TableSpec) -> Grid {
    if let Some(caption) = &spec.caption {
        grid.title = Some(caption.clone());
    }
    grid
}
