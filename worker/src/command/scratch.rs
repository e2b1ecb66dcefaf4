//! The folder that a command runs in, and its command line.

use std::fs::{self, File, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::{OpenOptionsExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::process::Command;

use linelab_core::Params;
use linelab_proto::{CommandFile, CommandSpec, fill_placeholders, stays_inside};
use serde::Serialize;
use serde_json::value::RawValue;
use tempfile::TempDir;

use crate::wire::Order;

const TASK_FILE: &str = "task.json";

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
    #[error(transparent)]
    Io(#[from] io::Error),
}

/// The task as a user's solver reads it.
#[derive(Serialize)]
struct TaskFile<'a> {
    problem: &'a str,
    params: Params,
    seed: i64,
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

/// Makes a private folder with the command's files and its task, and the command to run there.
/// The folder is removed when it is dropped.
pub(super) fn prepare(
    order: &Order,
    spec: &CommandSpec,
    instance: &[u8],
) -> Result<(TempDir, Command), ScratchError> {
    let folder = tempfile::Builder::new()
        .prefix("linelab-")
        .permissions(Permissions::from_mode(0o700))
        .tempdir()?;
    for (file, content) in spec.all_files().zip(&order.files) {
        write_file(folder.path(), file, content)?;
    }
    let task = TaskFile {
        problem: &order.task.problem,
        params: serde_json::from_str(&order.task.params)?,
        seed: order.task.seed.unwrap_or(1),
        limits: Limits {
            seconds: order.task.time_limit,
            memory: order.task.memory_limit,
            cores: order.task.slots(),
        },
        instance_file: spec.instance.as_ref().map(|file| file.name.as_str()),
        instance: serde_json::from_slice(instance)?,
    };
    let task_path = folder.path().join(TASK_FILE);
    fs::write(&task_path, serde_json::to_string(&task)?)?;

    let mut words = Vec::new();
    for word in &spec.arguments {
        words.push(fill_placeholders(word, |name| task.placeholder(name))?);
    }
    let (program, arguments) = words.split_first().ok_or(ScratchError::EmptyCommand)?;
    let mut command = Command::new(locate(program, spec, folder.path()));
    command
        .args(arguments)
        .current_dir(folder.path())
        .env("LINELAB_TASK", &task_path)
        .stdin(File::open(&task_path)?);
    Ok((folder, command))
}

fn write_file(folder: &Path, file: &CommandFile, content: &[u8]) -> Result<(), ScratchError> {
    if !stays_inside(&file.name) {
        return Err(ScratchError::FileOutside);
    }
    let path = folder.join(&file.name);
    fs::create_dir_all(path.parent().unwrap_or(folder))?;
    File::options()
        .write(true)
        .create_new(true)
        .mode(if file.executable { 0o700 } else { 0o600 })
        .open(path)?
        .write_all(content)?;
    Ok(())
}

/// A path, or the name of one of the command's files, counts from the folder. Any other name is
/// left for the `PATH`.
fn locate(program: &str, spec: &CommandSpec, folder: &Path) -> PathBuf {
    let is_shipped = spec.files.iter().any(|file| file.name == program);
    if is_shipped || program.contains('/') {
        folder.join(program)
    } else {
        program.into()
    }
}
