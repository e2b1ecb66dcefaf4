//! Leading each entry to the task that answers it best, as a submission would.
//!
//! An entry with an answer under its own key and limits is settled, unless a rerun came after
//! it. Any other may find a better task among those of all the databases.

use super::reruns::SHOWN;
use super::{MergeError, WorkingCopy};

/// The temporary table with the links that the databases had, other than to an entry's own task.
pub(super) const OFFERS: &str = "offer";

/// A subquery for the entries of a schema, with what each asks for.
///
/// Format 1 kept no limits with an entry, so one that shows a proof may have asked for others.
pub(super) fn entries(schema: &str) -> String {
    format!(
        "(SELECT e.task_id, e.member_id, e.combination, e.place, t.cores, t.clock, t.result_id,
                 coalesce(e.key, t.key) AS key, t.key AS stored_key,
                 coalesce(e.method, t.method) AS method,
                 coalesce(e.time_limit, t.time_limit) AS time_limit,
                 coalesce(e.memory_limit, t.memory_limit) AS memory_limit,
                 iif(e.rerun IS 'done', NULL, e.kept_id) AS kept_id,
                 e.key IS NOT NULL OR e.kept_id IS NOT NULL
                     OR coalesce(e.time_limit <> t.time_limit OR e.memory_limit <> t.memory_limit,
                                 0) AS is_indirect,
                 e.place IS NOT NULL OR e.time_limit IS NOT NULL OR NOT EXISTS (
                     SELECT 1 FROM {schema}.attempt a
                     WHERE a.id = t.result_id AND a.status IN ('optimal', 'infeasible'))
                     AS has_known_limits
          FROM {schema}.entry e CROSS JOIN {schema}.task t ON t.id = e.task_id)"
    )
}

/// Notes the draft's own links, before any result changes.
pub(super) fn begin(draft: &WorkingCopy) -> Result<(), MergeError> {
    let entries = entries("main");
    draft.batch(&format!(
        "CREATE TEMP TABLE {OFFERS} (
             member_id INTEGER, key BLOB, stored_key BLOB, shown_id INTEGER);
         CREATE INDEX temp.offer_by_entry ON {OFFERS} (member_id, key);
         INSERT INTO {OFFERS} SELECT member_id, key, stored_key, coalesce(kept_id, result_id)
         FROM {entries} WHERE is_indirect"
    ))
}

/// Needs `member_map` and `attempt_map`.
pub(super) fn note_those_of_part(draft: &WorkingCopy) -> Result<(), MergeError> {
    let entries = entries("part");
    draft.batch(&format!(
        "INSERT INTO {OFFERS} SELECT m.id, p.key, p.stored_key, a.id
         FROM {entries} p
         CROSS JOIN member_map m ON m.part_id = p.member_id
         LEFT JOIN attempt_map a ON a.part_id = coalesce(p.kept_id, p.result_id)
         WHERE p.is_indirect"
    ))
}

/// Whether the task `t` has the limits of the entry `e`.
const HAS_SAME_LIMITS: &str = "(t.time_limit = e.time_limit AND t.memory_limit = e.memory_limit)";

/// Whether the attempt `a` is a proof that fits in the limits of `e`, as for `Database::standing`.
const IS_FITTING_PROOF: &str = "(a.status IN ('optimal', 'infeasible')
    AND a.wall_seconds <= elapsed_limit(e.clock, e.time_limit)
    AND (e.clock <> 'cpu' OR a.seconds <= e.time_limit) AND a.peak_memory <= e.memory_limit)";

/// Whether a rerun came after the attempt `a`.
const IS_SUPERSEDED: &str = "EXISTS (SELECT 1 FROM superseded WHERE attempt_id = a.id)";

/// Whether the entry `e` keeps the superseded result `a` of the task `t`: it showed that under
/// its own limits in some database, and has not moved on to a newer proof or another name in any.
fn keeps_superseded() -> String {
    let keys = keys();
    format!(
        "{HAS_SAME_LIMITS}
         AND EXISTS (SELECT 1 FROM {SHOWN} o WHERE o.task_id = t.id AND o.member_id = e.member_id)
         AND NOT EXISTS (
             SELECT 1 FROM {OFFERS} o WHERE o.member_id = e.member_id AND o.key = e.key
               AND NOT EXISTS (SELECT 1 FROM superseded WHERE attempt_id = o.shown_id))
         AND NOT EXISTS (
             SELECT 1 FROM superseded s
             CROSS JOIN attempt new ON new.id = s.by_id
             CROSS JOIN {SHOWN} o ON o.task_id = new.task_id AND o.member_id = e.member_id
             CROSS JOIN task other ON other.id = new.task_id
             WHERE s.attempt_id = a.id AND other.id <> t.id AND other.key IN ({keys}))"
    )
}

