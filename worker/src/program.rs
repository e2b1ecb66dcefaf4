//! Which program a command's name stands for on this machine.

use std::collections::HashMap;
use std::fs::{File, Metadata};
use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::sync::{LazyLock, Mutex, PoisonError};

use linelab_external::{FileHasher, Hash, locate};

/// A program may be large, so it is hashed again only when its file has changed.
static HASHES: LazyLock<Mutex<HashMap<Version, Hashes>>> = LazyLock::new(Mutex::default);

/// One state of one file. Any write moves the time of its last change.
#[derive(PartialEq, Eq, Hash)]
struct Version {
    device: u64,
    inode: u64,
    bytes: u64,
    changed_seconds: i64,
    changed_nanoseconds: i64,
}

impl Version {
    fn of(file: &Metadata) -> Self {
        Self {
            device: file.dev(),
            inode: file.ino(),
            bytes: file.len(),
            changed_seconds: file.ctime(),
            changed_nanoseconds: file.ctime_nsec(),
        }
    }
}

pub(crate) struct Program {
    pub path: String,
    pub hashes: Hashes,
}

#[derive(Clone)]
pub(crate) struct Hashes {
    /// BLAKE3 in hexadecimal, as `b3sum` prints it.
    pub plain: String,
    /// As a task names a file.
    pub in_tasks: Hash,
}

impl Hashes {
    fn of(path: &Path, bytes: u64) -> io::Result<Self> {
        let mut plain = blake3::Hasher::new();
        plain.update_reader(File::open(path)?)?;
        let mut in_tasks = FileHasher::new(bytes);
        in_tasks.add_from(File::open(path)?)?;
        Ok(Self {
            plain: plain.finalize().to_string(),
            in_tasks: in_tasks.finish(),
        })
    }
}

impl Program {
    /// The program of this absolute path or of this name on the `PATH`, if it can be read.
    pub(crate) fn identify(name: &str) -> Option<Self> {
        let path = locate(Path::new(name))?;
        let version = Version::of(&path.metadata().ok()?);
        let mut known = HASHES.lock().unwrap_or_else(PoisonError::into_inner);
        let hashes = match known.get(&version) {
            Some(hashes) => hashes.clone(),
            None => {
                let hashes = Hashes::of(&path, version.bytes).ok()?;
                known.insert(version, hashes.clone());
                hashes
            }
        };
        let path = path.display().to_string();
        Some(Self { path, hashes })
    }
}
