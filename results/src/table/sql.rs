//! A table that a query fills. Its first column names the rows.

use rusqlite::types::ValueRef;

use super::bold::embolden;
use super::caveats::{Caveats, Coverage};
use super::error::TableError;
use super::notes::mixed_processors;
use super::spec::{Summary, TableSpec};
use super::trouble::trouble_notes;
use crate::grid::{Cell, Heading};
use crate::records::Datum;
use crate::{Database, Grid, QueryError, aliases, query};

/// Where all workers have one model, it reads no result.
const CPU_MODELS: &str = "
    SELECT DISTINCT cpu_model FROM results
    WHERE (SELECT count(DISTINCT cpu_model) FROM worker) > 1
      AND campaign = ?1 AND cpu_model IS NOT NULL";

pub(super) fn build(
    database: &Database,
    campaign: &str,
    sql: &str,
    spec: &TableSpec,
) -> Result<Grid, TableError> {
    let mut answer = Answer::fetch(database, campaign, sql)?;
    answer.round(spec.digits);
    if let Some(best) = spec.bold {
        for row in &mut answer.grid.rows {
            embolden(row.iter_mut().skip(1), best);
        }
    }
    let mut caveats = Caveats::default();
    for summary in spec.summaries()? {
        answer.add_summary(&summary, spec.digits, &mut caveats);
    }

    let mut grid = answer.grid;
    grid.title = Some(spec.name.clone());
    grid.caveats = caveats.into_notes();
    grid.caveats.extend(aliases::warnings(sql)?);
    grid.notes = trouble_notes(database, campaign, spec)?;
    if sql.contains("seconds") {
        let models: Vec<String> = database.collect(CPU_MODELS, [campaign], |row| row.get(0))?;
        grid.notes
            .extend(mixed_processors(models.iter().map(String::as_str)));
    }
    Ok(grid)
}

/// The rows of a query, on their way to a table.
struct Answer {
    grid: Grid,
    /// For each column, whether any of its values is a float.
    has_floats: Vec<bool>,
}

impl Answer {
    fn fetch(database: &Database, campaign: &str, sql: &str) -> Result<Self, QueryError> {
        let mut statement = database.prepare_query(sql, Some(campaign))?;
        let mut grid = Grid {
            headings: statement.column_names().map(Heading::plain).collect(),
            ..Grid::default()
        };
        let mut has_floats = vec![false; grid.headings.len()];
        let mut rows = statement.raw_query();
        while let Some(row) = rows.next()? {
            let mut cells = Vec::with_capacity(has_floats.len());
            for (column, has_float) in has_floats.iter_mut().enumerate() {
                match row.get_ref(column)? {
                    ValueRef::Real(real) => {
                        *has_float = true;
                        cells.push(Cell::exact(Datum::Real(real)));
                    }
                    other => cells.push(Cell::exact(Datum::from(&query::json(other)))),
                }
            }
            grid.rows.push(cells);
        }
        Ok(Self { grid, has_floats })
    }

    /// A column of integers stays as it is.
    fn round(&mut self, digits: Option<u8>) {
        for row in &mut self.grid.rows {
            for (cell, &has_floats) in row.iter_mut().zip(&self.has_floats) {
                if has_floats && let Some(number) = cell.number {
                    *cell = Cell::rounded(number, digits);
                }
            }
        }
    }

    fn add_summary(&mut self, summary: &Summary, digits: Option<u8>, caveats: &mut Caveats) {
        let mut cells = vec![Cell::text(summary.label)];
        for column in 1..self.grid.headings.len() {
            let body = self.grid.body();
            let numbers: Vec<_> = body.iter().filter_map(|row| row[column].number).collect();
            if !summary.aggregate.is_count() {
                let name = &self.grid.headings[column].flat;
                let coverage = Coverage::of_column(numbers.len(), body.len());
                caveats.check(&coverage, || format!("The {} of {name}", summary.label));
            }
            let is_whole = !self.has_floats[column] && summary.aggregate.keeps_whole_numbers();
            let digits = if is_whole { None } else { digits };
            cells.push(summary.aggregate.cell(numbers, digits));
        }
        self.grid.rows.push(cells);
        self.grid.summary_rows += 1;
    }
}
