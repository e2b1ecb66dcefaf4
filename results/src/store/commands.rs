//! Writing what only the tasks of users' own solvers have.

use rusqlite::params;

use super::Store;
use crate::{Digest, FormerName, MemberId, StoreError, StoredRun, TaskId, TaskResult, TaskSpec};

/// What is kept of an attempt by a user's solver, besides its result. An empty text is none.
#[derive(Default)]
#[non_exhaustive]
pub struct CommandDetails {
    /// Its whole output and its kept files.
    pub output: Vec<u8>,
    /// By this, tasks that differ only in how they read the output find it. `None` if a part of
    /// the output is missing.
    pub run_key: Option<Digest>,
    /// What was not understood, or not kept.
    pub warning: String,
    /// The path of the program, if it did not travel with the task.
    pub program: String,
    /// That program's hash.
    pub program_hash: String,
}

fn under_limits_of(run: &StoredRun, spec: &TaskSpec) -> TaskSpec {
    TaskSpec {
        limits: run.limits,
        ..spec.clone()
    }
}

impl Store {
    /// Marks a member as one whose objective is maximised.
    pub fn set_maximised(&self, member: MemberId) -> Result<(), StoreError> {
        let sql = "UPDATE member SET sense = 'maximise' WHERE id = ?1";
        self.write(sql, [member.0])?;
        Ok(())
    }

    /// Completes the result that [`Store::end_task`] has just given the task.
    pub fn add_command_details(
        &self,
        task: TaskId,
        details: &CommandDetails,
    ) -> Result<(), StoreError> {
        let mut output = None;
        if !details.output.is_empty() {
            let sql = "INSERT INTO output (record) VALUES (?1)";
            output = Some(self.insert(sql, [&details.output])?);
        }
        self.write(
            "INSERT INTO command_attempt (attempt_id, output_id, run_key, warning,
                                          program, program_hash)
             SELECT result_id, ?2, ?3, nullif(?4, ''), nullif(?5, ''), nullif(?6, '')
             FROM task WHERE id = ?1",
            params![
                task.0,
                output,
                details.run_key,
                details.warning,
                details.program,
                details.program_hash,
            ],
        )?;
        Ok(())
    }

    /// Notes a name that a solver had, as the latest of all.
    pub fn add_former_name(&self, rename: &FormerName) -> Result<(), StoreError> {
        let sql = "INSERT OR REPLACE INTO former_name (name, former) VALUES (?1, ?2)";
        self.write(sql, [&rename.name, &rename.former])?;
        Ok(())
    }

    /// Gives a stored task the identity and the command of `spec`.
    pub fn adopt_task(&self, task: TaskId, spec: &TaskSpec) -> Result<(), StoreError> {
        self.write(
            "UPDATE task SET key = ?2, command = ?3
             WHERE id = ?1 AND (key <> ?2 OR command IS NOT ?3)",
            (task.0, spec.key, &spec.command),
        )?;
        Ok(())
    }

    /// Stores a new `reading` of a run's output as the result of `spec`, under the run's limits.
    /// The times, the worker and the log are the run's.
    pub fn add_reading(
        &self,
        run: &StoredRun,
        spec: &TaskSpec,
        reading: &TaskResult,
        warning: &str,
    ) -> Result<(), StoreError> {
        let Some(task) = self.task_for_reading(run, spec)? else {
            return Ok(());
        };
        let attempt = self.insert(
            "INSERT INTO attempt (task_id, worker_id, outcome, ended_at, seconds, wall_seconds,
                                  peak_memory, log, status, objective, bound, checked, failure,
                                  metrics, incumbents, solution, token)
             SELECT ?2, worker_id, 'read again', ended_at, seconds, wall_seconds,
                    peak_memory, log, ?3, ?4, ?5, ?6, ?7, ?8, ?9, ?10, token
             FROM attempt WHERE id = ?1",
            params![
                run.attempt,
                task.0,
                reading.status.name(),
                reading.objective,
                reading.bound,
                reading.checked,
                reading.failure,
                serde_json::to_string(&reading.metrics)?,
                serde_json::to_string(&reading.incumbents)?,
                reading.solution,
            ],
        )?;
        self.write(
            "INSERT INTO command_attempt (attempt_id, output_id, run_key, warning,
                                          program, program_hash)
             SELECT ?2, output_id, run_key, nullif(?3, ''), program, program_hash
             FROM command_attempt WHERE attempt_id = ?1",
            (run.attempt, attempt, warning),
        )?;
        let sql = "UPDATE task SET result_id = ?2 WHERE id = ?1";
        self.write(sql, [task.0, attempt])?;
        Ok(())
    }

    /// The task that [`Store::add_reading`] would give its result, if that exists already.
    pub fn task_of_reading(
        &self,
        run: &StoredRun,
        spec: &TaskSpec,
    ) -> Result<Option<TaskId>, StoreError> {
        self.database
            .task_under_limits(&under_limits_of(run, spec), run.metering)
    }

    /// The task of `spec` under the run's limits, unless it has a result that holds.
    fn task_for_reading(
        &self,
        run: &StoredRun,
        spec: &TaskSpec,
    ) -> Result<Option<TaskId>, StoreError> {
        let Some(task) = self.task_of_reading(run, spec)? else {
            return self
                .add_task(&under_limits_of(run, spec), run.repeat, run.metering)
                .map(Some);
        };
        self.drop_superseded_result(task)?;
        let sql = "SELECT 1 FROM task WHERE id = ?1 AND result_id IS NULL";
        let is_open = self.connection().prepare_cached(sql)?.exists([task.0])?;
        Ok(is_open.then_some(task))
    }
}
