//! The rule for a task with two results.

use super::{MergeError, WorkingCopy};

/// What the part says of each task that it has tried, in the draft's ids.
const THEIRS: &str = "
    CREATE TEMP TABLE theirs (task_id INTEGER PRIMARY KEY, result_id, replaced_id, reruns, losses);
    INSERT OR IGNORE INTO theirs
    SELECT t.id, result.id, replaced.id, p.reruns, p.losses
    FROM part.task p
    CROSS JOIN task_map t ON t.part_id = p.id
    LEFT JOIN attempt_map result ON result.part_id = p.result_id
    LEFT JOIN attempt_map replaced ON replaced.part_id = p.replaced_id
    WHERE p.result_id IS NOT NULL OR p.losses > 0 OR p.reruns > 0;

    CREATE TEMP TABLE contest AS
    SELECT t.id AS task_id, t.reruns, t.result_id AS own_id, theirs.result_id AS their_id,
           t.reruns = theirs.reruns AS is_same_round
    FROM theirs CROSS JOIN main.task t ON t.id = theirs.task_id
    WHERE t.result_id <> theirs.result_id";

/// Two answers of which neither has replaced the other. `contradictions` compares them.
const NOTE_RIVALS: &str = "
    INSERT OR IGNORE INTO main.rival (attempt_id, reruns)
    SELECT a.id, c.reruns
    FROM contest c CROSS JOIN main.attempt a ON a.id IN (c.own_id, c.their_id)
    WHERE c.is_same_round AND NOT EXISTS (
        SELECT 1 FROM main.attempt f WHERE f.id IN (c.own_id, c.their_id) AND f.status = 'failed')";

const ADD_RIVALS_OF_PART: &str = "
    INSERT OR IGNORE INTO main.rival (attempt_id, reruns)
    SELECT a.id, p.reruns FROM part.rival p CROSS JOIN attempt_map a ON a.part_id = p.attempt_id";

/// A row value for the result of `task`. The greater one wins: the one after more reruns, then an
/// answer over a failure, then the later one. More reruns win even while they have no result.
///
/// This is a total order on what a result carries with it, so the greatest of many is the same in
/// whatever order and groups they meet. The figures only part edited copies of one attempt: between
/// two runs, the random token has decided before them.
fn rank(task: &str) -> String {
    format!(
        "(SELECT {task}.reruns, a.status <> 'failed', a.ended_at, a.token,
                 a.status, quote(a.objective), quote(a.bound)
          FROM main.attempt a WHERE a.id = {task}.result_id)"
    )
}

/// Gives each task the result that wins. Returns the number of tasks that had two.
pub(super) fn choose(draft: &WorkingCopy) -> Result<usize, MergeError> {
    draft.batch(THEIRS)?;
    draft.change(NOTE_RIVALS, [])?;
    draft.change(ADD_RIVALS_OF_PART, [])?;
    let their_rank = rank("theirs");
    let own_rank = rank("own");
    let sql = format!(
        "UPDATE main.task AS own
         SET result_id = theirs.result_id, replaced_id = theirs.replaced_id,
             reruns = theirs.reruns, losses = theirs.losses
         FROM theirs
         WHERE own.id = theirs.task_id AND CASE
             WHEN theirs.reruns <> own.reruns THEN theirs.reruns > own.reruns
             WHEN theirs.result_id IS NULL THEN own.result_id IS NULL AND theirs.losses > own.losses
             WHEN own.result_id IS NULL THEN 1
             ELSE {their_rank} > {own_rank} END"
    );
    draft.change(&sql, [])?;
    draft.count("contest", [])
}
