//! The columns that only some problems read. A fault in one stops only those.

use super::cells;
use super::columns::{Origin, Table};
use super::times::Times;
use crate::input::{ColumnRole, Row};
use crate::line::draft::{Draft, GivenTime};
use crate::line::names::Mention;
use crate::line::parameters::CYCLE_TIME;
use crate::{InputError, Number, Value};

/// The roles that a task table can do without.
pub(in crate::line) const OPTIONAL_ROLES: [ColumnRole; 4] = [
    ColumnRole::UpperTime,
    ColumnRole::Uncertain,
    ColumnRole::Station,
    ColumnRole::CycleTime,
];

impl Table<'_> {
    /// Adds what they hold to the draft, and returns the cycle time. A faulty column is left out
    /// with a warning, unless it is `needed` or the user chose it.
    pub(super) fn read_optional(
        &mut self,
        draft: &mut Draft,
        names: usize,
        times: Times,
        needed: &[ColumnRole],
    ) -> Result<Option<Number>, InputError> {
        let mut cycle_time = None;
        for role in OPTIONAL_ROLES {
            let columns: Vec<_> = self.with_role(role).collect();
            let read = match (role, &columns[..]) {
                (_, []) => continue,
                (ColumnRole::UpperTime, &[column]) => self
                    .upper_times(column, names, times)
                    .map(|upper_times| draft.upper_times = upper_times),
                (ColumnRole::Uncertain, &[column]) => self
                    .uncertain(column, names)
                    .map(|uncertain| draft.uncertain = uncertain),
                (ColumnRole::Station, [_]) => self
                    .stations(names)
                    .map(|stations| draft.existing_line = in_blocks(stations)),
                (_, &[column]) => self.cycle_time(column, times).map(|read| cycle_time = read),
                _ => Err(self.undecided(role, &columns)),
            };
            let Err(mut error) = read else {
                continue;
            };
            if needed.contains(&role) || self.columns[columns[0]].origin == Origin::User {
                error.cause += &format!(
                    "; `--column {role}=COLUMN` chooses another column, \
                     and `--column {role}=none` leaves it out"
                );
                return Err(error);
            }
            let line = error.line.unwrap_or(self.sheet.header.line);
            let labels = self.labels(&columns);
            let warning = format!("left out {labels}, because of line {line}: {}", error.cause);
            self.warnings.push(warning);
            for column in columns {
                self.columns[column].role = None;
            }
        }
        Ok(cycle_time)
    }

    /// The rows of the operations that are not removed, each after its name.
    fn operations(&self, names: usize) -> impl Iterator<Item = (Mention, &Row)> {
        let rows = self.sheet.rows.iter().filter(|row| !self.is_removed(row));
        rows.map(move |row| ((row.line, cells::name(&row.cells[names]).to_owned()), row))
    }

    fn upper_times(
        &self,
        column: usize,
        names: usize,
        times: Times,
    ) -> Result<Vec<GivenTime>, InputError> {
        self.check_unit(column, times)?;
        let mut upper_times = Vec::new();
        for (operation, row) in self.operations(names) {
            if matches!(row.cells[column].as_str(), "" | "-") {
                continue;
            }
            let usual = self.time(row, times.column, times)?;
            let time = self.time(row, column, times)?;
            if time < usual {
                let (_, name) = operation;
                let cause = format!("the upper time of {name} is below its time, {usual}");
                return Err(self.sheet.error(row, cause));
            }
            upper_times.push(GivenTime { operation, time });
        }
        Ok(upper_times)
    }

    fn uncertain(&self, column: usize, names: usize) -> Result<Vec<Mention>, InputError> {
        let mut uncertain = Vec::new();
        for (operation, row) in self.operations(names) {
            match cells::flag(&row.cells[column]) {
                Some(true) => uncertain.push(operation),
                Some(false) => {}
                None => return Err(self.cell_error(row, column, "expected yes or no")),
            }
        }
        Ok(uncertain)
    }

    /// The cycle time, if any row gives it.
    fn cycle_time(&self, column: usize, times: Times) -> Result<Option<Number>, InputError> {
        self.check_unit(column, times)?;
        let mut cycle_time = None;
        for row in self
            .sheet
            .rows
            .iter()
            .filter(|row| !row.cells[column].is_empty())
        {
            let time = self.time(row, column, times)?;
            CYCLE_TIME
                .accept(&Value::Number(time))
                .map_err(|error| self.sheet.error(row, error))?;
            if *cycle_time.get_or_insert(time) != time {
                let cause = "a line has one cycle time, and this differs from the rows above";
                return Err(self.sheet.error(row, cause));
            }
        }
        Ok(cycle_time)
    }
}

/// A table has no blocks, so each operation is a block of its own.
fn in_blocks(stations: Vec<Vec<Mention>>) -> Vec<Vec<Vec<Mention>>> {
    let mut line = Vec::new();
    for station in stations {
        line.push(
            station
                .into_iter()
                .map(|operation| vec![operation])
                .collect(),
        );
    }
    line
}
