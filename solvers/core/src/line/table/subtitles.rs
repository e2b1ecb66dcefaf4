//! A header's second row, of units or of kinds of time such as `min`, `avg` and `max`.

use super::columns::{Origin, Table};
use super::headers::Meaning;
use super::units::{Unit, is_clock_pattern};

impl Table<'_> {
    /// Joins the first row to the titles if it says more of one of these columns of times.
    pub(super) fn take_subtitles(&mut self, time_columns: &[usize]) {
        let Some(first) = self.sheet.rows.first() else {
            return;
        };
        let describes_time = |&column: &usize| is_subtitle(&first.cells[column]);
        let has_digits = first.cells.concat().contains(char::is_numeric);
        if has_digits || !time_columns.iter().any(describes_time) {
            return;
        }
        let subtitles = self.sheet.rows.remove(0).cells;
        // A title of times also stands over the untitled columns to its right.
        let mut time_title = None;
        for (column, subtitle) in subtitles.iter().enumerate() {
            let own = self.title(column).to_owned();
            if !own.is_empty() {
                time_title = time_columns.contains(&column).then(|| own.clone());
            }
            // A cell that is merged over both rows repeats the title.
            if subtitle.is_empty() || *subtitle == own {
                continue;
            }
            let title = format!("{} {subtitle}", time_title.as_ref().unwrap_or(&own));
            self.sheet.header.cells[column] = title.trim().to_owned();
            if time_title.is_some() && is_subtitle(subtitle) {
                self.reread_title(column);
            }
        }
    }

    /// A column keeps its role if the user gave it, or if its longer title is unknown.
    fn reread_title(&mut self, column: usize) {
        if self.columns[column].origin != Origin::Title {
            return;
        }
        if let Some(meaning) = Meaning::of(self.title(column)) {
            self.columns[column].meaning = Some(meaning);
            self.columns[column].role = meaning.role().filter(|&role| !self.is_chosen(role));
        }
    }

    /// The columns whose titles say that they hold times.
    pub(super) fn titled_times(&self) -> Vec<usize> {
        let mut columns: Vec<_> = (0..self.columns.len()).collect();
        columns.retain(|&column| matches!(self.columns[column].meaning, Some(Meaning::Time(_))));
        columns
    }
}

fn is_subtitle(cell: &str) -> bool {
    let is_kind = matches!(
        Meaning::of(cell),
        Some(Meaning::Statistic(_) | Meaning::UpperTime)
    );
    is_kind || Unit::in_title(cell).is_some() || is_clock_pattern(cell)
}
