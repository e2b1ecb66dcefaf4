//! The files that a solver's `outputs` name.

use std::collections::BTreeSet;
use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use linelab_external::{End, Reader, Recorder};

use super::scratch::Scratch;

/// More than this suggests a glob that takes too much. Each file costs a compressor's start.
const MAX_FILES: usize = 1000;

#[derive(Debug, thiserror::Error)]
pub(super) enum KeepError {
    #[error("`outputs` matches more than {MAX_FILES} files")]
    TooMany,
    #[error("`outputs` has a faulty glob: {0}")]
    Glob(#[from] glob::PatternError),
    #[error("cannot read the solver's file `{0}`: {1}")]
    Unreadable(String, #[source] io::Error),
}

/// Reads and records each file that the command wrote and its `outputs` match, oldest first.
pub(super) fn keep(
    scratch: &Scratch,
    recorder: &mut Recorder,
    reader: &mut Reader,
    end: &End,
) -> Result<(), KeepError> {
    let mut paths = Vec::from_iter(matches(scratch)?);
    paths.sort_by_cached_key(|path| path.metadata().and_then(|file| file.modified()).ok());
    for path in paths {
        let relative = path.strip_prefix(scratch.folder()).unwrap_or(&path);
        let name = relative.to_string_lossy().into_owned();
        File::open(&path)
            .and_then(|file| recorder.add_file(name.clone(), file, reader, end))
            .map_err(|error| KeepError::Unreadable(name, error))?;
    }
    Ok(())
}

fn matches(scratch: &Scratch) -> Result<BTreeSet<PathBuf>, KeepError> {
    let folder = glob::Pattern::escape(&scratch.folder().to_string_lossy());
    let mut paths = BTreeSet::new();
    for pattern in &scratch.outputs {
        for found in glob::glob(&format!("{folder}/{pattern}"))?.flatten() {
            // A folder stands for all that is in it.
            if is_folder(&found) {
                let inside = glob::Pattern::escape(&found.to_string_lossy());
                paths.extend(glob::glob(&format!("{inside}/**/*"))?.flatten());
            } else {
                paths.insert(found);
            }
        }
    }
    // Neither an input nor a link is the command's own work, and reading a named pipe would block.
    paths.retain(|path| is_plain_file(path) && !scratch.is_untouched_input(path));
    if paths.len() > MAX_FILES {
        return Err(KeepError::TooMany);
    }
    Ok(paths)
}

fn is_folder(path: &Path) -> bool {
    path.symlink_metadata().is_ok_and(|found| found.is_dir())
}

fn is_plain_file(path: &Path) -> bool {
    path.symlink_metadata().is_ok_and(|found| found.is_file())
}
