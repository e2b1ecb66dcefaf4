//! The folder that a command runs in, and its command line.

use std::collections::HashSet;
use std::ffi::OsStr;
use std::fs::{self, File, Permissions};
use std::io::{self, Read, Write};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{OpenOptionsExt, PermissionsExt, symlink};
use std::os::unix::process::CommandExt;
use std::path::{Component, Path, PathBuf};
use std::process::Command;
use std::time::{Duration, SystemTime};

use linelab_core::Params;
use linelab_external::{Description, Sense, TASK_FILE, levels_up, locate};
use linelab_proto::{fill_placeholders, stays_inside};
use serde::Serialize;
use serde_json::value::RawValue;
use tempfile::TempDir;

use crate::wire::{Layout, Order, OrderedFile};

/// A command with files such as `../build/solver` runs in a folder of this name, as deep in the
/// scratch folder as those paths go up.
const INNER_FOLDER: &str = "linelab-task";
/// A script has no zero byte this near its start, and a program for another machine has.
const SNIFFED_BYTES: u64 = 80;

#[derive(Debug, thiserror::Error)]
pub(crate) enum ScratchError {
    #[error("a file would leave the scratch folder")]
    FileOutside,
    #[error("`{{{0}}}` has no value")]
    UnknownPlaceholder(String),
    #[error("the command is empty")]
    EmptyCommand,
    #[error(transparent)]
    Json(#[from] serde_json::Error),
    #[error("cannot prepare the solver's folder: {0}")]
    Io(#[from] io::Error),
}

/// The task as a user's solver reads it.
#[derive(Serialize)]
struct TaskFile<'a> {
    problem: &'a str,
    params: Params,
    seed: i64,
    sense: Sense,
    limits: Limits,
    instance_file: Option<&'a str>,
    /// It is already JSON, and may be large.
    instance: &'a RawValue,
}

#[derive(Serialize)]
struct Limits {
    seconds: f64,
    /// In bytes.
    memory: u64,
    cores: u32,
}

impl TaskFile<'_> {
    /// What stands for `{name}` in an argument.
    fn placeholder(&self, name: &str) -> Result<String, ScratchError> {
        let value = match name {
            "instance" => self.instance_file.map(String::from),
            "task" => Some(TASK_FILE.into()),
            "seed" => Some(self.seed.to_string()),
            "time_limit" => Some(self.limits.seconds.to_string()),
            "memory_limit" => Some(self.limits.memory.to_string()),
            "cores" if self.params.get(name).is_none() => Some(self.limits.cores.to_string()),
            _ => self.params.get(name).map(ToString::to_string),
        };
        value.ok_or_else(|| ScratchError::UnknownPlaceholder(name.into()))
    }
}

/// A private folder with a command's files and its task. It is removed when it is dropped.
pub(crate) struct Scratch {
    root: TempDir,
    /// Where the command runs: the root, or a folder in it.
    folder: PathBuf,
    /// The files that were there before the command.
    inputs: HashSet<PathBuf>,
    program: PathBuf,
    /// What the program is told that it is called.
    program_name: PathBuf,
    arguments: Vec<String>,
    /// The globs of the files to keep, with their placeholders filled.
    pub outputs: Vec<String>,
}

impl Scratch {
    pub(super) fn prepare(
        order: &Order,
        solver: &Description,
        instance: &[u8],
    ) -> Result<Self, ScratchError> {
        let task = TaskFile {
            problem: &order.task.problem,
            params: serde_json::from_str(&order.task.params)?,
            seed: order.task.seed.unwrap_or(1),
            sense: solver.sense(),
            limits: Limits {
                seconds: order.task.time_limit,
                memory: order.task.memory_limit,
                cores: order.task.slots(),
            },
            instance_file: order.layout.instance.as_deref(),
            instance: serde_json::from_slice(instance)?,
        };
        let mut scratch = Self::with_files(&order.layout)?;
        let task_path = scratch.folder.join(TASK_FILE);
        fs::write(&task_path, serde_json::to_string(&task)?)?;
        scratch.inputs.insert(task_path);
        scratch.set_command(solver, &task)?;
        // The program that runs is then the one that the attempt records.
        if let Some(found) = &order.layout.program {
            scratch.program = found.into();
        }
        for output in &solver.outputs {
            scratch.add_output(output, &task)?;
        }
        if !solver.outputs.is_empty() {
            for input in &scratch.inputs {
                File::open(input)?.set_modified(input_date())?;
            }
        }
        Ok(scratch)
    }

    fn with_files(layout: &Layout) -> Result<Self, ScratchError> {
        let root = tempfile::Builder::new()
            .prefix("linelab-")
            .permissions(Permissions::from_mode(0o700))
            .tempdir()?;
        let mut folder = std::path::absolute(root.path())?;
        for _ in 0..depth(layout)? {
            folder.push(INNER_FOLDER);
            fs::create_dir(&folder)?;
        }
        let mut scratch = Self {
            root,
            folder,
            inputs: HashSet::new(),
            program: PathBuf::new(),
            program_name: PathBuf::new(),
            arguments: Vec::new(),
            outputs: Vec::new(),
        };
        for file in &layout.files {
            scratch.write_file(file)?;
        }
        for name in &layout.empty_folders {
            fs::create_dir_all(scratch.folder.join(name))?;
        }
        for (name, target) in &layout.links {
            let path = scratch.make_room_for(name)?;
            if path.symlink_metadata().is_err() {
                symlink(scratch.folder.join(target), path)?;
            }
        }
        Ok(scratch)
    }

