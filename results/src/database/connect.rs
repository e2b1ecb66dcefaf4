//! Opening a file for reading, wherever it lies.

use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};
use std::{fs, io};

use rusqlite::backup::Backup;
use rusqlite::{Connection, ErrorCode, OpenFlags};

use crate::StoreError;

/// How long a reader waits for a writer's lock. Only a rollback journal makes it wait at all.
const LOCK_PATIENCE: Duration = Duration::from_secs(60);

/// What SQLite appends to a database's name for its write-ahead log and its rollback journal.
const JOURNAL_SUFFIXES: [&str; 2] = ["-wal", "-journal"];

pub(super) fn for_reading(path: &Path) -> Result<Connection, StoreError> {
    match open_in_place(path) {
        Ok(connection) => Ok(connection),
        Err(error) if needs_to_write(&error) => open_without_writing(path),
        Err(error) => Err(error.into()),
    }
}

/// A copy that can be written and that nobody else sees. SQLite keeps it in a temporary file once
/// it outgrows the cache, and removes that when the connection closes.
pub(super) fn private_copy(original: &Connection) -> rusqlite::Result<Connection> {
    let mut copy = Connection::open("")?;
    // All pages go in one step, so that a writer cannot make the copying start again.
    Backup::new(original, &mut copy)?.run_to_completion(i32::MAX, Duration::ZERO, None)?;
    Ok(copy)
}

/// A read-only connection would leave WAL files behind, so this one is writable if the file is.
pub(crate) fn open_in_place(path: &Path) -> rusqlite::Result<Connection> {
    open(path, OpenFlags::SQLITE_OPEN_READ_WRITE)
}

/// Whether SQLite gave up because it may not write the file or its folder.
fn needs_to_write(error: &rusqlite::Error) -> bool {
    matches!(
        error.sqlite_error_code(),
        Some(ErrorCode::CannotOpen | ErrorCode::ReadOnly)
    )
}

/// SQLite must write to open a database in WAL mode, or one whose writer was killed.
fn open_without_writing(path: &Path) -> Result<Connection, StoreError> {
    let cannot_open = |error| StoreError::Open(path.into(), error);
    // Journals lie beside the file itself, not beside a link to it.
    let file = fs::canonicalize(path).map_err(cannot_open)?;
    let journals = journals_of(&file);
    if journals.is_empty() {
        return Ok(open_immutable(&file)?);
    }
    // The file alone lacks results, or holds half a transaction. SQLite mends that in a copy.
    let folder = tempfile::tempdir().map_err(cannot_open)?;
    let copy = folder.path().join("copy.db");
    copy_with_journals(&file, &journals, &copy).map_err(|error| {
        let cause = format!("it can only be read by copying it with its journal: {error}");
        cannot_open(io::Error::new(error.kind(), cause))
    })?;
    Ok(private_copy(&open_in_place(&copy)?)?)
}

/// The suffixes of the journals beside a database that may hold anything.
pub(crate) fn journals_of(file: &Path) -> Vec<&'static str> {
    let mut suffixes = JOURNAL_SUFFIXES.to_vec();
    suffixes.retain(|suffix| may_have_content(&with_suffix(file, suffix)));
    suffixes
}

fn may_have_content(path: &Path) -> bool {
    match fs::metadata(path) {
        Ok(file) => file.len() > 0,
        Err(error) => error.kind() != io::ErrorKind::NotFound,
    }
}

pub(crate) fn with_suffix(file: &Path, suffix: &str) -> PathBuf {
    let mut name = file.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

pub(crate) fn copy_with_journals(file: &Path, journals: &[&str], copy: &Path) -> io::Result<()> {
    let before = last_change(file, journals)?;
    copy_content(file, copy)?;
    for suffix in journals {
        copy_content(&with_suffix(file, suffix), &with_suffix(copy, suffix))?;
    }
    if last_change(file, journals)? != before {
        return Err(io::Error::other("another program is writing it"));
    }
    Ok(())
}

/// Unlike `fs::copy`, it does not make the copy read-only if the original is.
fn copy_content(from: &Path, to: &Path) -> io::Result<()> {
    io::copy(&mut fs::File::open(from)?, &mut fs::File::create(to)?)?;
    Ok(())
}

pub(crate) fn last_change(file: &Path, journals: &[&str]) -> io::Result<SystemTime> {
    let mut last = fs::metadata(file)?.modified()?;
    for suffix in journals {
        last = last.max(fs::metadata(with_suffix(file, suffix))?.modified()?);
    }
    Ok(last)
}

/// Reads the file alone, with no lock and no look at any journal.
fn open_immutable(path: &Path) -> rusqlite::Result<Connection> {
    let bytes = path.as_os_str().as_encoded_bytes();
    let escaped: String = bytes.iter().map(|byte| format!("%{byte:02X}")).collect();
    let uri = format!("file:{escaped}?immutable=1");
    let flags = OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_URI;
    open(Path::new(&uri), flags)
}

fn open(name: &Path, flags: OpenFlags) -> rusqlite::Result<Connection> {
    // One thread has a connection at a time, and SQLite's own lock would be taken for each value.
    let flags = flags | OpenFlags::SQLITE_OPEN_NO_MUTEX;
    let connection = Connection::open_with_flags(name, flags)?;
    connection.busy_timeout(LOCK_PATIENCE)?;
    // SQLite looks at the file only when it is first read.
    connection.execute_batch("SELECT count(*) FROM sqlite_schema")?;
    Ok(connection)
}
