//! Writing what happens to tasks.

use rusqlite::{OptionalExtension, Row, params};

use super::Store;
use super::reruns::HAS_SUPERSEDED_ANSWER;
use crate::{Limits, Metering, StoreError, TaskId, TaskResult, TaskSpec, WorkerId};

/// What the database keeps of a worker.
pub struct WorkerRow<'a> {
    /// Unique to its process.
    pub name: &'a str,
    /// The machine that it runs on.
    pub host: &'a str,
    /// That machine's processor.
    pub cpu_model: &'a str,
    /// The version of linelab that it runs.
    pub version: &'a str,
    /// The tasks that it can solve at once.
    pub slots: u32,
}

/// Why an attempt gave nothing, through no fault of the solver.
#[derive(Clone, Copy, Debug)]
pub enum Loss {
    /// The worker fell silent until its lease ended.
    Worker,
    /// The solver's process was killed from outside.
    SolverKilled,
}

/// A task as the database has it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct StoredTask {
    /// What it is made of.
    pub spec: TaskSpec,
    /// Its cores and its clock.
    pub metering: Metering,
    /// Whether a campaign has asked for it to be solved again.
    pub is_rerun: bool,
    /// The id of the attempt that is its result until then.
    pub old_result: Option<i64>,
    /// Which repeat it is, from 1 on.
    pub repeat: u32,
}

fn read_task(row: &Row) -> rusqlite::Result<StoredTask> {
    Ok(StoredTask {
        spec: read_spec(row)?,
        metering: Metering {
            cores: row.get(11)?,
            clock: row.get(12)?,
        },
        is_rerun: row.get(13)?,
        old_result: row.get(14)?,
        repeat: row.get(15)?,
    })
}

fn read_spec(row: &Row) -> rusqlite::Result<TaskSpec> {
    Ok(TaskSpec {
        key: row.get(0)?,
        case_key: row.get(1)?,
        instance: row.get(2)?,
        problem: row.get(3)?,
        method: row.get(4)?,
        revision: row.get(5)?,
        command: row.get(6)?,
        params: row.get(7)?,
        seed: row.get(8)?,
        limits: Limits {
            seconds: row.get(9)?,
            memory: row.get::<_, i64>(10)? as u64,
        },
    })
}

impl Store {
    /// The task with this id, unless it has a result and is not to be solved again.
    pub fn unended_task(&self, task: i64) -> Result<Option<TaskSpec>, StoreError> {
        Ok(self.unended(TaskId(task))?.map(|stored| stored.spec))
    }

    /// Like [`Store::unended_task`], with the task's cores and clock.
    pub fn unended(&self, task: TaskId) -> Result<Option<StoredTask>, StoreError> {
        let mut statement = self.connection().prepare_cached(
            "SELECT key, case_key, instance, problem, method, revision, command, params, seed,
                    time_limit, memory_limit, cores, clock,
                    EXISTS (SELECT 1 FROM entry WHERE task_id = ?1 AND rerun IS 'awaited')
                        AS is_rerun,
                    result_id, repeat
             FROM task WHERE id = ?1 AND (result_id IS NULL OR is_rerun)",
        )?;
        Ok(statement.query_row([task.0], read_task).optional()?)
    }

    /// Returns the worker's id, which stays the same if it comes again.
    pub fn add_worker(&self, worker: &WorkerRow) -> Result<i64, StoreError> {
        self.write(
            "INSERT OR IGNORE INTO worker (name, host, cpu_model, version, slots, results)
             VALUES (?1, ?2, ?3, ?4, ?5, 0)",
            params![
                worker.name,
                worker.host,
                worker.cpu_model,
                worker.version,
                worker.slots,
            ],
        )?;
        let sql = "SELECT id FROM worker WHERE name = ?1";
        Ok(self
            .connection()
            .query_row(sql, [worker.name], |row| row.get(0))?)
    }

    /// The name of a worker that was added.
    pub fn worker_name(&self, worker: WorkerId) -> Result<String, StoreError> {
        let sql = "SELECT name FROM worker WHERE id = ?1";
        Ok(self
            .connection()
            .query_row(sql, [worker.0], |row| row.get(0))?)
    }

