//! One method under one combination, and the parameters of its settings.
//!
//! A setting gives one value to each axis that the method reads. It is a number with a digit for
//! each axis, whose base is the length of that axis.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use indexmap::IndexMap;
use linelab_core::{MethodInfo, ParamError, Parameter, Params, Value};
use linelab_registry::{ADDED_PARAMETERS, EXTERNAL};

use super::combination::{Variant, variants};
use super::{Axis, Experiment, Item, PlanError, Solver, json};

/// A user's solver is known by its command, so it needs no revision. It may read the seed.
const USERS_SOLVER: MethodInfo = MethodInfo::new("", 0, "").seeded();

/// One method of an experiment, with what it reads of one combination and of the axes.
#[derive(Clone)]
pub(crate) struct Arm<'a> {
    pub(super) experiment: &'a Experiment,
    pub(super) problem: Arc<str>,
    pub(super) method: Arc<str>,
    pub(super) info: MethodInfo,
    pub(super) solver: Option<&'a Solver>,
    pub(super) variant: Variant<'a>,
    /// Equal for the arms whose combinations give the problem the same values.
    pub(super) case_group: usize,
    problem_parameters: &'static [Parameter],
    /// The added parameters whose names a solver of the experiment has for its own.
    namesakes: Vec<&'static str>,
    /// Those of the problem, and then those of the method, without the `namesakes`.
    parameters: Vec<Parameter>,
    /// Those of the problem, which all arms share, and then those of the method.
    axes: Vec<&'a Axis>,
    problem_axis_count: usize,
}

impl Experiment {
    /// An arm for each method and combination. Those that solve the same cases are neighbours.
    pub(crate) fn arms(&self) -> Result<Vec<Arm<'_>>, PlanError> {
        let mut groups: IndexMap<Params, Vec<Arm>> = IndexMap::new();
        for method in &self.methods {
            let plain = Arm::new(self, method)?;
            for variant in variants(&self.combinations, method, |name| plain.reads(name)) {
                let mut of_problem = variant.values.clone();
                of_problem.0.retain(|name, _| plain.is_of_problem(name));
                let group = groups.entry(of_problem);
                let arm = Arm {
                    variant,
                    case_group: group.index(),
                    ..plain.clone()
                };
                group.or_default().push(arm);
            }
        }
        Ok(groups.into_values().flatten().collect())
    }
}

