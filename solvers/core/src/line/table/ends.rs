//! Which columns of a table of precedence relations hold the earlier operations, and which the
//! later ones.

use super::cells::{self, RowsByName};
use super::choices;
use super::direction::{Claim, Direction};
use super::headers::{MAX_TITLE_BYTES, Meaning, direction_in};
use super::vocabulary::{Word, words};
use crate::input::{ColumnRole, ReadOptions, Row, Sheet};

const NO_PAIRS: &str = "expected pairs of operations, or a matrix with a column for each; name \
                        the columns of a pair with `--column before=COLUMN --column after=COLUMN`";

/// The columns of the earlier and of the later operations.
#[derive(Clone, Copy)]
pub(super) struct Ends {
    pub before: usize,
    pub after: usize,
    pub claim: Claim,
}

impl Ends {
    /// The user's choice, or else the titles', or else the only two columns in their order.
    pub(super) fn all(
        sheet: &Sheet,
        known: &RowsByName,
        options: &ReadOptions,
    ) -> Result<Vec<Self>, String> {
        let chosen = |role| -> Result<Vec<usize>, String> {
            let wanted = options.chosen(role);
            wanted
                .map(|wanted| choices::find(&sheet.header, wanted))
                .collect()
        };
        let before = chosen(ColumnRole::Before)?;
        let after = chosen(ColumnRole::After)?;
        if !before.is_empty() && !after.is_empty() {
            return Self::between(&before, &after);
        }
        let titled = Titles::of(&sheet.header).ends(sheet, known);
        let mut all = titled.or_else(|| Self::only_two(sheet)).ok_or(NO_PAIRS)?;
        // One chosen end settles the direction of the pairs that it is part of.
        for &column in before.iter().chain(&after) {
            if !all.iter().any(|ends| ends.has(column)) {
                return Err(NO_PAIRS.into());
            }
            for ends in all.iter_mut().filter(|ends| ends.has(column)) {
                if (ends.before == column) != before.contains(&column) {
                    if ends.claim == Claim::Chosen {
                        return Err("`--column` gives both columns of a pair one role".into());
                    }
                    std::mem::swap(&mut ends.before, &mut ends.after);
                }
                ends.claim = Claim::Chosen;
            }
        }
        Ok(all)
    }

    fn has(self, column: usize) -> bool {
        self.before == column || self.after == column
    }

    /// Several chosen columns of one end add up.
    fn between(earlier: &[usize], later: &[usize]) -> Result<Vec<Self>, String> {
        if earlier.len() > 1 && later.len() > 1 {
            return Err("`--column` may repeat `before` or `after`, but not both".into());
        }
        if earlier.iter().any(|column| later.contains(column)) {
            return Err(NO_PAIRS.into());
        }
        let claim = Claim::Chosen;
        let mut all = Vec::new();
        for &before in earlier {
            all.extend(later.iter().map(|&after| Self {
                before,
                after,
                claim,
            }));
        }
        Ok(all)
    }

    fn only_two(sheet: &Sheet) -> Option<Vec<Self>> {
        let mut filled: Vec<_> = (0..sheet.header.cells.len()).collect();
        filled.retain(|&column| sheet.rows.iter().any(|row| !row.cells[column].is_empty()));
        let [before, after] = filled[..] else {
            return None;
        };
        let claim = Claim::Leaning;
        Some(vec![Self {
            before,
            after,
            claim,
        }])
    }
}

/// A column whose title speaks of an order.
#[derive(Clone, Copy)]
struct End {
    column: usize,
    /// Whether it holds the earlier operation of a pair, and how surely.
    is_earlier: bool,
    claim: Claim,
    /// What it lists beside a column such as `Task`, if its title tells. `Before` does not.
    lists: Option<Direction>,
}

impl End {
    fn of(column: usize, title: &str) -> Option<Self> {
        let has = |class: Word| words(title).iter().any(|word| class.has(word));
        let (lists, claim) = match Meaning::of(title) {
            Some(Meaning::Relation(direction, claim)) if !Word::After.is(title) => {
                let is_earlier = direction == Direction::Predecessors;
                let lists = Some(direction);
                return Some(Self {
                    column,
                    is_earlier,
                    claim,
                    lists,
                });
            }
            Some(Meaning::Time(_) | Meaning::Station | Meaning::Unrelated) => return None,
            _ => (direction_in(title), Claim::Sure),
        };
        let is_earlier = if has(Word::EarlierEnd) || has(Word::LaterEnd) {
            has(Word::EarlierEnd)
        } else {
            lists? == Direction::Predecessors
        };
        Some(Self {
            column,
            is_earlier,
            claim,
            lists,
        })
    }

