//! A campaign with every name and path resolved, and its expansion into tasks.
//!
//! An experiment has a task for each item, method, setting and seed. A setting gives one value to
//! each axis that the method reads.

use std::collections::BTreeMap;
use std::sync::Arc;

use linelab_core::{MethodInfo, ParamError, Parameter, Params, Value};
use linelab_external::{Description, Sense};
use linelab_proto::CommandFile;
use linelab_registry::{ADDED_PARAMETERS, AnyProblem, EXTERNAL, UnknownName};
use linelab_results::{Digest, Limits, Member, Metering, TableSpec, TaskSpec};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::identity::{CaseIdentity, TaskIdentity};
pub(crate) use super::identity::{digest, digest_of};
use super::instance_file::Origin;
pub(crate) use super::uploads::{LocalFile, MAX_FILE_BYTES, Upload};
use crate::choice::Request;

/// The most tasks in a campaign.
pub(crate) const MAX_TASKS: u64 = 10_000_000;

/// A user's solver is known by its command, so it needs no revision. It may read the seed.
const USERS_SOLVER: MethodInfo = MethodInfo::new("", 0, "").seeded();

/// What a client submits, as JSON. It names instances by hash, so it needs no file.
///
/// The client may be of another release, so the JSON of these types may only gain keys with defaults.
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
    pub methods: Vec<String>,
    /// The methods that are the user's own.
    pub solvers: BTreeMap<String, Solver>,
    pub seeds: Vec<i64>,
    pub axes: Vec<Axis>,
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

/// One method of an experiment, with the axes that it reads.
pub(crate) struct Arm<'a> {
    experiment: &'a Experiment,
    problem: Arc<str>,
    method: Arc<str>,
    info: MethodInfo,
    solver: Option<&'a Solver>,
    problem_parameters: &'static [Parameter],
    /// The added parameters whose names a solver of the experiment has for its own.
    namesakes: Vec<&'static str>,
    /// Those of the problem, and then those of the method, without the `namesakes`.
    parameters: Vec<Parameter>,
    axes: Vec<&'a Axis>,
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

    /// An arm for each method.
    pub(crate) fn arms(&self) -> Result<Vec<Arm<'_>>, PlanError> {
        let problem = linelab_registry::problem(&self.problem)?;
        self.methods
            .iter()
            .map(|method| Arm::new(self, problem, method))
            .collect()
    }

    /// Saturates, so that a huge experiment is refused before it is expanded.
    pub(crate) fn task_count(&self) -> Result<u64, PlanError> {
        let mut per_item: u64 = 0;
        for arm in self.arms()? {
            let of_arm = arm.setting_count().saturating_mul(arm.seeds().len() as u64);
            per_item = per_item.saturating_add(of_arm);
        }
        Ok(per_item.saturating_mul(self.items.len() as u64))
    }
}

impl<'a> Arm<'a> {
    fn new(
        experiment: &'a Experiment,
        problem: &dyn AnyProblem,
        method: &str,
    ) -> Result<Self, PlanError> {
        let solver = experiment.solvers.get(method);
        let info = match solver {
            Some(_) => USERS_SOLVER,
            None => *problem.method(method)?,
        };
        let mut namesakes = ADDED_PARAMETERS.to_vec();
        namesakes.retain(|name| experiment.has_solver_parameter(name));
        let mut parameters = [problem.parameters(), info.parameters].concat();
        parameters.retain(|parameter| !namesakes.contains(&parameter.name));
        let mut arm = Self {
            experiment,
            problem: experiment.problem.as_str().into(),
            method: method.into(),
            info,
            solver,
            problem_parameters: problem.parameters(),
            namesakes,
            parameters,
            axes: Vec::new(),
        };
        for axis in &experiment.axes {
            if arm.reads(&axis.name) {
                arm.axes.push(axis);
            }
        }
        Ok(arm)
    }

    /// An external problem declares no parameters, so its solvers read whatever is given.
    fn reads(&self, name: &String) -> bool {
        let solver_reads_it = self
            .solver
            .is_some_and(|solver| self.is_external() || solver.parameters.contains(name));
        solver_reads_it || declares(&self.parameters, name)
    }

    fn is_external(&self) -> bool {
        &*self.problem == EXTERNAL
    }

    /// The experiment's seeds, or a single `None` for a method that reads no seed.
    fn seeds(&self) -> impl ExactSizeIterator<Item = Option<i64>> {
        let seeds = &self.experiment.seeds;
        let is_seeded = self.info.seeded;
        let count = if is_seeded { seeds.len() } else { 1 };
        (0..count).map(move |index| is_seeded.then(|| seeds[index]))
    }

    fn setting_count(&self) -> u64 {
        let lengths = self.axes.iter().map(|axis| axis.values.len() as u64);
        lengths.fold(1, u64::saturating_mul)
    }

