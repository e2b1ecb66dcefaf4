//! What must go to the coordinator with a campaign.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, Read};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use indexmap::IndexMap;
use linelab_core::InputError;
use linelab_external::{Bundle, FileHasher};
use linelab_results::Digest;

use super::identity::digest;

/// The largest file for a user's solver. The database and each worker's disk hold a copy.
pub(crate) const MAX_FILE_BYTES: u64 = 16 << 30;
/// Workers of the first release hold files in memory, and are given none larger than this.
pub(crate) const MAX_SMALL_FILE_BYTES: u64 = 64 << 20;
/// The bit of a file's mode that lets its owner run it.
const OWNER_MAY_EXECUTE: u32 = 0o100;

pub(crate) enum Upload {
    /// A parsed instance, or a list of files.
    Content(Vec<u8>),
    /// It may be large, so it is read again when it is sent.
    File(LocalFile),
}

/// A file as it was when the campaign was loaded.
#[derive(Clone)]
pub(crate) struct LocalFile {
    pub path: PathBuf,
    pub hash: Digest,
    pub bytes: u64,
    pub is_executable: bool,
    /// In seconds since 1970.
    pub modified: i64,
}

impl LocalFile {
    fn read(path: &Path) -> io::Result<Self> {
        // Opening a named pipe would block.
        let metadata = path.metadata()?;
        if !metadata.is_file() {
            return Err(io::Error::other("it is not a regular file"));
        }
        let bytes = metadata.len();
        if bytes > MAX_FILE_BYTES {
            let limit = MAX_FILE_BYTES >> 30;
            return Err(io::Error::other(format!(
                "it is past the limit of {limit} GiB"
            )));
        }
        let mut hasher = FileHasher::new(bytes);
        hasher.add_from(File::open(path)?.take(bytes))?;
        Ok(Self {
            path: path.into(),
            hash: hasher.finish(),
            bytes,
            is_executable: metadata.mode() & OWNER_MAY_EXECUTE != 0,
            // A link may be pointed at another file that is as old as the first.
            modified: metadata.mtime().max(path.symlink_metadata()?.mtime()),
        })
    }

    pub(super) fn is_large(&self) -> bool {
        self.bytes > MAX_SMALL_FILE_BYTES
    }
}

#[derive(Default)]
pub(super) struct Uploads {
    by_hash: IndexMap<Digest, Upload>,
    /// Each file is hashed once, however many experiments use it.
    examined: HashMap<PathBuf, LocalFile>,
}

impl Uploads {
    /// Returns the hash that names it.
    pub(super) fn add_content(&mut self, content: Vec<u8>) -> Digest {
        let hash = digest(&content);
        self.by_hash.insert(hash, Upload::Content(content));
        hash
    }

    /// Returns the hash that names the list. Its files must be added too.
    pub(super) fn add_bundle(&mut self, bundle: &Bundle) -> Digest {
        self.add_content(serde_json::to_vec(bundle).expect("a bundle is plain data"))
    }

    /// Hashes a file, and does not add it.
    pub(super) fn examine(&mut self, path: &Path) -> Result<LocalFile, InputError> {
        if let Some(known) = self.examined.get(path) {
            return Ok(known.clone());
        }
        let file = LocalFile::read(path)
            .map_err(|error| InputError::new(path, format!("cannot read the file: {error}")))?;
        self.examined.insert(path.into(), file.clone());
        Ok(file)
    }

    pub(super) fn add_file(&mut self, path: &Path) -> Result<LocalFile, InputError> {
        let file = self.examine(path)?;
        let upload = Upload::File(file.clone());
        self.by_hash.entry(file.hash).or_insert(upload);
        Ok(file)
    }

    pub(super) fn into_list(self) -> Vec<Upload> {
        self.by_hash.into_values().collect()
    }
}
