//! A campaign with every name and path resolved, and its expansion into tasks.
//!
//! An experiment has a task for each item, [`arm`], setting, seed and repeat, less its
//! [`exclusion`]s. [`expansion`] says in which order.

mod arm;
mod combination;
mod exclusion;
mod expansion;
mod template;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::num::NonZeroU32;

pub(crate) use arm::Arm;
pub(crate) use combination::{Combination, twin_warnings};
pub(crate) use exclusion::{Condition, Exclusion, Field, Point};
pub(crate) use expansion::each_task;
use linelab_core::{ParamError, Params, Value};
use linelab_external::{Description, Sense};
use linelab_proto::CommandFile;
use linelab_registry::{ADDED_PARAMETERS, UnknownName};
use linelab_results::{Digest, Limits, Member, Metering, TableSpec};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
pub(crate) use template::key_with_solver;

pub(crate) use super::identity::{digest, digest_of};
use super::instance_file::Origin;
pub(crate) use super::uploads::{LocalFile, MAX_FILE_BYTES, Upload};
use crate::choice::Request;

/// The most tasks in a campaign.
pub(crate) const MAX_TASKS: u64 = 10_000_000;

/// What a client submits, as JSON. It names instances by hash, so it needs no file.
///
/// The client may be of another release, so the JSON of these types may only gain keys with
/// defaults.
#[derive(Serialize, Deserialize)]
pub(crate) struct Plan {
    pub name: String,
    /// The campaign file, which the database keeps.
    pub text: String,
    pub experiments: Vec<Experiment>,
    pub tables: Vec<TableSpec>,
    /// Which of the tasks are to run.
    #[serde(default, skip_serializing_if = "Request::is_plain")]
    pub request: Request,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Experiment {
    pub name: String,
    pub problem: String,
    /// Also those that only a combination names.
    pub methods: Vec<String>,
    /// The methods that are the user's own.
    pub solvers: BTreeMap<String, Solver>,
    pub seeds: Vec<i64>,
    pub axes: Vec<Axis>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub combinations: Vec<Combination>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub exclusions: Vec<Exclusion>,
    /// How often each task runs. `None` means once.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub repeat: Option<NonZeroU32>,
    pub limits: Limits,
    #[serde(default, skip_serializing_if = "Metering::is_default")]
    pub metering: Metering,
    pub items: Vec<Item>,
}

/// A parameter that an experiment sets, with its values. In JSON it is the pair `[name, values]`.
pub(crate) struct Axis {
    pub name: String,
    pub values: Vec<Value>,
}

impl Serialize for Axis {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        (&self.name, &self.values).serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Axis {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let (name, values) = Deserialize::deserialize(deserializer)?;
        Ok(Self { name, values })
    }
}

/// A user's own solver.
#[derive(Serialize, Deserialize)]
pub(crate) struct Solver {
    /// Its command and files, but no instance.
    pub spec: Description,
    /// What it reads besides the problem's parameters.
    pub parameters: Vec<String>,
    /// The parameters that its command names, and so cannot do without.
    pub placeholders: Vec<String>,
    pub reads_instance_file: bool,
}

/// An instance in an experiment.
#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Item {
    pub member: Member,
    /// The hash of its canonical JSON.
    pub instance: Digest,
    /// The instance's own file, if a solver reads that.
    pub file: Option<CommandFile>,
    /// How the user has that file, or that folder.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub origin: Option<Origin>,
    /// What the index and the file set, and the experiment does not.
    pub params: Params,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum PlanError {
    #[error(transparent)]
    Name(#[from] UnknownName),
    #[error(transparent)]
    Parameter(#[from] ParamError),
}

impl Plan {
    /// Whether a coordinator that knows only the keys of format 1 would run other tasks.
    pub(crate) fn needs_format_2(&self) -> bool {
        !self.request.is_plain() || self.experiments.iter().any(Experiment::needs_format_2)
    }
}

impl Experiment {
    fn needs_format_2(&self) -> bool {
        let mut solvers = self.solvers.values();
        let mut origins = self.items.iter().filter_map(|item| item.origin.as_ref());
        !self.metering.is_default()
            || solvers.any(|solver| !solver.spec.is_basic())
            || origins.any(|origin| origin.bundle.is_some() || origin.has_large_file)
            || self.sets_added_parameter()
            || !self.combinations.is_empty()
            || !self.exclusions.is_empty()
            || self.repeat_count() > 1
    }

    fn sets_added_parameter(&self) -> bool {
        let Ok(problem) = linelab_registry::problem(&self.problem) else {
            return false;
        };
        ADDED_PARAMETERS.iter().any(|&name| {
            let is_set = self.axes.iter().any(|axis| axis.name == name)
                || self
                    .items
                    .iter()
                    .any(|item| item.params.get(name).is_some());
            is_set && problem.has_added_parameter(name) && !self.has_solver_parameter(name)
        })
    }

    fn has_solver_parameter(&self, name: &str) -> bool {
        let mut own = self.solvers.values().flat_map(|solver| &solver.parameters);
        own.any(|known| known == name)
    }

    /// Only an external problem can maximise, and all its methods are the user's own.
    pub(crate) fn sense(&self) -> Sense {
        let first = self.solvers.values().next();
        first.map_or(Sense::Minimise, |solver| solver.spec.sense())
    }

    pub(crate) fn repeat_count(&self) -> u32 {
        self.repeat.map_or(1, NonZeroU32::get)
    }

    /// Its tasks before any is excluded, which is also what it costs to expand. It saturates, so
    /// that a huge experiment is refused before it is expanded.
    pub(crate) fn task_count(&self) -> Result<u64, PlanError> {
        let mut per_item: u64 = 0;
        for arm in self.arms()? {
            let of_arm = arm.setting_count().saturating_mul(arm.seed_count());
            per_item = per_item.saturating_add(of_arm as u64);
        }
        let per_repeat = per_item.saturating_mul(self.items.len() as u64);
        Ok(per_repeat.saturating_mul(self.repeat_count().into()))
    }
}

pub(super) fn json(data: &impl Serialize) -> String {
    serde_json::to_string(data).expect("parameters and commands are plain data")
}
