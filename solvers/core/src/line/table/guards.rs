//! What would be misread if each row were taken for an operation, and each header at its word.

use super::cells::{self, is_code};
use super::columns::{Origin, Table, rows_by_name};
use super::direction::Direction;
use super::headers::Meaning;
use super::units::is_time;
use crate::InputError;
use crate::input::{ColumnRole, Row};
use crate::line::draft::MAX_OPERATIONS;

impl Table<'_> {
    /// Refuses a huge table before its cells are read. One row more may be a total; the draft has
    /// the exact limit.
    pub(super) fn check_length(&self) -> Result<(), InputError> {
        if let Some(row) = self.sheet.rows.get(MAX_OPERATIONS + 1) {
            let cause = format!("the table is past the limit of {MAX_OPERATIONS} operations");
            return Err(self.sheet.error(row, cause));
        }
        Ok(())
    }

    /// Without telling titles, the table may start higher than it seems to. All rows above it
    /// count if it has no header, and otherwise those with a time.
    pub(super) fn warn_of_rows_above(&mut self, preamble: &[Row]) {
        let has_header = self.sheet.header.filled().next().is_some();
        let may_be_operation = |row: &&Row| {
            let first = row.filled().next().unwrap_or_default();
            let is_cycle_time = Meaning::of(first) == Some(Meaning::CycleTime);
            !is_cycle_time && (!has_header || row.filled().any(is_time))
        };
        if let Some(row) = preamble.iter().rfind(may_be_operation) {
            self.warnings.push(format!(
                "the table is taken to start on line {}, so all up to line {} is left out",
                self.sheet.header.line, row.line
            ));
        }
    }

    /// Leaves out the rows that hold nothing for the task table, such as those of a longer table
    /// beside it, and with a warning the headings of its sections and notes below it.
    pub(super) fn drop_notes(&mut self) {
        let read: Vec<_> = (0..self.columns.len())
            .filter(|&column| {
                let column = self.columns[column];
                column.role.is_some() || column.origin == Origin::Matrix
            })
            .collect();
        let rows = &mut self.sheet.rows;
        rows.retain(|row| read.iter().any(|&column| !row.cells[column].is_empty()));

        // A lone cell may be an operation whose time is missing. It is none if it has several
        // words, and the rows with more cells have codes in its column.
        let is_lone = |row: &Row| row.filled().count() == 1;
        let mut with_codes: Vec<_> = self.with_role(ColumnRole::Operation).collect();
        with_codes.retain(|&column| {
            let mut full_rows = self.sheet.rows.iter().filter(|row| !is_lone(row));
            full_rows
                .all(|row| is_code(&row.cells[column]) || cells::is_summary(&row.cells[column]))
        });
        let is_note = |row: &mut Row| {
            let has_words = |&column: &usize| row.cells[column].contains(char::is_whitespace);
            is_lone(row) && with_codes.iter().any(has_words)
        };
        for row in self.sheet.rows.extract_if(.., is_note) {
            let line = row.line;
            let text = row.cells.concat();
            let warning = format!("row {line} has no time, and is left out as a note: {text}");
            self.warnings.push(warning);
        }
    }

    /// Refuses a column after the predecessors that seems to go on with them, as it does if their
    /// list lacks its quotes.
    pub(super) fn check_spills(&self, name_column: usize) -> Result<(), InputError> {
        let known = rows_by_name(&self.sheet.rows, name_column);
        for (column, direction) in self.relations() {
            let next = column + 1;
            if self
                .columns
                .get(next)
                .is_none_or(|next| next.role.is_some())
            {
                continue;
            }
            let rows = self.sheet.rows.iter();
            let filled: Vec<_> = rows.filter(|row| !row.cells[next].is_empty()).collect();
            let always_two_names = filled.iter().all(|row| {
                known.contains_key(row.cells[column].as_str())
                    && known.contains_key(row.cells[next].as_str())
            });
            let is_untitled = self.title(next).is_empty();
            let is_doubtful = match self.columns[column].origin {
                Origin::User => is_untitled && always_two_names,
                _ if direction == Direction::Successors => is_untitled && always_two_names,
                _ => is_untitled || always_two_names,
            };
            if let Some(first) = filled.first()
                && is_doubtful
            {
                let role = direction.role();
                let mut flags = self.flag(role, column);
                if is_untitled && always_two_names {
                    flags += &format!(" and {}", self.flag(role, next));
                }
                let cause = format!(
                    "the cell after the {role} may be one of them; \
                     put them in one cell, or give each of their columns, as with {flags}"
                );
                return Err(self.sheet.error(first, cause));
            }
        }
        Ok(())
    }
}
