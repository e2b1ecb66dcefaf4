//! Finding a command's program. `plan` and the workers must look alike.

use std::path::{Path, PathBuf};

/// An absolute path itself, or the first program of this name on the `PATH`. A task runs in a
/// folder of its own, so relative folders of the `PATH` do not count.
pub fn locate(name: &Path) -> Option<PathBuf> {
    if name.is_absolute() {
        return Some(name.into());
    }
    let folders = std::env::var_os("PATH")?;
    let mut candidates = std::env::split_paths(&folders).map(|folder| folder.join(name));
    candidates.find(|path| path.is_absolute() && is_executable(path))
}

/// Whether it is a file that this user may run.
pub fn is_executable(path: &Path) -> bool {
    path.is_file() && rustix::fs::access(path, rustix::fs::Access::EXEC_OK).is_ok()
}
