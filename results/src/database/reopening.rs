//! Opening one database again and again, for a reader that stays while others write it.

use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant, SystemTime};

use rusqlite::Connection;
use rusqlite::backup::Backup;
use tempfile::TempDir;

use super::Database;
use super::connect::{self, with_suffix};
use crate::StoreError;
use crate::schema::{self, Content, MIGRATIONS};

/// A copy serves for at least so many times as long as it took to make. More spare the machine,
/// and show older results.
const LIFE_OF_COPY: u32 = 5;
/// A lock file of up to this age belongs to a writer that is starting. An older one may be left
/// from one that was killed.
const START_OF_WRITER: Duration = Duration::from_secs(5);
/// The steps of SQLite's machine between two looks at whether to stop. So many take under a
/// millisecond.
const STEPS_BETWEEN_LOOKS: i32 = 10_000;

/// Whether a coordinator is alive, and all that it may change of what a reader sees.
const WRITTEN: &str = "
    SELECT (SELECT alive_until FROM pulse) > CAST(strftime('%s', 'now') AS INTEGER),
           json_array(
               (SELECT max(id) FROM attempt),
               (SELECT total(task_id) FROM lease),
               (SELECT json_group_array(json_array(id, version_id, cancelled)) FROM campaign),
               (SELECT json_group_array(experiments) FROM kept_progress))";

/// Gives each read a new connection, so that none is kept from a writer, and a file that `merge`
/// has replaced is followed. The connections may be open at the same time.
pub struct Reopener {
    /// Without links, since journals lie beside the file itself.
    path: PathBuf,
    copy: Mutex<Option<MigratedCopy>>,
}

impl Reopener {
    /// Refuses what [`Database::open`] refuses. This process must not have the file open.
    pub fn new(path: &Path) -> Result<Self, StoreError> {
        if schema::examine(path)? == Content::Nothing {
            return Err(StoreError::Foreign(path.into()));
        }
        Self::beside_store(path)
    }

    /// For the database of a [`Store`](crate::Store) of this process.
    pub fn beside_store(path: &Path) -> Result<Self, StoreError> {
        Ok(Self {
            path: fs::canonicalize(path).map_err(|error| StoreError::Open(path.into(), error))?,
            copy: Mutex::default(),
        })
    }

    /// A connection whose queries fail as soon as `should_stop` says so.
    pub fn open(
        &self,
        should_stop: impl FnMut() -> bool + Send + 'static,
    ) -> Result<Database, StoreError> {
        let mut connection = self.connect()?;
        connection.pragma_update(None, "query_only", true)?;
        connection.progress_handler(STEPS_BETWEEN_LOOKS, Some(should_stop))?;
        Database::guarded(connection)
    }

    fn connect(&self) -> Result<Connection, StoreError> {
        let mut copy = self.lock_copy();
        let stamp = Stamp::of(&self.path);
        if let Some(copy) = copy.as_ref().filter(|copy| copy.still_serves(&stamp)) {
            return copy.open();
        }
        *copy = None;
        let started = Instant::now();
        let original = connect::for_reading(&self.path)?;
        // `for_reading` had to mend a copy, which would be too slow for each read.
        let is_temporary = original.path() == Some("");
        let version = schema::version(&original, &self.path, MIGRATIONS)?;
        if version == MIGRATIONS.len() && !is_temporary {
            return Ok(original);
        }
        let folder = migrated_copy(original, &self.path)?;
        let new = MigratedCopy {
            folder,
            original: stamp,
            serves_until: Instant::now() + started.elapsed() * LIFE_OF_COPY,
        };
        copy.insert(new).open()
    }

    /// Removes the temporary copy that a database of an earlier format is read through.
    pub fn discard_copy(&self) {
        *self.lock_copy() = None;
    }

    fn lock_copy(&self) -> MutexGuard<'_, Option<MigratedCopy>> {
        self.copy.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Whether a writer is at work whom readers keep waiting. They do so unless the database is
    /// in WAL mode, which it is not before a coordinator has started, or on a network filesystem.
    pub fn has_hindered_writer(&self) -> bool {
        let beside = |suffix| with_suffix(&self.path, suffix);
        let lock_taken = fs::metadata(beside(".lock")).and_then(|lock| lock.modified());
        let lock_age = lock_taken.ok().and_then(|time| time.elapsed().ok());
        let is_starting = lock_age.is_some_and(|age| age < START_OF_WRITER);
        let is_writing = beside("-journal").exists();
        (is_starting || is_writing) && !beside("-wal").exists() && self.lock_copy().is_none()
    }
}

/// A database in today's format, which stands in for one that cannot be read where it lies.
struct MigratedCopy {
    folder: TempDir,
    original: Stamp,
    /// Until then, it serves even if the original has changed.
    serves_until: Instant,
}

impl MigratedCopy {
    const FILE: &str = "copy.db";

    fn still_serves(&self, original: &Stamp) -> bool {
        self.original == *original || Instant::now() < self.serves_until
    }

    fn open(&self) -> Result<Connection, StoreError> {
        connect::for_reading(&self.folder.path().join(Self::FILE))
    }
}

fn migrated_copy(original: Connection, path: &Path) -> Result<TempDir, StoreError> {
    let folder = tempfile::tempdir().map_err(|error| StoreError::Open(path.into(), error))?;
    let mut copy = Connection::open(folder.path().join(MigratedCopy::FILE))?;
    copy.pragma_update(None, "synchronous", "OFF")?;
    // All pages go in one step, so that a writer cannot make the copying start again.
    Backup::new(&original, &mut copy)?.run_to_completion(i32::MAX, Duration::ZERO, None)?;
    drop(original);
    schema::migrate(&mut copy, path, MIGRATIONS)?;
    copy.pragma_update(None, "journal_mode", "DELETE")?;
    Ok(folder)
}

/// What the filesystem tells of a database's content.
#[derive(Clone, PartialEq, Eq)]
struct Stamp {
    file: Option<FileStamp>,
    log: Option<FileStamp>,
}

impl Stamp {
    fn of(path: &Path) -> Self {
        Self {
            file: FileStamp::of(path),
            log: FileStamp::of(&with_suffix(path, "-wal")),
        }
    }
}

#[derive(Clone, PartialEq, Eq)]
struct FileStamp {
    inode: u64,
    bytes: u64,
    modified: SystemTime,
}

impl FileStamp {
    /// An empty file counts as none, since readers make and remove empty logs.
    fn of(path: &Path) -> Option<Self> {
        let file = fs::metadata(path).ok().filter(|file| file.len() > 0)?;
        Some(Self {
            inode: file.ino(),
            bytes: file.len(),
            modified: file.modified().ok()?,
        })
    }
}

/// Stays equal for as long as a database shows the same.
#[derive(Clone, PartialEq, Eq)]
pub struct Edition {
    written: String,
    /// It tells of other writers. A coordinator changes the files even while it is idle.
    files: Option<Stamp>,
}

impl Database {
    /// It takes no scan.
    pub fn edition(&self) -> Result<Edition, StoreError> {
        let path = self.connection.path().map(Path::new);
        Ok(self.connection.query_row(WRITTEN, [], |row| {
            let has_coordinator: bool = row.get(0)?;
            Ok(Edition {
                written: row.get(1)?,
                files: path.filter(|_| !has_coordinator).map(Stamp::of),
            })
        })?)
    }
}
