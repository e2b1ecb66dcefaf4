//! Records laid out in rows and columns.

use std::collections::{BTreeMap, BTreeSet};

use super::bold::embolden_measures;
use super::caveats::{Caveats, Coverage};
use super::cell::{self, Computed};
use super::error::TableError;
use super::known::Known;
use super::layout::Layout;
use super::neighbours::differs_from_neighbour;
use super::notes::mixed_processors;
use super::spec::{Summary, TableSpec};
use super::summary::summary_row;
use crate::Grid;
use crate::grid::{Cell, Mark};
use crate::records::{Column, Datum, Field, Medians, Record, Run};

/// A larger table is surely a mistake, such as times in the columns, and would fill the memory.
const MAX_CELLS: usize = 5_000_000;

/// The values of the fields that make a row or a column.
type Key<'a> = Vec<Datum<'a>>;

/// The records of one row, by their column.
type RowGroups<'a> = BTreeMap<Key<'a>, Vec<&'a Record>>;

pub(super) fn build(spec: &TableSpec, records: &[Record]) -> Result<Grid, TableError> {
    let mut records: Vec<_> = records
        .iter()
        .filter(|record| spec.shows_experiment(&record.experiment))
        .collect();
    let known = Known {
        // A declared table was checked against what its problems may report.
        more_metrics: !spec.name.is_empty(),
        ..Known::of(&records)
    };
    let mut layout = Layout::new(spec, &known)?;
    records.retain(|record| layout.keeps(record));
    for measure in &mut layout.measures {
        measure.detect_whole_numbers(&records);
    }

    let mut grid = Pivot::new(&layout, &records).grid()?;
    if records.is_empty() {
        grid.notes.push("No task matches this table.".into());
    }
    let timings = [Column::Seconds, Column::WallSeconds];
    if layout
        .measures
        .iter()
        .any(|measure| measure.field.is_among(&timings))
    {
        let models = records
            .iter()
            .filter_map(|record| record.cpu_model.as_deref());
        grid.notes.extend(mixed_processors(models));
    }
    Ok(grid)
}

/// Records in groups, by row and column. Both are in natural order.
struct Pivot<'a> {
    layout: &'a Layout<'a>,
    rows: BTreeMap<Key<'a>, RowGroups<'a>>,
    columns: BTreeSet<Key<'a>>,
}

