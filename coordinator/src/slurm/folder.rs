//! The folder that the coordinator shares with its jobs: their script, and their logs.

use std::collections::BTreeSet;
use std::fs::{self, Permissions};
use std::io;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use super::error::SlurmError;
use crate::campaign::plan::digest;

/// How much of a job's log is shown.
const LAST_WORDS_BYTES: usize = 1000;

/// The job's arguments are its time limit in seconds, or 0, and the worker's command line.
const SCRIPT: &str = r#"#!/bin/sh
# The worker goes by this if squeue does not answer it.
export LINELAB_JOB_SECONDS="$1"
shift
# The one worker uses all the job's CPUs, and not only those of one task.
unset SLURM_CPUS_PER_TASK
# Slurm's signals must reach the worker itself.
exec "$@"
"#;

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

    /// A sentence with the end of a job's log.
    pub(super) fn last_words(&self, job: &str) -> String {
        let path = self.0.join(format!("{job}.log"));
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
