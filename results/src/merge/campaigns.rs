//! Pouring in a part's campaigns.

use std::path::Path;

use super::{MergeError, WorkingCopy, differences};

/// A campaign that the draft lacks gets a version, and `pair` gets a row for each of the part's.
const PAIR_VERSIONS: &str = "
    CREATE TEMP TABLE pair AS
    SELECT c.name, c.id AS campaign_id, p.version_id AS part_id, p.cancelled,
           c.version_id IS NOT NULL AS is_shared,
           coalesce(c.version_id, (SELECT coalesce(max(id), 0) FROM main.version)
                                  + row_number() OVER (ORDER BY p.id)) AS id,
           (SELECT text FROM main.version WHERE id = c.version_id) = v.text AS has_same_text
    FROM part.campaign p
    CROSS JOIN main.campaign c ON c.name = p.name
    CROSS JOIN part.version v ON v.id = p.version_id";

/// All that a member is, besides its version.
const MEMBER_COLUMNS: &str = "experiment, instance_set, instance, labels, reference,
    reference_infeasible, best_known, sense";

const SAME_MEMBER: &str = "
    SELECT own.id FROM part_signature theirs
    CROSS JOIN pair ON pair.part_id = theirs.version_id
    CROSS JOIN main_signature own ON own.version_id = pair.id AND own.signature = theirs.signature
    WHERE theirs.id = p.id";

/// The statements that bring in the campaigns that the draft lacks, once their members are in.
/// What an entry keeps of a proof is left to `links`.
const ADD_NEW: [&str; 3] = [
    "INSERT INTO main.version (id, campaign_id, text, tables, submitted_at)
     SELECT pair.id, pair.campaign_id, v.text, v.tables, v.submitted_at
     FROM pair CROSS JOIN part.version v ON v.id = pair.part_id WHERE NOT pair.is_shared",
    "UPDATE main.campaign AS c SET version_id = pair.id, cancelled = pair.cancelled
     FROM pair WHERE c.id = pair.campaign_id AND NOT pair.is_shared",
    "INSERT INTO main.entry (task_id, member_id, time_limit, memory_limit, combination,
                             method, key, place)
     SELECT t.id, m.id, p.time_limit, p.memory_limit, p.combination, p.method, p.key, p.place
     FROM part.entry p
     CROSS JOIN new_member m ON m.part_id = p.member_id
     CROSS JOIN task_map t ON t.part_id = p.task_id",
];

/// The text that was submitted last becomes the current one, and every other is kept once.
const JOIN_TEXTS: [&str; 5] = [
    "INSERT INTO main.version (campaign_id, text, tables, submitted_at)
     SELECT own.campaign_id, own.text, own.tables, own.submitted_at
     FROM newer CROSS JOIN main.version own ON own.id = newer.id WHERE own.text <> newer.text",
    "UPDATE main.version AS own
     SET text = newer.text, tables = newer.tables, submitted_at = newer.submitted_at
     FROM newer WHERE own.id = newer.id",
    "DELETE FROM main.version AS own WHERE EXISTS (
         SELECT 1 FROM newer
         WHERE newer.campaign_id = own.campaign_id AND newer.text = own.text
           AND newer.id <> own.id)",
    "INSERT INTO main.version (campaign_id, text, tables, submitted_at)
     SELECT c.id, v.text, v.tables, max(v.submitted_at)
     FROM part.version v
     CROSS JOIN part.campaign p ON p.id = v.campaign_id
     CROSS JOIN main.campaign c ON c.name = p.name
     WHERE v.text NOT IN (SELECT text FROM main.version WHERE campaign_id = c.id)
     GROUP BY c.id, v.text",
    "UPDATE main.campaign SET cancelled = 0
     WHERE cancelled AND id IN (SELECT campaign_id FROM pair WHERE NOT cancelled)",
];

const NEWER_VERSIONS: &str = "
    CREATE TEMP TABLE newer AS
    SELECT own.id, own.campaign_id, v.text, v.tables, v.submitted_at
    FROM pair
    CROSS JOIN main.version own ON own.id = pair.id
    CROSS JOIN part.version v ON v.id = pair.part_id
    WHERE (v.submitted_at, v.text, v.tables) > (own.submitted_at, own.text, own.tables)";

const ADD_SOLVER_NAMES: [&str; 2] = [
    "INSERT OR IGNORE INTO main.former_name (name, former)
     SELECT name, former FROM part.former_name ORDER BY id",
    "INSERT OR IGNORE INTO main.forgotten_solver (campaign, experiment, name, command)
     SELECT campaign, experiment, name, command FROM part.forgotten_solver ORDER BY id",
];

/// Makes `member_map`, and returns the names of the campaigns whose texts differ. It refuses a
/// campaign that has the name of one in the draft, and other tasks.
pub(super) fn add(draft: &WorkingCopy, source: &Path) -> Result<Vec<String>, MergeError> {
    draft.change(
        "INSERT OR IGNORE INTO main.campaign (name) SELECT name FROM part.campaign ORDER BY id",
        [],
    )?;
    draft.batch(PAIR_VERSIONS)?;
    map_members(draft)?;
    differences::refuse(draft, source)?;
    let add_members = format!(
        "INSERT INTO main.member (id, version_id, {MEMBER_COLUMNS})
         SELECT n.id, pair.id, {MEMBER_COLUMNS}
         FROM new_member n
         CROSS JOIN part.member p ON p.id = n.part_id
         CROSS JOIN pair ON pair.part_id = p.version_id"
    );
    draft.change(&add_members, [])?;
    for sql in ADD_NEW {
        draft.change(sql, [])?;
    }
    draft.batch(NEWER_VERSIONS)?;
    for sql in JOIN_TEXTS.into_iter().chain(ADD_SOLVER_NAMES) {
        draft.change(sql, [])?;
    }
    let sql = "SELECT name FROM pair WHERE NOT has_same_text";
    Ok(draft.database.collect(sql, [], |row| row.get(0))?)
}

/// Members that are alike in everything are matched in their order.
fn map_members(draft: &WorkingCopy) -> Result<(), MergeError> {
    for schema in ["main", "part"] {
        draft.batch(&format!(
            "CREATE TEMP TABLE {schema}_signature (
                 id INTEGER PRIMARY KEY, version_id INTEGER, signature TEXT);
             INSERT INTO {schema}_signature
             SELECT id, version_id, json_array({MEMBER_COLUMNS})
                    || row_number() OVER (PARTITION BY version_id, {MEMBER_COLUMNS} ORDER BY id)
             FROM {schema}.member"
        ))?;
    }
    draft.batch("CREATE INDEX temp.by_signature ON main_signature (version_id, signature)")?;
    draft.map_ids("member", SAME_MEMBER)
}

pub(super) fn has_unfinished_rerun(draft: &WorkingCopy, schema: &str) -> Result<bool, MergeError> {
    Ok(draft.count(&format!("{schema}.entry WHERE rerun = 'awaited'"), [])? > 0)
}

/// Leaves every campaign whole, as a submission without `--where` and `--rerun` does.
pub(super) fn lift_choices(draft: &WorkingCopy) -> Result<(), MergeError> {
    draft.change(
        "UPDATE entry
         SET scope = NULL, rerun = NULL, kept_id = iif(rerun IS 'done', NULL, kept_id)
         WHERE scope IS NOT NULL OR rerun IS NOT NULL",
        [],
    )?;
    // Without an entry that it marks, a choice means nothing.
    draft.batch("UPDATE version SET choice = NULL, choice_in_words = ''")
}
