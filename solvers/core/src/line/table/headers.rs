//! What the title of a column says that it holds.

use super::direction::{Claim, Direction};
use super::units::{UNIT_WORDS, Unit};
use super::vocabulary::{Word, words};
use crate::input::ColumnRole;

/// A longer cell is a note and no title, and is not worth the time to look up its words.
pub(super) const MAX_TITLE_BYTES: usize = 200;

/// The words that tell one time from another. Of several in a title, the first here counts: an
/// `average observed time` is an observed one.
const KINDS_OF_TIME: [(Word, TimeKind); 7] = [
    (Word::Lower, TimeKind::Lower),
    (Word::Observed, TimeKind::Observed),
    (Word::Standard, TimeKind::Standard),
    (Word::StandardMinutes, TimeKind::Standard),
    (Word::Normal, TimeKind::Normal),
    (Word::StandardOrDeviation, TimeKind::StandardOrDeviation),
    (Word::Mean, TimeKind::Mean),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Meaning {
    /// Names under a title such as `Task`.
    Operation,
    /// Names under a title such as `ID`.
    Identifier,
    Time(TimeKind),
    /// A title such as `Average`, which does not say of what.
    Statistic(TimeKind),
    UpperTime,
    Relation(Direction, Claim),
    Uncertain,
    Station,
    CycleTime,
    /// A running number, which may serve as a name.
    Ordinal,
    /// Known to be none of these, such as a cost.
    Unrelated,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum TimeKind {
    Standard,
    StandardOrDeviation,
    Plain,
    /// `Time (min)` may be in minutes, or the least time.
    MinutesOrLower,
    Mean,
    Normal,
    Observed,
    Lower,
}

impl Meaning {
    /// `None` if the title's words do not tell.
    pub(super) fn of(title: &str) -> Option<Self> {
        if title.is_empty() || title.len() > MAX_TITLE_BYTES {
            return None;
        }
        Title::new(title).meaning()
    }

    pub(super) fn role(self) -> Option<ColumnRole> {
        match self {
            Self::Operation | Self::Identifier => Some(ColumnRole::Operation),
            Self::Time(_) => Some(ColumnRole::Time),
            Self::UpperTime => Some(ColumnRole::UpperTime),
            Self::Relation(direction, _) => Some(direction.role()),
            Self::Uncertain => Some(ColumnRole::Uncertain),
            Self::Station => Some(ColumnRole::Station),
            Self::CycleTime => Some(ColumnRole::CycleTime),
            Self::Statistic(_) | Self::Ordinal | Self::Unrelated => None,
        }
    }
}

/// What a title such as `Next` or `Comes after` says of a column whose cells are operations. Such
/// everyday words stand over other cells too, so they give no column a role.
pub(super) fn direction_in(title: &str) -> Option<Direction> {
    use Word::{After, Before, Happens, Identifier, Next, Operation, Prior};
    if title.len() > MAX_TITLE_BYTES {
        return None;
    }
    let title = Title::new(title);
    let says = |word| title.has(Happens) && title.means(word, &[Happens]);
    if says(After) || title.means(Prior, &[Operation, Identifier]) {
        Some(Direction::Predecessors)
    } else if says(Before) || title.means(Next, &[Operation, Identifier]) {
        Some(Direction::Successors)
    } else {
        None
    }
}

/// The title of a column, taken apart.
struct Title<'a> {
    text: &'a str,
    /// All the words before the first bracket.
    written: Vec<String>,
    /// What follows that bracket.
    remark: &'a str,
    /// The words that bear on the meaning.
    keywords: Vec<String>,
}

impl<'a> Title<'a> {
    fn new(text: &'a str) -> Self {
        let (name, remark) = text.split_once(['(', '[']).unwrap_or((text, ""));
        let written = words(name);
        let mut keywords = written.clone();
        keywords.retain(|word| !Word::Filler.has(word));
        // Most remarks in brackets say nothing of the meaning, but `time (max)` does.
        let remark_words = words(remark).into_iter();
        keywords.extend(remark_words.filter(|word| Word::Upper.has(word)));
        Self {
            text,
            written,
            remark,
            keywords,
        }
    }

    /// The first meaning that fits.
    fn meaning(&self) -> Option<Meaning> {
        use Word::{Cycle, Identifier, KindOfStation, Operation, Station, Time, Uncertain};
        if self.is_count() {
            Some(Meaning::Unrelated)
        } else if let Some(relation) = self.relation() {
            Some(relation)
        } else if self.means(Uncertain, &[Operation, Time]) {
            Some(Meaning::Uncertain)
        } else if self.means(Cycle, &[&[Time], &UNIT_WORDS[..]].concat()) {
            Some(Meaning::CycleTime)
        } else if self.is_upper_time() {
            Some(Meaning::UpperTime)
        } else if let Some(time) = self.time() {
            Some(time)
        } else if self.means(Station, &[KindOfStation, Identifier]) {
            Some(Meaning::Station)
        } else if self.means(Operation, &[Identifier]) {
            Some(Meaning::Operation)
        } else if self.means(Identifier, &[]) {
            Some(Meaning::Identifier)
        } else if self.has(Word::Ordinal) {
            Some(Meaning::Ordinal)
        } else {
            self.has(Word::Unrelated).then_some(Meaning::Unrelated)
        }
    }

    /// `Number of predecessors` and `# successors` list no operations.
    fn is_count(&self) -> bool {
        let written: Vec<_> = self.written.iter().map(String::as_str).collect();
        match written[..] {
            ["number" | "no" | "#", "of", ..] => true,
            ["#" | "num", ..] if self.relation().is_some() => true,
            // `Nombre` is a count in French and a name in Spanish, so the cells must tell.
            ["nombre", ..] if self.relation().is_none() => false,
            _ => self.has(Word::Count),
        }
    }

    /// Whether the column lists predecessors or successors, and how surely the title says so.
    fn relation(&self) -> Option<Meaning> {
        // `Previous station` and `Dependency type` list no operations.
        if self.has(Word::Station) || self.has(Word::Time) || self.has(Word::Attribute) {
            return None;
        }
        let (mut direction, mut claim) = self.relation_word()?;
        let is_turned = self
            .written
            .last()
            .is_some_and(|last| Word::Turning.has(last));
        if is_turned && !self.has(Word::VerbWithDe) {
            direction = direction.reversed();
        }
        if self.has(Word::Relative) {
            let is_verb = [Word::Precedes, Word::Precede, Word::Follows, Word::Follow]
                .into_iter()
                .any(|verb| self.has(verb));
            if is_verb && !self.has(Word::Subject) {
                direction = direction.reversed();
            }
            claim = Claim::Leaning;
        }
        Some(Meaning::Relation(direction, claim))
    }

    /// What the title's chief word says by itself.
    fn relation_word(&self) -> Option<(Direction, Claim)> {
        use Direction::{Predecessors, Successors};
        if self.has(Word::Predecessors) || self.has(Word::Follows) {
            Some((Predecessors, Claim::Sure))
        } else if self.has(Word::Successors) || self.has(Word::Precedes) {
            Some((Successors, Claim::Sure))
        } else if self.has(Word::Precede) {
            // Without its accents, this is both `précédé par` and `précède`.
            let is_passive = self
                .written
                .iter()
                .any(|word| word == "par" || word == "de");
            let lowered = self.text.to_lowercase();
            if is_passive || lowered.contains("précédé") {
                Some((Predecessors, Claim::Sure))
            } else if lowered.contains("précède") {
                Some((Successors, Claim::Sure))
            } else {
                Some((Successors, Claim::Leaning))
            }
        } else if self.has(Word::Follow) || self.means(Word::After, &[]) {
            Some((Predecessors, Claim::Leaning))
        } else {
            None
        }
    }

    /// `Max` and `Max (s)` are upper times, and `Max (kg)` is none.
    fn is_upper_time(&self) -> bool {
        let has_unit = Unit::in_title(self.remark).is_some();
        let may_be_time = self.has(Word::Time) || self.remark.is_empty() || has_unit;
        may_be_time && self.has(Word::Upper) && self.has_only_words_of_times()
    }

    fn time(&self) -> Option<Meaning> {
        if !self.has_only_words_of_times() {
            return None;
        }
        let kind = self.kind_of_time();
        // A column `Day` is more likely a date.
        let is_short_unit = |word: &String| Unit::of_word(word).is_some_and(Unit::is_short);
        let is_unit = !self.keywords.is_empty() && self.keywords.iter().all(is_short_unit);
        if self.has(Word::Time) || self.has(Word::StandardMinutes) || is_unit {
            Some(Meaning::Time(kind))
        } else if KINDS_OF_TIME.iter().any(|&(word, _)| self.has(word)) {
            Some(Meaning::Statistic(kind))
        } else {
            None
        }
    }

    /// A lone letter tells one model's time from another's, as in `Time B`.
    fn has_only_words_of_times(&self) -> bool {
        use Word::{Bound, Operation, Plain, Time, Upper};
        let mut classes = vec![Time, Plain, Operation, Upper];
        if self.has(Upper) || self.has(Word::Lower) {
            classes.push(Bound);
        }
        classes.extend(UNIT_WORDS);
        classes.extend(KINDS_OF_TIME.map(|(word, _)| word));
        let names_time = self
            .keywords
            .iter()
            .any(|word| word.len() > 1 && Time.has(word))
            || self.has(Word::StandardMinutes);
        self.keywords.iter().all(|word| {
            (names_time && word.len() == 1) || classes.iter().any(|class| class.has(word))
        })
    }

    fn kind_of_time(&self) -> TimeKind {
        let all = words(self.text);
        // `Time (standard deviation)` is no standard time.
        if all.iter().any(|word| Word::Unrelated.has(word)) {
            return TimeKind::Plain;
        }
        for (class, kind) in KINDS_OF_TIME {
            if all.iter().any(|word| class.has(word)) {
                return kind;
            }
        }
        let has_unit = Unit::in_title(self.remark).is_some();
        match all.iter().position(|word| word == "min") {
            Some(0) if self.has(Word::Time) || has_unit => TimeKind::Lower,
            Some(_) => TimeKind::MinutesOrLower,
            None => TimeKind::Plain,
        }
    }

    fn has(&self, class: Word) -> bool {
        self.keywords.iter().any(|word| class.has(word))
    }

    /// Whether a keyword is of the `needed` class, and each of the others is too or is `allowed`.
    fn means(&self, needed: Word, allowed: &[Word]) -> bool {
        let mut others = self.keywords.iter().filter(|word| !needed.has(word));
        self.has(needed) && others.all(|word| allowed.iter().any(|class| class.has(word)))
    }
}
