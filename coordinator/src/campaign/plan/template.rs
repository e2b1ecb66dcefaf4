//! From a setting to its tasks and their keys.

use std::sync::Arc;

use linelab_external::Description;
use linelab_results::{Digest, PlannedTask, TaskSpec};

use super::{Arm, Item, PlanError, Solver, json};
use crate::campaign::identity::{CaseIdentity, TaskIdentity};

/// What the tasks of one setting share, whatever their seed and their repeat.
pub(super) struct Template<'a> {
    arm: &'a Arm<'a>,
    instance: Digest,
    case_key: Digest,
    params: Arc<str>,
    command: Option<Arc<str>>,
    command_identity: Option<String>,
}

impl<'a> Template<'a> {
    pub(super) fn new(arm: &'a Arm<'a>, item: &Item, setting: usize) -> Result<Self, PlanError> {
        let params = arm.params(setting, item)?;
        let all_params: Arc<str> = json(&params).into();
        let case_params = arm.case_params(&params);
        let case = CaseIdentity {
            instance: item.instance,
            problem: &arm.problem,
            params: case_params.as_deref().unwrap_or(&all_params),
            sense: arm.experiment.sense(),
        };
        let description = arm.solver.map(|solver| description(solver, item));
        Ok(Self {
            arm,
            instance: item.instance,
            case_key: case.key(),
            params: all_params,
            command_identity: description.as_ref().map(|one| one.identity().to_json()),
            command: description.map(|one| one.to_json().into()),
        })
    }

    pub(super) fn task(&self, seed: Option<i64>, repeat: u32) -> PlannedTask {
        let arm = self.arm;
        let identity = TaskIdentity {
            case_key: self.case_key,
            method: &arm.method,
            revision: arm.info.revision,
            params: &self.params,
            seed,
            command: self.command_identity.as_deref(),
            repeat,
        };
        let mut task = PlannedTask::new(TaskSpec {
            key: identity.key(),
            case_key: self.case_key,
            instance: self.instance,
            problem: arm.problem.clone(),
            method: arm.method.clone(),
            revision: arm.info.revision,
            command: self.command.clone(),
            params: self.params.clone(),
            seed,
            limits: arm.experiment.limits,
        });
        task.repeat = repeat;
        task.combination.clone_from(&arm.variant.name);
        task
    }
}

/// What tells a worker how to run a solver on an item.
fn description(solver: &Solver, item: &Item) -> Description {
    let mut description = solver.spec.clone();
    if solver.reads_instance_file {
        description.basic.instance = item.file.clone();
        if let Some(origin) = &item.origin {
            description.instance_name = Some(origin.name.clone());
            description.instance_bundle = origin.bundle;
            description.has_large_file |= origin.has_large_file;
        }
    }
    description
}

/// The key that a task would have if its solver had this name and this identity.
pub(crate) fn key_with_solver(task: &PlannedTask, name: &str, identity: &Description) -> Digest {
    let spec = &task.spec;
    let command = identity.to_json();
    let other = TaskIdentity {
        case_key: spec.case_key,
        method: name,
        revision: spec.revision,
        params: &spec.params,
        seed: spec.seed,
        command: Some(&command),
        repeat: task.repeat,
    };
    other.key()
}
