//! Whether two campaigns of one name are parts of one campaign.
//!
//! They are if they have the same members, and each member asks for the same tasks under the same
//! limits. Their texts have no say: one text gives other tasks with other instances or methods.

use std::path::Path;

use super::links::entries;
use super::{MergeError, WorkingCopy};

/// An SQL expression that names the member `m`.
const MEMBER_IN_WORDS: &str = "m.experiment || ' / ' || m.instance_set || ' / ' || m.instance";

/// A campaign's name, and how its two forms differ.
struct Difference {
    campaign: String,
    words: String,
}

/// Needs `pair`, `task_map` and `member_map`.
pub(super) fn refuse(draft: &WorkingCopy, source: &Path) -> Result<(), MergeError> {
    if draft.count("pair WHERE is_shared", [])? == 0 {
        return Ok(());
    }
    for find in [in_members, in_entries, in_numbers] {
        if let Some(difference) = find(draft)? {
            return Err(MergeError::Namesakes {
                path: source.into(),
                campaign: difference.campaign,
                difference: difference.words,
            });
        }
    }
    Ok(())
}

fn first(draft: &WorkingCopy, sql: &str) -> Result<Option<Difference>, MergeError> {
    let sql = format!("{sql} LIMIT 1");
    let mut found = draft.database.collect(&sql, [], |row| {
        Ok(Difference {
            campaign: row.get(0)?,
            words: row.get(1)?,
        })
    })?;
    Ok(found.pop())
}

fn in_members(draft: &WorkingCopy) -> Result<Option<Difference>, MergeError> {
    let words = format!(
        "{MEMBER_IN_WORDS} || ' is in only one of them, or has other labels or another reference'"
    );
    let sql = format!(
        "SELECT pair.name, {words}
         FROM new_member n CROSS JOIN part.member m ON m.id = n.part_id
         CROSS JOIN pair ON pair.part_id = m.version_id AND pair.is_shared
         UNION ALL
         SELECT pair.name, {words}
         FROM main.member m CROSS JOIN pair ON pair.id = m.version_id
         WHERE m.id NOT IN (SELECT id FROM member_map)"
    );
    first(draft, &sql)
}

/// Looks for an entry of the part that the draft lacks.
///
/// Most lead to the same task in both. The others have `moved`, to a proof from under other limits
/// or to a former name of their solver, and are found by their member and their own key.
fn in_entries(draft: &WorkingCopy) -> Result<Option<Difference>, MergeError> {
    let their_entries = entries("part");
    let own_entries = entries("main");
    draft.batch(&format!(
        "CREATE TEMP TABLE moved AS
         SELECT p.*, m.id AS own_member_id
         FROM {their_entries} p
         CROSS JOIN member_map m ON m.part_id = p.member_id
         CROSS JOIN task_map t ON t.part_id = p.task_id
         WHERE p.member_id NOT IN (SELECT part_id FROM new_member) AND NOT EXISTS (
             SELECT 1 FROM {own_entries} own
             WHERE own.task_id = t.id AND own.member_id = m.id AND own.key = p.key
               AND own.time_limit = p.time_limit AND own.memory_limit = p.memory_limit
               AND own.combination IS p.combination)"
    ))?;
    if draft.count("moved", [])? == 0 {
        return Ok(None);
    }
    draft.batch(&format!(
        "CREATE TEMP TABLE counterpart AS SELECT * FROM {own_entries}
         WHERE (+member_id, +key) IN (SELECT own_member_id, key FROM moved);
         CREATE INDEX temp.by_member_and_key ON counterpart (member_id, key)"
    ))?;
    let difference = first(draft, &unmatched_entry())?;
    if difference.is_none() {
        learn_limits(draft)?;
    }
    Ok(difference)
}

/// Where an entry's limits are not known, equal texts vouch for them.
fn unmatched_entry() -> String {
    format!(
        "SELECT pair.name,
                {MEMBER_IN_WORDS} || ' / ' || p.method || ' ' || t.params
                || coalesce(' seed ' || t.seed, '') || CASE
                    WHEN own.key IS NULL THEN ' is in only one of them, or has another instance, '
                        || 'solver or revision of its method'
                    WHEN own.combination IS NOT p.combination THEN ' is in another combination'
                    ELSE ' has other limits' END
         FROM moved p
         CROSS JOIN part.task t ON t.id = p.task_id
         CROSS JOIN main.member m ON m.id = p.own_member_id
         CROSS JOIN pair ON pair.id = m.version_id
         LEFT JOIN counterpart own ON own.member_id = m.id AND own.key = p.key
         WHERE own.key IS NULL OR own.combination IS NOT p.combination
            OR own.cores IS NOT p.cores OR own.clock <> p.clock
            OR (own.time_limit, own.memory_limit) <> (p.time_limit, p.memory_limit)
               AND (own.has_known_limits AND p.has_known_limits OR NOT pair.has_same_text)"
    )
}

/// Gives an entry of the draft the limits that only the part knows.
fn learn_limits(draft: &WorkingCopy) -> Result<(), MergeError> {
    draft.change(
        "UPDATE main.entry AS e SET time_limit = p.time_limit, memory_limit = p.memory_limit
         FROM moved p
         CROSS JOIN counterpart own ON own.member_id = p.own_member_id AND own.key = p.key
         WHERE e.task_id = own.task_id AND e.member_id = own.member_id
           AND p.has_known_limits AND NOT own.has_known_limits",
        [],
    )?;
    Ok(())
}

/// The draft has each of the part's entries, so it has no others if their numbers agree.
fn in_numbers(draft: &WorkingCopy) -> Result<Option<Difference>, MergeError> {
    first(
        draft,
        "WITH counted AS MATERIALIZED (
             SELECT name,
                    (SELECT count(*) FROM main.entry WHERE member_id IN (
                        SELECT id FROM main.member WHERE version_id = pair.id)) AS own,
                    (SELECT count(*) FROM part.entry WHERE member_id IN (
                        SELECT id FROM part.member WHERE version_id = pair.part_id)) AS theirs
             FROM pair WHERE is_shared)
         SELECT name, 'it has ' || theirs || ' tasks, and the other ' || own
         FROM counted WHERE own <> theirs",
    )
}
