//! Reading a database, also while a coordinator writes it.

mod choice;
mod commands;
pub(crate) mod connect;
mod counts;
mod live;
mod progress;
mod reopening;
mod solvers;
mod tasks;
mod time_left;

use std::path::Path;

pub use choice::StoredChoice;
pub use commands::{StoredRun, TaskLog};
pub use counts::ExperimentProgress;
pub use live::{FailedTask, LiveStatus};
pub use progress::BusyWorker;
pub use reopening::{Edition, Reopener};
use rusqlite::{Connection, OptionalExtension, Row};
pub use solvers::{FormerName, StoredSolver};
pub use tasks::{Earlier, StoredSolution};
pub use time_left::seconds_left;

use crate::schema::{self, Content, MIGRATIONS};
use crate::{Digest, StoreError, TableSpec};

/// A connection that reads campaigns and their results.
///
/// ```
/// let database = linelab_results::Database::empty()?;
/// assert!(database.campaigns()?.is_empty());
/// # Ok::<(), linelab_results::StoreError>(())
/// ```
pub struct Database {
    pub(crate) connection: Connection,
}

impl Database {
    /// Opens a database of this or an earlier format, also in a folder that cannot be written.
    ///
    /// The file keeps its format, because an earlier release may still be using it. What is read
    /// of an earlier format is a migrated copy, which shows the moment of this call.
    pub fn open(path: &Path) -> Result<Self, StoreError> {
        if schema::examine(path)? == Content::Nothing {
            return Err(StoreError::Foreign(path.into()));
        }
        let mut connection = connect::for_reading(path)?;
        if schema::version(&connection, path, MIGRATIONS)? < MIGRATIONS.len() {
            connection = connect::private_copy(&connection)?;
            schema::migrate(&mut connection, path, MIGRATIONS)?;
        }
        connection.pragma_update(None, "query_only", true)?;
        Self::guarded(connection)
    }

    /// A further connection to the database of a [`Store`](crate::Store) of this process. It sees
    /// what is committed. [`Database::open`] would make the store lose its locks on the file.
    pub fn open_beside_store(path: &Path) -> Result<Self, StoreError> {
        let connection = connect::open_in_place(path)?;
        connection.pragma_update(None, "query_only", true)?;
        Self::guarded(connection)
    }

    /// Like [`Database::open`], but a file that is missing or has no content yet counts as an
    /// empty database.
    pub fn open_or_empty(path: &Path) -> Result<Self, StoreError> {
        if path.exists() && schema::examine(path)? == Content::Database {
            Self::open(path)
        } else {
            Self::empty()
        }
    }

    /// Whether a file that starts with these bytes is a database of linelab's.
    pub fn is_header(start: &[u8]) -> bool {
        schema::is_our_header(start)
    }

    /// A database in memory, with every view and no campaign.
    pub fn empty() -> Result<Self, StoreError> {
        let mut connection = Connection::open_in_memory()?;
        schema::migrate(&mut connection, Path::new(""), MIGRATIONS)?;
        Self::guarded(connection)
    }

    /// Runs a query, and turns each of its rows into a value.
    pub(crate) fn collect<T>(
        &self,
        sql: &str,
        params: impl rusqlite::Params,
        read: impl FnMut(&Row) -> rusqlite::Result<T>,
    ) -> Result<Vec<T>, StoreError> {
        let mut statement = self.connection.prepare_cached(sql)?;
        let values = statement.query_map(params, read)?;
        Ok(values.collect::<Result<_, _>>()?)
    }

    /// Makes all later reads see one moment, and spares each its own lock.
    pub fn freeze(&self) -> Result<(), StoreError> {
        Ok(self.connection.execute_batch("BEGIN")?)
    }

    /// The campaigns' names, sorted.
    pub fn campaigns(&self) -> Result<Vec<String>, StoreError> {
        let sql = "SELECT campaign FROM campaigns ORDER BY campaign";
        self.collect(sql, [], |row| row.get(0))
    }

    /// Whether it has any task, also of a campaign that is forgotten.
    pub fn has_tasks(&self) -> Result<bool, StoreError> {
        Ok(self.connection.prepare("SELECT 1 FROM task")?.exists([])?)
    }

    /// Another campaign that has all the tasks of this one, and no others.
    pub fn twin_of(&self, campaign: &str) -> Result<Option<String>, StoreError> {
        let mut differences = self.connection.prepare(
            "SELECT 1 FROM current_entry e
             WHERE e.campaign IN (?1, ?2) AND NOT EXISTS (
                 SELECT 1 FROM current_entry other
                 WHERE other.task = e.task AND other.campaign = iif(e.campaign = ?1, ?2, ?1))",
        )?;
        for other in self.campaigns()? {
            if other != campaign && !differences.exists([campaign, &other])? {
                return Ok(Some(other));
            }
        }
        Ok(None)
    }

    /// The tables that a campaign's current version declares. An unknown campaign has none.
    pub fn declared_tables(&self, campaign: &str) -> Result<Vec<TableSpec>, StoreError> {
        let sql = "SELECT tables FROM campaigns WHERE campaign = ?1";
        let found: Vec<String> = self.collect(sql, [campaign], |row| row.get(0))?;
        match found.first() {
            Some(json) => Ok(serde_json::from_str(json)?),
            None => Ok(Vec::new()),
        }
    }

    /// The instance or solver file with this hash, unless it is a [`Database::large_file`].
    pub fn blob(&self, hash: &Digest) -> Result<Option<Vec<u8>>, StoreError> {
        let sql = "SELECT content FROM blob WHERE hash = ?1";
        let mut statement = self.connection.prepare_cached(sql)?;
        Ok(statement.query_row([hash], |row| row.get(0)).optional()?)
    }
}
