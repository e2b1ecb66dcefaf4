//! Records laid out in rows and columns.

use super::bold::embolden_measures;
use super::caveats::{Caveats, Coverage};
use super::cell::{Computed, Tally};
use super::error::TableError;
use super::groups::{Groups, MAX_CELLS, Position};
use super::keys::Key;
use super::layout::Layout;
use super::merging::Differences;
use super::neighbours::differs_from_neighbour;
use super::notes::{mixed_processors, unfinished_rerun};
use super::origins::Origins;
use super::source::Source;
use super::spec::{Summary, TableSpec};
use super::summary::summary_row;
use crate::Grid;
use crate::grid::{Cell, Mark};
use crate::records::Column;

pub(super) fn build(spec: &TableSpec, source: &Source) -> Result<Grid, TableError> {
    let (mut layout, mut groups) = source.gather::<Groups>(spec)?;
    if groups.is_too_large(&layout) {
        return Err(TableError::TooLarge(MAX_CELLS));
    }
    if groups.needs_second_pass(&layout) {
        groups = groups.restarted();
        source.pass(&layout, &mut groups)?;
    }
    groups.settle(&layout)?;
    for (index, measure) in layout.measures.iter_mut().enumerate() {
        measure.detect_whole_numbers(groups.with_floats.contains(&index));
    }

    let pivot = Pivot {
        source,
        layout: &layout,
        groups: &groups,
        rows: groups.rows.sorted(),
        columns: groups.columns.sorted(),
    };
    let mut grid = pivot.grid()?;
    if pivot.rows.is_empty() {
        grid.notes.push("No task matches this table.".into());
    }
    let timings = [Column::Seconds, Column::WallSeconds];
    if layout
        .measures
        .iter()
        .any(|measure| measure.field.is_among(&timings))
    {
        let models = groups.cpu_models.iter().map(|model| &**model);
        grid.notes.extend(mixed_processors(models));
    }
    grid.notes.extend(unfinished_rerun(groups.outdated));
    Ok(grid)
}

/// Groups of records, by row and column.
struct Pivot<'a> {
    source: &'a Source<'a>,
    layout: &'a Layout<'a>,
    groups: &'a Groups,
    /// Both are in natural order, and each key has its number.
    rows: Vec<(usize, &'a Key)>,
    columns: Vec<(usize, &'a Key)>,
}

impl Pivot<'_> {
    /// The cells in a row, without its labels.
    fn width(&self) -> usize {
        self.columns.len() * self.layout.measures.len()
    }

    fn grid(&self) -> Result<Grid, TableError> {
        let mut caveats = Caveats::default();
        let mut body = Vec::new();
        for &(row, key) in &self.rows {
            body.push(self.compute_row(row, key, &mut caveats)?);
        }
        caveats.differing_repeats = self.groups.differing_repeats;
        caveats.shares_within_cells = self.groups.shares_within_cells;
        caveats.shares_in_summary =
            !self.layout.summaries.is_empty() && self.groups.rows_share_a_run;
        let mut summary = Vec::new();
        for wanted in &self.layout.summaries {
            self.check_summary(wanted, &body, &mut caveats);
            let cells = summary_row(self.layout, wanted.aggregate, &body, self.width());
            let is_maximised = self.rows.iter().all(|&(row, _)| self.is_maximised(row));
            summary.push(self.finish_row(vec![Cell::text(wanted.label)], cells, is_maximised));
        }

        let mut grid = self.empty_grid();
        for (&(row, key), computed) in self.rows.iter().zip(body) {
            let labels = key.data().into_iter().map(Cell::exact).collect();
            let cells = self.mark_other_cases(computed);
            grid.rows
                .push(self.finish_row(labels, cells, self.is_maximised(row)));
        }
        grid.summary_rows = summary.len();
        grid.rows.extend(summary);
        grid.caveats = caveats.into_notes();
        Ok(grid)
    }

    /// The title and the headings.
    fn empty_grid(&self) -> Grid {
        let mut headings = self.layout.label_headings();
        for (_, column) in &self.columns {
            for measure in &self.layout.measures {
                headings.push(self.layout.heading(&column.data(), measure));
            }
        }
        Grid {
            title: Some(self.layout.title()),
            headings,
            origins: Some(self.origins()),
            ..Grid::default()
        }
    }

    fn origins(&self) -> Origins {
        let mut columns = vec![Key::default(); self.layout.label_columns()];
        for &(_, key) in &self.columns {
            columns.extend(vec![key.clone(); self.layout.measures.len()]);
        }
        Origins {
            filter: self.layout.filter_with_experiments(),
            row_fields: self.layout.rows.clone(),
            rows: self.rows.iter().map(|&(_, key)| key.clone()).collect(),
            column_fields: self.layout.columns.clone(),
            columns,
        }
    }

    fn compute_row(
        &self,
        row: usize,
        row_key: &Key,
        caveats: &mut Caveats,
    ) -> Result<Vec<Computed>, TableError> {
        let empty = Tally::default();
        let mut cells = Vec::with_capacity(self.width());
        for &(column, column_key) in &self.columns {
            let position = Position { row, column };
            let tallies = self.groups.tallies(self.layout, position);
            for (index, measure) in self.layout.measures.iter().enumerate() {
                let tally = tallies.get(index).unwrap_or(&empty);
                if tally.would_merge(measure) {
                    let mut differences = Differences::in_cell(row_key, column_key);
                    self.source.pass(self.layout, &mut differences)?;
                    return Err(TableError::Merge {
                        axis: differences.axis().into(),
                        value: measure.label.clone(),
                    });
                }
                if self.groups.group(position).has_repeats {
                    caveats.note_repeats(measure);
                }
                if tally.pools_combinations {
                    caveats.note_combinations(measure);
                }
                cells.push(tally.compute(self.layout, measure)?);
                caveats.check(&tally.coverage, || {
                    self.layout
                        .cell_name(measure, &row_key.data(), &column_key.data())
                });
            }
        }
        Ok(cells)
    }

    /// Whether all results of a row are maximised.
    fn is_maximised(&self, row: usize) -> bool {
        let mut positions = self
            .columns
            .iter()
            .map(|&(column, _)| Position { row, column });
        positions.all(|position| !self.groups.group(position).has_minimised)
    }

    /// Notes each column in which the summary meets cells without a number.
    fn check_summary(&self, summary: &Summary, body: &[Vec<Computed>], caveats: &mut Caveats) {
        if summary.aggregate.is_count() {
            return;
        }
        let mut position = 0;
        for (_, column) in &self.columns {
            for measure in &self.layout.measures {
                let numbers = body.iter().filter_map(|row| row[position].cell.number);
                caveats.check(&Coverage::of_column(numbers.count(), body.len()), || {
                    let name = self.layout.cell_name(measure, &[], &column.data());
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
            covered.push(cases);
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
