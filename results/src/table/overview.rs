//! The table of a campaign that declares none.

use super::error::TableError;
use super::spec::TableSpec;
use crate::grid::Heading;
use crate::{Database, Grid, StoreError};

/// For a campaign without repeats and combinations. It loads no record, which a pivot would.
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
        let has_combinations = self.has_entry(campaign, "combination IS NOT NULL")?;
        if has_combinations || self.has_entry(campaign, "repeat > 1")? {
            return self.overview_as_pivot(campaign, has_combinations);
        }
        let spec = TableSpec {
            name: campaign.into(),
            sql: Some(OVERVIEW.into()),
            ..TableSpec::default()
        };
        self.table(campaign, &spec)
    }

    fn has_entry(&self, campaign: &str, condition: &'static str) -> Result<bool, StoreError> {
        let sql = format!("SELECT 1 FROM current_entry WHERE campaign = ?1 AND {condition}");
        Ok(self.connection.prepare(&sql)?.exists([campaign])?)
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
