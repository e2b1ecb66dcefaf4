//! Where the files that a campaign names are looked up.

use std::path::{Component, Path, PathBuf};

/// The folders to try after the one that holds the naming file.
pub(super) struct SearchPath(Vec<PathBuf>);

/// The files and folders that a glob matches.
pub(super) struct Matches {
    /// The folder that they were found from.
    folder: PathBuf,
    pub paths: Vec<PathBuf>,
}

impl Matches {
    /// One of the paths, as a relative glob would give it in a shell in that folder.
    pub(super) fn as_written(&self, path: &Path) -> PathBuf {
        let counts = |part: &Component| *part != Component::CurDir;
        let depth = self.folder.components().filter(counts).count();
        path.components().filter(counts).skip(depth).collect()
    }
}

#[derive(Debug, thiserror::Error)]
pub(super) enum SearchError {
    #[error("there is no file `{name}` in {folders}; {ADVICE}")]
    NoFile { name: String, folders: String },
    #[error("no file matches `{pattern}` in {folders}; {ADVICE}")]
    NoMatch { pattern: String, folders: String },
    #[error("`{pattern}` is no glob: {cause}")]
    BadPattern {
        pattern: String,
        cause: &'static str,
    },
    #[error(transparent)]
    Unreadable(#[from] glob::GlobError),
}

const ADVICE: &str = "add its folder with --instances or LINELAB_INSTANCES";

impl SearchPath {
    /// The `instance_folders`, and then those in `LINELAB_INSTANCES`.
    pub(super) fn new(instance_folders: &[PathBuf]) -> Self {
        let mut folders = instance_folders.to_vec();
        let from_environment = std::env::var_os("LINELAB_INSTANCES").unwrap_or_default();
        for folder in std::env::split_paths(&from_environment) {
            if !folder.as_os_str().is_empty() {
                folders.push(folder);
            }
        }
        Self(folders)
    }

    /// The file of this name in the first folder that has one.
    pub(super) fn find(&self, naming_file: &Path, name: &str) -> Result<PathBuf, SearchError> {
        // An index made on Windows has its separators.
        let with_slashes = name.replace('\\', "/");
        for folder in self.folders(naming_file) {
            for spelling in [name, &with_slashes] {
                let path = folder.join(spelling);
                if path.exists() {
                    return Ok(path);
                }
            }
        }
        Err(SearchError::NoFile {
            name: name.into(),
            folders: self.folder_list(naming_file),
        })
    }

    /// The matches in the first folder that has any, in natural order.
    pub(super) fn glob(&self, naming_file: &Path, pattern: &str) -> Result<Matches, SearchError> {
        for folder in self.folders(naming_file) {
            let paths = matches_in(folder, pattern)?;
            if !paths.is_empty() {
                let folder = folder.into();
                return Ok(Matches { folder, paths });
            }
        }
        Err(SearchError::NoMatch {
            pattern: pattern.into(),
            folders: self.folder_list(naming_file),
        })
    }

    fn folders<'a>(&'a self, naming_file: &'a Path) -> impl Iterator<Item = &'a Path> {
        let others = self.0.iter().map(PathBuf::as_path);
        naming_file.parent().into_iter().chain(others)
    }

    /// The folders that were tried, for a message. A relative one starts with `.`, so that the
    /// current folder is not shown as nothing.
    fn folder_list(&self, naming_file: &Path) -> String {
        let mut shown = Vec::new();
        for folder in self.folders(naming_file) {
            let tidy: PathBuf = Path::new(".").join(folder).components().collect();
            shown.push(tidy.display().to_string());
        }
        shown.join(", ")
    }
}

fn matches_in(folder: &Path, pattern: &str) -> Result<Vec<PathBuf>, SearchError> {
    // A file's own name may hold characters such as `[`, which a glob would read otherwise.
    let literal = folder.join(pattern);
    if literal.exists() {
        return Ok(vec![literal]);
    }
    let escaped_folder = glob::Pattern::escape(&folder.to_string_lossy());
    let full_pattern = Path::new(&escaped_folder).join(pattern);
    let matches =
        glob::glob(&full_pattern.to_string_lossy()).map_err(|error| SearchError::BadPattern {
            pattern: pattern.into(),
            cause: error.msg,
        })?;
    let mut paths = matches.collect::<Result<Vec<_>, _>>()?;
    // As in a shell, `*` skips hidden files, such as the `._name` that macOS leaves.
    paths.retain(|path| !is_hidden(path));
    paths.sort_by(|a, b| natord::compare(&a.to_string_lossy(), &b.to_string_lossy()));
    Ok(paths)
}

fn is_hidden(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default();
    name.as_encoded_bytes().starts_with(b".")
}
