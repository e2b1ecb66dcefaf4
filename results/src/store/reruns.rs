//! Ending a rerun, such that no answer from before it comes back.
//!
//! A rerun says that the earlier runs of some work are not to be trusted. Tasks with other limits,
//! other patterns or another name of the solver hold such runs too, so their results are marked as
//! *superseded*. A campaign that shows one under its own limits keeps it, since the user did not
//! choose that task. For every other purpose the task has no result.

use super::Store;
use crate::{StoreError, TaskId, TaskResult, WorkerId};

/// A query for the ids of the tasks that do the same work as the task `own`, itself among them.
///
/// A user's solver is known by its arguments alone, as it is in a rename. To count too many only
/// costs a run, while to count too few gives a wrong figure.
pub(crate) const SAME_WORK: &str = "
    SELECT alike.id FROM task alike WHERE alike.key = own.key
    UNION ALL
    SELECT alike.id FROM task alike
    WHERE own.command IS NOT NULL AND alike.command IS NOT NULL
      AND alike.instance = own.instance AND alike.seed IS own.seed AND alike.params = own.params
      AND alike.problem = own.problem AND alike.repeat = own.repeat
      AND json_extract(alike.command, '$.arguments') = json_extract(own.command, '$.arguments')";

/// An assignment that leaves a task without a result. A merge ranks that above the old answer.
pub(crate) const DROP_RESULT: &str =
    "result_id = NULL, replaced_id = NULL, losses = 0, reruns = reruns + 1";

/// The versions that wait for the task `?1` to be solved again.
const ASKING_VERSIONS: &str = "
    SELECT m.version_id FROM entry e CROSS JOIN member m ON m.id = e.member_id
    WHERE e.task_id = ?1 AND e.rerun IS 'awaited'";

/// Whether the result of `task` has superseded an answer.
pub(super) const HAS_SUPERSEDED_ANSWER: &str = "EXISTS (
    SELECT 1 FROM superseded s CROSS JOIN attempt a ON a.id = s.attempt_id
    WHERE s.by_id = task.result_id AND a.status <> 'failed')";

impl Store {
    /// Like [`Store::end_task`], for a task that a campaign has asked to be solved again.
    pub fn end_rerun(
        &self,
        task: TaskId,
        worker: WorkerId,
        result: &TaskResult,
    ) -> Result<(), StoreError> {
        // An entry with other limits keeps the old proof, since the new result may not fit in them.
        self.write(
            "UPDATE entry SET kept_id = (SELECT result_id FROM task WHERE id = ?1)
             WHERE task_id = ?1 AND kept_id IS NULL
               AND (time_limit, memory_limit)
                   <> (SELECT time_limit, memory_limit FROM task WHERE id = ?1)",
            [task.0],
        )?;
        self.end_task(task, worker, result)?;
        self.supersede_earlier_results(task)?;
        self.write(
            "UPDATE entry SET rerun = 'done' WHERE task_id = ?1 AND rerun IS 'awaited'",
            [task.0],
        )?;
        Ok(())
    }

    /// It spares what the same submission has solved again under other limits.
    fn supersede_earlier_results(&self, task: TaskId) -> Result<(), StoreError> {
        let note_rerun = format!(
            "INSERT INTO rerun (attempt_id, asked_at)
             SELECT t.result_id, strftime('%s', v.submitted_at)
             FROM task t CROSS JOIN version v
             WHERE t.id = ?1 AND v.id IN ({ASKING_VERSIONS}) ORDER BY v.submitted_at DESC LIMIT 1"
        );
        let mark = format!(
            "INSERT INTO superseded (attempt_id, by_id)
             SELECT replaced_id, result_id FROM task WHERE id = ?1 AND replaced_id IS NOT NULL
             UNION
             SELECT t.result_id, own.result_id
             FROM task own CROSS JOIN task t ON t.id IN ({SAME_WORK})
             WHERE own.id = ?1 AND t.id <> ?1 AND t.result_id IS NOT NULL AND NOT EXISTS (
                 SELECT 1 FROM entry fresh CROSS JOIN member its ON its.id = fresh.member_id
                 WHERE fresh.task_id = t.id AND fresh.rerun IS 'done'
                   AND its.version_id IN ({ASKING_VERSIONS}))"
        );
        let count =
            format!("UPDATE task SET reruns = reruns + {HAS_SUPERSEDED_ANSWER} WHERE id = ?1");
        for sql in [note_rerun, mark, count] {
            self.write(&sql, [task.0])?;
        }
        Ok(())
    }

    /// Lets the results hold again that a failure had superseded, once that is taken back.
    pub(super) fn take_back_rerun(&self, attempt: i64) -> Result<(), StoreError> {
        self.write("DELETE FROM superseded WHERE by_id = ?1", [attempt])?;
        self.write("DELETE FROM rerun WHERE attempt_id = ?1", [attempt])?;
        Ok(())
    }

    /// Whether a rerun came after the task's result.
    pub fn has_superseded_result(&self, task: TaskId) -> Result<bool, StoreError> {
        let sql = "SELECT 1 FROM task t CROSS JOIN superseded s ON s.attempt_id = t.result_id
                   WHERE t.id = ?1";
        Ok(self.connection().prepare_cached(sql)?.exists([task.0])?)
    }

    /// Makes a task wait again if its result is superseded. The entries that show that result keep
    /// it until their campaign is next submitted.
    pub fn drop_superseded_result(&self, task: TaskId) -> Result<(), StoreError> {
        if !self.has_superseded_result(task)? {
            return Ok(());
        }
        // Those campaigns must then be expanded again, also if their plans are the same.
        self.drop_fingerprints()?;
        self.write(
            "UPDATE entry
             SET kept_id = (SELECT result_id FROM task WHERE id = ?1), rerun = nullif(rerun, 'done')
             WHERE task_id = ?1 AND (kept_id IS NULL OR rerun IS 'done')",
            [task.0],
        )?;
        let sql = format!("UPDATE task SET {DROP_RESULT} WHERE id = ?1");
        self.write(&sql, [task.0])?;
        Ok(())
    }
}
