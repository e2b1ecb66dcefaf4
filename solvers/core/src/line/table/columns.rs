//! A sheet whose columns have roles.

use std::fmt::Display;

use super::cells::{self, RowsByName};
use super::choices::{self, NO_COLUMN};
use super::direction::{Claim, Direction};
use super::headers::Meaning;
use crate::InputError;
use crate::input::{ColumnRole, ReadOptions, Row, Sheet};

/// How many columns are tried as the one with the names. Each try reads the whole table.
pub(super) const MAX_NAME_COLUMNS: usize = 4;

pub(super) struct Table<'a> {
    pub sheet: Sheet,
    pub options: &'a ReadOptions,
    pub columns: Vec<Column>,
    /// What may have been misread so far.
    pub warnings: Vec<String>,
}

#[derive(Clone, Copy)]
pub(super) struct Column {
    /// What its title says.
    pub meaning: Option<Meaning>,
    /// What it is read as.
    pub role: Option<ColumnRole>,
    pub origin: Origin,
}

/// What gave a column its role.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Origin {
    Title,
    User,
    Cells,
    /// It has no role, and gets none, because it is part of a precedence matrix.
    Matrix,
    /// It has no role, but gave each time its unit.
    Units,
}

impl Column {
    /// How much speaks for the direction of a column of relations.
    pub(super) fn claim(self) -> Claim {
        match (self.origin, self.meaning) {
            (Origin::User, _) => Claim::Chosen,
            (_, Some(Meaning::Relation(_, claim))) => claim,
            _ => Claim::Unknown,
        }
    }
}

/// How the precedence relations read, if they refer to the names in one column.
struct Reference {
    column: usize,
    /// For each name in the relations, the row that it means.
    rows: Vec<Option<usize>>,
    unknown_names: usize,
    repeated_names: usize,
}

impl Reference {
    fn is_faultless(&self) -> bool {
        self.unknown_names == 0 && self.repeated_names == 0
    }
}

impl<'a> Table<'a> {
    /// Gives each column the role that the user chose, or else that of its title.
    pub(super) fn new(mut sheet: Sheet, options: &'a ReadOptions) -> Result<Self, InputError> {
        sheet.rows.retain(|row| !is_rule(row));
        let mut columns = Vec::new();
        for title in &sheet.header.cells {
            let meaning = Meaning::of(title);
            columns.push(Column {
                meaning,
                role: meaning.and_then(Meaning::role),
                origin: Origin::Title,
            });
        }
        let mut table = Self {
            sheet,
            options,
            columns,
            warnings: Vec::new(),
        };
        table.apply_choices()?;
        Ok(table)
    }

    fn apply_choices(&mut self) -> Result<(), InputError> {
        for column in 0..self.columns.len() {
            if self.columns[column]
                .role
                .is_some_and(|role| self.is_chosen(role))
            {
                self.columns[column].role = None;
            }
        }
        for choice in &self.options.columns {
            let is_for_pairs = matches!(choice.role, ColumnRole::Before | ColumnRole::After);
            if is_for_pairs || choice.column == NO_COLUMN {
                continue;
            }
            let column = choices::find(&self.sheet.header, &choice.column)
                .map_err(|cause| self.header_error(cause))?;
            let earlier = self.columns[column];
            if earlier.origin == Origin::User && earlier.role != Some(choice.role) {
                let cause = format!("`--column` gives {} two roles", self.label(column));
                return Err(self.header_error(cause));
            }
            let is_second = self
                .column(choice.role)
                .is_some_and(|other| other != column);
            if is_second && !choice.role.is_relation() {
                let cause = format!("`--column` gives `{}` two columns", choice.role);
                return Err(self.header_error(cause));
            }
            self.assign(column, choice.role, Origin::User);
        }
        Ok(())
    }

    /// Whether the user said which columns have this role. To choose predecessors is to choose the
    /// successors too.
    pub(super) fn is_chosen(&self, role: ColumnRole) -> bool {
        let mut chosen = self.options.columns.iter().map(|choice| choice.role);
        chosen.any(|other| other == role || (other.is_relation() && role.is_relation()))
    }

    pub(super) fn assign(&mut self, column: usize, role: ColumnRole, origin: Origin) {
        self.columns[column].role = Some(role);
        self.columns[column].origin = origin;
    }

    pub(super) fn with_role(&self, role: ColumnRole) -> impl Iterator<Item = usize> {
        (0..self.columns.len()).filter(move |&column| self.columns[column].role == Some(role))
    }

