//! The files of a merge: copying the databases, and putting the draft in the output's place.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::os::unix::fs::{MetadataExt, chown};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use rusqlite::Connection;

use super::{Interruption, MergeError};
use crate::StoreError;
use crate::database::connect::{copy_with_journals, journals_of, last_change, with_suffix};
use crate::schema::{self, Content};
use crate::store::lock::Lock;

/// What is appended to the output's name for the folder with the working copies.
const FOLDER_SUFFIX: &str = ".linelab-merge";
/// What SQLite appends to a database's name for the files that it keeps beside it.
const SIDE_SUFFIXES: [&str; 3] = ["-wal", "-shm", "-journal"];

/// The right to replace the output, and a folder beside it that is removed with this value.
pub(super) struct Workspace {
    /// The file itself, and not a link to it.
    output: PathBuf,
    /// When the output was last written, if it holds a database.
    output_written: Option<SystemTime>,
    sources: Vec<PathBuf>,
    folder: PathBuf,
    _lock: Lock,
}

impl Workspace {
    /// Refuses all that can be refused by a look at the files.
    pub(super) fn new(output: &Path, inputs: &[PathBuf]) -> Result<Self, MergeError> {
        for input in inputs {
            if schema::examine(input)? == Content::Nothing {
                return Err(StoreError::Foreign(input.clone()).into());
            }
            Lock::refuse_if_taken(input)?;
        }
        if output.is_symlink() {
            // The rename would replace a link that leads nowhere.
            fs::metadata(output).map_err(|error| cannot_open(output, error))?;
        }
        let lock = Lock::take(output)?;
        let file = real_path(output)?;
        let mut sources = Vec::new();
        let mut output_written = None;
        if file.exists() && schema::examine(output)? == Content::Database {
            // A rename would not mind that the file is read-only.
            let opened = File::options().write(true).open(&file);
            opened.map_err(|error| cannot_open(output, error))?;
            output_written = Some(last_written(&file)?);
            sources.push(output.to_owned());
        }
        let mut seen = HashSet::from([file.clone()]);
        for input in inputs {
            if seen.insert(real_path(input)?) {
                sources.push(input.clone());
            }
        }
        let folder = with_suffix(&file, FOLDER_SUFFIX);
        // A merge that was killed has left it.
        ignore_missing(fs::remove_dir_all(&folder)).map_err(MergeError::Write)?;
        fs::create_dir(&folder).map_err(MergeError::Write)?;
        Ok(Self {
            output: file,
            output_written,
            sources,
            folder,
            _lock: lock,
        })
    }

    /// Each database once, starting with the output if it exists.
    pub(super) fn sources(&self) -> &[PathBuf] {
        &self.sources
    }

    pub(super) fn has_output(&self) -> bool {
        self.output_written.is_some()
    }

    pub(super) fn draft(&self) -> PathBuf {
        self.folder.join("draft.db")
    }

    pub(super) fn part(&self) -> PathBuf {
        self.folder.join("part.db")
    }

    /// Makes the draft, which must be closed, the output.
    pub(super) fn install(&self, is_interrupted: &Interruption) -> Result<(), MergeError> {
        sync(&self.draft()).map_err(MergeError::Write)?;
        if is_interrupted() {
            return Err(MergeError::Interrupted);
        }
        if let Some(written) = self.output_written {
            if last_written(&self.output)? != written {
                return Err(MergeError::OutputInUse(self.output.clone()));
            }
            self.make_output_one_file()?;
        }
        self.replace_output().map_err(MergeError::Write)
    }

    /// The output's journals must go, or SQLite would apply them to the merged database. What they
    /// hold goes into the old file first, so that a kill before the rename loses nothing.
    fn make_output_one_file(&self) -> Result<(), MergeError> {
        if !side_files(&self.output).any(|file| file.exists()) {
            return Ok(());
        }
        let connection = Connection::open(&self.output)?;
        match connection.pragma_update(None, "journal_mode", "DELETE") {
            Err(error) if error.sqlite_error_code() == Some(rusqlite::ErrorCode::DatabaseBusy) => {
                Err(MergeError::OutputInUse(self.output.clone()))
            }
            ended => Ok(ended?),
        }
    }

    fn replace_output(&self) -> io::Result<()> {
        if let Ok(old) = fs::metadata(&self.output) {
            // Only a member may give a file to a group, and only root to another user.
            let _ = chown(self.draft(), None, Some(old.gid()));
            let _ = chown(self.draft(), Some(old.uid()), None);
            fs::set_permissions(self.draft(), old.permissions())?;
        }
        remove_side_files(&self.output)?;
        fs::rename(self.draft(), &self.output)?;
        // The merge has happened, and some file systems cannot sync a folder.
        let _ = self.output.parent().map(sync);
        Ok(())
    }
}

impl Drop for Workspace {
    fn drop(&mut self) {
        // The next merge removes a folder that is left behind.
        let _ = fs::remove_dir_all(&self.folder);
    }
}

/// Copies a database byte by byte, since SQLite would write to one whose writer was killed.
pub(super) fn copy_database(source: &Path, copy: &Path) -> Result<(), MergeError> {
    let file = real_path(source)?;
    remove_side_files(copy).map_err(MergeError::Write)?;
    copy_with_journals(&file, &journals_of(&file), copy).map_err(|error| match error.kind() {
        ErrorKind::StorageFull | ErrorKind::QuotaExceeded | ErrorKind::FileTooLarge => {
            MergeError::Write(error)
        }
        _ => cannot_open(source, error),
    })
}

fn real_path(path: &Path) -> Result<PathBuf, MergeError> {
    let real = fs::canonicalize(path).or_else(|_| std::path::absolute(path));
    real.map_err(|error| cannot_open(path, error))
}

fn last_written(file: &Path) -> Result<SystemTime, MergeError> {
    last_change(file, &journals_of(file)).map_err(|error| cannot_open(file, error))
}

fn cannot_open(path: &Path, error: io::Error) -> MergeError {
    StoreError::Open(path.into(), error).into()
}

fn side_files(database: &Path) -> impl Iterator<Item = PathBuf> {
    let suffixes = SIDE_SUFFIXES.into_iter();
    suffixes.map(|suffix| with_suffix(database, suffix))
}

fn remove_side_files(database: &Path) -> io::Result<()> {
    side_files(database).try_for_each(|file| ignore_missing(fs::remove_file(file)))
}

fn ignore_missing(removal: io::Result<()>) -> io::Result<()> {
    match removal {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
        other => other,
    }
}

fn sync(path: &Path) -> io::Result<()> {
    File::open(path)?.sync_all()
}
