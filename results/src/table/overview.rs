//! The table of a campaign that declares none.

use super::error::TableError;
use super::keys::Key;
use super::origins::Origins;
use super::spec::TableSpec;
use crate::grid::Heading;
use crate::records::{Column, Datum, Field, Selection};
use crate::{Database, Grid, StoreError};

/// For a campaign without repeats and combinations. Its trouble is counted, not marked.
const OVERVIEW: &str = "
    SELECT e.experiment, e.method, count(*) AS tasks,
           sum(a.status IN ('optimal', 'infeasible') AND e.time_limit >=
               CASE e.clock WHEN 'cpu' THEN a.seconds ELSE a.wall_seconds END) AS proved,
           sum(a.seconds) AS seconds
    FROM current_entry e CROSS JOIN attempt a ON a.id = e.result_id
    WHERE e.campaign = :campaign GROUP BY e.experiment, e.method";

impl Database {
    /// What a campaign without tables shows: each method's tasks, proofs and time.
    pub fn overview(&self, campaign: &str) -> Result<Grid, TableError> {
        let _snapshot = self.snapshot()?;
        let has_combinations = self.has_combinations(campaign)?;
        if has_combinations || self.has_repeats(&Selection::of(&[campaign]))? {
            return self.overview_as_pivot(campaign, has_combinations);
        }
        let spec = TableSpec {
            name: campaign.into(),
            sql: Some(OVERVIEW.into()),
            ..TableSpec::default()
        };
        let mut grid = self.table(campaign, &spec)?;
        grid.origins = Some(origins(&grid));
        Ok(grid)
    }

    fn has_combinations(&self, campaign: &str) -> Result<bool, StoreError> {
        let sql = "SELECT 1 FROM current_entry WHERE campaign = ?1 AND combination IS NOT NULL";
        Ok(self.connection.prepare(sql)?.exists([campaign])?)
    }

    fn overview_as_pivot(
        &self,
        campaign: &str,
        has_combinations: bool,
    ) -> Result<Grid, TableError> {
        let mut headings = vec!["experiment", "method"];
        let mut spec = TableSpec {
            caption: Some(campaign.into()),
            rows: vec!["experiment".into(), "method".into()],
            values: vec!["count".into(), "proved".into(), "sum(seconds)".into()],
            ..TableSpec::default()
        };
        if has_combinations {
            headings.push("combination");
            spec.rows.push("task.combination".into());
        }
        headings.extend(["tasks", "proved", "seconds"]);
        let mut grid = self.table(campaign, &spec)?;
        grid.headings = headings.into_iter().map(Heading::plain).collect();
        Ok(grid)
    }
}

/// Those of the answer to [`OVERVIEW`].
fn origins(grid: &Grid) -> Origins {
    let row_fields = [Column::Experiment, Column::Method].map(Field::Column);
    let mut rows = Vec::new();
    for row in &grid.rows {
        let labels = row[..row_fields.len()].iter();
        rows.push(Key(labels
            .map(|cell| Datum::Text(&cell.text).into())
            .collect()));
    }
    Origins {
        row_fields: row_fields.into(),
        rows,
        ..Origins::default()
    }
}
