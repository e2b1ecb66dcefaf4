//! Which of several columns gives the times.

use super::columns::{Origin, Table};
use super::headers::{MAX_TITLE_BYTES, Meaning, TimeKind};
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
fn is_raw(kind: TimeKind) -> bool {
    matches!(kind, TimeKind::Observed | TimeKind::Lower)
}

impl Table<'_> {
    /// Of several columns of times, leaves the role to the standard one, or else to the only one
    /// that is not raw.
    pub(super) fn choose_time(&mut self) -> Result<(), InputError> {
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
        let chosen = match (&candidates[..], &standard[..], &usable[..]) {
            ([], ..) => return Ok(()),
            ([only], ..) | (_, [only], _) | (_, [], [only]) => *only,
            _ => {
                let columns: Vec<_> = candidates.iter().map(|one| one.column).collect();
                return Err(self.undecided(ColumnRole::Time, &columns));
            }
        };
        for column in &mut self.columns {
            column.role.take_if(|role| *role == ColumnRole::Time);
        }
        self.assign(chosen.column, ColumnRole::Time, Origin::Title);
        if is_raw(chosen.kind) {
            self.check_no_other_time(chosen.column)?;
        }
        Ok(())
    }

    /// Beside a raw time, a title such as `Adjusted time` may be that of the time to plan with.
    fn check_no_other_time(&self, raw: usize) -> Result<(), InputError> {
        let mut columns = self.free_columns();
        columns.retain(|&column| {
            let title = self.title(column);
            let names_time = || words(title).iter().any(|word| Word::Time.has(word));
            title.len() <= MAX_TITLE_BYTES && names_time() && self.holds_times(column)
        });
        if columns.is_empty() {
            return Ok(());
        }
        columns.insert(0, raw);
        Err(self.undecided(ColumnRole::Time, &columns))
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
        let is_middle = |one: &Candidate| matches!(one.kind, TimeKind::Mean | TimeKind::Standard);
        let is_range = self.column(ColumnRole::UpperTime).is_some()
            && titled.iter().chain(&statistics).any(is_middle);
        for one in &mut titled {
            if one.kind == TimeKind::MinutesOrLower && is_range {
                one.kind = TimeKind::Lower;
            }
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
