//! The Slurm job that a worker runs in.

use std::io::{self, ErrorKind};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant, SystemTime};

/// Time to hand everything back before Slurm's own signal. It is lost to solving.
const MARGIN: Duration = Duration::from_secs(3);
/// The pause before each call of `squeue`. More calls outlast a busier controller, and add to its
/// load while the job's CPUs stand idle.
const PAUSES_BEFORE_SQUEUE: [Duration; 3] = [
    Duration::ZERO,
    Duration::from_secs(1),
    Duration::from_secs(4),
];
/// How long one call may take, which is Slurm's default `MessageTimeout`.
const SQUEUE_PATIENCE: Duration = Duration::from_secs(10);
/// How often a call is checked for its end.
const SQUEUE_CHECK: Duration = Duration::from_millis(10);
/// What a job is taken to have used before its worker started, when Slurm does not say. More
/// allows for a longer prologue, and is lost to solving.
const ASSUMED_PROLOGUE: Duration = Duration::from_secs(5);

/// What Slurm has granted to the job that this process runs in.
#[derive(Default)]
pub struct Allocation {
    /// The job's id.
    pub job: Option<String>,
    /// The CPUs that the job has on this machine.
    pub cpus: Option<usize>,
    /// The time until a worker must have ended. `None` if it is unlimited or unknown.
    pub time_left: Option<Duration>,
}

impl Allocation {
    /// Reads Slurm's environment variables, and asks `squeue` for what they lack. Outside a job,
    /// every field is `None`.
    pub fn of_this_process() -> Self {
        let Ok(job) = std::env::var("SLURM_JOB_ID") else {
            return Self::default();
        };
        let cpus = positive_variable("SLURM_CPUS_PER_TASK")
            .or_else(|| positive_variable("SLURM_CPUS_ON_NODE"));
        let time_left = time_left_by_environment().or_else(|| time_left_by_asking(&job));
        Self {
            job: Some(job),
            cpus: cpus.map(|cpus| cpus as usize),
            time_left: time_left.map(|left| left.saturating_sub(MARGIN)),
        }
    }
}

fn positive_variable(name: &str) -> Option<u64> {
    let text = std::env::var(name).ok()?;
    text.parse().ok().filter(|&number| number > 0)
}

/// Only newer versions of Slurm set the end time.
fn time_left_by_environment() -> Option<Duration> {
    let since_epoch = Duration::from_secs(positive_variable("SLURM_JOB_END_TIME")?);
    let end = SystemTime::UNIX_EPOCH.checked_add(since_epoch)?;
    end.duration_since(SystemTime::now()).ok()
}

/// Asks `squeue`, and failing that goes by the time limit that the job's launcher passed down.
fn time_left_by_asking(job: &str) -> Option<Duration> {
    let started = Instant::now();
    let error = match ask_squeue_patiently(job) {
        Ok(time_left) => return time_left,
        Err(error) => error,
    };
    let Some(limit) = positive_variable("LINELAB_JOB_SECONDS") else {
        log::warn!("squeue does not say when this job ends ({error}); --lifetime can");
        return None;
    };
    log::warn!("squeue does not say when this job ends ({error}); its limit is {limit} s");
    Some(Duration::from_secs(limit).saturating_sub(ASSUMED_PROLOGUE + started.elapsed()))
}

fn ask_squeue_patiently(job: &str) -> io::Result<Option<Duration>> {
    let mut answer = Ok(None);
    for pause in PAUSES_BEFORE_SQUEUE {
        std::thread::sleep(pause);
        answer = ask_squeue(job);
        match &answer {
            Err(error) if error.kind() != ErrorKind::NotFound => {}
            _ => break,
        }
    }
    answer
}

/// The job's time left, or `None` if it is unlimited.
fn ask_squeue(job: &str) -> io::Result<Option<Duration>> {
    let mut squeue = Command::new("squeue");
    squeue.args(["--noheader", "--format=%L", "--jobs", job]);
    // Such settings in a user's profile may hide the job.
    for (name, _) in std::env::vars_os() {
        if name.to_string_lossy().starts_with("SQUEUE_") {
            squeue.env_remove(name);
        }
    }
    let answer = output_within(&mut squeue, SQUEUE_PATIENCE)?;
    // The name of a cluster or a site's greeting may come with it.
    for line in answer.lines().map(str::trim) {
        if line == "UNLIMITED" {
            return Ok(None);
        }
        if let Some(time_left) = parse_time_left(line) {
            return Ok(Some(time_left));
        }
    }
    Err(io::Error::other("it printed no time"))
}

/// What a command prints, which must be little enough to wait in a pipe.
fn output_within(command: &mut Command, patience: Duration) -> io::Result<String> {
    let started = Instant::now();
    let mut child = command
        .stdin(Stdio::null())
        .stdout(Stdio::piped())
        .spawn()?;
    while child.try_wait()?.is_none() {
        if started.elapsed() > patience {
            child.kill()?;
            child.wait()?;
            return Err(io::Error::other("it did not answer"));
        }
        std::thread::sleep(SQUEUE_CHECK);
    }
    let output = child.wait_with_output()?;
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

/// Reads `[days-][hours:]minutes:seconds`.
fn parse_time_left(text: &str) -> Option<Duration> {
    const SECONDS_IN_UNIT: [u64; 4] = [1, 60, 3600, 86_400];
    if !text.contains(':') {
        return None;
    }
    let mut seconds = 0;
    for (part, unit) in text.rsplit([':', '-']).zip(SECONDS_IN_UNIT) {
        let count: u32 = part.parse().ok()?;
        seconds += u64::from(count) * unit;
    }
    Some(Duration::from_secs(seconds))
}

#[cfg(test)]
#[test]
fn squeues_times_are_read() {
    let seconds = ["0:59", "1:02:03", "2-00:00:01", "UNLIMITED", ""]
        .map(|text| parse_time_left(text).map(|time| time.as_secs()));
    assert_eq!(seconds, [Some(59), Some(3723), Some(172_801), None, None]);
}
