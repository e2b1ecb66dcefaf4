//! Which column gives the times, and in which unit.

use super::cells;
use super::columns::{Origin, Table};
use super::headers::{Meaning, TimeKind};
use super::units::{TimeError, Unit, Written, clock_in_title, is_time};
use crate::input::{Clock, ColumnRole, Row};
use crate::{InputError, Number};

/// The column of the times, and the unit in which all the table's times are given.
#[derive(Clone, Copy)]
pub(super) struct Times {
    pub column: usize,
    pub unit: Option<Unit>,
}

/// A column whose title says that it holds times.
#[derive(Clone, Copy)]
struct Candidate {
    column: usize,
    kind: TimeKind,
}

/// A time that is not yet fit to plan with.
fn is_raw(kind: TimeKind) -> bool {
    matches!(kind, TimeKind::Observed | TimeKind::Lower)
}

impl Table<'_> {
    /// Of several columns of times, leaves the role to the standard one, or else to the only one
    /// that is not raw.
    pub(super) fn choose_time(&mut self) -> Result<(), InputError> {
        if self.is_chosen(ColumnRole::Time) {
            return Ok(());
        }
        let candidates = self.time_candidates();
        let with_kind = |wanted: fn(TimeKind) -> bool| -> Vec<Candidate> {
            let all = candidates.iter().copied();
            all.filter(|one| wanted(one.kind)).collect()
        };
        let standard = with_kind(|kind| kind == TimeKind::Standard);
        let usable = with_kind(|kind| !is_raw(kind));
        let chosen = match (&candidates[..], &standard[..], &usable[..]) {
            ([], ..) => return Ok(()),
            ([only], ..) | (_, [only], _) | (_, [], [only]) => *only,
            _ => {
                let columns: Vec<_> = candidates.iter().map(|one| one.column).collect();
                return Err(self.undecided(ColumnRole::Time, &columns));
            }
        };
        for column in &mut self.columns {
            column.role.take_if(|role| *role == ColumnRole::Time);
        }
        self.assign(chosen.column, ColumnRole::Time, Origin::Title);
        if is_raw(chosen.kind) {
            self.warn_of_raw_time(chosen.column);
        }
        Ok(())
    }

    fn time_candidates(&self) -> Vec<Candidate> {
        let mut titled = Vec::new();
        let mut statistics = Vec::new();
        for (column, described) in self.columns.iter().enumerate() {
            match described.meaning {
                _ if described.origin != Origin::Title => {}
                Some(Meaning::Time(kind)) => titled.push(Candidate { column, kind }),
                Some(Meaning::Statistic(kind)) if self.holds_times(column) => {
                    statistics.push(Candidate { column, kind });
                }
                _ => {}
            }
        }
        // A column without a single time is no rival.
        if titled.iter().any(|one| self.has_a_time(one.column)) {
            titled.retain(|one| self.has_a_time(one.column));
        }
        let is_middle = |one: &Candidate| matches!(one.kind, TimeKind::Mean | TimeKind::Standard);
        let is_range = self.column(ColumnRole::UpperTime).is_some()
            && titled.iter().chain(&statistics).any(is_middle);
        for one in &mut titled {
            if one.kind == TimeKind::MinutesOrLower && is_range {
                one.kind = TimeKind::Lower;
            }
        }
        if titled.iter().all(|one| is_raw(one.kind)) {
            titled.extend(statistics);
        }
        // Beside a mean or a plain time, `std` may be its deviation.
        let may_have_deviation = titled.iter().any(|one| {
            matches!(
                one.kind,
                TimeKind::Mean | TimeKind::Plain | TimeKind::MinutesOrLower
            )
        });
        for one in &mut titled {
            if one.kind == TimeKind::StandardOrDeviation && !may_have_deviation {
                one.kind = TimeKind::Standard;
            }
        }
        titled.sort_by_key(|one| one.column);
        titled
    }

    fn has_a_time(&self, column: usize) -> bool {
        self.sheet
            .rows
            .iter()
            .any(|row| is_time(&row.cells[column]))
    }

    fn warn_of_raw_time(&mut self, column: usize) {
        self.warnings.push(format!(
            "the times of {} are least or observed ones, and no column is known to give standard \
             times; confirm it with {}, or choose another column",
            self.label(column),
            self.flag(ColumnRole::Time, column)
        ));
    }

    /// The unit that a column's title gives.
    fn title_unit(&self, column: usize) -> Option<Unit> {
        Unit::in_title(self.title(column))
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
        let mut others = vec![(times.column, times.unit)];
        let upper = self.column(ColumnRole::UpperTime);
        others.extend(upper.map(|upper| (upper, self.title_unit(upper))));
        let unit = self.title_unit(column);
        for (other, other_unit) in others {
            if unit.is_some() && other_unit.is_some() && unit != other_unit {
                return Err(self.header_error(format!(
                    "the columns `{}` and `{}` have different units",
                    self.title(other),
                    self.title(column)
                )));
            }
            if times.unit.is_some() {
                break;
            }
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
