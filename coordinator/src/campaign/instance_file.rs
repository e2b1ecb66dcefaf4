//! An instance's own file or folder, for a user's solver that reads it.

use std::path::Path;

use linelab_core::InputError;
use linelab_external::{Bundle, Hash};
use linelab_proto::CommandFile;
use serde::{Deserialize, Serialize};

use super::folders;
use super::uploads::Uploads;

/// What a task must know of it.
#[derive(Default)]
pub(super) struct InstanceFile {
    /// `None` for a folder.
    pub file: Option<CommandFile>,
    pub origin: Option<Origin>,
}

/// How the user has an instance on disk.
#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Origin {
    /// The last part of its path.
    pub name: String,
    /// The list of its files, if it is a folder.
    pub bundle: Option<Hash>,
    pub has_large_file: bool,
}

impl InstanceFile {
    pub(super) fn add(path: &Path, uploads: &mut Uploads) -> Result<Self, InputError> {
        let name = path.file_name().unwrap_or("instance".as_ref());
        let mut origin = Origin {
            name: name.to_string_lossy().into_owned(),
            bundle: None,
            has_large_file: false,
        };
        if !path.is_dir() {
            let file = uploads.add_file(path)?;
            origin.has_large_file = file.is_large();
            return Ok(Self {
                file: Some(under_fixed_name(path, file.hash)),
                origin: Some(origin),
            });
        }
        let mut bundle = Bundle::default();
        for name in folders::list(path)?.files {
            let file = uploads.add_file(&path.join(&name))?;
            origin.has_large_file |= file.is_large();
            bundle.files.push(CommandFile {
                name: name.display().to_string(),
                hash: file.hash,
                executable: file.is_executable,
            });
        }
        origin.bundle = Some(uploads.add_bundle(&bundle));
        Ok(Self {
            file: None,
            origin: Some(origin),
        })
    }
}

/// A task's identity has the file under a fixed name, so that renaming it runs nothing again.
/// Programs go by the extension, so that counts.
pub(super) fn under_fixed_name(path: &Path, hash: Hash) -> CommandFile {
    let name = Path::new("instance").with_extension(path.extension().unwrap_or_default());
    CommandFile {
        name: name.display().to_string(),
        hash,
        executable: false,
    }
}
