//! A finished table, before it takes a format.

use std::collections::BTreeSet;
use std::ops::Range;

use serde_json::Value as Json;

use crate::records::Datum;
use crate::table::Origins;

/// Digits after the point, where a table asks for none.
const USUAL_DIGITS: f64 = 3.0;
/// A small number gets more digits, until it has this many significant ones.
const SIGNIFICANT_DIGITS: f64 = 3.0;
/// Whatever is smaller than these digits can show is rounding noise, and prints as 0.
const MOST_DIGITS: f64 = 9.0;

/// A finished table, which [`Grid::render`] writes in any format.
#[derive(Clone, Debug, Default)]
pub struct Grid {
    /// The line above the table, or its caption. CSV has none.
    pub title: Option<String>,
    pub(crate) headings: Vec<Heading>,
    /// Each has a cell for each heading.
    pub(crate) rows: Vec<Vec<Cell>>,
    /// How many of the last rows sum up the others.
    pub(crate) summary_rows: usize,
    pub(crate) notes: Vec<String>,
    /// Further notes, on values that a figure leaves out. CSV has no place for them.
    pub(crate) caveats: Vec<String>,
    /// `None` unless its cells can be traced to tasks.
    pub(crate) origins: Option<Origins>,
}

/// The name of a column.
#[derive(Clone, Debug)]
pub(crate) struct Heading {
    /// From the top down. Neighbours share a level where all above it are equal too.
    pub levels: Vec<String>,
    /// For formats with one header row.
    pub flat: String,
}

impl Heading {
    pub(crate) fn plain(name: &str) -> Self {
        Self {
            levels: vec![name.into()],
            flat: name.into(),
        }
    }

    /// Its levels but the lowest few. A short heading thus stands on the header's bottom row.
    fn without_lowest(&self, levels: usize) -> &[String] {
        &self.levels[..self.levels.len().saturating_sub(levels)]
    }
}

/// A text in the header, which stands over one column or several.
pub(crate) struct HeaderCell<'a> {
    pub text: &'a str,
    pub columns: Range<usize>,
}

/// What a reader must know about a cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Mark {
    Unproved,
    Late,
    Unknown,
    NoFigure,
    Failed,
    Missing,
    Unchecked,
    OtherCases,
}

