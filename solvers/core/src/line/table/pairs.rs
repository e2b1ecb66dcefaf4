//! A table of precedence relations: two columns, with an operation or a list in each.

use super::cells::{self, RowsByName};
use super::choices;
use super::direction::{Claim, Direction, Link, Order, Verdict};
use super::headers::{MAX_TITLE_BYTES, Meaning};
use super::relations::{BY_ORDER, Precedence, listed_rows};
use super::vocabulary::{Word, words};
use crate::InputError;
use crate::input::{ColumnRole, ReadOptions, Row, Sheet};

/// Lists in both columns multiply, so a small file could ask for any memory.
const MAX_LINKS: usize = 10_000_000;

/// The columns of the earlier and of the later operations.
#[derive(Clone, Copy)]
pub(super) struct Ends {
    before: usize,
    after: usize,
    claim: Claim,
}

impl Ends {
    /// The columns whose titles say so: `from` and `to`, or `task` and `predecessor`.
    pub(super) fn by_titles(header: &Row) -> Option<Self> {
        let mut earlier = Vec::new();
        let mut later = Vec::new();
        let mut own = Vec::new();
        let mut claim = Claim::Sure;
        for (column, title) in header.cells.iter().enumerate() {
            if title.len() > MAX_TITLE_BYTES {
                continue;
            }
            let has = |class: Word| words(title).iter().any(|word| class.has(word));
            match Meaning::of(title) {
                Some(Meaning::Relation(direction, said)) if !Word::After.is(title) => {
                    if said != Claim::Sure {
                        claim = said;
                    }
                    match direction {
                        Direction::Predecessors => earlier.push(column),
                        Direction::Successors => later.push(column),
                    }
                }
                Some(Meaning::Operation | Meaning::Identifier) => own.push(column),
                Some(Meaning::Time(_) | Meaning::Station | Meaning::Unrelated) => {}
                _ if has(Word::EarlierEnd) => earlier.push(column),
                _ if has(Word::LaterEnd) => later.push(column),
                _ => {}
            }
        }
        // Beside `task`, a lone `before` or `after` may speak of either operation.
        let beside_own = |column: usize| match Meaning::of(&header.cells[column]) {
            Some(Meaning::Relation(_, Claim::Sure)) => claim,
            _ => Claim::Unknown,
        };
        let (before, after, claim) = match (&earlier[..], &later[..], &own[..]) {
            (&[before], &[after], _) => (before, after, claim),
            (&[before], [], &[after]) => (before, after, beside_own(before)),
            ([], &[after], &[before]) => (before, after, beside_own(after)),
            _ => return None,
        };
        Some(Self {
            before,
            after,
            claim,
        })
    }

    /// The user's choice, or else the titles', or else the only two columns in their order.
    fn of(sheet: &Sheet, options: &ReadOptions) -> Result<Self, String> {
        let header = &sheet.header;
        let chosen = |role| {
            let wanted = options.chosen(role).last();
            wanted
                .map(|wanted| choices::find(header, wanted))
                .transpose()
        };
        let titled = Self::by_titles(header);
        let mut filled: Vec<_> = (0..header.cells.len()).collect();
        filled.retain(|&column| sheet.rows.iter().any(|row| !row.cells[column].is_empty()));
        let pair = match (titled, &filled[..]) {
            (Some(ends), _) => Some([ends.before, ends.after]),
            (None, &[first, second]) => Some([first, second]),
            _ => None,
        };
        let other = |column: usize| match pair? {
            [first, second] if first == column => Some(second),
            [first, second] if second == column => Some(first),
            _ => None,
        };
        let (before, after, claim) = match (chosen(ColumnRole::Before)?, chosen(ColumnRole::After)?)
        {
            (Some(before), Some(after)) => (Some(before), Some(after), Claim::Chosen),
            (Some(before), None) => (Some(before), other(before), Claim::Chosen),
            (None, Some(after)) => (other(after), Some(after), Claim::Chosen),
            (None, None) => {
                let claim = titled.map_or(Claim::Leaning, |ends| ends.claim);
                (pair.map(|pair| pair[0]), pair.map(|pair| pair[1]), claim)
            }
        };
        match (before, after) {
            (Some(before), Some(after)) if before != after => Ok(Self {
                before,
                after,
                claim,
            }),
            _ => Err(
                "expected pairs of operations, or a matrix with a column for each; name the \
                      columns of a pair with `--column before=COLUMN --column after=COLUMN`"
                    .into(),
            ),
        }
    }
}

pub(super) fn read(
    sheet: &Sheet,
    known: &RowsByName,
    options: &ReadOptions,
) -> Result<Precedence, InputError> {
    let header = &sheet.header;
    let mut ends = Ends::of(sheet, options).map_err(|cause| sheet.error(header, cause))?;
    check_no_further_names(sheet, known, ends)?;
    let mut links = links(sheet, known, ends)?;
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
        "precedence from pairs, {} before {}{ending}",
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
            let meaning = Meaning::of(&sheet.header.cells[column]);
            matches!(meaning, Some(Meaning::Relation(..)))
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

fn links(sheet: &Sheet, known: &RowsByName, ends: Ends) -> Result<Vec<Link>, InputError> {
    let mut links = Vec::new();
    for row in &sheet.rows {
        let listed = |column: usize| {
            listed_rows(&row.cells[column], known).map_err(|cause| sheet.error(row, cause))
        };
        let earlier = listed(ends.before)?;
        let later = listed(ends.after)?;
        if links.len() + earlier.len() * later.len() > MAX_LINKS {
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
