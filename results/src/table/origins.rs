//! From the cells of a table back to their tasks.

use super::keys::Key;
use crate::Grid;
use crate::records::{Field, Filter};

/// What the rows and columns of a grid stand for.
#[derive(Clone, Debug, Default)]
pub(crate) struct Origins {
    /// What all tasks of the table pass, its experiments included.
    pub(super) filter: Filter,
    pub(super) row_fields: Vec<Field>,
    /// One for each row before the summary.
    pub(super) rows: Vec<Key>,
    pub(super) column_fields: Vec<Field>,
    /// One for each column of the grid. Those that name the rows have an empty one.
    pub(super) columns: Vec<Key>,
}

impl Grid {
    /// The filter that keeps, of the table's campaigns, exactly the tasks of a cell, with all their
    /// repeats. A row's label stands for the whole row, and a summary for its whole column. The
    /// cells of a user's query have none.
    pub(crate) fn filter_of(&self, row: usize, column: usize) -> Option<Filter> {
        let origins = self.origins.as_ref()?;
        let mut filter = origins.filter.clone();
        for (fields, key) in [
            (&origins.row_fields, origins.rows.get(row)),
            (&origins.column_fields, origins.columns.get(column)),
        ] {
            for (field, value) in fields.iter().zip(key.into_iter().flat_map(|key| &key.0)) {
                filter.pin(field, value.clone());
            }
        }
        Some(filter)
    }
}
