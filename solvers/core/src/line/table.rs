//! Task tables: a row for each operation, with its time and its predecessors.

use std::collections::HashMap;

use super::draft::{Draft, MAX_OPERATIONS};
use super::headers::{Role, unit};
use super::names::Mention;
use super::parameters::CYCLE_TIME;
use super::{LineInstance, cells};
use crate::input::{Row, Sheet, Source};
use crate::{InputError, Number, Params, Value};

/// What a header needs.
const NEEDED: [(&str, &[Role]); 3] = [
    ("operation", &[Role::Operation, Role::Identifier]),
    ("time", &[Role::Time]),
    ("predecessors", &[Role::Predecessors, Role::Successors]),
];

struct Table {
    sheet: Sheet,
    roles: Vec<Option<Role>>,
}

fn missing(keys: &[String]) -> Vec<&'static str> {
    let found: Vec<_> = keys.iter().filter_map(|key| Role::of(key)).collect();
    NEEDED.iter().filter(|(_, roles)| !roles.iter().any(|role| found.contains(role))).map(|(name, _)| *name).collect()
}

/// `None` if no row resembles the header of a task table.
pub(super) fn parse(source: &Source) -> Result<Option<(LineInstance, Params)>, InputError> {
    let Some(sheet) = Sheet::find(source, |keys| missing(keys).is_empty())? else {
        let Some(sheet) = Sheet::find(source, |keys| missing(keys).len() == 1)? else { return Ok(None) };
        let cause = format!("the header has no column `{}`, under any usual name", missing(&sheet.keys()).concat());
        return Err(sheet.error(&sheet.header, cause));
    };
    let mut table = Table::new(sheet);
    table.check_header()?;
    table.drop_totals()?;
    let draft = table.draft(table.name_column()?)?;
    let instance = draft.finish().map_err(|(line, cause)| table.sheet.error_on(line, cause))?;
    Ok(Some((instance, table.params()?)))
}

/// The names on each station, in a table with the columns `operation` and `station`.
pub fn stations_in_table(source: &Source) -> Result<Vec<Vec<String>>, InputError> {
    let is_header = |keys: &[String]| {
        let roles = || keys.iter().filter_map(|key| Role::of(key));
        roles().any(Role::names_operations) && roles().any(|role| role == Role::Station)
    };
    let no_header = || source.error(1, "expected JSON, or a table with the columns `operation` and `station`");
    let table = Table::new(Sheet::find(source, is_header)?.ok_or_else(no_header)?);
    let names = |station: Vec<Mention>| station.into_iter().map(|(_, name)| name).collect();
    Ok(table.stations(table.name_column()?)?.into_iter().map(names).collect())
}

impl Table {
    fn new(sheet: Sheet) -> Self {
        Self { roles: sheet.keys().iter().map(|key| Role::of(key)).collect(), sheet }
    }

    fn columns(&self, role: Role) -> impl Iterator<Item = usize> {
        (0..self.roles.len()).filter(move |&column| self.roles[column] == Some(role))
    }

    fn column(&self, role: Role) -> Option<usize> {
        self.columns(role).next()
    }

    fn title(&self, column: usize) -> &str {
        &self.sheet.header.cells[column]
    }

