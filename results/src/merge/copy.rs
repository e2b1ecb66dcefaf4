//! A copy of a database that only the merge sees, and the ways to write it.

use std::cell::Cell;
use std::path::Path;

use rusqlite::functions::FunctionFlags;
use rusqlite::{Connection, Params};

use super::{Interruption, MergeError};
use crate::{Clock, Database, schema};

/// The page cache of a copy, in KiB. More spares look-ups by key their reads, and takes memory.
const CACHE_KIB: i64 = 48 << 10;
/// The same for the part and for the temporary tables, which are mostly read in order.
const SIDE_CACHE_KIB: i64 = 16 << 10;
/// SQLite's steps between two looks at Ctrl-C. Fewer stop sooner, and cost time.
const STEPS_BETWEEN_LOOKS: i32 = 100_000;

/// A column with the ids of another table's rows.
struct Link {
    table: &'static str,
    column: &'static str,
    target: &'static str,
}

/// A join would silently drop a row whose link leads nowhere.
const LINKS: [Link; 7] = [
    Link::new("attempt", "task_id", "task"),
    Link::new("attempt", "worker_id", "worker"),
    Link::new("task", "result_id", "attempt"),
    Link::new("entry", "task_id", "task"),
    Link::new("entry", "member_id", "member"),
    Link::new("campaign", "version_id", "version"),
    Link::new("command_attempt", "output_id", "output"),
];

impl Link {
    const fn new(table: &'static str, column: &'static str, target: &'static str) -> Self {
        Self {
            table,
            column,
            target,
        }
    }
}

/// What a killed coordinator leaves: leases, and a version that was never activated. What it kept
/// to spare a scan would not hold for the merged results.
const CLEAR_LEFTOVERS: &str = "
    DELETE FROM kept_progress;
    DELETE FROM fingerprint;
    UPDATE worker SET results = NULL;
    DELETE FROM lease;
    UPDATE pulse SET alive_until = 0;
    CREATE TEMP TABLE stale AS SELECT id FROM member
    WHERE version_id NOT IN (SELECT version_id FROM campaign WHERE version_id IS NOT NULL);
    DELETE FROM entry WHERE member_id IN stale;
    DELETE FROM member WHERE id IN stale;
    DROP TABLE stale";

/// Format 1 has no tokens. These come out the same in every copy of a database, and their last
/// number keeps apart the attempts that are alike in all else.
const GIVE_TOKENS: &str = "
    UPDATE attempt SET token = made.token
    FROM (SELECT a.id, json_array(
                     w.name, w.host, a.ended_at, CAST(1e9 * a.wall_seconds AS INTEGER),
                     row_number() OVER (PARTITION BY a.task_id, w.id, a.ended_at ORDER BY a.id)
                 ) || '' AS token
          FROM attempt a CROSS JOIN worker w ON w.id = a.worker_id
          WHERE a.token IS NULL) AS made
    WHERE attempt.id = made.id";

/// It has no journal, because a copy is thrown away after any error.
pub(super) struct WorkingCopy {
    pub database: Database,
    has_changed: Cell<bool>,
}

impl WorkingCopy {
    /// Brings the copy to the newest format, unless its `original` is damaged.
    pub(super) fn open(
        path: &Path,
        original: &Path,
        is_interrupted: Interruption,
    ) -> Result<Self, MergeError> {
        let mut connection = Connection::open(path)?;
        connection.progress_handler(STEPS_BETWEEN_LOOKS, Some(move || is_interrupted()))?;
        connection.create_scalar_function(
            "elapsed_limit",
            2,
            FunctionFlags::SQLITE_DETERMINISTIC,
            |call| Ok(call.get::<Clock>(0)?.elapsed_limit(call.get(1)?)),
        )?;
        // SQLite reads a negative size as KiB.
        connection.execute_batch(&format!(
            "PRAGMA synchronous = OFF; PRAGMA journal_mode = OFF;
             PRAGMA cache_size = -{CACHE_KIB}; PRAGMA temp.cache_size = -{SIDE_CACHE_KIB}"
        ))?;
        let verdict: String = connection.query_row("PRAGMA quick_check(1)", [], |r| r.get(0))?;
        if verdict != "ok" {
            return Err(MergeError::damaged(original, verdict.replace('\n', " ")));
        }
        schema::migrate(&mut connection, original, schema::MIGRATIONS)?;
        let copy = Self {
            database: Database { connection },
            has_changed: Cell::new(false),
        };
        copy.batch(CLEAR_LEFTOVERS)?;
        copy.refuse_broken_links(original)?;
        copy.batch(GIVE_TOKENS)?;
        Ok(copy)
    }

