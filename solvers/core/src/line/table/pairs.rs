//! A table of precedence relations: columns with an operation or a list in each.

use super::cells::{self, RowsByName};
use super::choices;
use super::direction::{Claim, Link, Order, Verdict};
use super::ends::Ends;
use super::headers::{Meaning, direction_in};
use super::relations::{BY_ORDER, Precedence, listed_rows};
use crate::InputError;
use crate::input::{ColumnRole, ReadOptions, Row, Sheet};

/// Lists in both columns multiply, so a small file could ask for any memory.
const MAX_LINKS: usize = 10_000_000;

pub(super) fn read(
    sheet: &Sheet,
    known: &RowsByName,
    options: &ReadOptions,
) -> Result<Precedence, InputError> {
    let all =
        Ends::all(sheet, known, options).map_err(|cause| sheet.error(&sheet.header, cause))?;
    let mut links = Vec::new();
    let mut descriptions = Vec::new();
    let mut warnings = Vec::new();
    for ends in all {
        let part = read_ends(sheet, known, ends, MAX_LINKS - links.len())?;
        links.extend(part.links);
        descriptions.push(part.description);
        warnings.extend(part.warning);
    }
    Ok(Precedence {
        links,
        description: format!("precedence from pairs, {}", descriptions.join("; ")),
        warning: (!warnings.is_empty()).then(|| warnings.join("; ")),
    })
}

/// The arcs between two columns, of which there may be so many as there is `room` for.
fn read_ends(
    sheet: &Sheet,
    known: &RowsByName,
    mut ends: Ends,
    room: usize,
) -> Result<Precedence, InputError> {
    let header = &sheet.header;
    check_no_further_names(sheet, known, ends)?;
    let mut links = links(sheet, known, ends, room)?;
    let order = Order::of(&links);
    let doubt = format!(
        "if {} comes before {}, {}; say which comes first with {} or {}",
        choices::label(header, ends.before),
        choices::label(header, ends.after),
        order.objection().replace("the rows", "the task table"),
        choices::flag(header, ColumnRole::Before, ends.before),
        choices::flag(header, ColumnRole::Before, ends.after)
    );
    let mut warning = half_pair(sheet, known, ends);
    let mut ending = BY_ORDER;
    match order.judge(ends.claim) {
        Verdict::Refuse => return Err(sheet.error(header, doubt)),
        Verdict::Keep => ending = "",
        Verdict::KeepByOrder => {}
        Verdict::Warn => {
            warning = Some(warning.map_or(doubt.clone(), |half| format!("{half}; {doubt}")));
            ending = "";
        }
        Verdict::ReverseByOrder => {
            links = links.into_iter().map(Link::reversed).collect();
            std::mem::swap(&mut ends.before, &mut ends.after);
        }
    }
    let description = format!(
        "{} before {}{ending}",
        choices::label(header, ends.before),
        choices::label(header, ends.after)
    );
    Ok(Precedence {
        links,
        description,
        warning,
    })
}

/// A warning of the first row that has only one end. Under a title such as `predecessors`, that is
/// how a row says that it has none.
fn half_pair(sheet: &Sheet, known: &RowsByName, ends: Ends) -> Option<String> {
    for (empty, filled) in [(ends.before, ends.after), (ends.after, ends.before)] {
        let is_list = |column: usize| {
            let title = &sheet.header.cells[column];
            matches!(Meaning::of(title), Some(Meaning::Relation(..)))
                || direction_in(title).is_some()
        };
        if is_list(empty) && !is_list(filled) {
            continue;
        }
        let is_empty = |row: &Row, column: usize| cells::list(&row.cells[column], known).is_empty();
        let mut rows = sheet.rows.iter();
        if let Some(row) = rows.find(|row| is_empty(row, empty) && !is_empty(row, filled)) {
            let line = row.line;
            return Some(format!(
                "line {line} of the precedence has half a pair, and gives no arc"
            ));
        }
    }
    None
}

/// A list may go on in cells without a title, and those arcs would be lost.
fn check_no_further_names(sheet: &Sheet, known: &RowsByName, ends: Ends) -> Result<(), InputError> {
    let next = ends.before.max(ends.after) + 1;
    if ends.claim == Claim::Chosen || sheet.header.cells.get(next).is_none_or(|t| !t.is_empty()) {
        return Ok(());
    }
    match sheet
        .rows
        .iter()
        .find(|row| known.contains_key(row.cells[next].as_str()))
    {
        Some(row) => Err(sheet.error(row, "the row has more than a pair; put a list in one cell")),
        None => Ok(()),
    }
}

fn links(
    sheet: &Sheet,
    known: &RowsByName,
    ends: Ends,
    room: usize,
) -> Result<Vec<Link>, InputError> {
    let mut links = Vec::new();
    for row in &sheet.rows {
        let listed = |column: usize| {
            listed_rows(&row.cells[column], known).map_err(|cause| sheet.error(row, cause))
        };
        let earlier = listed(ends.before)?;
        let later = listed(ends.after)?;
        if links.len() + earlier.len() * later.len() > room {
            let cause = format!("the table is past the limit of {MAX_LINKS} relations");
            return Err(sheet.error(row, cause));
        }
        for &before in &earlier {
            links.extend(later.iter().map(|&after| Link {
                before,
                after,
                line: row.line,
            }));
        }
    }
    Ok(links)
}