    fn check_header(&self) -> Result<(), InputError> {
        let fail = |cause: String| Err(self.sheet.error(&self.sheet.header, cause));
        for role in [Role::Time, Role::UpperTime, Role::Uncertain, Role::Station, Role::CycleTime] {
            if let [one, other, ..] = self.columns(role).map(|column| self.title(column)).collect::<Vec<_>>()[..] {
                return fail(format!("the columns `{one}` and `{other}` mean the same; rename the one to leave out"));
            }
        }
        let times = [Role::Time, Role::UpperTime, Role::CycleTime].into_iter().filter_map(|role| self.column(role));
        let units: Vec<_> = times.map(|column| self.title(column)).filter(|title| unit(title).is_some()).collect();
        if let Some(pair) = units.windows(2).find(|pair| unit(pair[0]) != unit(pair[1])) {
            return fail(format!("the columns `{}` and `{}` have different units", pair[0], pair[1]));
        }
        let untitled = self.columns(Role::Predecessors).map(|column| column + 1);
        for column in untitled.filter(|&column| column < self.roles.len() && self.title(column).is_empty()) {
            if let Some(row) = self.sheet.rows.iter().find(|row| !row.cells[column].is_empty()) {
                return Err(self
                    .sheet
                    .error(row, "the cell after the predecessors has no header; put them in one cell"));
            }
        }
        match self.sheet.rows.get(MAX_OPERATIONS + 1) {
            Some(row) => {
                Err(self.sheet.error(row, format!("the table is past the limit of {MAX_OPERATIONS} operations")))
            }
            None => Ok(()),
        }
    }

    /// Last rows that sum the times are no operations, and they show whether rows are missing.
    fn drop_totals(&mut self) -> Result<(), InputError> {
        let Some(time) = self.column(Role::Time) else { return Ok(()) };
        let count = self.sheet.rows.iter().rposition(|row| !self.is_total(row)).map_or(0, |last| last + 1);
        let (operations, totals) = self.sheet.rows.split_at(count);
        let has_time = |row: &&Row| !row.cells[time].is_empty() && !cells::is_removed(&row.cells[time]);
        if let Some(row) = operations.iter().filter(has_time).find(|row| self.is_total(row)) {
            return Err(self.sheet.error(row, "this row has no name, or looks like a subtotal; name it, or remove it"));
        }
        let mut sum = Number::ZERO;
        for row in operations.iter().filter(|row| !totals.is_empty() && has_time(row)) {
            sum = sum.plus(self.sheet.number(row, time)?).map_err(|error| self.sheet.error(row, error))?;
        }
        for total in totals.iter().filter(has_time) {
            if self.sheet.number(total, time)? != sum {
                return Err(self
                    .sheet
                    .error(total, format!("this row looks like a total, but the times add up to {sum}")));
            }
        }
        self.sheet.rows.truncate(count);
        Ok(())
    }

    fn is_total(&self, row: &Row) -> bool {
        row.cells.iter().zip(&self.roles).all(|(cell, role)| match role {
            Some(role) if role.names_operations() => cell.is_empty() || cells::is_total(cell),
            Some(Role::Predecessors) => cell.is_empty(),
            _ => true,
        })
    }

    fn rows_by_name(&self, column: usize) -> HashMap<&str, usize> {
        self.sheet.rows.iter().map(|row| (cells::name(&row.cells[column]), row.line)).collect()
    }