/// A query for the keys under which the databases have the task of the entry `e`.
fn keys() -> String {
    format!(
        "SELECT e.key UNION ALL
         SELECT stored_key FROM {OFFERS} k WHERE k.member_id = e.member_id AND k.key = e.key"
    )
}

/// What a candidate has for its entry, from the least to the most.
enum Progress {
    /// A proof from under other limits that one database showed, and that a rerun came after.
    SupersededProof,
    Pending,
    Failed,
    /// A proof that one database showed for the entry, and that is not its task's result any more.
    KeptProof,
    Answered,
}

/// A query for the tasks that each `unsettled` entry may lead to.
///
/// Left to itself, SQLite indexes the tasks by cores and clock, and so reads all for each entry.
fn candidates() -> String {
    let keys = keys();
    let keeps_superseded = keeps_superseded();
    let superseded_proof = Progress::SupersededProof as u8;
    let pending = Progress::Pending as u8;
    let failed = Progress::Failed as u8;
    let kept_proof = Progress::KeptProof as u8;
    let answered = Progress::Answered as u8;
    let columns = format!(
        "e.rowid AS entry, t.id AS task_id, t.key, t.key = e.key AS has_own_key,
         {HAS_SAME_LIMITS} AS has_same_limits, a.ended_at, a.token"
    );
    format!(
        "SELECT {columns}, NULL AS kept_id,
                CASE WHEN a.id IS NULL THEN {pending} WHEN a.status = 'failed' THEN {failed}
                     ELSE {answered} END AS progress
         FROM unsettled e
         CROSS JOIN task t INDEXED BY task_by_key ON t.key IN ({keys})
         LEFT JOIN attempt a ON a.id = t.result_id
         WHERE t.cores IS e.cores AND t.clock = e.clock
           AND ({HAS_SAME_LIMITS} OR {IS_FITTING_PROOF})
           AND (NOT {IS_SUPERSEDED} OR {keeps_superseded})
         UNION ALL
         SELECT {columns}, a.id, iif({IS_SUPERSEDED}, {superseded_proof}, {kept_proof})
         FROM unsettled e
         CROSS JOIN {OFFERS} o ON o.member_id = e.member_id AND o.key = e.key
         CROSS JOIN attempt a ON a.id = o.shown_id
         CROSS JOIN task t ON t.id = a.task_id
         WHERE NOT {HAS_SAME_LIMITS} AND {IS_FITTING_PROOF}"
    )
}

/// Comes once every task has its result. No id has a say, so neither has the order of the inputs.
pub(super) fn settle(draft: &WorkingCopy) -> Result<(), MergeError> {
    let entries = entries("main");
    let candidates = candidates();
    draft.batch(&format!(
        "CREATE TEMP TABLE unsettled AS SELECT * FROM {entries} e
         WHERE is_indirect OR NOT EXISTS (
                   SELECT 1 FROM attempt a
                   WHERE a.id = e.result_id AND a.status <> 'failed' AND NOT {IS_SUPERSEDED});
         CREATE TEMP TABLE relink AS
         SELECT e.*, best.task_id AS new_task_id, best.kept_id AS new_kept_id, best.has_own_key
         FROM (SELECT *, row_number() OVER (
                   PARTITION BY entry
                   ORDER BY progress DESC, has_own_key DESC, has_same_limits DESC,
                            ended_at, token, key) AS rank
               FROM ({candidates})) best
         CROSS JOIN unsettled e ON e.rowid = best.entry
         WHERE best.rank = 1 AND (best.task_id <> e.task_id OR best.kept_id IS NOT e.kept_id)"
    ))?;
    draft.change(
        "DELETE FROM entry WHERE (task_id, member_id) IN (SELECT task_id, member_id FROM relink)",
        [],
    )?;
    draft.change(
        "INSERT INTO entry (task_id, member_id, time_limit, memory_limit, combination, place,
                            method, key, kept_id)
         SELECT new_task_id, member_id, time_limit, memory_limit, combination, place,
                iif(has_own_key, NULL, method), iif(has_own_key, NULL, key), new_kept_id
         FROM relink",
        [],
    )?;
    Ok(())
}
