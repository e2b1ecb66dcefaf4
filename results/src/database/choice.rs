//! What a campaign's last submission chose to run, and how far a rerun has come.

use rusqlite::params;

use super::Database;
use crate::{Metering, StoreError, TaskId, TaskSpec};

/// The choice of a campaign's current version.
#[non_exhaustive]
pub struct StoredChoice {
    /// As [`Store::set_choice`](crate::Store::set_choice) got it, if it was called.
    pub json: Option<String>,
    /// Whether some tasks still wait to be solved again.
    pub has_unfinished_rerun: bool,
}

impl Database {
    /// What was chosen of a campaign, unless there is no such campaign.
    pub fn choice(&self, campaign: &str) -> Result<Option<StoredChoice>, StoreError> {
        let mut found = self.collect(
            "SELECT v.choice, EXISTS (
                 SELECT 1 FROM member m
                 CROSS JOIN entry e INDEXED BY entry_to_rerun ON e.member_id = m.id
                 WHERE e.rerun = 'awaited' AND m.version_id = v.id)
             FROM campaign c JOIN version v ON v.id = c.version_id WHERE c.name = ?1",
            [campaign],
            |row| {
                Ok(StoredChoice {
                    json: row.get(0)?,
                    has_unfinished_rerun: row.get(1)?,
                })
            },
        )?;
        Ok(found.pop())
    }

    /// The id of the latest attempt, or 0. Every later attempt gets a greater one.
    pub fn last_attempt(&self) -> Result<i64, StoreError> {
        let sql = "SELECT coalesce(max(id), 0) FROM attempt";
        Ok(self.connection.query_row(sql, [], |row| row.get(0))?)
    }

    /// Whether `spec` has a result under its own limits, from a run after the attempt `after`. A
    /// new reading of stored output is no run.
    pub fn has_run_after(
        &self,
        spec: &TaskSpec,
        metering: Metering,
        after: i64,
    ) -> Result<bool, StoreError> {
        let Some(task) = self.task_under_limits(spec, metering)? else {
            return Ok(false);
        };
        let mut statement = self.connection.prepare_cached(
            "SELECT 1 FROM task t JOIN attempt a ON a.id = t.result_id
             WHERE t.id = ?1 AND t.result_id > ?2 AND a.outcome = 'ended'",
        )?;
        Ok(statement.exists([task.0, after])?)
    }

    /// The task that has the key and the very limits of `spec`.
    pub(crate) fn task_under_limits(
        &self,
        spec: &TaskSpec,
        metering: Metering,
    ) -> Result<Option<TaskId>, StoreError> {
        let found = self.collect(
            "SELECT id FROM task
             WHERE key = ?1 AND time_limit = ?2 AND memory_limit = ?3
               AND cores IS ?4 AND clock = ?5",
            params![
                spec.key,
                spec.limits.seconds,
                spec.limits.memory as i64,
                metering.cores,
                metering.clock.name(),
            ],
            |row| row.get(0).map(TaskId),
        )?;
        Ok(found.first().copied())
    }
}