    fn refuse_broken_links(&self, original: &Path) -> Result<(), MergeError> {
        for link in LINKS {
            let Link {
                table,
                column,
                target,
            } = link;
            let broken = format!(
                "{table} WHERE {column} IS NOT NULL AND {column} NOT IN (SELECT id FROM {target})"
            );
            if self.count(&broken, [])? > 0 {
                let cause = format!("{table}.{column} names a missing {target}");
                return Err(MergeError::damaged(original, cause));
            }
        }
        Ok(())
    }

    /// Whether [`WorkingCopy::change`] has touched a row.
    pub(super) fn has_changed(&self) -> bool {
        self.has_changed.get()
    }

    /// Runs a statement that must touch only the rows that differ, and returns their number.
    pub(super) fn change(&self, sql: &str, params: impl Params) -> Result<usize, MergeError> {
        let rows = self.execute(sql, params)?;
        if rows > 0 {
            self.has_changed.set(true);
        }
        Ok(rows)
    }

    /// Runs a statement that is no reason to write the output, as one on a temporary table.
    pub(super) fn execute(&self, sql: &str, params: impl Params) -> Result<usize, MergeError> {
        let mut statement = self.database.connection.prepare_cached(sql)?;
        Ok(statement.execute(params)?)
    }

    /// Like [`WorkingCopy::execute`], for several statements.
    pub(super) fn batch(&self, sql: &str) -> Result<(), MergeError> {
        Ok(self.database.connection.execute_batch(sql)?)
    }

    /// The first value that a query gives.
    pub(super) fn number(&self, sql: &str, params: impl Params) -> Result<i64, MergeError> {
        let connection = &self.database.connection;
        Ok(connection.query_row(sql, params, |row| row.get(0))?)
    }

    /// The number of rows of `FROM {source}`.
    pub(super) fn count(&self, source: &str, params: impl Params) -> Result<usize, MergeError> {
        Ok(self.number(&format!("SELECT count(*) FROM {source}"), params)? as usize)
    }

    pub(super) fn attach_part(&self, path: &Path) -> Result<(), MergeError> {
        let name = path.as_os_str().as_encoded_bytes();
        self.execute("ATTACH CAST(?1 AS TEXT) AS part", [name])?;
        self.batch(&format!("PRAGMA part.cache_size = -{SIDE_CACHE_KIB}"))
    }

    /// Also drops the temporary tables, but for those that are `kept`.
    pub(super) fn detach_part(&self, kept: [&str; 2]) -> Result<(), MergeError> {
        let sql = "SELECT name FROM temp.sqlite_schema
                   WHERE type = 'table' AND name NOT IN (?1, ?2)";
        let tables: Vec<String> = self.database.collect(sql, kept, |row| row.get(0))?;
        for table in tables {
            self.batch(&format!("DROP TABLE temp.{table}"))?;
        }
        self.batch("DETACH part")
    }

    /// Gives each row `p` of the part's table its id in the draft: the one that the query `same`
    /// finds, or else a free one. Makes `{table}_map (part_id, id)` with all the rows, and
    /// `new_{table} (part_id, id)` with those that the caller is to insert.
    pub(super) fn map_ids(&self, table: &str, same: &str) -> Result<(), MergeError> {
        self.batch(&format!(
            "CREATE TEMP TABLE {table}_map (part_id INTEGER PRIMARY KEY, id INTEGER);
             INSERT INTO {table}_map SELECT p.id, ({same}) FROM part.{table} p ORDER BY p.id;
             CREATE TEMP TABLE new_{table} (part_id INTEGER PRIMARY KEY, id INTEGER);
             INSERT INTO new_{table}
             SELECT part_id, (SELECT coalesce(max(id), 0) FROM main.{table})
                             + row_number() OVER (ORDER BY part_id)
             FROM {table}_map WHERE id IS NULL;
             REPLACE INTO {table}_map SELECT part_id, id FROM new_{table}"
        ))
    }
}
