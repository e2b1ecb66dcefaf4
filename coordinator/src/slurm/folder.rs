//! The folder that the coordinator shares with its jobs: their script, and their logs.

use std::collections::BTreeSet;
use std::fs::{self, File, Permissions};
use std::io::{self, Read};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use super::error::SlurmError;
use crate::campaign::plan::digest;

/// How much of a job's log is shown.
const LAST_WORDS_BYTES: usize = 1000;
/// How much of it is searched for the lines of the script, which follow those of a site's prologue.
const HEAD_BYTES: u64 = 16 << 10;

/// The job's arguments are its time limit in seconds, or 0, and the worker's command line.
const SCRIPT: &str = r#"#!/bin/sh
# The coordinator goes by these if squeue does not list the job.
echo "linelab's node: ${SLURMD_NODENAME:-$(uname -n)}"
echo "linelab's job name: $SLURM_JOB_NAME"
# The worker goes by this if squeue does not answer it.
export LINELAB_JOB_SECONDS="$1"
shift
# The one worker uses all the job's CPUs, and not only those of one task.
unset SLURM_CPUS_PER_TASK
# Slurm's signals must reach the worker itself.
exec "$@"
"#;

/// What the script has written at the start of a job's log.
#[derive(Default)]
pub(super) struct LogHead {
    pub node: Option<String>,
    /// Whether the job has another name than we gave it.
    pub is_renamed: bool,
}

pub(super) struct Folder(pub PathBuf);

impl Folder {
    pub(super) fn path(&self) -> &Path {
        &self.0
    }

    /// The same after a restart, so that the jobs of a killed coordinator are found again.
    pub(super) fn job_name(&self) -> String {
        let hash = digest(self.0.as_os_str().as_encoded_bytes());
        let digits = format!("{:032x}", u128::from_le_bytes(hash));
        format!("linelab-{digits:.12}")
    }

    pub(super) fn script(&self) -> PathBuf {
        self.0.join("worker.sh")
    }

    pub(super) fn write_script(&self) -> Result<(), SlurmError> {
        fs::create_dir_all(&self.0)
            .and_then(|()| write_executable(&self.script(), SCRIPT))
            .map_err(|error| SlurmError::Folder(self.0.clone(), error))
    }

    /// This file exists while jobs may be in the queue. It has a line for each cluster that they
    /// were sent to by name.
    fn trace(&self) -> PathBuf {
        self.0.join("in-queue")
    }

    /// The clusters of the trace, if there is one.
    pub(super) fn read_trace(&self) -> Option<BTreeSet<String>> {
        let text = fs::read_to_string(self.trace()).ok()?;
        Some(text.lines().map(String::from).collect())
    }

    /// A failure only keeps a later start from knowing where to look, so it is ignored.
    pub(super) fn leave_trace(&self, clusters: &BTreeSet<String>) {
        let lines: String = clusters.iter().map(|name| format!("{name}\n")).collect();
        let _ = fs::write(self.trace(), lines);
    }

    /// A trace that stays costs the next start one needless `scancel`.
    pub(super) fn remove_trace(&self) {
        let _ = fs::remove_file(self.trace());
    }

    fn log(&self, job: &str) -> PathBuf {
        self.0.join(format!("{job}.log"))
    }

    /// `None` if the job has no log.
    pub(super) fn log_head(&self, job: &str) -> Option<LogHead> {
        let mut head = Vec::new();
        let file = File::open(self.log(job)).ok()?;
        file.take(HEAD_BYTES).read_to_end(&mut head).ok()?;
        let head = String::from_utf8_lossy(&head);
        let value = |label: &str| {
            let rest = head.lines().find_map(|line| line.strip_prefix(label))?;
            Some(rest.trim()).filter(|value| !value.is_empty())
        };
        Some(LogHead {
            node: value("linelab's node:").map(String::from),
            is_renamed: value("linelab's job name:").is_some_and(|name| name != self.job_name()),
        })
    }

    /// A sentence with the end of a job's log.
    pub(super) fn last_words(&self, job: &str) -> String {
        let path = self.log(job);
        let Ok(log) = fs::read(&path) else {
            let folder = self.0.display();
            return format!("It left no log in {folder}; do the nodes see that folder?");
        };
        let start = log.len().saturating_sub(LAST_WORDS_BYTES);
        let words = String::from_utf8_lossy(&log[start..]);
        format!("{} ends with:\n{}", path.display(), words.trim())
    }
}

fn write_executable(path: &Path, text: &str) -> io::Result<()> {
    fs::write(path, text)?;
    fs::set_permissions(path, Permissions::from_mode(0o755))
}
