//! From the rows of a task table to the draft of an instance.

use super::cells;
use super::columns::Table;
use super::direction::Link;
use super::times::Times;
use crate::InputError;
use crate::input::{ColumnRole, Row};
use crate::line::draft::Draft;

impl Table<'_> {
    /// Takes each row for an operation. The places in the draft are lines.
    pub(super) fn draft(&self, names: usize, times: Times) -> Result<Draft, InputError> {
        let mut draft = Draft::default();
        for (position, row) in self.sheet.rows.iter().enumerate() {
            if row.cells[names].is_empty() || row.cells[times.column].is_empty() {
                let cause = format!(
                    "the row needs an operation and its time, in {} and {}",
                    self.label(names),
                    self.label(times.column)
                );
                return Err(self.sheet.error(row, cause));
            }
            let operation = (row.line, self.name(position, names));
            if self.is_removed(row) {
                draft.removed.push(operation);
            } else {
                draft.add_time(operation, self.time(row, times.column, times)?);
            }
        }
        Ok(draft)
    }

    /// Adds arcs that are written on lines of this table if `are_own`, and else in another.
    pub(super) fn add_links(&self, draft: &mut Draft, names: usize, links: &[Link], are_own: bool) {
        for link in links {
            let line = if are_own {
                link.line
            } else {
                self.sheet.rows[link.after].line
            };
            let arc = [link.before, link.after].map(|row| (line, self.name(row, names)));
            draft.precedence.push(arc);
        }
    }

    /// The name of the operation whose row is at this position.
    pub(super) fn name(&self, position: usize, names: usize) -> String {
        cells::name(&self.sheet.rows[position].cells[names]).to_owned()
    }

    pub(super) fn is_removed(&self, row: &Row) -> bool {
        let time = self.column(ColumnRole::Time);
        time.is_some_and(|column| cells::is_removed(&row.cells[column]))
    }
}
