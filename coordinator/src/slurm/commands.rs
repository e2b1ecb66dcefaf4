//! Slurm's command-line tools. Arguments go to them as they are, through no shell.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::io::ErrorKind;
use std::process::{Output, Stdio};
use std::time::Duration;

use tokio::process::Command;

use super::failure::{Failure, FailureKind};
use super::folder::Folder;
use super::job::{Job, LISTING_FORMAT};
use super::options::SlurmOptions;
use super::request::Request;
use super::user_options::{RefusedOption, UserOptions};

/// How long a tool may take. When Slurm's queue is full, `sbatch` itself tries for two minutes.
const PATIENCE: Duration = Duration::from_secs(150);

/// The user's own options override these. A requeued job would wait for minutes, while its
/// replacement starts at once.
const SBATCH_DEFAULTS: [&str; 3] = ["--nodes=1", "--no-requeue", "--output=%j.log"];

/// The beginnings of the environment variables that the tools do not get. The first two would
/// hide our jobs from us. The others describe a job that the coordinator itself runs in, and
/// `sbatch` would hand them on to the workers.
const WITHHELD_VARIABLES: [&str; 6] = [
    "SQUEUE_",
    "SCANCEL_",
    "SLURM_JOB_END_TIME",
    "SLURM_JOB_NAME",
    "SLURM_MEM_PER_",
    "SLURM_STEP_",
];

/// The jobs of one coordinator.
pub(super) struct Slurm {
    pub options: SlurmOptions,
    pub user: UserOptions,
    pub folder: Folder,
    /// A job's slots, if the user has set them.
    slots: Option<usize>,
    /// The clusters that jobs were sent to by name.
    clusters: BTreeSet<String>,
}

impl Slurm {
    pub(super) fn new(options: SlurmOptions, slots: Option<usize>) -> Result<Self, RefusedOption> {
        let user = UserOptions::read(&options.sbatch, |name| std::env::var(name).ok())?;
        let folder = Folder(options.folder.clone());
        let mut clusters = folder.read_trace().unwrap_or_default();
        if let Some(names) = &user.clusters {
            clusters.extend(names.split(',').map(String::from));
        }
        Ok(Self {
            options,
            user,
            folder,
            slots,
            clusters,
        })
    }

    /// Returns the job's id, if `sbatch` prints one.
    pub(super) async fn submit(&mut self, request: &Request) -> Result<Option<String>, Failure> {
        let additions = request.options(&self.user, self.slots);
        self.folder.leave_trace(&self.clusters);
        let answer = output_of("sbatch", &self.sbatch_arguments(request, &additions)).await?;

        let mut sentence = String::from("submitted Slurm job");
        let receipt = answer.lines().rev().find_map(Receipt::parse);
        if let Some(receipt) = &receipt {
            sentence += &format!(" {}", receipt.id);
            if let Some(cluster) = receipt.cluster {
                sentence += &format!(" to {cluster}");
                self.clusters.insert(cluster.into());
                self.folder.leave_trace(&self.clusters);
            }
        }
        if !additions.is_empty() {
            sentence += &format!(" with {}", additions.join(" "));
        }
        log::info!("{sentence}");
        Ok(receipt.map(|receipt| receipt.id.to_string()))
    }

    fn sbatch_arguments(&self, request: &Request, additions: &[String]) -> Vec<OsString> {
        let mut arguments: Vec<OsString> = SBATCH_DEFAULTS.map(OsString::from).into();
        arguments.push("--chdir".into());
        arguments.push(self.folder.path().into());
        arguments.extend(additions.iter().map(OsString::from));
        arguments.extend_from_slice(&self.options.sbatch);
        // These come after the user's options, because the launcher relies on them.
        arguments.push("--parsable".into());
        arguments.push(format!("--job-name={}", self.folder.job_name()).into());

        arguments.push(self.folder.script().into());
        let time_limit = request.time_limit.or(self.user.time_limit);
        arguments.push(time_limit.unwrap_or_default().as_secs().to_string().into());
        arguments.extend_from_slice(&self.options.worker);
        if let Some(slots) = self.slots {
            arguments.push(format!("--slots={slots}").into());
        }
        arguments
    }

