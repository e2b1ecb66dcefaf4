//! What a folder holds that a user's solver may need.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use linelab_core::InputError;
use linelab_results::Database;
use walkdir::WalkDir;

/// The most files of a solver, or of an instance. Each task writes them all to its folder.
pub(super) const MAX_FILES: usize = 10_000;

/// Tools rewrite these by themselves, which would run every task again.
const BY_PRODUCTS: [&str; 9] = [
    ".git",
    ".hg",
    ".svn",
    ".DS_Store",
    "__pycache__",
    ".mypy_cache",
    ".pytest_cache",
    ".ruff_cache",
    ".ipynb_checkpoints",
];
/// What follows a database's name in those of the files beside it.
const DATABASE_COMPANIONS: [&str; 4] = ["-wal", "-shm", "-journal", ".lock"];
/// Enough of a file's start to tell a database or a join file.
const SNIFFED_BYTES: u64 = 4096;

/// The content of a folder, with each path counted from it, in sorted order.
#[derive(Default)]
pub(super) struct Listing {
    pub files: Vec<PathBuf>,
    pub empty_folders: Vec<PathBuf>,
}

/// Links are followed, as a program in the user's shell would follow them.
pub(super) fn list(folder: &Path) -> Result<Listing, InputError> {
    let walk = WalkDir::new(folder).follow_links(true).sort_by_file_name();
    let wanted = |entry: &walkdir::DirEntry| entry.depth() == 0 || !is_left_out(entry.path());
    let mut listing = Listing::default();
    for entry in walk.into_iter().filter_entry(wanted) {
        let entry = match entry {
            Ok(entry) => entry,
            // A link to nothing, such as an editor's lock, is nothing to the solver either.
            Err(error) if error.path().is_some_and(|path| !path.exists()) => continue,
            Err(error) => {
                let cause = format!("cannot read the folder: {error}");
                return Err(InputError::new(folder, cause));
            }
        };
        let relative = entry.path().strip_prefix(folder).unwrap_or(entry.path());
        if entry.file_type().is_file() {
            listing.files.push(relative.into());
        } else if is_empty_folder(entry.path()) {
            listing.empty_folders.push(relative.into());
        }
        if listing.files.len() > MAX_FILES {
            let cause = format!("the folder is past the limit of {MAX_FILES} files");
            return Err(InputError::new(folder, cause));
        }
    }
    Ok(listing)
}

fn is_empty_folder(path: &Path) -> bool {
    path.read_dir().is_ok_and(|mut all| all.next().is_none())
}

/// Whether this is a virtual environment of Python, or one of conda. It works only where it is.
pub(super) fn is_environment(folder: &Path) -> bool {
    folder.join("pyvenv.cfg").is_file() || folder.join("conda-meta").is_dir()
}

/// Whether a folder or a glob passes over this file or folder.
pub(super) fn is_left_out(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default();
    if BY_PRODUCTS.iter().any(|by_product| name == *by_product) {
        return true;
    }
    if path.is_dir() {
        return is_environment(path);
    }
    is_ours(path)
}

/// Whether linelab wrote it. A database changes with each run, and a join file and its key are
/// secrets.
fn is_ours(path: &Path) -> bool {
    let text = path.to_string_lossy();
    let mut companions = DATABASE_COMPANIONS.iter().chain(&[".key"]);
    let main_file = companions.find_map(|ending| text.strip_suffix(ending));
    let main_file = main_file.map_or(path, Path::new);
    let mut start = Vec::new();
    if main_file.is_file()
        && let Ok(file) = File::open(main_file)
    {
        // What cannot be read is reported when it is hashed.
        let _ = file.take(SNIFFED_BYTES).read_to_end(&mut start);
    }
    let text = String::from_utf8_lossy(&start);
    let is_join_file = text.contains("\ntoken = ") && text.contains("\ncertificate = ");
    is_join_file || Database::is_header(&start)
}
