//! A command's files, on their way from the coordinator to the solver process.

use std::collections::HashMap;
use std::fs::File;
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::path::{Component, Path};

use linelab_external::{Bundle, Description, Hash, TASK_FILE};
use linelab_proto::{CallError, CommandFile};
use tempfile::TempDir;

use crate::cache::{BlobCache, Content};
use crate::conclusion::Conclusion;
use crate::link::Link;
use crate::program::Program;
use crate::wire::{Layout, OrderedFile};

/// So much of a command's files is kept in memory, and the rest on the disk. Memory is quicker for
/// a script, and each task has its own copy for a moment.
const MEMORY_BYTES: usize = 2 << 20;
/// The instance goes in here if its own name is taken.
const INSTANCE_FOLDER: &str = "linelab-instance";

/// All that a command needs in its folder. Each name is a path from there.
#[derive(Default)]
pub(crate) struct Delivery {
    files: Vec<Fetched>,
    empty_folders: Vec<String>,
    links: HashMap<String, String>,
    instance: Option<String>,
    /// The program, if it does not travel with the task: an absolute path, or a bare name.
    local_program: Option<String>,
    /// The absolute path of each program that runs in place, with the hash that the task has.
    tracked: HashMap<String, Hash>,
    /// Why the files are not all here.
    failure: Option<String>,
}

struct Fetched {
    file: CommandFile,
    content: Content,
}

/// A delivery that is ready for one task.
#[derive(Default)]
pub(crate) struct Staged {
    pub layout: Layout,
    pub program: Option<Program>,
    /// Says if a tracked program is not the one that the task was made for.
    pub warning: Option<String>,
    /// Has the task's own copies of the large files, until the solver process takes them.
    copies: Option<TempDir>,
}

impl Delivery {
    /// Fetches what the cache lacks. `command` is the task's description of its solver.
    pub(crate) async fn fetch(
        link: &Link,
        cache: &mut BlobCache,
        command: &str,
    ) -> Result<Self, CallError> {
        // The solver process reads the command too, and fails the task if it is malformed.
        let solver: Description = serde_json::from_str(command).unwrap_or_default();
        let mut all = bundle(link, cache, solver.bundle).await?;
        all.files.extend(solver.basic.files.iter().cloned());
        let mut delivery = Self {
            links: solver.links.clone().into_iter().collect(),
            local_program: local_program(&solver, &all.files),
            tracked: tracked_programs(&solver),
            ..Self::default()
        };
        let instance_folder = bundle(link, cache, solver.instance_bundle).await?;
        delivery.add_instance(&solver, instance_folder, &mut all);
        delivery.empty_folders = all.empty_folders;

        let mut memory_bytes = MEMORY_BYTES;
        for file in all.files {
            match cache.get_file(link, &file.hash, memory_bytes).await? {
                Ok(content) => {
                    if let Content::InMemory(blob) = &content {
                        memory_bytes -= blob.len();
                    }
                    delivery.files.push(Fetched { file, content });
                }
                Err(error) => {
                    delivery.failure = Some(no_room(&file, &error));
                    break;
                }
            }
        }
        Ok(delivery)
    }

    /// Adds the instance's file or `folder` to `all`, under the name that the user knows it by.
    fn add_instance(&mut self, solver: &Description, folder: Bundle, all: &mut Bundle) {
        let plain_name = match (&solver.basic.instance, solver.instance_bundle) {
            (Some(file), _) => file.name.as_str(),
            (None, Some(_)) => "instance",
            (None, None) => return,
        };
        let own_name = solver.instance_name.as_deref().unwrap_or(plain_name);
        let name = if is_unusable(own_name, &all.files) {
            format!("{INSTANCE_FOLDER}/{own_name}")
        } else {
            own_name.into()
        };
        if let Some(file) = &solver.basic.instance {
            // Scripts may know the file as `instance.txt`, whatever its own name.
            self.links.insert(file.name.clone(), name.clone());
            all.files.push(CommandFile {
                name: name.clone(),
                ..file.clone()
            });
        } else {
            all.empty_folders.push(name.clone());
        }
        for file in folder.files {
            let name = format!("{name}/{}", file.name);
            all.files.push(CommandFile { name, ..file });
        }
        self.instance = Some(name);
    }