impl<'a> Pivot<'a> {
    fn new(layout: &'a Layout, records: &[&'a Record]) -> Self {
        let mut rows: BTreeMap<Key, RowGroups> = BTreeMap::new();
        for record in records {
            let row = rows.entry(key(record, &layout.rows)).or_default();
            let group = row.entry(key(record, &layout.columns)).or_default();
            group.push(record);
        }
        let columns: BTreeSet<_> = rows.values().flat_map(BTreeMap::keys).collect();
        Self {
            layout,
            columns: columns.into_iter().cloned().collect(),
            rows,
        }
    }

    /// The cells in a row, without its labels.
    fn width(&self) -> usize {
        self.columns.len() * self.layout.measures.len()
    }

    fn grid(&self) -> Result<Grid, TableError> {
        if self.rows.len() * self.width() > MAX_CELLS {
            return Err(TableError::TooLarge(MAX_CELLS));
        }
        let mut caveats = Caveats::default();
        let mut body = Vec::new();
        for (row, groups) in &self.rows {
            body.push(self.compute_row(row, groups, &mut caveats)?);
        }
        caveats.shares_in_summary = !self.layout.summaries.is_empty() && self.rows_share_a_run();
        let mut summary = Vec::new();
        for wanted in &self.layout.summaries {
            self.check_summary(wanted, &body, &mut caveats);
            let cells = summary_row(self.layout, wanted.aggregate, &body, self.width());
            let is_maximised = self.rows.values().all(is_maximised);
            summary.push(self.finish_row(vec![Cell::text(wanted.label)], cells, is_maximised));
        }

        let mut grid = self.empty_grid();
        for ((key, groups), computed) in self.rows.iter().zip(body) {
            let labels = key.iter().copied().map(Cell::exact).collect();
            let cells = self.mark_other_cases(computed);
            grid.rows
                .push(self.finish_row(labels, cells, is_maximised(groups)));
        }
        grid.summary_rows = summary.len();
        grid.rows.extend(summary);
        grid.caveats = caveats.into_notes();
        Ok(grid)
    }

    /// The title and the headings.
    fn empty_grid(&self) -> Grid {
        let mut headings = self.layout.label_headings();
        for column in &self.columns {
            for measure in &self.layout.measures {
                headings.push(self.layout.heading(column, measure));
            }
        }
        Grid {
            title: Some(self.layout.title()),
            headings,
            ..Grid::default()
        }
    }

    fn compute_row(
        &self,
        row: &[Datum],
        groups: &RowGroups<'a>,
        caveats: &mut Caveats,
    ) -> Result<Vec<Computed<'a>>, TableError> {
        let mut cells = Vec::with_capacity(self.width());
        for column in &self.columns {
            let group = groups.get(column).map_or(&[][..], Vec::as_slice);
            let medians = Medians::of(group);
            caveats.differing_repeats += medians.differing;
            for measure in &self.layout.measures {
                let held = if measure.takes_median_repeat() {
                    &medians.records
                } else {
                    group
                };
                let records = cell::distinct(measure, held);
                caveats.shares_within_cells |= records.len() < held.len();
                if medians.repeated > 0 {
                    caveats.note_repeats(measure);
                }
                caveats.check_combinations(measure, held);
                cells.push(cell::compute(self.layout, measure, &records)?);
                let coverage = cell::coverage(measure, &records);
                caveats.check(&coverage, || self.layout.cell_name(measure, row, column));
            }
        }
        Ok(cells)
    }

    /// Whether any column has one result in two rows.
    fn rows_share_a_run(&self) -> bool {
        let mut first_rows = BTreeMap::new();
        for (row, groups) in self.rows.values().enumerate() {
            for (column, records) in groups {
                for record in records {
                    if *first_rows.entry((Run::of(record), column)).or_insert(row) != row {
                        return true;
                    }
                }
            }
        }
        false
    }

    /// Notes each column in which the summary meets cells without a number.
    fn check_summary(&self, summary: &Summary, body: &[Vec<Computed>], caveats: &mut Caveats) {
        if summary.aggregate.is_count() {
            return;
        }
        let mut position = 0;
        for column in &self.columns {
            for measure in &self.layout.measures {
                let numbers = body.iter().filter_map(|row| row[position].cell.number);
                caveats.check(&Coverage::of_column(numbers.count(), body.len()), || {
                    let name = self.layout.cell_name(measure, &[], column);
                    format!("The {} of {name}", summary.label)
                });
                position += 1;
            }
        }
    }

    /// Marks each average whose cases are not those of its neighbour.
    fn mark_other_cases(&self, row: Vec<Computed>) -> Vec<Cell> {
        let mut cells = Vec::with_capacity(row.len());
        let mut covered = Vec::with_capacity(row.len());
        for Computed { cell, cases } in row {
            cells.push(cell);
            covered.push(Some(cases).filter(|cases| !cases.is_empty()));
        }
        for (column, cell) in cells.iter_mut().enumerate() {
            if differs_from_neighbour(&covered, column, self.layout.measures.len()) {
                cell.marks.insert(Mark::OtherCases);
            }
        }
        cells
    }

    /// Puts a row's labels before its cells, of which the best are bold.
    fn finish_row(&self, labels: Vec<Cell>, mut cells: Vec<Cell>, is_maximised: bool) -> Vec<Cell> {
        if let Some(best) = self.layout.spec.bold {
            embolden_measures(&mut cells, &self.layout.measures, best, is_maximised);
        }
        let mut row = labels;
        row.resize(self.layout.label_columns(), Cell::default());
        row.extend(cells);
        row
    }
}

fn is_maximised(groups: &RowGroups) -> bool {
    groups.values().flatten().all(|record| record.is_maximised)
}

fn key<'a>(record: &'a Record, fields: &[Field]) -> Key<'a> {
    fields.iter().map(|field| field.of(record)).collect()
}