    /// The options by which `squeue` and `scancel` select our jobs, once for each call that it
    /// takes: one for the local cluster, and one for those that were named.
    fn selections(&self) -> Vec<Vec<String>> {
        let name = format!("--name={}", self.folder.job_name());
        let user = format!("--user={}", rustix::process::getuid().as_raw());
        let mut selections = Vec::new();
        if self.user.clusters.is_none() {
            selections.push(vec![name.clone(), user.clone()]);
        }
        if self.clusters.contains("all") {
            selections.push(vec![name, user, "--clusters=all".into()]);
        } else if !self.clusters.is_empty() {
            let clusters = Vec::from_iter(self.clusters.iter().map(String::as_str)).join(",");
            selections.push(vec![name, user, format!("--clusters={clusters}")]);
        }
        selections
    }

    /// Our jobs, with those that have just ended.
    pub(super) async fn list(&self) -> Result<Vec<Job>, Failure> {
        let mut jobs = Vec::new();
        for mut arguments in self.selections() {
            let options = ["--noheader", "--all", "--states=all", LISTING_FORMAT];
            arguments.extend(options.map(String::from));
            let listing = output_of("squeue", &arguments).await?;
            jobs.extend(listing.lines().filter_map(Job::parse));
        }
        Ok(jobs)
    }

    /// Cancels these of our jobs, or all if none is given.
    pub(super) async fn cancel(&self, ids: &[String]) -> Result<(), Failure> {
        let mut outcome = Ok(());
        for mut arguments in self.selections() {
            arguments.extend_from_slice(ids);
            if let Err(failure) = output_of("scancel", &arguments).await {
                outcome = Err(failure);
            }
        }
        outcome
    }

    /// What a user would type to cancel all our jobs.
    pub(super) fn cancel_command(&self) -> String {
        let selections = self.selections().into_iter();
        let commands = selections.map(|selection| format!("scancel {}", selection.join(" ")));
        commands.collect::<Vec<_>>().join("; ")
    }
}

/// The line `id` or `id;cluster`, which `sbatch` prints unless it is quiet. A script in its place
/// may print the sentence that `sbatch` has without `--parsable`.
struct Receipt<'a> {
    id: u32,
    cluster: Option<&'a str>,
}

impl<'a> Receipt<'a> {
    fn parse(line: &'a str) -> Option<Self> {
        let line = line.strip_prefix("Submitted batch job ").unwrap_or(line);
        let (id, cluster) = match line.trim().split_once(';') {
            Some((id, cluster)) => (id, Some(cluster)),
            None => (line.trim(), None),
        };
        if cluster.is_some_and(|name| !is_cluster_name(name)) {
            return None;
        }
        let id = id.parse().ok()?;
        Some(Self { id, cluster })
    }
}

fn is_cluster_name(text: &str) -> bool {
    let is_allowed = |letter: char| letter.is_ascii_alphanumeric() || "-_.".contains(letter);
    !text.is_empty() && text.chars().all(is_allowed)
}

/// Runs one of Slurm's tools, and returns what it printed.
async fn output_of(
    program: &'static str,
    arguments: &[impl AsRef<std::ffi::OsStr>],
) -> Result<String, Failure> {
    let mut command = Command::new(program);
    for (name, _) in std::env::vars_os() {
        let text = name.to_string_lossy();
        if WITHHELD_VARIABLES
            .iter()
            .any(|start| text.starts_with(start))
        {
            command.env_remove(&name);
        }
    }
    // In a process group of its own, the tool does not get the user's Ctrl-C.
    command
        .args(arguments)
        .stdin(Stdio::null())
        .process_group(0)
        .kill_on_drop(true);
    let Ok(ran) = tokio::time::timeout(PATIENCE, command.output()).await else {
        return Err(no_answer(program));
    };
    match ran {
        Ok(output) if output.status.success() => Ok(text_of(&output.stdout)),
        Ok(output) => Err(Failure::from_message(program, complaint(&output))),
        Err(error) => Err(Failure {
            program,
            kind: match error.kind() {
                ErrorKind::NotFound | ErrorKind::PermissionDenied => FailureKind::Lasting,
                _ => FailureKind::Unclear,
            },
            message: error.to_string(),
        }),
    }
}

pub(super) fn no_answer(program: &'static str) -> Failure {
    Failure {
        program,
        kind: FailureKind::Outage,
        message: "it did not answer".into(),
    }
}

/// A site's wrapper may complain on stdout, or not at all.
fn complaint(output: &Output) -> String {
    let texts = [text_of(&output.stderr), text_of(&output.stdout)];
    let words = texts.into_iter().find(|text| !text.is_empty());
    words.unwrap_or_else(|| output.status.to_string())
}

fn text_of(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).trim().to_owned()
}