    /// The first column with this role.
    pub(super) fn column(&self, role: ColumnRole) -> Option<usize> {
        self.with_role(role).next()
    }

    /// The columns of predecessors and of successors.
    pub(super) fn relations(&self) -> Vec<(usize, Direction)> {
        let mut relations = Vec::new();
        for (position, column) in self.columns.iter().enumerate() {
            let direction = column.role.and_then(Direction::of);
            relations.extend(direction.map(|direction| (position, direction)));
        }
        relations
    }

    pub(super) fn title(&self, column: usize) -> &str {
        &self.sheet.header.cells[column]
    }

    pub(super) fn label(&self, column: usize) -> String {
        choices::label(&self.sheet.header, column)
    }

    pub(super) fn labels(&self, columns: &[usize]) -> String {
        choices::labels(&self.sheet.header, columns.iter().copied())
    }

    /// The flag that gives a column a role.
    pub(super) fn flag(&self, role: ColumnRole, column: usize) -> String {
        choices::flag(&self.sheet.header, role, column)
    }

    pub(super) fn header_error(&self, cause: impl Display) -> InputError {
        self.sheet.error(&self.sheet.header, cause)
    }

    /// The refusal to choose among columns for a role.
    pub(super) fn undecided(&self, role: ColumnRole, candidates: &[usize]) -> InputError {
        /// More flags would bury the message.
        const SHOWN: usize = 4;
        let first = candidates.iter().take(SHOWN);
        let flags: Vec<_> = first.map(|&column| self.flag(role, column)).collect();
        self.header_error(format!(
            "several columns may give `{role}`: {}; choose one with {}",
            self.labels(candidates),
            flags.join(" or ")
        ))
    }

    /// The columns that may hold the names, those under a title such as `Task` first.
    pub(super) fn name_columns(&self) -> Vec<usize> {
        let mut columns: Vec<_> = self.with_role(ColumnRole::Operation).collect();
        columns.sort_by_key(|&column| self.columns[column].meaning != Some(Meaning::Operation));
        columns.truncate(MAX_NAME_COLUMNS);
        columns
    }

    /// Of several columns such as `ID` and `Task`, the one that the columns of relations refer to.
    /// The table must have at least one.
    pub(super) fn name_column(&mut self) -> Result<usize, InputError> {
        let candidates = self.name_columns().into_iter();
        let mut references: Vec<_> = candidates.map(|column| self.reference(column)).collect();
        references.sort_by_key(|one| (one.unknown_names, one.repeated_names));
        let best = &references[0];
        for other in &references[1..] {
            if other.is_faultless() && other.rows != best.rows {
                return Err(self.header_error(format!(
                    "the predecessors may refer to `{}` or to `{}`; choose one with {} or {}",
                    self.title(best.column),
                    self.title(other.column),
                    self.flag(ColumnRole::Operation, best.column),
                    self.flag(ColumnRole::Operation, other.column)
                )));
            }
        }
        // If they mostly miss its names, the right column may have an unknown title.
        let misses_most = 2 * best.unknown_names > best.rows.len();
        if misses_most && !self.is_chosen(ColumnRole::Operation) {
            let mut others = self.free_columns();
            others.retain(|&column| self.reference(column).unknown_names == 0);
            if let [only] = others[..] {
                self.assign(only, ColumnRole::Operation, Origin::Cells);
                return Ok(only);
            }
        }
        Ok(best.column)
    }

    fn reference(&self, column: usize) -> Reference {
        let known = rows_by_name(&self.sheet.rows, column);
        let relations = self.relations();
        let mut rows = Vec::new();
        for row in &self.sheet.rows {
            for &(relation, _) in &relations {
                let names = cells::list(&row.cells[relation], &known);
                rows.extend(names.iter().map(|name| known.get(name).copied()));
            }
        }
        Reference {
            column,
            unknown_names: rows.iter().filter(|row| row.is_none()).count(),
            repeated_names: self.sheet.rows.len() - known.len(),
            rows,
        }
    }
}

pub(super) fn rows_by_name(rows: &[Row], name_column: usize) -> RowsByName<'_> {
    let names = rows.iter().map(|row| cells::name(&row.cells[name_column]));
    names.zip(0..).collect()
}

/// A line under a header in plain text, such as `|---|---|`.
fn is_rule(row: &Row) -> bool {
    row.filled().any(|cell| cell.len() > 2)
        && row
            .filled()
            .all(|cell| cell.chars().all(|c| "-=:+".contains(c)))
}
