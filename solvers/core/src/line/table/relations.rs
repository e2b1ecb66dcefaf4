//! The precedence that a task table's own columns list.

use super::cells::{self, RowsByName};
use super::columns::{Table, rows_by_name};
use super::direction::{Claim, Direction, Link, Order, Verdict};
use crate::InputError;
use crate::input::Row;

/// Arcs, with the words that tell the user where they came from.
pub(super) struct Precedence {
    pub links: Vec<Link>,
    pub description: String,
    pub warning: Option<String>,
}

/// Ends the description of arcs whose titles left a doubt.
pub(super) const BY_ORDER: &str = ", directed by the order of the rows";

impl Table<'_> {
    /// Some tables repeat an operation's row for each of its predecessors. Neighbours that agree in
    /// all else that is read, and that each list other operations, become one row.
    pub(super) fn join_repeated_rows(&mut self) {
        let [(relation, _)] = self.relations()[..] else {
            return;
        };
        let mut others: Vec<_> = (0..self.columns.len()).collect();
        others.retain(|&column| column != relation && self.columns[column].role.is_some());
        let row_count = self.sheet.rows.len();
        self.sheet.rows.dedup_by(|row, earlier| {
            let list = &row.cells[relation];
            let earlier_list = &earlier.cells[relation];
            let is_further = !cells::is_nothing(list)
                && !cells::is_nothing(earlier_list)
                && earlier_list.split(';').all(|listed| listed != list);
            let agrees = |&column: &usize| row.cells[column] == earlier.cells[column];
            let is_repeat = is_further && others.iter().all(agrees);
            if is_repeat {
                earlier.cells[relation] += &format!(";{list}");
            }
            is_repeat
        });
        if self.sheet.rows.len() < row_count {
            self.warnings.push(format!(
                "rows with the same name and time are taken for one operation, \
                 with all that they list in {}",
                self.label(relation)
            ));
        }
    }

    /// The arcs of each column of predecessors or successors.
    pub(super) fn listed_precedence(&self, names: usize) -> Result<Vec<Precedence>, InputError> {
        let known = rows_by_name(&self.sheet.rows, names);
        let mut all = Vec::new();
        for (column, direction) in self.relations() {
            let mut links = Vec::new();
            for (position, row) in self.sheet.rows.iter().enumerate() {
                // A removed operation has no place in the order.
                if self.is_removed(row) {
                    continue;
                }
                let others = listed_rows(&row.cells[column], &known)
                    .map_err(|cause| self.unknown_name(row, column, names, &cause))?;
                links.extend(
                    others
                        .into_iter()
                        .map(|other| link(position, other, direction, row)),
                );
            }
            all.push(self.directed(column, direction, links)?);
        }
        Ok(all)
    }

    fn unknown_name(&self, row: &Row, column: usize, names: usize, cause: &str) -> InputError {
        let role = self.columns[column]
            .role
            .expect("the column lists relations");
        let cause = format!(
            "{cause} ({role} are read from {}, and names from {}; \
             `--column {role}=COLUMN` and `--column operation=COLUMN` choose others)",
            self.label(column),
            self.label(names)
        );
        self.sheet.error(row, cause)
    }

    /// Checks the `direction` in which a column was read against the order of the rows.
    fn directed(
        &self,
        column: usize,
        mut direction: Direction,
        mut links: Vec<Link>,
    ) -> Result<Precedence, InputError> {
        let claim = self.columns[column].claim();
        let order = Order::of(&links);
        let verdict = order.judge(claim);
        let label = self.label(column);
        let doubt = || {
            format!(
                "if {label} lists {}, {}; say what it lists with {} or {}",
                direction.role(),
                order.objection(),
                self.flag(Direction::Predecessors.role(), column),
                self.flag(Direction::Successors.role(), column)
            )
        };
        let mut warning = None;
        match verdict {
            Verdict::Keep | Verdict::KeepByOrder => {}
            Verdict::Warn => warning = Some(doubt()),
            Verdict::Refuse => return Err(self.header_error(doubt())),
            Verdict::ReverseByOrder => {
                links = links.into_iter().map(Link::reversed).collect();
                direction = direction.reversed();
            }
        }
        let mut description = format!("{} from {}", direction.role(), self.source_of(column));
        if matches!(claim, Claim::Leaning | Claim::Unknown) && verdict != Verdict::Warn {
            description += BY_ORDER;
        }
        Ok(Precedence {
            links,
            description,
            warning,
        })
    }
}

/// The arc between a row's own operation and one that it lists.
pub(super) fn link(own: usize, listed: usize, direction: Direction, row: &Row) -> Link {
    let link = Link {
        before: listed,
        after: own,
        line: row.line,
    };
    match direction {
        Direction::Predecessors => link,
        Direction::Successors => link.reversed(),
    }
}

/// The rows of the operations that a cell lists, or else the cause of a refusal.
pub(super) fn listed_rows(cell: &str, known: &RowsByName) -> Result<Vec<usize>, String> {
    let names = cells::list(cell, known).into_iter();
    names
        .map(|name| {
            known
                .get(name)
                .copied()
                .ok_or_else(|| no_such_operation(name))
        })
        .collect()
}

fn no_such_operation(name: &str) -> String {
    let mut cause = format!("there is no operation {name}");
    let marks = ['.', '-'];
    let is_numeric = name
        .chars()
        .all(|c| c.is_ascii_digit() || marks.contains(&c));
    if is_numeric && name.contains(marks) {
        cause += "; if this is a list that was taken for a number, a date or a range, \
                  write it as `1; 2`";
    }
    cause
}