    /// As a list for the operation in the column `own`.
    fn beside(self, own: usize) -> Ends {
        let (is_earlier, claim) = match self.lists {
            Some(direction) => (direction == Direction::Predecessors, self.claim),
            None => (self.is_earlier, Claim::Unknown),
        };
        let (before, after) = if is_earlier {
            (self.column, own)
        } else {
            (own, self.column)
        };
        Ends {
            before,
            after,
            claim,
        }
    }
}

/// The columns of a header, by what their titles say.
#[derive(Default)]
pub(super) struct Titles {
    ends: Vec<End>,
    /// Under a title such as `Task`.
    operations: Vec<usize>,
    /// Under a title such as `ID`, which may also number the pairs.
    identifiers: Vec<usize>,
}

impl Titles {
    pub(super) fn of(header: &Row) -> Self {
        let mut titles = Self::default();
        for (column, title) in header.cells.iter().enumerate() {
            match Meaning::of(title) {
                _ if title.len() > MAX_TITLE_BYTES => {}
                Some(Meaning::Operation) => titles.operations.push(column),
                Some(Meaning::Identifier) => titles.identifiers.push(column),
                _ => titles.ends.extend(End::of(column, title)),
            }
        }
        titles
    }

    /// Whether they are those of precedence: `from` and `to`, or `task` and `predecessor`.
    pub(super) fn name_ends(&self) -> bool {
        let own_count = self.operations.len() + self.identifiers.len();
        self.pair().is_some()
            || (own_count == 1 && self.ends.len() == 1)
            || (own_count > 0 && self.are_lists())
    }

    fn are_lists(&self) -> bool {
        !self.ends.is_empty() && self.ends.iter().all(|end| end.lists.is_some())
    }

    fn pair(&self) -> Option<Ends> {
        let (earlier, later) = match self.ends[..] {
            [one, other] if one.is_earlier && !other.is_earlier => (one, other),
            [one, other] if other.is_earlier && !one.is_earlier => (other, one),
            _ => return None,
        };
        let is_sure = earlier.claim == Claim::Sure && later.claim == Claim::Sure;
        Some(Ends {
            before: earlier.column,
            after: later.column,
            claim: if is_sure { Claim::Sure } else { Claim::Leaning },
        })
    }

    /// Each row is a pair, or has an operation of its own with lists. `None` if that is unclear.
    fn ends(&self, sheet: &Sheet, known: &RowsByName) -> Option<Vec<Ends>> {
        let lists_beside = |own| Some(self.ends.iter().map(|end| end.beside(own)).collect());
        let mut own = [&self.operations[..], &self.identifiers[..]].concat();
        if let ([only], [_]) = (&own[..], &self.ends[..]) {
            return lists_beside(*only);
        }
        own.retain(|&column| self.may_own_the_lists(column, sheet, known));
        // A pair has both its ends, while the first operation has no predecessor.
        let has_empty_list = sheet.rows.iter().any(|row| {
            let mut lists = self.ends.iter().map(|end| &row.cells[end.column]);
            lists.any(|cell| cells::list(cell, known).is_empty())
        });
        let may_number_pairs =
            self.operations.is_empty() && self.pair().is_some() && !has_empty_list;
        match (&own[..], &self.operations[..]) {
            ([], []) => self.pair().map(|pair| vec![pair]),
            // `From` and `To` beside a running number are a pair, whatever the numbers are.
            (_, []) if !self.are_lists() && !has_empty_list => self.pair().map(|pair| vec![pair]),
            // If the names under `Task` have a slip, reading them shows it.
            ([only], _) | ([], [only]) if self.are_lists() && !may_number_pairs => {
                lists_beside(*only)
            }
            _ => None,
        }
    }

    /// Whether each cell of a column is an operation that its own row does not list.
    fn may_own_the_lists(&self, column: usize, sheet: &Sheet, known: &RowsByName) -> bool {
        sheet.rows.iter().all(|row| {
            let name = cells::name(&row.cells[column]);
            let mut lists = self.ends.iter().map(|end| &row.cells[end.column]);
            known.contains_key(name) && !lists.any(|cell| cells::list(cell, known).contains(&name))
        })
    }
}