    /// The parameters of each setting, the last axis changing fastest.
    pub(crate) fn params(&self, item: &Item) -> impl Iterator<Item = Result<Params, ParamError>> {
        (0..self.setting_count() as usize).map(move |setting| self.params_in(setting, item))
    }

    fn params_in(&self, setting: usize, item: &Item) -> Result<Params, ParamError> {
        let mut params = Params::resolve(&self.parameters, |name| self.given(name, setting, item))?;
        let Some(solver) = self.solver else {
            return Ok(params);
        };
        // A user's solver also gets parameters that nothing declares, unchecked.
        let axis_names = self.axes.iter().map(|axis| &axis.name);
        for name in solver.parameters.iter().chain(axis_names) {
            if let Some(value) = self.given(name, setting, item) {
                params.set(name, value.clone());
            }
        }
        for name in &solver.placeholders {
            // `{cores}` is no built-in placeholder, since a parameter of that name comes first.
            if params.get(name).is_none() && name != "cores" {
                return Err(ParamError::Placeholder(name.clone()));
            }
        }
        Ok(params)
    }

    /// A task's `params`, without those of a user's solver that the problem would take for its own.
    pub(crate) fn without_namesakes(&self, mut params: Params) -> Params {
        for &name in &self.namesakes {
            params.0.remove(name);
        }
        params
    }

    /// A parameter's value on its axis, or else the item's.
    #[inline]
    fn given(&self, name: &str, setting: usize, item: &'a Item) -> Option<&'a Value> {
        let Some(position) = self.axes.iter().position(|axis| axis.name == name) else {
            return item.params.get(name);
        };
        // A setting is a number with a digit for each axis, whose base is the length of that axis.
        let mut settings_per_value = 1;
        for later in &self.axes[position + 1..] {
            settings_per_value *= later.values.len();
        }
        let values = &self.axes[position].values;
        Some(&values[setting / settings_per_value % values.len()])
    }

    /// The tasks of one setting: one for each seed.
    pub(crate) fn tasks(&self, item: &Item, params: &Params) -> impl Iterator<Item = TaskSpec> {
        let all_params: Arc<str> = json(params).into();
        let case_params = self.case_params(params);
        let case = CaseIdentity {
            instance: item.instance,
            problem: &self.problem,
            params: case_params.as_deref().unwrap_or(&all_params),
            sense: self.experiment.sense(),
        };
        let case_key = case.key();
        let description = self.solver.map(|solver| description(solver, item));
        let command_identity = description.as_ref().map(|one| one.identity().to_json());
        let command: Option<Arc<str>> = description.map(|one| one.to_json().into());
        self.seeds().map(move |seed| {
            let task = TaskIdentity {
                case_key,
                method: &self.method,
                revision: self.info.revision,
                params: &all_params,
                seed,
                command: command_identity.as_deref(),
            };
            TaskSpec {
                key: task.key(),
                case_key,
                instance: item.instance,
                problem: self.problem.clone(),
                method: self.method.clone(),
                revision: self.info.revision,
                command: command.clone(),
                params: all_params.clone(),
                seed,
                limits: self.experiment.limits,
            }
        })
    }

    /// The JSON of those of `params` that belong to the case, or `None` if they all do. Any
    /// parameter of an external problem may change its optimum.
    fn case_params(&self, params: &Params) -> Option<String> {
        let method_has_none = self.solver.is_none() && self.info.parameters.is_empty();
        if method_has_none || self.is_external() {
            return None;
        }
        let Params(mut values) = self.without_namesakes(params.clone());
        values.retain(|name, _| declares(self.problem_parameters, name));
        Some(json(&Params(values)))
    }
}

fn declares(parameters: &[Parameter], name: &str) -> bool {
    parameters.iter().any(|parameter| parameter.name == name)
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

/// The key that a task would have if this JSON were the identity of its solver.
pub(crate) fn key_with_command(spec: &TaskSpec, command: &str) -> Digest {
    let task = TaskIdentity {
        case_key: spec.case_key,
        method: &spec.method,
        revision: spec.revision,
        params: &spec.params,
        seed: spec.seed,
        command: Some(command),
    };
    task.key()
}

pub(super) fn json(data: &impl Serialize) -> String {
    serde_json::to_string(data).expect("parameters and commands are plain data")
}

/// Visits the tasks of one item, of every method.
pub(crate) fn each_task<E: From<PlanError>>(
    arms: &[Arm],
    item: &Item,
    mut visit: impl FnMut(TaskSpec) -> Result<(), E>,
) -> Result<(), E> {
    for arm in arms {
        for params in arm.params(item) {
            let params = params.map_err(PlanError::from)?;
            for task in arm.tasks(item, &params) {
                visit(task)?;
            }
        }
    }
    Ok(())
}
