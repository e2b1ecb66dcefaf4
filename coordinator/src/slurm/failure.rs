//! A call to Slurm that failed, and whether trying again can help.
//!
//! The tools' exit status does not tell, so this goes by the messages of Slurm's `slurm_errno.c`.

use super::error::SlurmError;
use super::job::is_hopeless;

/// The controller, or the way to it, is down or busy.
const OUTAGE_WORDS: [&str; 11] = [
    "communication connection failure",
    "connection refused",
    "failed to connect to authentication agent",
    "not available now",
    "presently disabled",
    "standby mode",
    "temporarily",
    "timed out",
    "try again",
    "unable to contact slurm controller",
    "zero bytes were transmitted",
];
/// The user, the account or the group has as many jobs as the site allows.
const SUBMIT_LIMIT_WORD: &str = "submitjob";
/// What Slurm says of any limit. A line before it mostly names the limit.
const POLICY_WORDS: &str = "violates accounting/qos policy";
/// The partition or the node is closed for the time being.
const CLOSED_WORDS: [&str; 2] = ["inactive or drain", "down, drained or reserved"];
/// A service that is down for a moment reads like one that is not set up.
const AMBIGUOUS_WORDS: [&str; 2] = ["authentication", "talking to database"];
/// The request or the command line is at fault.
const MISTAKE_WORDS: [&str; 11] = [
    "can not be satisfied",
    "configuration is not available",
    "denied",
    "fatal:",
    "invalid",
    "is ambiguous",
    "no partition specified",
    "requested than permitted",
    "required, but not provided",
    "requires an argument",
    "unrecognized option",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum FailureKind {
    /// No answer came. It will pass, and the call may have had its effect all the same.
    Outage,
    /// Slurm refused, and will accept later.
    Limit,
    /// The same call would always fail.
    Lasting,
    /// The words do not tell, as with those of a site's plugin or wrapper.
    Unclear,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Failure {
    pub program: &'static str,
    pub kind: FailureKind,
    /// What it printed, or why it could not be run.
    pub message: String,
}

impl Failure {
    /// That of a tool which ended with this message.
    pub(super) fn from_message(program: &'static str, message: String) -> Self {
        Self {
            program,
            kind: kind_of(&message),
            message,
        }
    }
}

fn kind_of(message: &str) -> FailureKind {
    let lowercase = message.to_lowercase();
    let has_any = |words: &[&str]| words.iter().any(|word| lowercase.contains(word));
    if has_any(&OUTAGE_WORDS) {
        FailureKind::Outage
    } else if lowercase.contains(SUBMIT_LIMIT_WORD) || has_any(&CLOSED_WORDS) {
        FailureKind::Limit
    } else if is_hopeless(message) {
        FailureKind::Lasting
    } else if lowercase.contains(POLICY_WORDS) {
        FailureKind::Limit
    } else if has_any(&AMBIGUOUS_WORDS) {
        FailureKind::Unclear
    } else if has_any(&MISTAKE_WORDS) {
        FailureKind::Lasting
    } else {
        FailureKind::Unclear
    }
}

impl From<Failure> for SlurmError {
    fn from(failure: Failure) -> Self {
        Self::Command {
            program: failure.program,
            message: failure.message,
        }
    }
}

/// The failures of one tool since it last succeeded.
#[derive(Default)]
pub(super) struct Streak {
    last: Option<Failure>,
    /// How many of the latest were unclear.
    unclear: u32,
}

impl Streak {
    /// So many unclear failures in a row count as a lasting one. More outlasts a longer outage of
    /// a site's own tools, and leaves a user's mistake standing for longer.
    const MOST_UNCLEAR: u32 = 6;

    /// Returns whether its message is news.
    pub(super) fn add(&mut self, failure: &Failure) -> bool {
        if failure.kind == FailureKind::Unclear {
            self.unclear += 1;
        } else {
            self.unclear = 0;
        }
        let is_news = self.last.as_ref() != Some(failure);
        self.last = Some(failure.clone());
        is_news
    }

    pub(super) fn is_empty(&self) -> bool {
        self.last.is_none()
    }

    /// The last failure, if there is no hope that it passes.
    pub(super) fn lasting(&self) -> Option<&Failure> {
        let last = self.last.as_ref()?;
        let is_lasting = last.kind == FailureKind::Lasting || self.unclear >= Self::MOST_UNCLEAR;
        is_lasting.then_some(last)
    }
}
