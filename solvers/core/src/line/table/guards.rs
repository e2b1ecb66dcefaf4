//! What would be misread if each row were taken for an operation, and each header at its word.

use super::cells;
use super::columns::{Origin, Table, rows_by_name};
use super::times::Times;
use super::units::{Unit, clock_in_title};
use crate::input::{ColumnRole, Row};
use crate::line::draft::MAX_OPERATIONS;
use crate::{InputError, Number};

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

    /// A header may have a second row, of units. They join the titles.
    pub(super) fn take_units(&mut self, time_column: usize) {
        let Some(first) = self.sheet.rows.first() else {
            return;
        };
        let cell = &first.cells[time_column];
        let is_unit = Unit::in_title(cell).is_some() || clock_in_title(cell).is_some();
        if !is_unit || first.cells.concat().contains(char::is_numeric) {
            return;
        }
        let units = self.sheet.rows.remove(0);
        for (title, unit) in self.sheet.header.cells.iter_mut().zip(units.cells) {
            if !unit.is_empty() {
                *title = format!("{title} {unit}");
            }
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

    /// Last rows that sum the times are no operations, and they show whether rows are missing.
    pub(super) fn drop_totals(&mut self, times: Times) -> Result<(), InputError> {
        let rows = &self.sheet.rows;
        let last_rows = rows.iter().rev();
        let total_count = last_rows.take_while(|row| self.is_total(row)).count();
        let operation_count = rows.len() - total_count;
        let end = rows.get(operation_count).map_or(usize::MAX, |row| row.line);
        let (operations, totals): (Vec<_>, Vec<_>) = self
            .rows_with_time(times.column)
            .partition(|row| row.line < end);
        if let Some(row) = operations.iter().find(|row| self.is_total(row)) {
            let cause = "this row has no name, or looks like a subtotal; name it, or remove it";
            return Err(self.sheet.error(row, cause));
        }
        for row in &totals {
            let sum = self.sum(&operations, times)?;
            if self.time(row, times.column, times)? != sum {
                let cause = format!("this row looks like a summary, but the times add up to {sum}");
                return Err(self.sheet.error(row, cause));
            }
        }
        let has_total = !totals.is_empty();
        self.sheet.rows.truncate(operation_count);
        if !has_total {
            self.drop_unknown_total(times);
        }
        Ok(())
    }

    /// A total in any language is a last row without relations, whose time is the sum of the
    /// others. It is left out if it alone has a word for a name, and otherwise only pointed out.
    fn drop_unknown_total(&mut self, times: Times) {
        let Some((last, others)) = self.sheet.rows.split_last() else {
            return;
        };
        let relations = self.relations();
        if others.len() < 2
            || relations
                .iter()
                .any(|&(column, _)| !last.cells[column].is_empty())
        {
            return;
        }
        let others: Vec<_> = others.iter().collect();
        let (Ok(sum), Ok(time)) = (
            self.sum(&others, times),
            self.time(last, times.column, times),
        ) else {
            return;
        };
        if sum != time {
            return;
        }
        let stands_out = self.with_role(ColumnRole::Operation).any(|column| {
            !is_code(&last.cells[column]) && others.iter().all(|row| is_code(&row.cells[column]))
        });
        let is_coded = |column: usize| is_code(&last.cells[column]);
        let fact = format!("the time of row {} is the sum of all the others", last.line);
        if stands_out {
            self.warnings
                .push(format!("{fact}, so it is left out as a total"));
            self.sheet.rows.pop();
        } else if !self.with_role(ColumnRole::Operation).any(is_coded) {
            self.warnings
                .push(format!("{fact}; if it is a total, call it `Total`"));
        }
    }

    fn sum(&self, rows: &[&Row], times: Times) -> Result<Number, InputError> {
        let mut sum = Number::ZERO;
        for row in rows {
            let time = self.time(row, times.column, times)?;
            sum = sum
                .plus(time)
                .map_err(|error| self.sheet.error(row, error))?;
        }
        Ok(sum)
    }

    /// A total has no predecessors, and no name but a word such as `Total`.
    fn is_total(&self, row: &Row) -> bool {
        let mut cells = row.cells.iter().zip(&self.columns);
        cells.all(|(cell, column)| match column.role {
            Some(ColumnRole::Operation) => cell.is_empty() || cells::is_summary(cell),
            Some(ColumnRole::Predecessors) => cell.is_empty(),
            _ => true,
        })
    }
}

/// A name such as `12`, `B` or `OP10`, and no word.
fn is_code(name: &str) -> bool {
    let is_letter = name.len() == 1;
    !name.contains(char::is_whitespace)
        && (is_letter || name.contains(|c: char| c.is_ascii_digit()))
}
