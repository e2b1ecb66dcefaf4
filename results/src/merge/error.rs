//! Why databases cannot be merged.

use std::io;
use std::path::{Path, PathBuf};

use crate::StoreError;

/// Why a merge has not happened. The output is as it was.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum MergeError {
    /// A database cannot be opened, is in use, or is not one that this program reads.
    #[error(transparent)]
    Store(StoreError),
    /// There is neither an input nor an output.
    #[error("there is no database to merge")]
    NoInput,
    /// A database does not hold what linelab wrote.
    #[error("{path}: the database is damaged: {cause}")]
    Damaged {
        /// The database.
        path: PathBuf,
        /// The first thing that is wrong with it.
        cause: String,
    },
    /// A database has solutions that this program cannot judge.
    #[error("{path}: its solutions cannot be checked, since {cause}")]
    CannotCheck {
        /// The database.
        path: PathBuf,
        /// What the checker lacks.
        cause: String,
    },
    /// Two campaigns have one name and different tasks.
    #[error(
        "{path}: its campaign `{campaign}` is not the one of that name in the databases before \
         it: {difference}\nNothing is merged. To have this one, merge the others first, \
         `linelab forget` the campaign in the output, and then merge this database. The results \
         of both stay"
    )]
    Namesakes {
        /// The database with the second of them.
        path: PathBuf,
        /// Their name.
        campaign: String,
        /// One thing that sets them apart.
        difference: String,
    },
    /// Another program has the output open, or has changed it during the merge.
    #[error("{0}: another program is using this database, so nothing is merged")]
    OutputInUse(PathBuf),
    /// The working copies cannot be written.
    #[error(
        "nothing is merged, since a write failed ({0}). A merge needs room beside the output \
         for the merged database and the largest input, and some in the temporary folder"
    )]
    Write(#[source] io::Error),
    /// The user has asked to stop.
    #[error("interrupted; nothing is merged")]
    Interrupted,
}

impl MergeError {
    /// Whether the user named the wrong files.
    pub fn is_bad_input(&self) -> bool {
        match self {
            Self::Store(error) => error.is_bad_input(),
            Self::Write(_) | Self::Interrupted => false,
            _ => true,
        }
    }

    pub(super) fn damaged(path: &Path, cause: impl ToString) -> Self {
        Self::Damaged {
            path: path.into(),
            cause: cause.to_string(),
        }
    }

    /// What SQLite cannot do with a fresh copy is put down to its original.
    pub(super) fn in_reading(self, original: &Path) -> Self {
        match self {
            Self::Store(StoreError::Sqlite(cause)) => Self::damaged(original, cause),
            Self::Store(StoreError::Json(cause)) => Self::damaged(original, cause),
            other => other,
        }
    }
}

impl From<StoreError> for MergeError {
    fn from(error: StoreError) -> Self {
        match error {
            StoreError::Full(cause) => Self::Write(io::Error::other(cause)),
            other => Self::Store(other),
        }
    }
}

impl From<rusqlite::Error> for MergeError {
    fn from(error: rusqlite::Error) -> Self {
        StoreError::from(error).into()
    }
}
