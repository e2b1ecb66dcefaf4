//! Rows that sum the times, and are no operations.

use std::collections::HashSet;

use super::cells::{self, is_code};
use super::columns::{Table, rows_by_name};
use super::times::Times;
use super::units::is_time;
use crate::input::{ColumnRole, Row};
use crate::{InputError, Number};

impl Table<'_> {
    /// Last rows that sum the times are no operations, and they show whether rows are missing.
    pub(super) fn drop_totals(&mut self, times: Times) -> Result<(), InputError> {
        let linked = self.linked_lines();
        let is_total = |row: &Row| !linked.contains(&row.line) && self.is_named_as_total(row);
        let rows = &self.sheet.rows;
        let last_rows = rows.iter().rev();
        let total_count = last_rows.take_while(|row| is_total(row)).count();
        let operation_count = rows.len() - total_count;
        let end = rows.get(operation_count).map_or(usize::MAX, |row| row.line);
        let (operations, totals): (Vec<_>, Vec<_>) = self
            .rows_with_time(times.column)
            .partition(|row| row.line < end);
        if let Some(row) = operations.iter().find(|row| is_total(row)) {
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
        let last = self.sheet.rows.last();
        if !has_total && last.is_some_and(|row| !linked.contains(&row.line)) {
            self.drop_unknown_total(times);
        }
        Ok(())
    }

    /// The lines of the rows that list an operation or are listed, and so are operations.
    fn linked_lines(&self) -> HashSet<usize> {
        let rows = &self.sheet.rows;
        let mut lines = HashSet::new();
        for names in self.name_columns() {
            let mut known = rows_by_name(rows, names);
            known.remove("");
            for (column, _) in self.relations() {
                for row in rows {
                    for name in cells::list(&row.cells[column], &known) {
                        lines.insert(row.line);
                        lines.extend(known.get(name).map(|&listed| rows[listed].line));
                    }
                }
            }
        }
        lines
    }

    /// Looks at a last row without relations. In any language, it is a total if its time is the sum
    /// of the others, and it alone has no code for a name. If only one of these holds, it is
    /// pointed out.
    fn drop_unknown_total(&mut self, times: Times) {
        let [others @ .., last] = &self.sheet.rows[..] else {
            return;
        };
        let Ok(time) = self.time(last, times.column, times) else {
            return;
        };
        if others.len() < 2 {
            return;
        }
        let others: Vec<_> = others.iter().collect();
        let is_sum = self.sum(&others, times).is_ok_and(|sum| sum == time);
        let names = self.name_columns();
        let has_codes = |&column: &usize| others.iter().all(|row| is_code(&row.cells[column]));
        let is_coded = |&column: &usize| is_code(&last.cells[column]) && has_codes(&column);
        let stands_out = names.iter().any(has_codes) && !names.iter().any(is_coded);
        let is_word = |cell: &str| !is_code(cell) && !is_time(cell) && !cells::is_nothing(cell);

        let line = last.line;
        let fact = format!("the time of row {line} is the sum of all the others");
        if is_sum && (stands_out || last.filled().any(cells::is_sure_summary)) {
            self.warnings
                .push(format!("{fact}, so it is left out as a total"));
            self.sheet.rows.pop();
        } else if is_sum && last.filled().any(is_word) {
            self.warnings
                .push(format!("{fact}; if it is a total, call it `Total`"));
        } else if stands_out && !self.relations().is_empty() {
            self.warnings.push(format!(
                "row {line} is read as an operation, but has no relations and a name unlike the \
                 others; if it is a footer, remove it"
            ));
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

    /// A total has no name but a word such as `Total`, though the rows' numbers may run on to it.
    fn is_named_as_total(&self, row: &Row) -> bool {
        let columns = self.with_role(ColumnRole::Operation);
        let mut names: Vec<_> = columns.map(|column| row.cells[column].as_str()).collect();
        names.retain(|name| !name.is_empty());
        let is_sure = names.iter().any(|name| cells::is_sure_summary(name));
        let mut others = names.iter().filter(|name| !cells::is_summary(name));
        others.all(|name| is_sure && is_code(name))
    }
}
