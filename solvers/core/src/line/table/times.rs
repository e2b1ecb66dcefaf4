//! The cells of times, and the unit that they are given in.

use super::cells;
use super::columns::{Origin, Table};
use super::headers::{Meaning, TimeKind};
use super::units::{TimeError, Unit, Written, clock_in_title};
use super::vocabulary::plain;
use crate::input::{Clock, ColumnRole, Row, parse_number};
use crate::{InputError, Number};

/// The column of the times, and the unit in which all the table's times are given.
#[derive(Clone, Copy)]
pub(super) struct Times {
    pub column: usize,
    pub unit: Option<Unit>,
}

impl Table<'_> {
    /// A column may give each row's unit. If those differ, they join the times.
    pub(super) fn take_unit_column(&mut self, time_column: usize) {
        let has_units = |column: usize| {
            let rows = self.rows_with_time(time_column);
            let units = rows.map(|row| Unit::of_word(&unit_word(&row.cells[column])));
            let units: Vec<_> = units.flatten().collect();
            let differ = units.iter().any(|unit| *unit != units[0]);
            differ && 2 * units.len() > self.sheet.rows.len()
        };
        let mut free = self.free_columns().into_iter();
        let Some(unit_column) = free.find(|&column| has_units(column)) else {
            return;
        };
        let mut columns = vec![time_column];
        columns.extend(self.with_role(ColumnRole::UpperTime));
        for row in &mut self.sheet.rows {
            let unit = unit_word(&row.cells[unit_column]);
            for &column in &columns {
                if !unit.is_empty() && parse_number(&row.cells[column]).is_ok() {
                    row.cells[column] += &format!(" {unit}");
                }
            }
        }
        self.columns[unit_column].origin = Origin::Units;
    }

    /// The unit that a column's title gives.
    pub(super) fn title_unit(&self, column: usize) -> Option<Unit> {
        let title = self.title(column);
        let is_least = self.columns[column].meaning == Some(Meaning::Time(TimeKind::Lower));
        if is_least && Meaning::of(title) == Some(Meaning::Time(TimeKind::MinutesOrLower)) {
            return Unit::in_title_of_least(title);
        }
        Unit::in_title(title)
    }

    /// Times keep their unit if they all have the same. Otherwise they are given in seconds.
    pub(super) fn times(&mut self, column: usize) -> Result<Times, InputError> {
        let title_unit = self.title_unit(column);
        let mut units = Vec::new();
        let mut row_without_unit = None;
        for row in self.rows_with_time(column) {
            // A summary or a note may hold anything. An operation's cell gets its error later.
            let Ok(written) = self.written(row, column) else {
                continue;
            };
            match written.unit.or(title_unit) {
                Some(unit) if !units.contains(&unit) => units.push(unit),
                None if written.number != Number::ZERO => row_without_unit = Some(row),
                _ => {}
            }
        }
        if let Some(row) = row_without_unit
            && !units.is_empty()
        {
            let cause = "this time has no unit, but others have; add it here or to the title";
            return Err(self.cell_error(row, column, cause));
        }
        let unit = match units[..] {
            [] => title_unit,
            [only] => Some(only),
            _ => Some(Unit::SECOND),
        };
        if let (Some(titled), Some(unit)) = (title_unit, unit)
            && titled != unit
        {
            self.warnings.push(format!(
                "the title of {} says {}, but its cells have units of their own; \
                 the times are in {}, and so must the cycle time be",
                self.label(column),
                titled.name(),
                unit.name()
            ));
        }
        self.check_whole_minutes(column)?;
        Ok(Times { column, unit })
    }

    /// A spreadsheet takes a typed `1:30` for an hour and a half, and keeps it as `1:30:00`.
    fn check_whole_minutes(&mut self, column: usize) -> Result<(), InputError> {
        let rows: Vec<_> = self.rows_with_time(column).collect();
        let is_whole = |cell: &str| cell.matches(':').count() == 2 && cell.ends_with(":00");
        if rows.is_empty() || !rows.iter().all(|row| is_whole(&row.cells[column])) {
            return Ok(());
        }
        let doubt = "a spreadsheet takes a typed 1:30 for 1:30:00, which is 5400 seconds";
        let has_hours = |row: &&&Row| !row.cells[column].trim_start_matches('0').starts_with(':');
        if self.clock(column) == Some(Clock::MinutesSeconds)
            && let Some(row) = rows.iter().find(has_hours)
        {
            let cause = format!(
                "minutes and seconds are expected, but {doubt}; \
                 type 0:01:30, or confirm the hours with `--clock h:mm`"
            );
            return Err(self.cell_error(row, column, cause));
        }
        if self.options.clock != Some(Clock::HoursMinutes) {
            let label = self.label(column);
            let warning = format!("every time of {label} is in whole minutes; {doubt}");
            self.warnings.push(warning);
        }
        Ok(())
    }

    pub(super) fn rows_with_time(&self, column: usize) -> impl Iterator<Item = &Row> {
        self.sheet.rows.iter().filter(move |row| {
            let time = &row.cells[column];
            !time.is_empty() && !cells::is_removed(time)
        })
    }

    fn clock(&self, column: usize) -> Option<Clock> {
        let in_title = || clock_in_title(self.title(column));
        self.options.clock.or_else(in_title)
    }

    fn written(&self, row: &Row, column: usize) -> Result<Written, TimeError> {
        let read_number = |text: &str| self.sheet.number_in(column, text);
        Written::parse(&row.cells[column], self.clock(column), &read_number)
    }

    /// A cell of any column of times, in the table's unit.
    pub(super) fn time(
        &self,
        row: &Row,
        column: usize,
        times: Times,
    ) -> Result<Number, InputError> {
        let mut written = self
            .written(row, column)
            .map_err(|cause| self.cell_error(row, column, cause))?;
        // Only a cell's own unit is converted. The titles of other columns must agree.
        if column == times.column && times.unit.is_some() {
            written.unit = written.unit.or_else(|| self.title_unit(column));
        }
        if written.unit.is_some() && times.unit.is_none() {
            let cause = "this time has a unit, but the operations' times have none";
            return Err(self.cell_error(row, column, cause));
        }
        times
            .convert(written)
            .map_err(|cause| self.cell_error(row, column, cause))
    }

    /// Refuses a further column of times whose title gives another unit.
    pub(super) fn check_unit(&self, column: usize, times: Times) -> Result<(), InputError> {
        let (other, other_unit) = match (times.unit, self.column(ColumnRole::UpperTime)) {
            (None, Some(upper)) => (upper, self.title_unit(upper)),
            _ => (times.column, times.unit),
        };
        let unit = self.title_unit(column);
        if unit.is_some() && other_unit.is_some() && unit != other_unit {
            return Err(self.header_error(format!(
                "the columns `{}` and `{}` have different units",
                self.title(other),
                self.title(column)
            )));
        }
        Ok(())
    }

    pub(super) fn cell_error(
        &self,
        row: &Row,
        column: usize,
        cause: impl std::fmt::Display,
    ) -> InputError {
        let cause = match self.title(column) {
            "" => format!("{}: {cause}", self.label(column)),
            title => format!("column `{title}`: {cause}"),
        };
        self.sheet.error(row, cause)
    }
}

impl Times {
    /// A time in the table's unit. Only a conversion to seconds is always exact.
    pub(super) fn convert(self, written: Written) -> Result<Number, TimeError> {
        match (written.unit, self.unit) {
            (Some(own), Some(Unit::SECOND)) => own.to_seconds(written.number),
            (Some(own), Some(common)) if own != common => {
                Err(TimeError::OtherUnit(own.name(), common.name()))
            }
            _ => Ok(written.number),
        }
    }
}

/// A cell of a column of units. Among units of time, `m` is no length.
fn unit_word(cell: &str) -> String {
    let word = plain(cell);
    if word == "m" { "min".into() } else { word }
}
