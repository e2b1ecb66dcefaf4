//! One task, as one experiment holds it.

use std::rc::Rc;

use serde_json::Value as Json;

use super::object::Object;
use super::order::Place;
use crate::{Digest, MemberId, Metering, Status, TaskId};

/// A task with its result, if it has ended. Texts and objects repeat, so records share them.
///
/// [`Wanted`](super::Wanted) says which fields have been read.
pub(crate) struct Record {
    pub task: TaskId,
    /// The task that it repeats, or its own.
    pub first_repeat: TaskId,
    /// These rise in the order of the campaign file.
    pub member: MemberId,
    /// The instance, the problem and the problem's parameters: all that decides the optimum.
    pub case: Digest,

    pub campaign: Rc<str>,
    /// Its position among the campaigns that were read together.
    pub campaign_index: usize,
    pub experiment: Rc<str>,
    pub instance_set: Rc<str>,
    pub instance: Rc<str>,
    pub problem: Rc<str>,
    pub method: Rc<str>,
    pub seed: Option<i64>,
    /// From 1 on.
    pub repeat: u32,
    pub combination: Option<Rc<str>>,
    pub params: Rc<Object>,
    pub labels: Rc<Object>,
    pub reference: Option<f64>,
    pub best_known: Option<f64>,
    /// In seconds, on the clock of `metering`.
    pub time_limit: f64,
    /// In bytes.
    pub memory_limit: i64,
    /// Whether a greater objective is better.
    pub is_maximised: bool,
    /// Whether the method is a user's own solver.
    pub is_command: bool,
    pub metering: Metering,

    /// Whether it is to be solved again, so that any result is from before a rerun.
    pub awaits_rerun: bool,
    /// As the view `tasks` has it.
    pub state: Option<Rc<str>>,
    /// `None` until the task has ended.
    pub status: Option<Status>,
    /// False if the figures are only the solver's word.
    pub checked: bool,
    pub objective: Option<f64>,
    pub bound: Option<f64>,
    /// CPU time.
    pub seconds: Option<f64>,
    pub wall_seconds: Option<f64>,
    pub peak_memory: Option<i64>,
    pub failure: Option<Rc<str>>,
    pub metrics: Rc<Object>,
    pub host: Option<Rc<str>>,
    pub cpu_model: Option<Rc<str>>,

    /// The percentage by which it is worse than the best value known for the case.
    pub gap: Option<f64>,
    /// The percentage of its front's points that no front of the case and experiment dominates.
    pub front_share: Option<f64>,
}

/// Whether a task that ended like this has a proof that came after its time limit. `seconds`
/// is its time on its own clock.
pub(crate) fn is_late(status: Option<Status>, seconds: Option<f64>, time_limit: f64) -> bool {
    status.is_some_and(Status::is_proved) && seconds.is_some_and(|used| used > time_limit)
}

/// How much a task has settled in time, from the most to the least.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Achievement {
    Proof,
    Solution,
    Nothing,
    Failure,
}

/// A point of a Pareto front. A smaller objective and a greater radius are better.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct FrontPoint {
    pub objective: f64,
    pub radius: f64,
}

impl Record {
    /// An objective or a reference of this record, with the sign that makes less better.
    pub(crate) fn as_cost(&self, value: Option<f64>) -> Option<f64> {
        value.map(|value| if self.is_maximised { -value } else { value })
    }

    /// Whether a user's solver ended without a solution or a proof, and before any limit.
    pub(crate) fn gave_nothing(&self) -> bool {
        let reason = self.metrics.get("reason").and_then(Json::as_str);
        let is_at_limit = reason.is_none_or(|reason| reason.ends_with(" limit"));
        self.is_command && self.status == Some(Status::Unknown) && !is_at_limit
    }

    pub(crate) fn has_ended(&self) -> bool {
        self.status.is_some()
    }

    /// Whether it has a result that an unfinished rerun is to replace.
    pub(crate) fn is_outdated(&self) -> bool {
        self.awaits_rerun && self.has_ended()
    }

    pub(crate) fn has_failed(&self) -> bool {
        self.status == Some(Status::Failed)
    }

    /// Whether it ended with a proof of optimality or of infeasibility.
    pub(crate) fn has_proof(&self) -> bool {
        self.status.is_some_and(Status::is_proved)
    }

    /// Whether its proof came after the time limit, in the grace that a solver has to stop.
    pub(crate) fn is_late(&self) -> bool {
        let seconds = self.metering.clock.choose(self.seconds, self.wall_seconds);
        is_late(self.status, seconds, self.time_limit)
    }

    pub(crate) fn is_proved_in_time(&self) -> bool {
        self.has_proof() && !self.is_late()
    }

    pub(crate) fn achievement(&self) -> Achievement {
        match self.status {
            // A late proof counts for what there would be without it.
            Some(Status::Optimal) if self.is_late() => Achievement::Solution,
            Some(Status::Infeasible) if self.is_late() => Achievement::Nothing,
            Some(Status::Optimal | Status::Infeasible) => Achievement::Proof,
            Some(Status::Feasible) => Achievement::Solution,
            Some(Status::Unknown) | None => Achievement::Nothing,
            Some(Status::Failed) => Achievement::Failure,
        }
    }

    pub(crate) fn status_in_words(&self) -> String {
        let status = self.status.map_or("pending", Status::name);
        if self.is_late() {
            format!("{status}, late")
        } else {
            status.into()
        }
    }

    /// All that tells it from the other tasks of its method and instance.
    pub(crate) fn settings(&self) -> String {
        Place::of(self).settings()
    }

    pub(crate) fn has_front(&self) -> bool {
        self.metrics.get("front").is_some()
    }

    /// Empty unless the problem's answer is a front.
    pub(crate) fn front(&self) -> Vec<FrontPoint> {
        let Some(Json::Array(pairs)) = self.metrics.get("front") else {
            return Vec::new();
        };
        let mut front = Vec::new();
        for pair in pairs {
            if let Some(objective) = pair[0].as_f64() {
                // JSON has no infinity, so an infinite radius is stored as `null`.
                let radius = pair[1].as_f64().unwrap_or(f64::INFINITY);
                front.push(FrontPoint { objective, radius });
            }
        }
        front
    }
}