impl<'a> Arm<'a> {
    /// The arm of a method under no combination.
    pub(crate) fn new(experiment: &'a Experiment, method: &str) -> Result<Self, PlanError> {
        let problem = linelab_registry::problem(&experiment.problem)?;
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
            variant: Variant::default(),
            case_group: 0,
            problem_parameters: problem.parameters(),
            namesakes,
            parameters,
            axes: Vec::new(),
            problem_axis_count: 0,
        };
        let mut own_axes = Vec::new();
        for axis in &experiment.axes {
            if arm.is_of_problem(&axis.name) {
                arm.axes.push(axis);
            } else if arm.reads(&axis.name) {
                own_axes.push(axis);
            }
        }
        arm.problem_axis_count = arm.axes.len();
        arm.axes.extend(own_axes);
        Ok(arm)
    }

    /// Whether its tasks surely have the same parameters as those of another arm.
    pub(crate) fn has_settings_of(&self, other: &Self) -> bool {
        let reads_only_the_case =
            |arm: &Self| arm.solver.is_none() && arm.info.parameters.is_empty();
        reads_only_the_case(self)
            && reads_only_the_case(other)
            && self.variant.values == other.variant.values
            && self.experiment.exclusions.is_empty()
    }

    /// An external problem declares no parameters, so its solvers read whatever is given.
    pub(crate) fn reads(&self, name: &str) -> bool {
        let solver_reads_it = self.solver.is_some_and(|solver| {
            self.is_external() || solver.parameters.iter().any(|own| own == name)
        });
        solver_reads_it || declares(&self.parameters, name)
    }

    /// Whether a parameter belongs to the case. Any of an external problem may change its optimum.
    fn is_of_problem(&self, name: &str) -> bool {
        let is_declared = declares(self.problem_parameters, name);
        self.is_external() || (is_declared && !self.namesakes.contains(&name))
    }

    fn is_external(&self) -> bool {
        &*self.problem == EXTERNAL
    }

    /// A method that reads no seed has one task where others have one for each seed.
    pub(super) fn seed_count(&self) -> usize {
        if self.info.seeded {
            self.experiment.seeds.len()
        } else {
            1
        }
    }

    /// The seed at a position below [`Arm::seed_count`], or `None` for a method that reads none.
    pub(super) fn seed(&self, position: usize) -> Option<i64> {
        self.info.seeded.then(|| self.experiment.seeds[position])
    }

    pub(super) fn seeds(&self) -> impl Iterator<Item = Option<i64>> {
        (0..self.seed_count()).map(|position| self.seed(position))
    }

    pub(crate) fn setting_count(&self) -> usize {
        product(&self.axes)
    }

    /// The settings of the problem's axes alone.
    pub(super) fn problem_setting_count(&self) -> usize {
        product(&self.axes[..self.problem_axis_count])
    }

    /// The settings that agree with one setting of the problem's axes.
    pub(super) fn settings_within(&self, problem_setting: usize) -> Range<usize> {
        let count = product(&self.axes[self.problem_axis_count..]);
        problem_setting * count..(problem_setting + 1) * count
    }

    /// The parameters of one setting, checked.
    pub(crate) fn params(&self, setting: usize, item: &Item) -> Result<Params, ParamError> {
        let mut params = Params::resolve(&self.parameters, |name| self.given(name, setting, item))?;
        let Some(solver) = self.solver else {
            return Ok(params);
        };
        for name in self.unchecked_names() {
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

    /// A user's solver gets these parameters even if nothing declares them.
    fn unchecked_names(&self) -> impl Iterator<Item = &String> {
        let own = self.solver.iter().flat_map(|solver| &solver.parameters);
        let of_axes = self.axes.iter().map(|axis| &axis.name);
        own.chain(of_axes).chain(self.variant.values.0.keys())
    }

    /// The names of all parameters that its tasks may have.
    pub(crate) fn parameter_names(&self) -> impl Iterator<Item = &str> {
        let declared = self.parameters.iter().map(|parameter| parameter.name);
        let unchecked = self.unchecked_names().map(String::as_str);
        unchecked.chain(declared.map(|name| -> &str { name }))
    }

    /// What [`Arm::params`] has for one name. It checks nothing, so an invalid task has values too.
    pub(super) fn value<'b>(
        &'b self,
        name: &str,
        setting: usize,
        item: &'b Item,
    ) -> Option<Cow<'b, Value>> {
        if !self.parameter_names().any(|known| known == name) {
            return None;
        }
        if let Some(value) = self.given(name, setting, item) {
            return Some(Cow::Borrowed(value));
        }
        let declared = self.parameters.iter().find(|one| one.name == name)?;
        declared.default.map(Value::guess).map(Cow::Owned)
    }

    /// A task's `params`, without those of a user's solver that the problem would take for its own.
    pub(crate) fn without_namesakes(&self, mut params: Params) -> Params {
        for &name in &self.namesakes {
            params.0.remove(name);
        }
        params
    }

    /// A parameter's value on its axis, or else the combination's, or else the item's.
    #[inline]
    fn given<'b>(&'b self, name: &str, setting: usize, item: &'b Item) -> Option<&'b Value> {
        let Some(position) = self.axes.iter().position(|axis| axis.name == name) else {
            let of_combination = self.variant.values.get(name);
            return of_combination.or_else(|| item.params.get(name));
        };
        let settings_per_value = product(&self.axes[position + 1..]);
        let values = &self.axes[position].values;
        Some(&values[setting / settings_per_value % values.len()])
    }

    /// The JSON of those of `params` that belong to the case, or `None` if they all do.
    pub(super) fn case_params(&self, params: &Params) -> Option<String> {
        let method_has_none = self.solver.is_none() && self.info.parameters.is_empty();
        if method_has_none || self.is_external() {
            return None;
        }
        let mut of_case = params.clone();
        of_case.0.retain(|name, _| self.is_of_problem(name));
        Some(json(&of_case))
    }
}

fn declares(parameters: &[Parameter], name: &str) -> bool {
    parameters.iter().any(|parameter| parameter.name == name)
}

/// The number of settings of these axes. It saturates.
fn product(axes: &[&Axis]) -> usize {
    let lengths = axes.iter().map(|axis| axis.values.len());
    lengths.fold(1, usize::saturating_mul)
}
