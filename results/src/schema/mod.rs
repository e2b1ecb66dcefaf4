//! The format's version, and the way from each version to the next.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use rusqlite::Connection;

use crate::StoreError;

/// "LnLb", in the file's header.
const APPLICATION_ID: u32 = 0x4C6E_4C62;

/// A database of version v has had the first v of these. A released one is never edited.
pub(crate) const MIGRATIONS: &[&str] = &[
    include_str!("../../migrations/1.sql"),
    include_str!("../../migrations/2.sql"),
];

// The header of an SQLite file, as "Database File Format" in SQLite's documentation gives it.
const HEADER_BYTES: u64 = 100;
const HEADER_START: &[u8] = b"SQLite format 3\0";
const USER_VERSION_OFFSET: usize = 60;
const APPLICATION_ID_OFFSET: usize = 68;

/// What a file holds, if it is not refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Content {
    Nothing,
    Database,
}

/// Refuses a file that is not ours, or too new, before SQLite can touch it.
///
/// Closing a file drops the process's locks on it, so no connection to it may be open in this
/// process.
pub(crate) fn examine(path: &Path) -> Result<Content, StoreError> {
    let header = read_header(path).map_err(|error| StoreError::Open(path.into(), error))?;
    if header.is_empty() {
        return Ok(Content::Nothing);
    }
    match header_field(&header, USER_VERSION_OFFSET) {
        Some(version) if is_our_header(&header) => {
            refuse_newer(path, version as usize, MIGRATIONS)?;
            Ok(Content::Database)
        }
        _ => Err(StoreError::Foreign(path.into())),
    }
}

pub(crate) fn is_our_header(header: &[u8]) -> bool {
    header.starts_with(HEADER_START)
        && header_field(header, APPLICATION_ID_OFFSET) == Some(APPLICATION_ID)
}

fn read_header(path: &Path) -> io::Result<Vec<u8>> {
    let mut header = Vec::new();
    File::open(path)?
        .take(HEADER_BYTES)
        .read_to_end(&mut header)?;
    Ok(header)
}

fn header_field(header: &[u8], offset: usize) -> Option<u32> {
    let bytes = header.get(offset..)?.first_chunk()?;
    Some(u32::from_be_bytes(*bytes))
}

fn refuse_newer(path: &Path, found: usize, migrations: &[&str]) -> Result<(), StoreError> {
    if found > migrations.len() {
        return Err(StoreError::Newer {
            path: path.into(),
            found,
            known: migrations.len(),
        });
    }
    Ok(())
}

/// The database's version, unless it is newer than `migrations` reach.
pub(crate) fn version(
    connection: &Connection,
    path: &Path,
    migrations: &[&str],
) -> Result<usize, StoreError> {
    let found: u32 = connection.pragma_query_value(None, "user_version", |row| row.get(0))?;
    refuse_newer(path, found as usize, migrations)?;
    Ok(found as usize)
}

/// Brings the database to the newest version, all at once or not at all.
pub(crate) fn migrate(
    connection: &mut Connection,
    path: &Path,
    migrations: &[&str],
) -> Result<(), StoreError> {
    let found = version(connection, path, migrations)?;
    if found == migrations.len() {
        return Ok(());
    }
    let transaction = connection.transaction()?;
    for migration in &migrations[found..] {
        transaction.execute_batch(migration)?;
    }
    transaction.pragma_update(None, "application_id", APPLICATION_ID)?;
    transaction.pragma_update(None, "user_version", migrations.len() as u32)?;
    Ok(transaction.commit()?)
}

#[cfg(test)]
mod least_version;

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn migrations_keep_data_and_a_failed_one_changes_nothing() {
        let mut connection = Connection::open_in_memory().unwrap();
        let path = Path::new("test.db");
        let first = "CREATE TABLE t (a); INSERT INTO t VALUES (1);";
        migrate(&mut connection, path, &[first]).unwrap();

        let broken = "DELETE FROM t; nonsense";
        assert!(migrate(&mut connection, path, &[first, broken]).is_err());
        assert_eq!(version(&connection, path, &[first]).unwrap(), 1);

        let second = "ALTER TABLE t ADD b DEFAULT 2";
        migrate(&mut connection, path, &[first, second]).unwrap();
        let sum = connection.query_row("SELECT a + b FROM t", [], |row| row.get(0));
        assert_eq!(sum, Ok(3));

        let refusal = migrate(&mut connection, path, &[first]).unwrap_err();
        assert!(
            refusal
                .to_string()
                .contains("format 2; this one reads up to 1")
        );
    }
}
