//! What the store takes and gives.

use std::sync::Arc;

use linelab_core::{Metrics, Number};
use rusqlite::types::{FromSql, FromSqlError, FromSqlResult, ValueRef};
use serde::{Deserialize, Serialize};

/// The first half of a BLAKE3 hash.
pub type Digest = [u8; 16];

/// What one task may use.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Limits {
    /// Time, on the task's [`Clock`](crate::Clock).
    pub seconds: f64,
    /// Resident bytes.
    pub memory: u64,
}

/// What an index says about the optimum.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Reference {
    /// The optimum has this value.
    Optimum(Number),
    /// The case has no solution.
    Infeasible,
}

/// All that a task is made of.
#[derive(Clone, Debug)]
pub struct TaskSpec {
    /// Hashes all that follows but the limits.
    pub key: Digest,
    /// Hashes the instance, the problem and its parameters: tasks that share it have one optimum.
    pub case_key: Digest,
    /// The hash of the instance's canonical JSON, under which the database holds it.
    pub instance: Digest,
    /// The problem's name in the registry.
    pub problem: Arc<str>,
    /// One of the problem's methods, or the name of a user's own solver.
    pub method: Arc<str>,
    /// The method's revision, which rises whenever its results may change.
    pub revision: u32,
    /// The description of a user's own solver, as JSON.
    pub command: Option<Arc<str>>,
    /// All parameters that the problem and the method read, as a JSON object.
    pub params: Arc<str>,
    /// `None` for a method that reads no seed.
    pub seed: Option<i64>,
    /// The time and memory that it may use.
    pub limits: Limits,
}

impl TaskSpec {
    /// What a worker must do for it.
    pub fn work(&self) -> Work<'_> {
        Work {
            problem: &self.problem,
            method: &self.method,
            revision: self.revision,
            params: &self.params,
            command: self.command.as_deref(),
        }
    }
}

/// The part of a task that a worker must understand to run it.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Work<'a> {
    /// The problem's name in the registry.
    pub problem: &'a str,
    /// One of the problem's methods, or the name of a user's own solver.
    pub method: &'a str,
    /// The revision that the method had when the task was submitted.
    pub revision: u32,
    /// The parameters, as a JSON object.
    pub params: &'a str,
    /// The description of a user's own solver, as JSON.
    pub command: Option<&'a str>,
}

/// How a task ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    /// It has a solution, and a proof that none is better.
    Optimal,
    /// It has a proof that there is no solution.
    Infeasible,
    /// It has a solution, without a proof.
    Feasible,
    /// A limit came before any solution or proof.
    Unknown,
    /// The solver crashed, or the checker rejected what it said.
    Failed,
}

impl Status {
    /// Every status, in the order of their declaration.
    pub const ALL: [Self; 5] = [
        Self::Optimal,
        Self::Infeasible,
        Self::Feasible,
        Self::Unknown,
        Self::Failed,
    ];

    /// The word that databases and tables use.
    pub fn name(self) -> &'static str {
        match self {
            Self::Optimal => "optimal",
            Self::Infeasible => "infeasible",
            Self::Feasible => "feasible",
            Self::Unknown => "unknown",
            Self::Failed => "failed",
        }
    }

    /// Whether it settles the case, so that more time could not improve the answer.
    pub fn is_proved(self) -> bool {
        matches!(self, Self::Optimal | Self::Infeasible)
    }
}

impl FromSql for Status {
    fn column_result(value: ValueRef) -> FromSqlResult<Self> {
        let name = value.as_str()?;
        Self::ALL
            .into_iter()
            .find(|status| status.name() == name)
            .ok_or(FromSqlError::InvalidType)
    }
}

/// An ended task, after the checker has seen it.
#[derive(Clone, Debug)]
pub struct TaskResult {
    /// How it ended.
    pub status: Status,
    /// The value of its best solution.
    pub objective: Option<f64>,
    /// A value that no solution is better than.
    pub bound: Option<f64>,
    /// CPU time.
    pub seconds: f64,
    /// Elapsed time.
    pub wall_seconds: f64,
    /// The most resident bytes of the solver's process.
    pub peak_memory: u64,
    /// Further figures, from the solver and from the checker.
    pub metrics: Metrics,
    /// The best solution, as JSON.
    pub solution: Option<String>,
    /// For [`Status::Failed`], the cause in words.
    pub failure: Option<String>,
    /// False if the figures are only the solver's word.
    pub checked: bool,
    /// The end of what the solver printed.
    pub log: String,
    /// The seconds and the objective of each better solution.
    pub incumbents: Vec<(f64, f64)>,
}

/// What a database already has for a task.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    /// The task with this id has an answer that holds under the wanted limits.
    Done(i64),
    /// The task with this id failed under the wanted limits.
    Failed(i64),
    /// The task with this id has the wanted limits, and has not ended.
    Pending(i64),
    /// It was only run under other limits.
    OtherLimits,
    /// It was never run.
    New,
}

/// The tasks of one experiment, by status.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Tally {
    /// The integer of the campaign's [`CampaignId`](crate::CampaignId).
    pub campaign_id: i64,
    /// The campaign's name.
    pub campaign: String,
    /// Whether the campaign is withdrawn.
    pub cancelled: bool,
    /// The experiment's name.
    pub experiment: String,
    /// All its tasks, ended or not.
    pub tasks: u64,
    /// Those that have ended, indexed by [`Status`].
    pub ended: [u64; 5],
}
