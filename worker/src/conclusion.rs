//! How an attempt ended, and the words for it that the database keeps.

use std::os::unix::process::ExitStatusExt;
use std::process::ExitStatus;

use linelab_core::Metrics;
use linelab_proto::{Attempt, Ending, Task};
use rustix::process::Signal;
use serde_json::Value as Json;

use crate::log_tail::last_words;

/// A solver does not raise these itself. They come from a user, a scheduler or the kernel.
const SIGNALS_FROM_OUTSIDE: [Signal; 5] = [
    Signal::KILL,
    Signal::TERM,
    Signal::INT,
    Signal::HUP,
    Signal::QUIT,
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Limit {
    Time,
    /// The limit on the elapsed time of a task whose own limit counts CPU time.
    Backstop,
    Memory,
}

impl Limit {
    /// The one that a task reaches when its elapsed time runs out.
    pub(crate) fn on_elapsed_time(task: &Task) -> Self {
        if task.counts_cpu_time() {
            Self::Backstop
        } else {
            Self::Time
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Conclusion {
    Optimal,
    /// No solution exists, for this reason.
    Infeasible(String),
    /// A limit came before a proof.
    AtLimit(Limit),
    /// The method came to its own end, without a proof.
    Finished,
    /// The method did all the `iterations` that it was given.
    IterationsUsed,
    /// There is no proof, and the method says why in its metric `reason`.
    OwnReason {
        ran_out_of_time: bool,
    },
    /// A command came to its own end without a proof, for this reason.
    Unproved(String),
    /// The solver crashed or broke the protocol, in this way.
    Failed(String),
    /// The solver's process was killed from outside, with this status.
    Killed(ExitStatus),
    /// The worker is ending, or the task is not wanted any more.
    Interrupted,
    /// The time ran out while the worker itself was suspended.
    Suspended,
}

impl Conclusion {
    /// The conclusion for a process that died before it gave one, from its status and its log.
    pub(crate) fn of_death(status: Option<ExitStatus>, log: &str) -> Self {
        let how = match status {
            Some(status) if was_killed_from_outside(status) => return Self::Killed(status),
            Some(status) => status.to_string(),
            None => "unknown status".into(),
        };
        Self::Failed(match panic_message(log).or_else(|| last_words(log)) {
            Some(words) => format!("the solver crashed ({how}): {words}"),
            None => format!("the solver crashed ({how})"),
        })
    }

    /// The conclusion for a method that ended by itself without a proof. `iterations` is the
    /// parameter of that name.
    pub(crate) fn of_unproved(
        metrics: &Metrics,
        iterations: Option<usize>,
        ran_out_of_time: bool,
    ) -> Self {
        let iterations_done = metrics.get("iterations").and_then(Json::as_u64);
        if metrics
            .get("reason")
            .is_some_and(|reason| !reason.is_null())
        {
            Self::OwnReason { ran_out_of_time }
        } else if iterations.is_some_and(|wanted| iterations_done == Some(wanted as u64)) {
            // More time would have changed nothing, even if the last iteration ended late.
            Self::IterationsUsed
        } else if ran_out_of_time {
            Self::AtLimit(Limit::Time)
        } else {
            Self::Finished
        }
    }

    pub(crate) fn ran_out_of_time(&self) -> bool {
        match self {
            Self::AtLimit(limit) => matches!(limit, Limit::Time | Limit::Backstop),
            Self::OwnReason { ran_out_of_time } => *ran_out_of_time,
            _ => false,
        }
    }

    /// Sets the attempt's ending and reason. Users' queries rely on these words.
    pub(crate) fn end(self, attempt: Attempt) -> Attempt {
        match self {
            Self::Optimal => attempt.end(Ending::Optimal, ""),
            Self::Infeasible(reason) => attempt.end(Ending::Infeasible, reason),
            Self::AtLimit(Limit::Time) => attempt.end(Ending::Unproved, "time limit"),
            Self::AtLimit(Limit::Backstop) => attempt.end(Ending::Unproved, "elapsed time limit"),
            Self::AtLimit(Limit::Memory) => attempt.end(Ending::Unproved, "memory limit"),
            Self::Finished => attempt.end(Ending::Unproved, "finished without a proof"),
            Self::IterationsUsed => attempt.end(Ending::Unproved, "iterations used up"),
            // The coordinator keeps the metric when the attempt gives no other reason.
            Self::OwnReason { .. } => attempt.end(Ending::Unproved, ""),
            Self::Unproved(reason) => attempt.end(Ending::Unproved, reason),
            Self::Failed(cause) => attempt.end(Ending::Failed, cause),
            Self::Killed(status) => {
                let cause = format!("the solver's process was killed from outside ({status})");
                attempt.end(Ending::Killed, cause)
            }
            Self::Interrupted => attempt.end(Ending::Returned, "interrupted"),
            Self::Suspended => attempt.end(Ending::Returned, "suspended"),
        }
    }
}

fn was_killed_from_outside(status: ExitStatus) -> bool {
    SIGNALS_FROM_OUTSIDE
        .iter()
        .any(|signal| status.signal() == Some(signal.as_raw()))
}

/// A Rust panic's message follows the line that gives its place.
fn panic_message(log: &str) -> Option<&str> {
    log.lines()
        .skip_while(|line| !line.contains("panicked at"))
        .nth(1)
}
