//! Copying the write-ahead log into the database, on another thread than the writer's.

use std::path::Path;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use rusqlite::Connection;

use super::{Store, journal};
use crate::StoreError;
use crate::database::connect::open_in_place;

/// The pause between two looks at the log. A longer one leaves more to the writer.
const PAUSE: Duration = Duration::from_millis(25);
/// So many pages that are not yet copied start a checkpoint. Each waits for the disk twice.
const PAGES_TO_COPY: i64 = 500;
/// The log starts afresh only if all of it is copied between two transactions, which only a busy
/// writer itself can see to. It copies the rest once the log has so many pages. More make that
/// rarer, and make each read search a longer log.
const PAGES_OF_FULL_LOG: i64 = 8000;

/// A thread that spares a [`Store`] most of its checkpoints. Drop it before the store.
pub struct Checkpointer {
    stop: Sender<()>,
    thread: Option<JoinHandle<()>>,
}

impl Checkpointer {
    /// `path` is that of the store. One with a rollback journal needs no checkpointer.
    pub fn start(store: &Store, path: &Path) -> Result<Option<Self>, StoreError> {
        let writer = store.connection();
        let mode: String = writer.pragma_query_value(None, "journal_mode", |row| row.get(0))?;
        if mode != "wal" {
            return Ok(None);
        }
        let connection = open_in_place(path)?;
        journal::make_durable(&connection)?;
        writer.pragma_update(None, "wal_autocheckpoint", PAGES_OF_FULL_LOG)?;
        let (stop, stopped) = mpsc::channel();
        let thread = Some(thread::spawn(move || keep_copying(&connection, &stopped)));
        Ok(Some(Self { stop, thread }))
    }
}

fn keep_copying(connection: &Connection, stopped: &Receiver<()>) {
    while stopped.recv_timeout(PAUSE) == Err(RecvTimeoutError::Timeout) {
        // The log keeps what was not copied, and the writer reports a disk that is full.
        let _ = copy_if_due(connection);
    }
}

fn copy_if_due(connection: &Connection) -> rusqlite::Result<()> {
    let waiting_pages = connection.query_row("PRAGMA wal_checkpoint(NOOP)", [], |row| {
        let logged: i64 = row.get(1)?;
        let copied: i64 = row.get(2)?;
        Ok(logged - copied)
    })?;
    if waiting_pages >= PAGES_TO_COPY {
        // A passive checkpoint waits for nobody, and nobody waits for it.
        connection.query_row("PRAGMA wal_checkpoint(PASSIVE)", [], |_| Ok(()))?;
    }
    Ok(())
}

impl Drop for Checkpointer {
    fn drop(&mut self) {
        // Either fails only if the thread has ended already.
        let _ = self.stop.send(());
        let _ = self.thread.take().map(JoinHandle::join);
    }
}
