//! Keeping answers from before a rerun out of the merged campaigns.

use super::links::OFFERS;
use super::{MergeError, WorkingCopy};
use crate::store::reruns::{DROP_RESULT, SAME_WORK};

/// The temporary table with the entries that showed their task's result in some database.
pub(super) const SHOWN: &str = "shown";

/// The condition that the entry `e` shows the result of its task `t`, under that task's limits.
const SHOWS_OWN_RESULT: &str =
    "t.result_id IS NOT NULL AND (e.kept_id IS NULL OR e.rerun IS 'done')
    AND coalesce(e.time_limit = t.time_limit AND e.memory_limit = t.memory_limit, 1)";

/// Notes what the draft shows, before any result changes.
pub(super) fn begin(draft: &WorkingCopy) -> Result<(), MergeError> {
    draft.batch(&format!(
        "CREATE TEMP TABLE {SHOWN} (task_id INTEGER, member_id INTEGER,
                                    PRIMARY KEY (task_id, member_id)) WITHOUT ROWID;
         INSERT INTO {SHOWN} SELECT e.task_id, e.member_id
         FROM entry e CROSS JOIN task t ON t.id = e.task_id WHERE {SHOWS_OWN_RESULT}"
    ))
}

/// Needs `task_map`, `member_map` and `attempt_map`.
pub(super) fn add_those_of_part(draft: &WorkingCopy) -> Result<(), MergeError> {
    draft.batch(&format!(
        "INSERT OR IGNORE INTO {SHOWN} SELECT own.id, m.id
         FROM part.entry e CROSS JOIN part.task t ON t.id = e.task_id
         CROSS JOIN task_map own ON own.part_id = e.task_id
         CROSS JOIN member_map m ON m.part_id = e.member_id
         WHERE {SHOWS_OWN_RESULT}"
    ))?;
    draft.change(
        "INSERT OR IGNORE INTO main.rerun (attempt_id, asked_at)
         SELECT a.id, p.asked_at
         FROM part.rerun p CROSS JOIN attempt_map a ON a.part_id = p.attempt_id",
        [],
    )?;
    draft.change(
        "INSERT OR IGNORE INTO main.superseded (attempt_id, by_id)
         SELECT old.id, new.id FROM part.superseded p
         CROSS JOIN attempt_map old ON old.part_id = p.attempt_id
         CROSS JOIN attempt_map new ON new.part_id = p.by_id",
        [],
    )?;
    Ok(())
}

/// Comes once every task has its result, and before the entries are settled.
pub(super) fn supersede(draft: &WorkingCopy) -> Result<(), MergeError> {
    mark_unseen_results(draft)?;
    // An entry that waited for the task in its part must go on waiting.
    let sql = format!(
        "UPDATE task SET {DROP_RESULT} WHERE id IN (
             SELECT t.id FROM superseded s
             CROSS JOIN attempt a ON a.id = s.attempt_id
             CROSS JOIN task t ON t.id = a.task_id AND t.result_id = a.id
             CROSS JOIN entry e ON e.task_id = t.id
             WHERE {SHOWS_OWN_RESULT} AND NOT EXISTS (
                 SELECT 1 FROM {SHOWN} o WHERE o.task_id = t.id AND o.member_id = e.member_id))"
    );
    draft.change(&sql, [])?;
    Ok(())
}

/// A rerun has marked only what its own database had. It also supersedes another part's result if
/// that ended before the rerun was asked for, or is a new reading of a run that it has marked.
fn mark_unseen_results(draft: &WorkingCopy) -> Result<(), MergeError> {
    // The `+` keeps SQLite from walking all offers for each rerun.
    let sql = format!(
        "INSERT OR IGNORE INTO superseded (attempt_id, by_id)
         SELECT a.id, new.id FROM rerun r
         CROSS JOIN attempt new ON new.id = r.attempt_id
         CROSS JOIN task own ON own.id = new.task_id
         CROSS JOIN task t ON t.id IN ({SAME_WORK})
         CROSS JOIN attempt a ON a.task_id = t.id
         WHERE (+a.id = t.result_id OR +a.id IN (SELECT shown_id FROM {OFFERS}))
           AND (a.ended_at < min(r.asked_at, new.ended_at) OR a.token IN (
               SELECT old.token FROM superseded s CROSS JOIN attempt old ON old.id = s.attempt_id
               WHERE s.by_id = new.id))"
    );
    draft.change(&sql, [])?;
    Ok(())
}