    /// The path for a name, whose folder then exists.
    fn make_room_for(&self, name: &str) -> io::Result<PathBuf> {
        let path = self.folder.join(name);
        if let Some(parent) = path.parent()
            && parent != self.folder
        {
            fs::create_dir_all(parent)?;
        }
        Ok(path)
    }

    fn write_file(&mut self, file: &OrderedFile) -> io::Result<()> {
        let path = self.make_room_for(&file.name)?;
        let mode = if file.executable { 0o700 } else { 0o600 };
        if let Some(copy) = &file.copy {
            fs::rename(OsStr::from_bytes(copy), &path)?;
            fs::set_permissions(&path, Permissions::from_mode(mode))?;
        } else {
            let mut options = File::options();
            options.write(true).create_new(true).mode(mode);
            options.open(&path)?.write_all(&file.content)?;
        }
        self.inputs.insert(path);
        Ok(())
    }

    fn set_command(&mut self, solver: &Description, task: &TaskFile) -> Result<(), ScratchError> {
        let mut words = Vec::new();
        for word in &solver.basic.arguments {
            let is_command_line = word.contains(char::is_whitespace);
            words.push(fill_placeholders(word, |name| match name {
                "instance" if is_command_line => self.plain_name_for(&task.placeholder(name)?),
                _ => task.placeholder(name),
            })?);
        }
        for program in &solver.in_place {
            if let (Some(word), Some(path)) = (words.get_mut(program.argument), &program.path) {
                word.clone_from(path);
            }
        }
        let (program, arguments) = words.split_first().ok_or(ScratchError::EmptyCommand)?;
        // A path, or the name of one of the command's files, counts from the folder. Any other
        // name is left for the `PATH`.
        let in_folder = self.folder.join(program);
        let is_in_folder = program.contains('/') || self.inputs.contains(&in_folder);
        self.program = if is_in_folder {
            in_folder
        } else {
            program.into()
        };
        self.program_name.clone_from(&self.program);
        self.arguments = arguments.into();
        Ok(())
    }

    /// A name for the instance that means nothing to a shell. It is a link, if need be.
    fn plain_name_for(&self, instance: &str) -> Result<String, ScratchError> {
        let is_plain = |c: char| c.is_alphanumeric() || "._-+=,@/".contains(c);
        let mut name = instance.replace(|c| !is_plain(c), "_");
        if name == instance {
            return Ok(name);
        }
        while self.inputs.contains(&self.folder.join(&name)) {
            name.insert(0, '_');
        }
        let link = self.make_room_for(&name)?;
        if link.symlink_metadata().is_err() {
            symlink(self.folder.join(instance), link)?;
        }
        Ok(name)
    }

    /// Few programs make the folder of their output, so that of `out/*.sol` is made for them.
    fn add_output(&mut self, output: &str, task: &TaskFile) -> Result<(), ScratchError> {
        let literal = fill_placeholders(output, |name| task.placeholder(name))?;
        if !stays_inside(&literal) {
            return Err(ScratchError::FileOutside);
        }
        let parent = Path::new(&literal).parent().unwrap_or(Path::new(""));
        let fixed: PathBuf = parent.components().take_while(is_no_glob).collect();
        fs::create_dir_all(self.folder.join(fixed))?;
        self.outputs.push(fill_placeholders(output, |name| {
            let value = task.placeholder(name)?;
            Ok::<_, ScratchError>(glob::Pattern::escape(&value))
        })?);
        Ok(())
    }

    pub(super) fn root(&self) -> &Path {
        self.root.path()
    }

    pub(super) fn folder(&self) -> &Path {
        &self.folder
    }

    /// Whether this is a file that the command was given, and has not written to.
    pub(super) fn is_untouched_input(&self, path: &Path) -> bool {
        let modified = path.metadata().and_then(|file| file.modified());
        self.inputs.contains(path) && modified.is_ok_and(|time| time == input_date())
    }

    pub(super) fn command(&self) -> io::Result<Command> {
        let mut command = Command::new(&self.program);
        command.arg0(&self.program_name);
        self.complete(command)
    }

    /// The same command for `sh` to run, if its program may be a script.
    pub(super) fn command_in_shell(&self) -> Option<io::Result<Command>> {
        let program = locate(&self.program)?;
        let mut start = Vec::new();
        let file = File::open(&program).ok()?;
        file.take(SNIFFED_BYTES).read_to_end(&mut start).ok()?;
        if start.contains(&0) {
            return None;
        }
        let mut shell = Command::new("/bin/sh");
        shell.arg(program);
        Some(self.complete(shell))
    }

    fn complete(&self, mut command: Command) -> io::Result<Command> {
        let task_path = self.folder.join(TASK_FILE);
        command
            .args(&self.arguments)
            .current_dir(&self.folder)
            .env("LINELAB_TASK", &task_path)
            .stdin(File::open(&task_path)?);
        Ok(command)
    }
}

/// The time of the last change that inputs get, so that any write to one shows. It is in 2001,
/// since some tools refuse files from before 1980.
fn input_date() -> SystemTime {
    SystemTime::UNIX_EPOCH + Duration::from_secs(1_000_000_000)
}

/// How far up the names of the layout go. None may go down and then up, or start at the root.
fn depth(layout: &Layout) -> Result<usize, ScratchError> {
    let files = layout.files.iter().map(|file| &file.name);
    let links = layout.links.keys().chain(layout.links.values());
    let mut depth = 0;
    for name in files.chain(links).chain(&layout.empty_folders) {
        depth = depth.max(levels_up(name).ok_or(ScratchError::FileOutside)?);
    }
    Ok(depth)
}

fn is_no_glob(part: &Component) -> bool {
    let bytes = part.as_os_str().as_bytes();
    !bytes.iter().any(|byte| b"*?[".contains(byte))
}