impl Mark {
    pub(crate) fn symbol(self) -> &'static str {
        match self {
            Self::Unproved => "*",
            Self::Late => "‡",
            Self::Unknown => "?",
            Self::NoFigure => "??",
            Self::Failed => "!",
            Self::Missing => "–",
            Self::Unchecked => "~",
            Self::OtherCases => "†",
        }
    }

    pub(crate) fn meaning(self) -> &'static str {
        match self {
            Self::Unproved => "not proved optimal",
            Self::Late => "proved after the time limit, so not counted as proved",
            Self::Unknown => "no solution within the limits",
            Self::NoFigure => "ended without a solution before any limit: see its reason",
            Self::Failed => "failed",
            Self::Missing => "missing: not run, or without this value",
            Self::Unchecked => "unchecked: the solver's own figures",
            Self::OtherCases => "over other cases than its neighbour, so the two do not compare",
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Cell {
    pub text: String,
    /// The value before rounding, if the text is a number.
    pub number: Option<f64>,
    pub marks: BTreeSet<Mark>,
    pub bold: bool,
}

impl Cell {
    pub(crate) fn text(text: impl Into<String>) -> Self {
        Self {
            text: text.into(),
            ..Self::default()
        }
    }

    /// With all its digits.
    pub(crate) fn exact(value: Datum) -> Self {
        Self {
            number: value.number(),
            ..Self::text(value.to_string())
        }
    }

    /// With so many digits after the point, or else with the usual ones and no trailing zeros.
    pub(crate) fn rounded(number: f64, digits: Option<u8>) -> Self {
        if number.is_infinite() {
            return Self::exact(Datum::Real(number));
        }
        let mut text = match digits {
            Some(digits) => format!("{number:.*}", usize::from(digits)),
            None => {
                let padded = format!("{number:.*}", usual_digits(number));
                padded.trim_end_matches('0').trim_end_matches('.').into()
            }
        };
        // A small negative number would round to "-0".
        if text.parse() == Ok(0.0) {
            text = text.replace('-', "");
        }
        Self {
            number: Some(number),
            ..Self::text(text)
        }
    }

    pub(crate) fn symbols(&self) -> String {
        self.marks.iter().map(|mark| mark.symbol()).collect()
    }
}

fn usual_digits(number: f64) -> usize {
    if number == 0.0 {
        return USUAL_DIGITS as usize;
    }
    let leading_power = number.abs().log10().floor();
    let needed = SIGNIFICANT_DIGITS - 1.0 - leading_power;
    needed.clamp(USUAL_DIGITS, MOST_DIGITS) as usize
}

/// A row of values with all their digits.
pub(crate) fn exact_row(values: &[Json]) -> Vec<Cell> {
    values.iter().map(|json| Cell::exact(json.into())).collect()
}

impl Grid {
    /// A plain table of text and numbers. Each row has a value for each heading.
    ///
    /// ```
    /// use linelab_results::{Format, Grid};
    ///
    /// let grid = Grid::new(&["instance", "stations"], [vec!["jackson".into(), 5.into()]]);
    /// assert_eq!(grid.render(Format::Csv), "instance,stations\njackson,5\n");
    /// ```
    pub fn new(headings: &[&str], rows: impl IntoIterator<Item = Vec<Json>>) -> Self {
        Self {
            headings: headings.iter().map(|name| Heading::plain(name)).collect(),
            rows: rows.into_iter().map(|row| exact_row(&row)).collect(),
            ..Self::default()
        }
    }

    /// Whether it has no row below the header.
    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    /// The rows before the summary.
    pub(crate) fn body(&self) -> &[Vec<Cell>] {
        &self.rows[..self.rows.len() - self.summary_rows]
    }

    pub(crate) fn summary(&self) -> &[Vec<Cell>] {
        &self.rows[self.rows.len() - self.summary_rows..]
    }

    /// For each column, whether it holds numbers, and so is set to the right.
    pub(crate) fn numeric_columns(&self) -> Vec<bool> {
        (0..self.headings.len())
            .map(|column| self.rows.iter().any(|row| row[column].number.is_some()))
            .collect()
    }

    pub(crate) fn marks_in_use(&self) -> BTreeSet<Mark> {
        let cells = self.rows.iter().flatten();
        cells.flat_map(|cell| &cell.marks).copied().collect()
    }

    /// The meaning of each mark in use, then the other notes.
    pub(crate) fn footnotes(&self) -> Vec<String> {
        let mut footnotes = Vec::new();
        for mark in self.marks_in_use() {
            footnotes.push(format!("{} {}", mark.symbol(), mark.meaning()));
        }
        footnotes.extend_from_slice(&self.notes);
        footnotes.extend_from_slice(&self.caveats);
        footnotes
    }

    /// From the top down. The bottom row has a cell for each column.
    pub(crate) fn header_rows(&self) -> Vec<Vec<HeaderCell<'_>>> {
        let depths = self.headings.iter().map(|heading| heading.levels.len());
        let depth = depths.max().unwrap_or(0);
        (0..depth)
            .rev()
            .map(|rows_below| self.header_row(rows_below))
            .collect()
    }

    fn header_row(&self, rows_below: usize) -> Vec<HeaderCell<'_>> {
        let groups = self.headings.chunk_by(|left, right| {
            rows_below > 0 && left.without_lowest(rows_below) == right.without_lowest(rows_below)
        });
        let mut cells = Vec::new();
        let mut first = 0;
        for group in groups {
            let level = group[0].without_lowest(rows_below).last();
            cells.push(HeaderCell {
                text: level.map_or("", String::as_str),
                columns: first..first + group.len(),
            });
            first += group.len();
        }
        cells
    }
}
