//! Keeps a second coordinator off a database.

use std::fs::{self, File, TryLockError};
use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use rustix::io::Errno;

use crate::StoreError;

/// What `flock` gives on Lustre that is mounted without it, and on NFS without its lock service.
const ERRORS_WITHOUT_LOCKS: [Errno; 3] = [Errno::NOSYS, Errno::OPNOTSUPP, Errno::NOLCK];

/// A lock on a file beside the database, which the system releases however the process ends.
/// A lock on the database itself would collide with SQLite's own on NFS.
pub(crate) struct Lock {
    path: PathBuf,
    _file: File,
}

impl Lock {
    pub(crate) fn take(database: &Path) -> Result<Self, StoreError> {
        Self::try_take(database).map_err(|error| match error {
            TryLockError::WouldBlock => StoreError::InUse(database.into()),
            TryLockError::Error(error) => StoreError::Open(database.into(), error),
        })
    }

    /// Looks for a writer without making any file, so it works in a read-only folder too.
    pub(crate) fn refuse_if_taken(database: &Path) -> Result<(), StoreError> {
        let Ok(file) = lock_path(database).and_then(File::open) else {
            return Ok(());
        };
        match file.try_lock_shared() {
            Err(TryLockError::WouldBlock) => Err(StoreError::InUse(database.into())),
            // No writer starts on a file system without locks.
            Ok(()) | Err(TryLockError::Error(_)) => Ok(()),
        }
    }

    fn try_take(database: &Path) -> Result<Self, TryLockError> {
        let path = lock_path(database).map_err(TryLockError::Error)?;
        loop {
            let opened = File::options().create(true).append(true).open(&path);
            let file = opened.map_err(TryLockError::Error)?;
            file.try_lock().map_err(with_advice)?;
            // The last owner may have removed the file between our opening and locking it.
            if still_names(&path, &file).map_err(TryLockError::Error)? {
                return Ok(Self { path, _file: file });
            }
        }
    }
}

fn with_advice(error: TryLockError) -> TryLockError {
    let TryLockError::Error(cause) = &error else {
        return error;
    };
    if !Errno::from_io_error(cause).is_some_and(|code| ERRORS_WITHOUT_LOCKS.contains(&code)) {
        return error;
    }
    let advice = format!(
        "this file system has no file locks, which the database needs ({cause}). Put it on \
         another one with --db, such as your home folder or a local disk; with --slurm, also \
         give a --join-file that the nodes can see. An administrator can mount Lustre with \
         `-o flock`"
    );
    TryLockError::Error(io::Error::new(cause.kind(), advice))
}

/// Links are followed, so that all names of a database share one lock.
fn lock_path(database: &Path) -> io::Result<PathBuf> {
    let mut path = fs::canonicalize(database).or_else(|_| std::path::absolute(database))?;
    path.as_mut_os_string().push(".lock");
    Ok(path)
}

fn still_names(path: &Path, file: &File) -> io::Result<bool> {
    let inode = file.metadata()?.ino();
    Ok(fs::metadata(path).is_ok_and(|named| named.ino() == inode))
}

impl Drop for Lock {
    fn drop(&mut self) {
        // A file left behind does no harm.
        let _ = fs::remove_file(&self.path);
    }
}
