//! Columns that are left out, but may hold the times to plan with.

use super::columns::{Origin, Table};
use super::headers::{MAX_TITLE_BYTES, Meaning, TimeKind};
use super::time_choice::is_raw;
use super::units::Unit;
use super::vocabulary::{Word, words};
use crate::InputError;
use crate::input::{ColumnRole, Row, parse_number};

impl Table<'_> {
    /// Refuses a rival if the `chosen` title itself suggests that there are other times, as
    /// `Normal time`, `Min` and `Time A` do. Otherwise a rival gets a warning.
    pub(super) fn check_rivals(&mut self, chosen: usize, kind: TimeKind) -> Result<(), InputError> {
        let mut rivals: Vec<_> = (0..self.columns.len()).collect();
        rivals.retain(|&column| {
            let described = self.columns[column];
            let is_left_out = described.role.is_none() && described.origin == Origin::Title;
            is_left_out
                && self.title(column).len() <= MAX_TITLE_BYTES
                && self.holds_times(column)
                && self.is_rival(column, chosen, kind)
                && !self.have_same_times(column, chosen)
        });
        let Some(&first) = rivals.first() else {
            return Ok(());
        };
        let is_mean = |&column: &usize| {
            self.columns[column].meaning == Some(Meaning::Statistic(TimeKind::Mean))
        };
        let is_one_of_several = model(self.title(chosen)).is_some() || rivals.iter().any(is_mean);
        if is_raw(kind) || kind == TimeKind::Normal || is_one_of_several {
            rivals.insert(0, chosen);
            return Err(self.undecided(ColumnRole::Time, &rivals));
        }
        self.warnings.push(format!(
            "the times are those of {}, and not of {}; confirm it with {}, or choose as with {}",
            self.label(chosen),
            self.labels(&rivals),
            self.flag(ColumnRole::Time, chosen),
            self.flag(ColumnRole::Time, first)
        ));
        Ok(())
    }

    /// Whether a `column` of numbers may be meant in place of the `chosen` one, of this `kind`.
    fn is_rival(&self, column: usize, chosen: usize, kind: TimeKind) -> bool {
        let title = self.title(column);
        let has = |class: Word| words(title).iter().any(|word| class.has(word));
        let is_other_model = match (model(title), model(self.title(chosen))) {
            (Some(own), Some(other)) => own != other,
            _ => false,
        };
        let names_time = has(Word::Time) || has(Word::StandardMinutes);
        let is_standard = has(Word::Standard) || has(Word::StandardMinutes);
        let may_replace = names_time && (kind != TimeKind::Standard || is_standard);
        // Without `Max`, this is taken for minutes, but may yet be the least time.
        let is_bare_min = kind != TimeKind::Lower && words(self.title(chosen)) == ["min"];
        match self.columns[column].meaning {
            Some(Meaning::Time(own)) => {
                let is_plain = matches!(own, TimeKind::Plain | TimeKind::MinutesOrLower);
                is_plain || (is_other_model && !is_raw(own))
            }
            Some(Meaning::Statistic(TimeKind::Mean)) => is_bare_min,
            Some(Meaning::Statistic(TimeKind::Standard | TimeKind::StandardOrDeviation)) => {
                kind == TimeKind::Normal
            }
            Some(Meaning::Unrelated) => may_replace && has(Word::Including),
            Some(_) => false,
            None => {
                let has_range =
                    kind == TimeKind::Lower && self.column(ColumnRole::UpperTime).is_some();
                let is_middle = (has_range || is_bare_min) && self.is_within_range(column, chosen);
                may_replace || is_other_model || is_middle
            }
        }
    }

    /// Whether most cells of a column may lie between the `lower` and the upper times.
    fn is_within_range(&self, column: usize, lower: usize) -> bool {
        let upper = self.column(ColumnRole::UpperTime);
        let is_ordered = |row: &Row, less: usize, more: usize| match [less, more]
            .map(|column| parse_number(&row.cells[column]).ok())
        {
            [Some(less), Some(more)] => less <= more,
            _ => true,
        };
        let within = self.body().iter().filter(|row| {
            is_ordered(row, lower, column)
                && upper.is_none_or(|upper| is_ordered(row, column, upper))
        });
        2 * within.count() > self.body().len()
    }

    /// Whether the choice between two columns makes no difference, as in a bilingual table.
    pub(super) fn have_same_times(&self, one: usize, other: usize) -> bool {
        let units_agree = match (self.title_unit(one), self.title_unit(other)) {
            (Some(unit), Some(other_unit)) => unit == other_unit,
            _ => true,
        };
        let mut rows = self.sheet.rows.iter();
        units_agree && rows.all(|row| row.cells[one] == row.cells[other])
    }
}

/// The letter or number that tells one model's time from another's, as in `Time B` or `Time 2`.
fn model(title: &str) -> Option<String> {
    // The letter before an apostrophe is an article, as in `temps d'exécution`.
    let after_articles = title.rsplit(['\'', '’']).next()?;
    let is_letter =
        |word: &String| word.len() == 1 && Unit::of_word(word).is_none() && !Word::Time.has(word);
    let digits: String = title.chars().filter(char::is_ascii_digit).collect();
    let letter = words(after_articles).into_iter().rfind(is_letter);
    letter.or((!digits.is_empty()).then_some(digits))
}