    /// Shows readers that a worker holds a task.
    pub fn add_lease(&self, task: i64, worker: i64) -> Result<(), StoreError> {
        let sql = "INSERT OR REPLACE INTO lease (task_id, worker_id) VALUES (?1, ?2)";
        self.write(sql, [task, worker])?;
        Ok(())
    }

    /// Shows readers that no worker holds a task.
    pub fn remove_lease(&self, task: i64) -> Result<(), StoreError> {
        self.write("DELETE FROM lease WHERE task_id = ?1", [task])?;
        Ok(())
    }

    /// Records a lost attempt. Returns the task's losses so far.
    pub fn add_loss(
        &self,
        task: i64,
        worker: i64,
        loss: Loss,
        log: &str,
    ) -> Result<u32, StoreError> {
        let ending = match loss {
            Loss::Worker => "worker lost",
            Loss::SolverKilled => "solver killed",
        };
        self.write(
            "INSERT INTO attempt (task_id, worker_id, outcome, log, token)
             VALUES (?1, ?2, ?3, ?4, random())",
            (task, worker, ending, log),
        )?;
        self.write("UPDATE task SET losses = losses + 1 WHERE id = ?1", [task])?;
        let sql = "SELECT losses FROM task WHERE id = ?1";
        Ok(self.connection().query_row(sql, [task], |row| row.get(0))?)
    }

    /// Ends a task. Returns the campaign and experiment of each entry that waited for it.
    pub fn add_result(
        &self,
        task: i64,
        worker: i64,
        result: &TaskResult,
    ) -> Result<Vec<(i64, String)>, StoreError> {
        self.end_task(TaskId(task), WorkerId(worker), result)?;
        self.database.collect(
            "SELECT campaign_id, experiment FROM current_entry WHERE task = ?1",
            [task],
            |row| row.try_into(),
        )
    }

    /// Stores an attempt, and makes it the task's result.
    pub fn end_task(
        &self,
        task: TaskId,
        worker: WorkerId,
        result: &TaskResult,
    ) -> Result<(), StoreError> {
        let attempt = self.insert(
            "INSERT INTO attempt (task_id, worker_id, outcome, status, objective, bound, checked,
                                  seconds, wall_seconds, peak_memory, failure, metrics,
                                  incumbents, log, solution, token)
             VALUES (?1, ?2, 'ended', ?3, ?4, ?5, ?6, ?7, ?8, ?9, ?10, ?11, ?12, ?13, ?14,
                     random())",
            params![
                task.0,
                worker.0,
                result.status.name(),
                result.objective,
                result.bound,
                result.checked,
                result.seconds,
                result.wall_seconds,
                result.peak_memory as i64,
                result.failure,
                serde_json::to_string(&result.metrics)?,
                serde_json::to_string(&result.incumbents)?,
                result.log,
                result.solution,
            ],
        )?;
        self.write(
            "UPDATE task SET replaced_id = result_id, result_id = ?2 WHERE id = ?1",
            [task.0, attempt],
        )?;
        let sql = "UPDATE worker SET results = results + 1 WHERE id = ?1";
        self.write(sql, [worker.0])?;
        Ok(())
    }

    /// Makes a task wait again if it has failed, with the result that it had before, if any. Its
    /// attempt stays. Returns whether it had failed.
    pub fn reopen_failed_task(&self, task: TaskId) -> Result<bool, StoreError> {
        let sql = "SELECT a.id FROM task t CROSS JOIN attempt a ON a.id = t.result_id
                   WHERE t.id = ?1 AND a.status = 'failed'";
        let Some(failure) = self
            .database
            .collect(sql, [task.0], |row| row.get(0))?
            .pop()
        else {
            return Ok(false);
        };
        let reopen = format!(
            "UPDATE task SET result_id = replaced_id, replaced_id = NULL,
                             reruns = reruns - {HAS_SUPERSEDED_ANSWER}
             WHERE id = ?1"
        );
        self.write(&reopen, [task.0])?;
        self.take_back_rerun(failure)?;
        self.write(
            "UPDATE entry SET rerun = 'awaited' WHERE task_id = ?1 AND rerun = 'done'",
            [task.0],
        )?;
        Ok(true)
    }
}
