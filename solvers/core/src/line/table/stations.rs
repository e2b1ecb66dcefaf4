//! The line that a table's column of stations describes.

use std::collections::BTreeSet;

use super::cells;
use super::columns::Table;
use super::vocabulary::Word;
use crate::InputError;
use crate::input::{ColumnRole, folded};
use crate::line::draft::MAX_OPERATIONS;
use crate::line::names::Mention;

/// How a station's label gives its number. All labels of a table must do so alike.
#[derive(Clone, PartialEq)]
enum Numbering {
    /// `A` is 1, and `B` is 2.
    Letter,
    /// Digits after this text, as in `2`, `S2` or `Poste 2`.
    DigitsAfter(String),
}

/// An operation, with the number in its station's label.
struct Assignment {
    operation: Mention,
    number: usize,
}

impl Table<'_> {
    /// The operations of each station. There are no stations if there is no such column.
    pub(super) fn stations(&self, name_column: usize) -> Result<Vec<Vec<Mention>>, InputError> {
        let Some(station_column) = self.column(ColumnRole::Station) else {
            return Ok(Vec::new());
        };
        let mut assignments = Vec::new();
        let mut first_numbering = None;
        for row in &self.sheet.rows {
            let label = &row.cells[station_column];
            if is_unassigned(label) {
                continue;
            }
            let Some((numbering, number)) = read_label(label) else {
                return Err(self.unclear_station(row.line, label));
            };
            if *first_numbering.get_or_insert_with(|| numbering.clone()) != numbering {
                return Err(self.unclear_station(row.line, label));
            }
            let name = cells::name(&row.cells[name_column]);
            assignments.push(Assignment {
                operation: (row.line, name.to_owned()),
                number,
            });
        }
        let are_places = self.options.stations_are_places;
        Ok(grouped_by_station(assignments, are_places))
    }

    fn unclear_station(&self, line: usize, label: &str) -> InputError {
        let cause = format!(
            "the station `{label}` has no clear place in the line; number the stations from 1"
        );
        self.sheet.error_on(line, cause)
    }
}

/// Elsewhere `0` means none, but stations may be numbered from it.
fn is_unassigned(label: &str) -> bool {
    let is_number = matches!(cells::name(label), "0" | "-1");
    Word::New.is(label) || (cells::is_nothing(label) && !is_number)
}

/// `None` unless the label is one letter, or ends in its only number.
fn read_label(label: &str) -> Option<(Numbering, usize)> {
    let label = folded(cells::name(label));
    if let [letter @ b'a'..=b'z'] = label.as_bytes() {
        return Some((Numbering::Letter, usize::from(letter - b'a') + 1));
    }
    let prefix = label.trim_end_matches(|c: char| c.is_ascii_digit());
    let has_other_number = prefix.contains(|c: char| c.is_ascii_digit());
    let is_negative = prefix == "-";
    let number: usize = label[prefix.len()..].parse().ok()?;
    if has_other_number || is_negative || number > MAX_OPERATIONS {
        return None;
    }
    Some((Numbering::DigitsAfter(prefix.trim().into()), number))
}

/// If the numbers start from 1 or `are_places`, a gap is an empty station. Others, such as 10, 20,
/// 30, give only the order.
fn grouped_by_station(assignments: Vec<Assignment>, are_places: bool) -> Vec<Vec<Mention>> {
    let used: BTreeSet<_> = assignments.iter().map(|one| one.number).collect();
    let numbers: Vec<_> = match (used.first(), used.last()) {
        (Some(1), Some(&last)) => (1..=last).collect(),
        (Some(&first), Some(&last)) if are_places => (first.min(1)..=last).collect(),
        _ => used.into_iter().collect(),
    };
    let mut stations = vec![Vec::new(); numbers.len()];
    for Assignment { operation, number } in assignments {
        let position = numbers.partition_point(|&other| other < number);
        stations[position].push(operation);
    }
    stations
}
