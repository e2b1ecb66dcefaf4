//! Telling the user how a task table was read.

use super::columns::{Origin, Table};
use super::optional::OPTIONAL_ROLES;
use super::times::Times;
use crate::Number;
use crate::input::ColumnRole;
use crate::line::LineInstance;

impl Table<'_> {
    /// A column, and whether its cells and not its title gave it its role.
    pub(super) fn source_of(&self, column: usize) -> String {
        match self.columns[column].origin {
            Origin::Cells => format!("{} by its content", self.label(column)),
            _ => self.label(column),
        }
    }

    /// Where the operations and the times came from.
    pub(super) fn chief_columns(&self, names: usize, times: Times) -> String {
        let unit = times.unit.map(|unit| format!(", in {}", unit.name()));
        format!(
            "operations from {}; times from {}{}",
            self.source_of(names),
            self.source_of(times.column),
            unit.unwrap_or_default()
        )
    }

    /// A line for the optional columns that count, and one for the filled columns that do not.
    pub(super) fn other_columns(&self, names: usize, needed: &[ColumnRole]) -> Vec<String> {
        let mut read = Vec::new();
        let mut left_out = Vec::new();
        for (position, column) in self.columns.iter().enumerate() {
            let is_left_out = match column.role {
                None => !matches!(column.origin, Origin::Matrix | Origin::Units),
                Some(ColumnRole::Operation) => position != names,
                // The instance keeps them, but they have no bearing on this problem.
                Some(role @ (ColumnRole::UpperTime | ColumnRole::Station)) => {
                    !needed.contains(&role)
                }
                Some(_) => false,
            };
            if is_left_out {
                if self
                    .sheet
                    .rows
                    .iter()
                    .any(|row| !row.cells[position].is_empty())
                {
                    left_out.push(position);
                }
            } else if let Some(role) = column.role.filter(|role| OPTIONAL_ROLES.contains(role)) {
                let role = role.name().replace('_', " ");
                read.push(format!("{role} from {}", self.label(position)));
            }
        }
        let mut lines = Vec::new();
        if !read.is_empty() {
            lines.push(read.join("; "));
        }
        if !left_out.is_empty() {
            lines.push(format!("left out: {}", self.labels(&left_out)));
        }
        lines
    }
}

pub(super) fn totals(instance: &LineInstance, cycle_time: Option<Number>) -> String {
    let mut parts = vec![
        counted(instance.operations.len(), "operation"),
        counted(instance.precedence.len(), "precedence relation"),
    ];
    // A sum past the limit of digits gets its error from the problem.
    if let Ok(total) = instance.times().try_fold(Number::ZERO, Number::plus) {
        parts.push(format!("total time {total}"));
    }
    parts.extend(cycle_time.map(|time| format!("the file's cycle time {time}")));
    parts.join(", ")
}

fn counted(count: usize, noun: &str) -> String {
    match count {
        1 => format!("1 {noun}"),
        _ => format!("{count} {noun}s"),
    }
}
