//! Which of several columns gives the times.

use super::columns::{Origin, Table};
use super::headers::{Meaning, TimeKind};
use super::units::is_time;
use super::vocabulary::{Word, words};
use crate::InputError;
use crate::input::ColumnRole;

/// A column whose title says that it holds times.
#[derive(Clone, Copy)]
struct Candidate {
    column: usize,
    kind: TimeKind,
}

/// A time that is not yet fit to plan with.
pub(super) fn is_raw(kind: TimeKind) -> bool {
    matches!(kind, TimeKind::Observed | TimeKind::Lower)
}

impl Table<'_> {
    /// Of several columns of times, leaves the role to the standard one, or else to the only one
    /// that is not raw.
    pub(super) fn choose_time(&mut self) -> Result<(), InputError> {
        self.mark_least_times();
        if self.is_chosen(ColumnRole::Time) {
            return Ok(());
        }
        let candidates = self.time_candidates();
        let with_kind = |wanted: fn(TimeKind) -> bool| -> Vec<Candidate> {
            let all = candidates.iter().copied();
            all.filter(|one| wanted(one.kind)).collect()
        };
        let standard = with_kind(|kind| kind == TimeKind::Standard);
        let usable = with_kind(|kind| !is_raw(kind));
        let mut ranks = [&standard, &usable, &candidates].into_iter();
        let Some(best) = ranks.find(|rank| !rank.is_empty()) else {
            return Ok(());
        };
        let chosen = best[0];
        if !best
            .iter()
            .all(|one| self.have_same_times(one.column, chosen.column))
        {
            let columns: Vec<_> = candidates.iter().map(|one| one.column).collect();
            return Err(self.undecided(ColumnRole::Time, &columns));
        }
        for column in &mut self.columns {
            column.role.take_if(|role| *role == ColumnRole::Time);
        }
        self.assign(chosen.column, ColumnRole::Time, Origin::Title);
        self.check_rivals(chosen.column, chosen.kind)
    }

    /// `Min` is the least time, and no unit, beside `Max`. So is `Time (min)` beside `Time (max)`,
    /// or beside both a middle and an upper time.
    fn mark_least_times(&mut self) {
        let mut upper_titles = Vec::new();
        let mut has_middle = false;
        for (column, described) in self.columns.iter().enumerate() {
            match described.meaning {
                Some(Meaning::UpperTime) => upper_titles.push(words(self.title(column))),
                Some(Meaning::Time(kind) | Meaning::Statistic(kind)) => {
                    let is_middle = matches!(kind, TimeKind::Mean | TimeKind::Standard);
                    has_middle |= is_middle && self.holds_times(column);
                }
                _ => {}
            }
        }
        for column in 0..self.columns.len() {
            if self.columns[column].meaning != Some(Meaning::Time(TimeKind::MinutesOrLower)) {
                continue;
            }
            let own = words(self.title(column));
            let ends_range = |upper: &Vec<String>| {
                has_middle || own == ["min"] || are_ends_of_range(&own, upper)
            };
            if upper_titles.iter().any(ends_range) {
                self.columns[column].meaning = Some(Meaning::Time(TimeKind::Lower));
            }
        }
    }

    fn time_candidates(&self) -> Vec<Candidate> {
        let mut titled = Vec::new();
        let mut statistics = Vec::new();
        for (column, described) in self.columns.iter().enumerate() {
            match described.meaning {
                _ if described.origin != Origin::Title => {}
                Some(Meaning::Time(kind)) => titled.push(Candidate { column, kind }),
                Some(Meaning::Statistic(TimeKind::StandardOrDeviation)) => {}
                Some(Meaning::Statistic(kind)) if self.holds_times(column) => {
                    statistics.push(Candidate { column, kind });
                }
                _ => {}
            }
        }
        // A column without a single time is no rival.
        if titled.iter().any(|one| self.has_a_time(one.column)) {
            titled.retain(|one| self.has_a_time(one.column));
        }
        if titled.iter().all(|one| is_raw(one.kind)) {
            titled.extend(statistics);
        }
        // Beside a mean or a plain time, `std` may be its deviation.
        let may_have_deviation = titled.iter().any(|one| {
            matches!(
                one.kind,
                TimeKind::Mean | TimeKind::Plain | TimeKind::MinutesOrLower
            )
        });
        for one in &mut titled {
            if one.kind == TimeKind::StandardOrDeviation && !may_have_deviation {
                one.kind = TimeKind::Standard;
            }
        }
        titled.sort_by_key(|one| one.column);
        titled
    }

    fn has_a_time(&self, column: usize) -> bool {
        self.sheet
            .rows
            .iter()
            .any(|row| is_time(&row.cells[column]))
    }

    /// A raw time may not be the one to plan with, if other numbers are left out. A problem that
    /// has `needed` the upper times plans with both ends of the range.
    pub(super) fn warn_of_raw_time(&mut self, time_column: usize, needed: &[ColumnRole]) {
        let described = self.columns[time_column];
        let (Some(Meaning::Time(kind) | Meaning::Statistic(kind)), Origin::Title) =
            (described.meaning, described.origin)
        else {
            return;
        };
        let is_unused = |role: Option<ColumnRole>| match role {
            Some(role) => role == ColumnRole::UpperTime && !needed.contains(&role),
            None => true,
        };
        let leaves_numbers = (0..self.columns.len())
            .any(|column| is_unused(self.columns[column].role) && self.holds_times(column));
        if is_raw(kind) && leaves_numbers {
            self.warnings.push(format!(
                "the times of {} are least or observed ones, and other numbers are left out; \
                 confirm it with {}, or choose another column",
                self.label(time_column),
                self.flag(ColumnRole::Time, time_column)
            ));
        }
    }
}

/// Whether two titles differ only in that one has `min` where the other has a word such as `max`.
fn are_ends_of_range(lower: &[String], upper: &[String]) -> bool {
    let mut pairs = lower.iter().zip(upper);
    lower.len() == upper.len()
        && pairs.all(|(one, other)| one == other || (one == "min" && Word::Upper.has(other)))
}