    /// Machines may each have their own build of one program, so this fails no task.
    fn changed_program(&self) -> Option<String> {
        let (path, _) = self.tracked.iter().find(|(path, hash)| {
            Program::identify(path).is_some_and(|found| found.hashes.in_tasks != **hash)
        })?;
        Some(format!(
            "the {path} that ran is not the one that was there when the campaign was loaded"
        ))
    }

    /// Copies the large files, so that no task can spoil them for the next. This comes before the
    /// task's clock starts.
    pub(crate) fn stage(&self, interrupted: &dyn Fn() -> bool) -> Result<Staged, Conclusion> {
        if let Some(cause) = &self.failure {
            return Err(Conclusion::Failed(cause.clone()));
        }
        let program = self.local_program.as_deref().and_then(Program::identify);
        let mut staged = Staged {
            layout: Layout {
                files: Vec::new(),
                empty_folders: self.empty_folders.clone(),
                links: self.links.clone(),
                instance: self.instance.clone(),
                program: program.as_ref().map(|program| program.path.clone()),
            },
            program,
            warning: self.changed_program(),
            copies: None,
        };
        for fetched in &self.files {
            match staged.add(fetched, interrupted) {
                Ok(()) => {}
                Err(_) if interrupted() => return Err(Conclusion::Interrupted),
                Err(error) => return Err(Conclusion::Failed(no_room(&fetched.file, &error))),
            }
        }
        Ok(staged)
    }
}

impl Staged {
    fn add(&mut self, fetched: &Fetched, interrupted: &dyn Fn() -> bool) -> io::Result<()> {
        let mut ordered = OrderedFile {
            name: fetched.file.name.clone(),
            executable: fetched.file.executable,
            ..OrderedFile::default()
        };
        match &fetched.content {
            Content::InMemory(blob) => ordered.content = blob.to_vec(),
            Content::OnDisk(extent) => {
                let folder = match self.copies.take() {
                    Some(folder) => folder,
                    None => TempDir::with_prefix("linelab-")?,
                };
                let path = folder.path().join(self.layout.files.len().to_string());
                extent.copy_to(&File::create_new(&path)?, interrupted)?;
                ordered.copy = Some(path.as_os_str().as_bytes().into());
                self.copies = Some(folder);
            }
        }
        self.layout.files.push(ordered);
        Ok(())
    }
}

async fn bundle(
    link: &Link,
    cache: &mut BlobCache,
    hash: Option<Hash>,
) -> Result<Bundle, CallError> {
    let Some(hash) = hash else {
        return Ok(Bundle::default());
    };
    serde_json::from_slice(&cache.get(link, &hash).await?)
        .map_err(|error| CallError::Refused(format!("it sent a damaged list of files: {error}")))
}

fn tracked_programs(solver: &Description) -> HashMap<String, Hash> {
    let mut tracked = HashMap::new();
    for program in &solver.in_place {
        let argument = solver.basic.arguments.get(program.argument);
        if let Some(path) = program.path.as_ref().or(argument) {
            tracked.insert(path.clone(), program.hash);
        }
    }
    tracked
}

fn local_program(solver: &Description, shipped: &[CommandFile]) -> Option<String> {
    let mut in_place = solver.in_place.iter();
    let first = in_place.find(|program| program.argument == 0);
    if let Some(path) = first.and_then(|program| program.path.clone()) {
        return Some(path);
    }
    let name = solver.basic.arguments.first()?;
    let is_on_path = !name.contains('/') && shipped.iter().all(|file| file.name != *name);
    (is_on_path || name.starts_with('/')).then(|| name.clone())
}

/// Whether an instance's name is that of one of the solver's files or folders, or would be taken
/// for an option.
fn is_unusable(name: &str, shipped: &[CommandFile]) -> bool {
    let as_part = Some(Component::Normal(name.as_ref()));
    let mut first_parts = shipped
        .iter()
        .map(|file| Path::new(&file.name).components().next());
    name == TASK_FILE || name.starts_with('-') || first_parts.any(|part| part == as_part)
}

fn no_room(file: &CommandFile, error: &io::Error) -> String {
    let (name, folder) = (&file.name, std::env::temp_dir());
    format!(
        "cannot keep `{name}` in {}, which TMPDIR sets: {error}",
        folder.display()
    )
}
