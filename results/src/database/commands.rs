//! What a database holds of users' own solvers: their files, their output, and doubts about it.

use rusqlite::OptionalExtension;

use super::Database;
use crate::{Digest, LargeFileId, Limits, Metering, StoreError, TaskId, TaskSpec};

/// So many digits of a hash tell programs apart for a reader.
const SHOWN_HASH_DIGITS: u32 = 12;

/// The current results of users' solvers, of the campaign `?1` or of all. It starts from their
/// own table, so that it costs a campaign of built-in methods nothing.
const COMMAND_RESULTS: &str = "
    command_attempt d
    CROSS JOIN attempt a ON a.id = d.attempt_id
    CROSS JOIN current_entry e ON e.task = a.task_id AND e.result_id = a.id
    WHERE e.campaign = coalesce(?1, e.campaign)";

/// A run whose whole output is stored.
#[derive(Clone, Copy)]
pub struct StoredRun {
    pub(crate) attempt: i64,
    pub(crate) limits: Limits,
    pub(crate) metering: Metering,
    pub(crate) repeat: u32,
}

/// What a task's last attempt printed.
#[non_exhaustive]
pub struct TaskLog {
    /// The record of all its output and its files. Only a user's solver has one.
    pub output: Option<Vec<u8>>,
    /// The end of what it printed.
    pub tail: String,
}

impl Database {
    /// The file with this hash, if it is stored in parts.
    pub fn large_file(&self, hash: &Digest) -> Result<Option<LargeFileId>, StoreError> {
        let sql = "SELECT id FROM large_file WHERE hash = ?1";
        let found = self.collect(sql, [hash], |row| row.get(0).map(LargeFileId))?;
        Ok(found.into_iter().next())
    }

    /// A part of a file, or `None` past its end.
    pub fn file_part(
        &self,
        file: LargeFileId,
        position: u32,
    ) -> Result<Option<Vec<u8>>, StoreError> {
        let sql = "SELECT content FROM large_file_part WHERE file_id = ?1 AND position = ?2";
        let found = self.collect(sql, (file.0, position), |row| row.get(0))?;
        Ok(found.into_iter().next())
    }

    /// Whether the task has a result from this second since 1970, or from a later one.
    pub fn has_ended_since(&self, task: TaskId, second: i64) -> Result<bool, StoreError> {
        let mut statement = self.connection.prepare_cached(
            "SELECT 1 FROM task t JOIN attempt a ON a.id = t.result_id
             WHERE t.id = ?1 AND a.ended_at >= ?2",
        )?;
        Ok(statement.exists([task.0, second])?)
    }

    /// The latest run with this key that `spec` has not read yet, and that no rerun has superseded.
    /// As in [`Database::standing`], one under the same limits comes first, and then a proof that
    /// fits in them.
    pub fn readable_run(
        &self,
        run_key: &Digest,
        spec: &TaskSpec,
    ) -> Result<Option<StoredRun>, StoreError> {
        let found = self.collect(
            "SELECT a.id, t.time_limit, t.memory_limit, t.cores, t.clock, t.repeat,
                    t.time_limit = ?3 AND t.memory_limit = ?4 AS has_same_limits
             FROM command_attempt d
             CROSS JOIN attempt a ON a.id = d.attempt_id
             CROSS JOIN task t ON t.id = a.task_id AND t.result_id = a.id
             WHERE d.run_key = ?1 AND a.id NOT IN (SELECT attempt_id FROM superseded)
               AND (has_same_limits OR a.status IN ('optimal', 'infeasible')
                    AND a.wall_seconds <= ?3 AND (t.clock <> 'cpu' OR a.seconds <= ?3)
                    AND a.peak_memory <= ?4)
               AND NOT EXISTS (
                   SELECT 1 FROM task own
                   WHERE own.key = ?2 AND own.time_limit = t.time_limit
                     AND own.memory_limit = t.memory_limit
                     AND EXISTS (SELECT 1 FROM command_attempt seen
                                 CROSS JOIN attempt its ON its.id = seen.attempt_id
                                 WHERE seen.run_key = ?1 AND seen.output_id = d.output_id
                                   AND its.task_id = own.id))
             ORDER BY has_same_limits DESC, d.output_id DESC LIMIT 1",
            (
                run_key,
                spec.key,
                spec.limits.seconds,
                spec.limits.memory as i64,
            ),
            |row| {
                Ok(StoredRun {
                    attempt: row.get(0)?,
                    limits: Limits {
                        seconds: row.get(1)?,
                        memory: row.get::<_, i64>(2)? as u64,
                    },
                    metering: Metering {
                        cores: row.get(3)?,
                        clock: row.get(4)?,
                    },
                    repeat: row.get(5)?,
                })
            },
        )?;
        Ok(found.into_iter().next())
    }

    /// The record of a run's output.
    pub fn output_of(&self, run: &StoredRun) -> Result<Vec<u8>, StoreError> {
        let mut statement = self.connection.prepare_cached(
            "SELECT o.record FROM command_attempt d JOIN output o ON o.id = d.output_id
             WHERE d.attempt_id = ?1",
        )?;
        Ok(statement.query_row([run.attempt], |row| row.get(0))?)
    }

    /// The log of a task's result, or else of its last attempt. `None` if it has no attempt.
    pub fn log(&self, task: TaskId) -> Result<Option<TaskLog>, StoreError> {
        let mut statement = self.connection.prepare_cached(
            "SELECT o.record, coalesce(a.log, '')
             FROM attempt a
             LEFT JOIN command_attempt d ON d.attempt_id = a.id
             LEFT JOIN output o ON o.id = d.output_id
             WHERE a.id = coalesce((SELECT result_id FROM task WHERE id = ?1),
                                   (SELECT max(kept_id) FROM entry WHERE task_id = ?1),
                                   (SELECT max(id) FROM attempt WHERE task_id = ?1))",
        )?;
        let found = statement.query_row([task.0], |row| {
            Ok(TaskLog {
                output: row.get(0)?,
                tail: row.get(1)?,
            })
        });
        Ok(found.optional()?)
    }

    /// What casts doubt on the results of users' solvers, of one campaign or of all, in words.
    pub fn warnings(&self, campaign: Option<&str>) -> Result<Vec<String>, StoreError> {
        // With min(), SQLite takes the other columns from the row that has the least.
        let of_results = format!(
            "SELECT e.campaign || ' / ' || e.method || ': task ' || min(e.task) || ': ' || d.warning
                    || CASE WHEN count(DISTINCT e.task) = 1 THEN '' ELSE
                       '; `results.warning` has the warnings of all ' || count(DISTINCT e.task)
                       || ' tasks with one' END
             FROM {COMMAND_RESULTS} AND d.warning IS NOT NULL AND a.status <> 'failed'
             GROUP BY e.campaign, e.method"
        );
        let of_programs = format!(
            "SELECT campaign || ' / ' || method || ': the results come from ' || count(*)
                    || ' different programs: ' || group_concat(program, '; ')
             FROM (SELECT e.campaign, e.method,
                          count(DISTINCT e.task) || ' from ' || min(d.program) || ' with the hash '
                              || substr(d.program_hash, 1, {SHOWN_HASH_DIGITS}) AS program
                   FROM {COMMAND_RESULTS} AND d.program_hash IS NOT NULL
                   GROUP BY e.campaign, e.method, d.program_hash)
             GROUP BY campaign, method HAVING count(*) > 1"
        );
        let mut warnings = self.collect(&of_results, [campaign], |row| row.get(0))?;
        warnings.extend(self.collect(&of_programs, [campaign], |row| row.get(0))?);
        Ok(warnings)
    }
}
