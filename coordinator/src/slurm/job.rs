//! A job, as `squeue` lists it.

use std::time::Duration;

/// The `squeue` option for the lines that [`Job::parse`] reads.
pub(super) const LISTING_FORMAT: &str = "--format=%i|%t|%N|%l|%r";

/// The states in which a job is over, as codes and in full. All others hold a place in the queue.
const ENDED_STATES: [[&str; 2]; 9] = [
    ["BF", "BOOT_FAIL"],
    ["CA", "CANCELLED"],
    ["CD", "COMPLETED"],
    ["DL", "DEADLINE"],
    ["F", "FAILED"],
    ["NF", "NODE_FAIL"],
    ["OOM", "OUT_OF_MEMORY"],
    ["PR", "PREEMPTED"],
    ["TO", "TIMEOUT"],
];

/// Parts of the reasons that no waiting will mend. The limits for a job or a node are among them.
/// Those for a user, an account or a group are not: they pass when other jobs end.
const HOPELESS_REASONS: [&str; 16] = [
    "BadConstraints",
    "DependencyNeverSatisfied",
    "InvalidAccount",
    "InvalidQOS",
    "JobHoldMaxRequeue",
    "MaxMemPerLimit",
    "NotAllowed",
    "PartitionConfig",
    "PartitionNodeLimit",
    "PartitionTimeLimit",
    "PerJob",
    "PerNode",
    "QOSMin",
    "ReservationDeleted",
    "launch failed",
    "not permitted",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum JobState {
    Pending,
    Running,
    /// In the queue in some other way: its node boots, or it is suspended or requeued.
    Other,
    /// Its processes are being ended.
    Completing,
    Ended,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Job {
    pub id: String,
    pub state: JobState,
    /// Where it runs or ran.
    pub node: Option<String>,
    /// `None` if it is unlimited, or not yet set.
    pub time_limit: Option<Duration>,
    /// Why it waits, in Slurm's words.
    pub reason: Option<String>,
}

impl Job {
    /// One that ended without being listed.
    pub(super) fn ended(id: String) -> Self {
        Self {
            id,
            state: JobState::Ended,
            node: None,
            time_limit: None,
            reason: None,
        }
    }

    /// `None` for any other line, such as the heading of a cluster or a site's greeting.
    pub(super) fn parse(line: &str) -> Option<Self> {
        let fields: Vec<&str> = line.splitn(5, '|').map(str::trim).collect();
        let [id, state, node, time_limit, reason] = match fields[..] {
            [id, state, node, time_limit, reason] => [id, state, node, time_limit, reason],
            // A script in the place of `squeue` may print these, whatever it is asked for.
            [id, state, reason] => [id, state, "", "", reason],
            [id, state] => [id, state, "", "", ""],
            _ => return None,
        };
        if !id.starts_with(|first: char| first.is_ascii_digit()) {
            return None;
        }
        let state = match state {
            "PD" | "PENDING" => JobState::Pending,
            "R" | "RUNNING" => JobState::Running,
            "CG" | "COMPLETING" => JobState::Completing,
            _ if ENDED_STATES.as_flattened().contains(&state) => JobState::Ended,
            _ => JobState::Other,
        };
        let has_reason = state == JobState::Pending && !["", "None"].contains(&reason);
        Some(Self {
            id: id.into(),
            state,
            node: (!node.is_empty()).then(|| node.into()),
            time_limit: parse_time_limit(time_limit),
            reason: has_reason.then(|| reason.into()),
        })
    }

    /// Why it will never start, if Slurm says so.
    pub(super) fn obstacle(&self) -> Option<&str> {
        self.reason.as_deref().filter(|reason| is_hopeless(reason))
    }
}

/// Whether the text names a reason that no waiting will mend.
pub(super) fn is_hopeless(text: &str) -> bool {
    HOPELESS_REASONS.iter().any(|part| text.contains(part))
}

/// Reads the forms of sbatch's `--time`, which include those that `squeue` prints. As in Slurm,
/// the limit is rounded up to whole minutes, and zero is no limit.
pub(super) fn parse_time_limit(text: &str) -> Option<Duration> {
    let (days, clock) = match text.split_once('-') {
        Some((days, clock)) => (Some(parse_count(days)?), clock),
        None => (None, text),
    };
    let parts: Vec<u64> = clock.split(':').map(parse_count).collect::<Option<_>>()?;
    let (hours, minutes, seconds) = match (days, &parts[..]) {
        (_, &[hours, minutes, seconds]) => (hours, minutes, seconds),
        (Some(_), &[hours, minutes]) => (hours, minutes, 0),
        (Some(_), &[hours]) => (hours, 0, 0),
        (None, &[minutes, seconds]) => (0, minutes, seconds),
        (None, &[minutes]) => (0, minutes, 0),
        _ => return None,
    };
    let all_hours = 24 * days.unwrap_or(0) + hours;
    let all_minutes = 60 * all_hours + minutes + seconds.div_ceil(60);
    (all_minutes > 0).then(|| Duration::from_secs(60 * all_minutes))
}

/// It fits 32 bits, so that no sum of seconds overflows.
fn parse_count(text: &str) -> Option<u64> {
    text.parse::<u32>().ok().map(u64::from)
}