    fn listed<'a>(&self, row: &'a Row, role: Role, known: &HashMap<&str, usize>) -> Vec<&'a str> {
        self.columns(role).flat_map(|column| cells::list(&row.cells[column], known)).collect()
    }

    /// Of several columns such as `ID` and `Task`, the one that the precedence relations refer to.
    fn name_column(&self) -> Result<usize, InputError> {
        let references = |column: usize| {
            let known = self.rows_by_name(column);
            let of_row =
                |row| [Role::Predecessors, Role::Successors].map(|role| self.listed(row, role, &known)).concat();
            let lines: Vec<_> = self.sheet.rows.iter().flat_map(of_row).map(|name| known.get(name).copied()).collect();
            let faults = (lines.iter().filter(|line| line.is_none()).count(), self.sheet.rows.len() - known.len());
            (faults, column, lines)
        };
        let columns = self.columns(Role::Operation).chain(self.columns(Role::Identifier));
        let mut candidates: Vec<_> = columns.take(4).map(references).collect();
        candidates.sort_by_key(|(faults, ..)| *faults);
        let (_, best, lines) = &candidates[0];
        match candidates.iter().find(|(faults, _, others)| *faults == (0, 0) && others != lines) {
            Some((_, other, _)) => {
                let (one, other) = (self.title(*best), self.title(*other));
                let cause =
                    format!("the predecessors may refer to `{one}` or to `{other}`; rename the one to leave out");
                Err(self.sheet.error(&self.sheet.header, cause))
            }
            None => Ok(*best),
        }
    }

    fn draft(&self, name_column: usize) -> Result<Draft, InputError> {
        let (mut draft, known) = (Draft::default(), self.rows_by_name(name_column));
        let [time, upper_time, uncertain] =
            [Role::Time, Role::UpperTime, Role::Uncertain].map(|role| self.column(role));
        for row in &self.sheet.rows {
            let given = |column: Option<usize>| column.filter(|&column| !row.cells[column].is_empty());
            let mention = |name: &str| (row.line, name.to_owned());
            let own = mention(cells::name(&row.cells[name_column]));
            let (Some(_), Some(time)) = (given(Some(name_column)), given(time)) else {
                return Err(self.sheet.error(row, "the row needs an operation and its time"));
            };
            if cells::is_removed(&row.cells[time]) {
                draft.removed.push(own);
                continue;
            }
            draft.times.push((own.clone(), self.sheet.number(row, time)?));
            if let Some(column) = given(upper_time).filter(|&column| row.cells[column] != "-") {
                draft.upper_times.push((own.clone(), self.sheet.number(row, column)?));
            }
            if let Some(column) = uncertain {
                let not_a_flag =
                    || self.sheet.error(row, format!("column `{}`: expected yes or no", self.title(column)));
                draft.uncertain.extend(cells::flag(&row.cells[column]).ok_or_else(not_a_flag)?.then(|| own.clone()));
            }
            let [before, after] = [Role::Predecessors, Role::Successors].map(|role| self.listed(row, role, &known));
            if let Some(name) = before.iter().chain(&after).find(|name| !known.contains_key(*name)) {
                return Err(self.sheet.error(row, no_such_operation(name)));
            }
            draft.precedence.extend(before.into_iter().map(|name| [mention(name), own.clone()]));
            draft.precedence.extend(after.into_iter().map(|name| [own.clone(), mention(name)]));
        }
        let lone_blocks = |station: Vec<Mention>| station.into_iter().map(|mention| vec![mention]).collect();
        draft.existing_line = self.stations(name_column)?.into_iter().map(lone_blocks).collect();
        Ok(draft)
    }

    fn stations(&self, name_column: usize) -> Result<Vec<Vec<Mention>>, InputError> {
        let Some(column) = self.column(Role::Station) else { return Ok(Vec::new()) };
        let rows = self.sheet.rows.iter();
        let labelled = rows.map(|row| ((row.line, cells::name(&row.cells[name_column]).into()), &*row.cells[column]));
        cells::stations(labelled.collect()).map_err(|(line, cause)| self.sheet.error_on(line, cause))
    }

    fn params(&self) -> Result<Params, InputError> {
        let mut params = Params::default();
        let Some(column) = self.column(Role::CycleTime) else { return Ok(params) };
        for row in self.sheet.rows.iter().filter(|row| !row.cells[column].is_empty()) {
            let value = Value::Number(self.sheet.number(row, column)?);
            CYCLE_TIME.accept(&value).map_err(|error| self.sheet.error(row, error))?;
            if params.get(CYCLE_TIME.name).is_some_and(|earlier| *earlier != value) {
                return Err(self.sheet.error(row, "a line has one cycle time, and this differs from the rows above"));
            }
            params.set(CYCLE_TIME.name, value);
        }
        Ok(params)
    }
}

fn no_such_operation(name: &str) -> String {
    let is_numeric =
        name.contains(['.', '-']) && name.bytes().all(|byte| byte.is_ascii_digit() || b".-".contains(&byte));
    let hint = "; if this is a list that was taken for a number or a range, write it as `1; 2`";
    format!("there is no operation {name}{}", if is_numeric { hint } else { "" })
}
