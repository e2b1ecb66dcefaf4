//! The database's one writer.

mod activation;
mod campaigns;
mod checkpoints;
mod choice;
mod commands;
mod deprecated;
mod entries;
mod files;
mod forget;
mod journal;
pub(crate) mod lock;
mod pending;
pub(crate) mod reruns;
mod shortcuts;
mod stretch;
mod tasks;
#[cfg(test)]
mod work_tests;

use std::path::Path;
use std::time::Duration;

pub use activation::Clearing;
pub use campaigns::Member;
pub use checkpoints::Checkpointer;
pub use choice::{Scope, Turn};
pub use commands::CommandDetails;
#[allow(deprecated)]
pub use deprecated::Pending;
use lock::Lock;
pub use pending::PendingTask;
use rusqlite::{Connection, Params};
pub use stretch::Stretch;
pub use tasks::{Loss, StoredTask, WorkerRow};

use crate::{Database, Digest, StoreError, schema};

/// SQLite's page cache, in KiB. More keeps the indexes of larger campaigns in memory.
const CACHE_KIB: i64 = 64 << 10;
/// The cache that a task takes in the index of keys, which a submission reads and writes at random.
/// With less, each task of a huge campaign costs a page read and a page write.
const CACHE_BYTES_PER_TASK: u64 = 40;
/// Enough for every statement that the writer repeats.
const CACHED_STATEMENTS: usize = 64;
/// The pause between tries at another program's lock. A shorter one burns CPU while it waits.
const LOCK_PAUSE: Duration = Duration::from_millis(20);
/// After so many tries, which is five seconds, the user is told what we wait for.
const TRIES_BEFORE_WARNING: i32 = 250;

/// The right to write a database, which one process has at a time.
///
/// Writes gather in one transaction until [`Store::commit`]. Dropping the store discards the rest.
pub struct Store {
    database: Database,
    _lock: Lock,
}

impl Store {
    /// Opens the database, creating or migrating it as needed.
    pub fn open(path: &Path) -> Result<Self, StoreError> {
        let lock = Lock::take(path)?;
        if path.exists() {
            schema::examine(path)?;
        }
        let mut connection = Connection::open(path)?;
        connection.busy_handler(Some(wait_for_others))?;
        journal::make_durable(&connection)?;
        schema::migrate(&mut connection, path, schema::MIGRATIONS)?;
        journal::choose(&connection, path)?;
        // SQLite reads a negative size as KiB, and a positive one as pages.
        connection.pragma_update(None, "cache_size", -CACHE_KIB)?;
        connection.set_prepared_statement_cache_capacity(CACHED_STATEMENTS);
        // Leases end with the coordinator that granted them.
        connection.execute_batch("DELETE FROM lease")?;
        connection.execute_batch(files::DELETE_UNFINISHED)?;
        Ok(Self {
            database: Database { connection },
            _lock: lock,
        })
    }

    /// Reads see the writes that are not yet committed.
    pub fn database(&self) -> &Database {
        &self.database
    }

    fn connection(&self) -> &Connection {
        &self.database.connection
    }

    fn in_transaction(&self) -> bool {
        !self.connection().is_autocommit()
    }

    /// Runs a statement in the open transaction, or in a new one. Returns the rows changed.
    fn write(&self, sql: &str, params: impl Params) -> Result<usize, StoreError> {
        if !self.in_transaction() {
            self.connection().execute_batch("BEGIN IMMEDIATE")?;
        }
        Ok(self.connection().prepare_cached(sql)?.execute(params)?)
    }

    /// Returns the new row's id.
    fn insert(&self, sql: &str, params: impl Params) -> Result<i64, StoreError> {
        self.write(sql, params)?;
        Ok(self.connection().last_insert_rowid())
    }

    /// Makes the page cache large enough for the submission of so many tasks.
    pub fn fit_cache(&self, tasks: u64) -> Result<(), StoreError> {
        let needed_kib = (tasks.saturating_mul(CACHE_BYTES_PER_TASK) >> 10) as i64;
        let kib = CACHE_KIB.max(needed_kib);
        Ok(self.connection().pragma_update(None, "cache_size", -kib)?)
    }

    /// Returns once all writes are on disk.
    pub fn commit(&self) -> Result<(), StoreError> {
        if self.in_transaction() {
            self.drop_shortcuts()?;
        }
        self.end_transaction()
    }

    fn end_transaction(&self) -> Result<(), StoreError> {
        if self.in_transaction() {
            self.connection().execute_batch("COMMIT")?;
        }
        Ok(())
    }

    fn close(&self) -> rusqlite::Result<()> {
        if self.in_transaction() {
            self.connection().execute_batch("ROLLBACK")?;
        }
        journal::leave_wal_mode(self.connection())
    }

    /// Tells readers that the leases are real for this much longer.
    pub fn stay_alive(&self, time: Duration) -> Result<(), StoreError> {
        let sql = "UPDATE pulse SET alive_until = strftime('%s', 'now') + ?1";
        self.write(sql, [time.as_secs() as i64])?;
        Ok(())
    }

    /// Stores an instance or a solver's file under its hash, unless it is there already.
    pub fn add_blob(&self, hash: &Digest, content: &[u8]) -> Result<(), StoreError> {
        let sql = "INSERT OR IGNORE INTO blob (hash, content) VALUES (?1, ?2)";
        self.write(sql, (hash, content))?;
        Ok(())
    }

    /// Whether [`Database::blob`] would find this hash. It does not read the content.
    pub fn has_blob(&self, hash: &Digest) -> Result<bool, StoreError> {
        let sql = "SELECT id FROM blob WHERE hash = ?1";
        Ok(self.connection().prepare_cached(sql)?.exists([hash])?)
    }
}

impl Drop for Store {
    fn drop(&mut self) {
        if let Err(error) = self.close() {
            log::info!(
                "the database stays in WAL mode ({error}), \
                 so copy it with its -wal file, or with SQLite's .backup"
            );
        }
    }
}

/// SQLite's busy handler. It never gives up, so another program's lock only delays a campaign.
fn wait_for_others(tries: i32) -> bool {
    if tries == TRIES_BEFORE_WARNING {
        log::warn!("waiting for another program to unlock the database");
    }
    std::thread::sleep(LOCK_PAUSE);
    true
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn commits_are_durable_in_either_journal_mode() {
        const EXTRA: i64 = 3;
        let folder = tempfile::tempdir().unwrap();
        let store = Store::open(&folder.path().join("test.db")).unwrap();
        for mode in ["DELETE", "WAL"] {
            let connection = store.connection();
            connection
                .pragma_update(None, "journal_mode", mode)
                .unwrap();
            let level = connection.pragma_query_value(None, "synchronous", |row| row.get(0));
            assert_eq!(level, Ok(EXTRA));
        }
    }

    #[test]
    fn dropping_keeps_only_what_is_committed_and_waits_for_no_reader() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("test.db");
        let store = Store::open(&path).unwrap();
        store.add_blob(&[1; 16], b"kept").unwrap();
        store.commit().unwrap();
        store.add_blob(&[2; 16], b"discarded").unwrap();
        let reader = Database {
            connection: Connection::open(&path).unwrap(),
        };
        assert_eq!(reader.blob(&[1; 16]).unwrap().unwrap(), b"kept");
        drop(store);
        assert_eq!(reader.blob(&[1; 16]).unwrap().unwrap(), b"kept");
        assert_eq!(reader.blob(&[2; 16]).unwrap(), None);
    }
}
