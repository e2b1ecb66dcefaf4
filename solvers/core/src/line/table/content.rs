//! What the cells show, where the titles do not tell. A column of distinct names, a column that
//! refers only to them, and one other column of numbers are a task table in any language.

use super::cells::{self, RowsByName};
use super::columns::{Origin, Table, rows_by_name};
use super::direction::{Claim, Direction};
use super::headers::{Meaning, direction_in};
use super::units::is_time;
use crate::input::{ColumnRole, Row, parse_number};
use crate::{InputError, Number};

/// How many columns without a role are looked at. Each pair of them is tried, so more would take
/// long; a wider table needs titles or flags.
const MAX_FREE_COLUMNS: usize = 64;

/// One way to read the table.
#[derive(Clone, Copy)]
struct Guess {
    names: usize,
    time: usize,
    relation: Option<usize>,
}

impl Table<'_> {
    /// Gives the operations and the times a column if they have none, and the precedence too if it
    /// `lacks_precedence` and some column fits. Refuses unless there is exactly one way.
    pub(super) fn complete_by_content(&mut self, lacks_precedence: bool) -> Result<(), InputError> {
        let has_names = self.column(ColumnRole::Operation).is_some();
        let has_time = self.column(ColumnRole::Time).is_some();
        if has_names && has_time && !lacks_precedence {
            return Ok(());
        }
        let mut guesses = Vec::new();
        if lacks_precedence {
            guesses = self.guesses(true);
        }
        if guesses.is_empty() {
            if has_names && has_time {
                return Ok(());
            }
            guesses = self.guesses(false);
        }
        let Some(&first) = guesses.first() else {
            return Err(self.missing_column());
        };
        self.check_single(ColumnRole::Time, guesses.iter().map(|guess| guess.time))?;
        let relations = guesses.iter().filter_map(|guess| guess.relation);
        self.check_single(ColumnRole::Predecessors, relations)?;
        if !has_names {
            self.check_single(
                ColumnRole::Operation,
                guesses.iter().map(|guess| guess.names),
            )?;
            self.assign(first.names, ColumnRole::Operation, Origin::Cells);
        }
        if !has_time {
            self.assign(first.time, ColumnRole::Time, Origin::Cells);
        }
        if let Some(relation) = first.relation {
            self.take_relation(relation, has_names && has_time);
        }
        Ok(())
    }

    /// Among known titles, an unknown one is as likely to mean something other than precedence.
    fn take_relation(&mut self, column: usize, are_others_known: bool) {
        if let Some(direction) = direction_in(self.title(column)) {
            self.columns[column].meaning = Some(Meaning::Relation(direction, Claim::Sure));
            self.assign(column, direction.role(), Origin::Cells);
            return;
        }
        // The order of the rows will tell whether these are successors.
        self.assign(column, ColumnRole::Predecessors, Origin::Cells);
        if are_others_known || self.has_only_flags(column) {
            self.warnings.push(format!(
                "{} is taken for precedence only because its cells are names of operations; \
                 confirm it with {} or {}, or leave it out with `--column predecessors=none`",
                self.label(column),
                self.flag(Direction::Predecessors.role(), column),
                self.flag(Direction::Successors.role(), column)
            ));
        }
    }

    /// Whether a column has only 0, 1 and blanks, as a count, a flag or part of a matrix has.
    fn has_only_flags(&self, column: usize) -> bool {
        let mut names = self
            .body()
            .iter()
            .map(|row| cells::name(&row.cells[column]));
        names.all(|name| name == "1" || cells::is_nothing(name))
    }

    fn check_single(
        &self,
        role: ColumnRole,
        columns: impl Iterator<Item = usize>,
    ) -> Result<(), InputError> {
        let mut columns: Vec<_> = columns.collect();
        columns.sort_unstable();
        columns.dedup();
        if columns.len() > 1 {
            return Err(self.undecided(role, &columns));
        }
        Ok(())
    }

    fn missing_column(&self) -> InputError {
        let has_names = self.column(ColumnRole::Operation).is_some();
        let has_time = self.column(ColumnRole::Time).is_some();
        let (titles, flags) = match (has_names, has_time) {
            (true, _) => ("`time`", "`--column time=COLUMN`"),
            (_, true) => ("`operation`", "`--column operation=COLUMN`"),
            _ => (
                "`operation` or `time`",
                "`--column operation=COLUMN --column time=COLUMN`",
            ),
        };
        self.header_error(format!(
            "the header has no column {titles}, and the cells do not show which it is; \
             give a title or a letter with {flags}"
        ))
    }

    /// Every way that fits the cells.
    fn guesses(&self, with_relation: bool) -> Vec<Guess> {
        let body = self.body();
        let mut free = self.free_columns();
        free.retain(|&column| self.columns[column].meaning != Some(Meaning::Ordinal));
        let times = self.time_columns(&free);
        let mut guesses = Vec::new();
        for names in self.possible_name_columns() {
            let known = rows_by_name(body, names);
            let mut relations = vec![None];
            if with_relation {
                let mut columns = free.clone();
                columns.retain(|&column| column != names && self.may_be_relation(column, &known));
                relations = columns.into_iter().map(Some).collect();
            } else if !self.are_relations_within(&known) {
                continue;
            }
            for relation in relations {
                for &time in &times {
                    // A running number to the left of the names is no time.
                    let is_counter = time < names && self.is_counter(time);
                    if time != names && Some(time) != relation && !is_counter {
                        guesses.push(Guess {
                            names,
                            time,
                            relation,
                        });
                    }
                }
            }
        }
        guesses
    }

    /// The rows without a first one of units, and without last ones of totals or notes.
    pub(super) fn body(&self) -> &[Row] {
        let mut rows = &self.sheet.rows[..];
        if let [first, rest @ ..] = rows
            && !first.filled().any(is_time)
        {
            rows = rest;
        }
        while let [rest @ .., last] = rows {
            let is_sparse = last.filled().count() < 2;
            if !is_sparse && !last.filled().any(cells::is_summary) && !is_nameless_sum(last, rest) {
                break;
            }
            rows = rest;
        }
        rows
    }

    /// The filled columns that have no role, and whose titles do not speak against one.
    pub(super) fn free_columns(&self) -> Vec<usize> {
        let body = self.body();
        let mut free = Vec::new();
        for (position, column) in self.columns.iter().enumerate() {
            let is_open = matches!(
                column.meaning,
                None | Some(Meaning::Statistic(_) | Meaning::Ordinal)
            );
            let is_filled = || body.iter().any(|row| !row.cells[position].is_empty());
            if is_open && column.role.is_none() && column.origin == Origin::Title && is_filled() {
                free.push(position);
            }
            if free.len() > MAX_FREE_COLUMNS {
                return Vec::new();
            }
        }
        free
    }

    /// Those with the role, or else the free ones whose cells all differ.
    pub(super) fn possible_name_columns(&self) -> Vec<usize> {
        let titled = self.name_columns();
        if !titled.is_empty() || self.is_chosen(ColumnRole::Operation) {
            return titled;
        }
        let mut free = self.free_columns();
        free.retain(|&column| {
            let known = rows_by_name(self.body(), column);
            known.len() == self.body().len() && !known.contains_key("")
        });
        free
    }

    /// The one with the role, or else those that hold times.
    fn time_columns(&self, free: &[usize]) -> Vec<usize> {
        if self.is_chosen(ColumnRole::Time) || self.column(ColumnRole::Time).is_some() {
            return self.with_role(ColumnRole::Time).collect();
        }
        let mut columns = free.to_vec();
        // Many engineers call an operation's own time its cycle time.
        let titled_cycle = self.with_role(ColumnRole::CycleTime);
        columns.extend(titled_cycle.filter(|&column| {
            let is_chosen = self.columns[column].origin == Origin::User;
            !is_chosen && rows_by_name(self.body(), column).len() > 1
        }));
        // One slip in a column of times must not leave another column as the only one.
        columns.retain(|&column| self.holds_times(column));
        columns
    }

    /// Whether most cells of a column are times.
    pub(super) fn holds_times(&self, column: usize) -> bool {
        let times = self.body().iter().filter(|row| is_time(&row.cells[column]));
        2 * times.count() > self.body().len()
    }

    /// Whether a column counts the rows from 0 or 1.
    fn is_counter(&self, column: usize) -> bool {
        [0, 1].into_iter().any(|first: usize| {
            let mut numbered = self.body().iter().zip(first..);
            numbered.all(|(row, number)| cells::name(&row.cells[column]) == number.to_string())
        })
    }

    /// Whether a column lists other rows, and nothing else. Without a cycle, some row lists none.
    fn may_be_relation(&self, column: usize, known: &RowsByName) -> bool {
        // Under an operation's name, a 1 is a cell of a matrix.
        if known.contains_key(cells::name(self.title(column))) {
            return false;
        }
        // Two operations have no other way to write their one arc.
        let may_be_flags = self.body().len() > 2 && direction_in(self.title(column)).is_none();
        if may_be_flags && self.has_only_flags(column) {
            return false;
        }
        let mut rows_with_list = 0;
        for (position, row) in self.body().iter().enumerate() {
            let names = cells::list(&row.cells[column], known);
            if names
                .iter()
                .any(|name| known.get(name).is_none_or(|&other| other == position))
            {
                return false;
            }
            rows_with_list += usize::from(!names.is_empty());
        }
        0 < rows_with_list && rows_with_list < self.body().len()
    }

    /// Whether the columns of relations mostly list these names. A titled column of names needs no
    /// such proof, and a slip gets its own error later.
    fn are_relations_within(&self, known: &RowsByName) -> bool {
        if self.column(ColumnRole::Operation).is_some() {
            return true;
        }
        let mut listed = Vec::new();
        for (column, _) in self.relations() {
            listed.extend(
                self.body()
                    .iter()
                    .flat_map(|row| cells::list(&row.cells[column], known)),
            );
        }
        let hits = listed.iter().filter(|name| known.contains_key(*name));
        listed.is_empty() || 2 * hits.count() > listed.len()
    }
}

/// Whether a row starts with an empty cell, and has the sum of some column of the rows `above`.
fn is_nameless_sum(row: &Row, above: &[Row]) -> bool {
    let is_sum = |column: usize| {
        let mut numbers = above
            .iter()
            .map(|row| parse_number(&row.cells[column]).ok());
        let sum = numbers.try_fold(Number::ZERO, |sum, number| sum.plus(number?).ok());
        sum.is_some() && sum == parse_number(&row.cells[column]).ok()
    };
    let lacks_name = row.cells[0].is_empty() && above.iter().all(|row| !row.cells[0].is_empty());
    lacks_name && above.len() > 1 && (1..row.cells.len()).any(is_sum)
}
