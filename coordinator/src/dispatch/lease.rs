//! A worker's hold on a task, and its wish for more.

use std::time::Instant;

use linelab_proto::{LeaseReply, LeaseRequest, Task};
use linelab_results::{CampaignId, Clock, StoredTask, TaskId};
use tokio::sync::oneshot;

use super::queue::Class;
use crate::campaign::plan::digest_of;

pub(super) struct Lease {
    /// The [`stamp`] that the worker got. `None` if it claimed the task in a heartbeat.
    pub stamp: Option<u64>,
    /// The holder's name.
    pub worker: String,
    /// The campaign whose share of the slots it counts towards.
    pub campaign: CampaignId,
    pub renewed: Instant,
    pub class: Class,
    /// The task's place in its campaign's order.
    pub place: i64,
}

/// A `Lease` call that has had no answer yet.
pub(super) struct OpenCall {
    pub request: LeaseRequest,
    pub since: Instant,
    pub reply: oneshot::Sender<LeaseReply>,
}

impl OpenCall {
    /// What is left of the worker's lifetime.
    pub(super) fn seconds_left(&self) -> f64 {
        match self.request.seconds_left {
            Some(at_call) => at_call - self.since.elapsed().as_secs_f64(),
            None => f64::INFINITY,
        }
    }
}

/// A hash of all that the task is, which a worker sends back with its result.
pub(super) fn stamp(stored: &StoredTask) -> u64 {
    let seconds = stored.spec.limits.seconds.to_le_bytes();
    let memory = stored.spec.limits.memory.to_le_bytes();
    let cores = stored.metering.cores.unwrap_or(0).to_le_bytes();
    let old_result = stored.old_result.map(i64::to_le_bytes);
    let mut parts: Vec<&[u8]> = vec![&stored.spec.key, &seconds, &memory];
    // Other tasks keep the stamp that an earlier release gave the workers that still hold them.
    if !stored.metering.is_default() {
        parts.extend([&cores, stored.metering.clock.name().as_bytes()]);
    }
    // A second report of the attempt that is the result must not pass for the rerun.
    if let Some(old_result) = &old_result {
        parts.push(old_result);
    }
    u128::from_le_bytes(digest_of(&parts)) as u64
}

/// The task as a worker gets it.
pub(super) fn task_message(task: TaskId, stored: &StoredTask) -> Task {
    let spec = &stored.spec;
    let clock = stored.metering.clock;
    Task {
        id: task.0,
        stamp: stamp(stored),
        problem: spec.problem.to_string(),
        method: spec.method.to_string(),
        instance: spec.instance.into(),
        params: spec.params.to_string(),
        seed: spec.seed,
        time_limit: spec.limits.seconds,
        memory_limit: spec.limits.memory,
        command: spec.command.as_deref().map(String::from),
        cores: stored.metering.cores,
        backstop: (clock == Clock::Cpu).then(|| clock.elapsed_limit(spec.limits.seconds)),
    }
}
