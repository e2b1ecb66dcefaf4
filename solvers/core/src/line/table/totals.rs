//! Rows that sum the times, and are no operations.

use super::cells::{self, is_code};
use super::columns::Table;
use super::times::Times;
use crate::input::{ColumnRole, Row};
use crate::{InputError, Number};

impl Table<'_> {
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
