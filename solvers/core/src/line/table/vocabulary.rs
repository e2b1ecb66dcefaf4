//! The classes of the words in `vocabulary.toml`.

use std::collections::{BTreeMap, HashMap};
use std::sync::LazyLock;

use serde::Deserialize;

use crate::input::folded;

/// What a word says. One word may be of several classes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Word {
    /// Says nothing of what a column holds.
    Filler,

    Second,
    Minute,
    Hour,
    Millisecond,
    Centiminute,
    Tmu,
    Dmh,
    Day,
    Week,

    Operation,
    Identifier,

    Time,
    /// The garment trade's standard time, which is in minutes.
    StandardMinutes,
    /// Goes with a time, and leaves it the usual one.
    Plain,
    Standard,
    StandardOrDeviation,
    Mean,
    /// A time that is rated, but has no allowances yet.
    Normal,
    Observed,
    Lower,
    Upper,
    /// May go with [`Word::Upper`] and [`Word::Lower`].
    Bound,
    /// Makes a time include something, as in `time with allowance`.
    Including,

    Predecessors,
    Successors,
    /// A verb that says of the row's operation that it comes first.
    Precedes,
    /// A verb that says of the row's operation that it comes later.
    Follows,
    /// Like [`Word::Precedes`], in a form that leaves open whom it speaks of.
    Precede,
    /// Like [`Word::Follows`], in a form that leaves open whom it speaks of.
    Follow,
    /// Means predecessors only as the whole title.
    After,
    Before,
    /// Makes [`Word::After`] and [`Word::Before`] speak of the row's operation: `comes after`.
    Happens,
    /// Means successors, if the cells are operations.
    Next,
    /// Means predecessors, if the cells are operations.
    Prior,
    /// Makes the listed operations the subject of the verb, as in `tasks that precede`.
    Relative,
    /// Makes the row's operation the subject again, as in `tasks that it precedes`.
    Subject,
    /// As the last word, turns a relation round: `predecessor of` lists successors.
    Turning,
    /// Its `de` does not turn a relation round, as in `dépend de`.
    VerbWithDe,
    Count,

    Uncertain,
    Station,
    /// May go with [`Word::Station`].
    KindOfStation,
    Cycle,
    /// A column under it gives neither times nor precedence, whatever its cells look like.
    Unrelated,
    /// Beside a word for a relation, it makes the column say something about relations.
    Attribute,
    /// A running number.
    Ordinal,

    /// The titles of a table of pairs.
    EarlierEnd,
    LaterEnd,
    /// Names a sheet of precedence relations.
    Arcs,
    /// Names a sheet without saying what it is about.
    Sheet,

    /// One of these is enough to name a summary row.
    Summary,
    /// Names a summary row only with another such word, or with a [`Word::Summary`].
    PartOfSummary,

    /// Whole cells.
    Nothing,
    Yes,
    No,
    Removed,
    New,
}

/// Of two joined words, the longer has at least so many letters. With fewer, `note` would be `no`
/// and `te`.
const LONGER_PART_LETTERS: usize = 4;

static CLASSES: LazyLock<HashMap<String, Vec<Word>>> = LazyLock::new(|| {
    let by_class: BTreeMap<Word, BTreeMap<String, String>> =
        toml::from_str(include_str!("vocabulary.toml")).expect("the vocabulary is valid");
    let mut classes: HashMap<_, Vec<_>> = HashMap::new();
    for (class, languages) in by_class {
        for word in languages.values().flat_map(|list| list.split_whitespace()) {
            classes.entry(word.to_owned()).or_default().push(class);
        }
    }
    classes
});

impl Word {
    /// `word` must be in lower case and without accents.
    pub(super) fn has(self, word: &str) -> bool {
        CLASSES.get(word).is_some_and(|all| all.contains(&self))
    }

    /// Whether a whole cell is a word of this class.
    pub(super) fn is(self, cell: &str) -> bool {
        self.has(&plain(cell))
    }
}

/// As the vocabulary spells it. Turkish `ı` has no accent to drop.
pub(super) fn plain(text: &str) -> String {
    folded(text).replace('ı', "i")
}

/// The words of a title as the vocabulary spells them. Joined ones are taken apart: `TaskID`,
/// `tasktime`, `Vorgangsdauer`.
pub(super) fn words(title: &str) -> Vec<String> {
    let mut words = Vec::new();
    let unaccented: String = title.chars().flat_map(unaccented).collect();
    for written in unaccented.split(|c: char| !c.is_ascii_alphanumeric() && c != '#') {
        // `Pred3` is one of several columns.
        let written = written.trim_end_matches(|c: char| c.is_ascii_digit());
        let whole = written.to_ascii_lowercase();
        if CLASSES.contains_key(&whole) {
            words.push(whole);
            continue;
        }
        for part in at_capitals(written) {
            let part = part.to_ascii_lowercase();
            match compound(&part) {
                Some(parts) => words.extend(parts.map(str::to_owned)),
                None => words.push(part),
            }
        }
    }
    words
}

/// Like [`plain`], but a capital stays one.
fn unaccented(character: char) -> Vec<char> {
    let mut text = plain(character.encode_utf8(&mut [0; 4]));
    if character.is_uppercase() {
        text.make_ascii_uppercase();
    }
    text.chars().collect()
}

/// Splits an ASCII word before each capital that follows a small letter.
fn at_capitals(word: &str) -> Vec<&str> {
    let mut parts = Vec::new();
    let mut start = 0;
    for (position, [before, after]) in (1..).zip(word.as_bytes().array_windows()) {
        if before.is_ascii_lowercase() && after.is_ascii_uppercase() {
            parts.push(&word[start..position]);
            start = position;
        }
    }
    if start < word.len() {
        parts.push(&word[start..]);
    }
    parts
}

/// The two known words that make up an unknown ASCII one. German may put an `s` between them.
fn compound(word: &str) -> Option<[&str; 2]> {
    if CLASSES.contains_key(word) {
        return None;
    }
    let is_part =
        |part: &str| part.len() > 1 && CLASSES.contains_key(part) && !Word::Filler.has(part);
    for position in 1..word.len() {
        let (first, second) = word.split_at(position);
        for first in [first, first.strip_suffix('s').unwrap_or(first)] {
            let is_long = first.len().max(second.len()) >= LONGER_PART_LETTERS;
            if is_long && is_part(first) && is_part(second) {
                return Some([first, second]);
            }
        }
    }
    None
}
