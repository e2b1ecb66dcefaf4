//! Resolving and validating one experiment.

use std::collections::{BTreeMap, HashSet};
use std::fmt::Display;
use std::num::NonZeroU32;

use linelab_core::input::{Source, Spanned, unknown};
use linelab_core::{InputError, Kind, Parameter, Value};
use linelab_external::Sense;
use linelab_registry::{AnyProblem, EXTERNAL};
use linelab_results::{Limits, Metering};

use super::file::{CampaignFile, ExperimentFile};
use super::limits::{self, DEFAULT_LIMITS};
use super::plan::{Axis, Combination, Experiment, Item, MAX_TASKS, Solver};
use super::reader::Reader;
use super::sets::{Loaded, Sets};
use super::shapes::{Sweep, Text};
use super::{solver, sweep};

const SEED: Parameter = Parameter::new("seed", Kind::Count(0), "");
const DEFAULT_SEED: i64 = 1;

/// An `[[experiment]]` in its campaign.
pub(super) struct Resolver<'a> {
    pub source: &'a Source,
    pub campaign: &'a CampaignFile,
    pub file: &'a ExperimentFile,
}

impl Resolver<'_> {
    /// `room` is the number of tasks that the campaign may still take. This takes its own from it.
    /// `idle_parameters` gets the warnings of parameters that have nothing to act on.
    pub(super) fn resolve(
        &self,
        sets: &mut Sets,
        room: &mut u64,
        idle_parameters: &mut Vec<String>,
    ) -> Result<Experiment, InputError> {
        let problem = linelab_registry::problem(self.file.problem.get_ref())
            .map_err(|error| self.source.error_at(self.file.problem.span(), error))?;
        let common_methods = self.common_methods(problem)?;
        let methods = self.methods(&common_methods, problem)?;
        let solvers = self.solvers(&methods, problem, sets)?;
        let reader = Reader {
            problem,
            solver_parameters: solvers
                .values()
                .flat_map(|solver| solver.parameters.clone())
                .collect(),
            keeps_files: solvers.values().any(|solver| solver.reads_instance_file),
        };
        let seeds = self.seeds()?;
        let axes = self.axes(&reader)?;
        let combinations = self.combinations(&common_methods, &reader, sets)?;
        let limits = self.limits()?;
        let overridden = overridden(&axes, &combinations, &methods);
        let instances = self.load_sets(&reader, &overridden, sets)?;
        let mut experiment = Experiment {
            name: self.file.name.get_ref().clone(),
            problem: problem.name().into(),
            methods,
            solvers,
            seeds,
            axes,
            combinations,
            exclusions: Vec::new(),
            repeat: self.repeat()?,
            limits,
            metering: self.metering()?,
            items: instances.iter().map(|loaded| loaded.item.clone()).collect(),
        };
        self.check_combinations_are_read(&experiment)?;
        self.take_room(&experiment, room)?;
        experiment.exclusions = self.exclusions(&experiment)?;
        self.check_exclusions(&experiment)?;
        let idle = self.check_cases(&experiment, &instances)?;
        idle_parameters.extend(idle.messages(&experiment));
        Ok(experiment)
    }

    /// An error about the experiment as a whole, shown at its name.
    pub(super) fn error(&self, cause: impl Display) -> InputError {
        self.source.error_at(self.file.name.span(), cause)
    }

    /// Those of the `methods` that are the user's own.
    fn solvers(
        &self,
        methods: &[String],
        problem: &dyn AnyProblem,
        sets: &mut Sets,
    ) -> Result<BTreeMap<String, Solver>, InputError> {
        let sense = self.sense(problem)?;
        let mut solvers = BTreeMap::new();
        for (name, file) in &self.campaign.solvers {
            if methods.contains(name.get_ref()) {
                let mut solver = solver::resolve(self.source, name, file, problem, sets)?;
                solver.spec.sense = sense;
                solvers.insert(name.get_ref().clone(), solver);
            }
        }
        Ok(solvers)
    }

    fn sense(&self, problem: &dyn AnyProblem) -> Result<Option<Sense>, InputError> {
        match &self.file.sense {
            Some(sense) if *sense.get_ref() == Sense::Maximise && problem.name() != EXTERNAL => {
                let name = problem.name();
                let cause = format!("{name} minimises; only an `external` problem can maximise");
                Err(self.source.error_at(sense.span(), cause))
            }
            Some(sense) => Ok(Some(*sense.get_ref())),
            None => Ok(None),
        }
    }

    fn seeds(&self) -> Result<Vec<i64>, InputError> {
        let Some(written) = &self.file.seed else {
            return Ok(vec![DEFAULT_SEED]);
        };
        let values = sweep::values(self.source, written)?;
        sweep::check(self.source, written, &values, &SEED)?;
        Ok(values.iter().filter_map(integer).collect())
    }

    fn repeat(&self) -> Result<Option<NonZeroU32>, InputError> {
        let Some(written) = &self.file.repeat else {
            return Ok(None);
        };
        let count = integer(written.get_ref()).and_then(|count| u32::try_from(count).ok());
        match count.and_then(NonZeroU32::new) {
            Some(count) => Ok(Some(count)),
            None => {
                let cause = format!("`repeat` must be a whole number from 1 to {MAX_TASKS}");
                Err(self.source.error_at(written.span(), cause))
            }
        }
    }

    fn axes(&self, reader: &Reader) -> Result<Vec<Axis>, InputError> {
        let mut axes = Vec::new();
        for (key, written) in &self.file.params {
            let name = key.get_ref();
            axes.push(Axis {
                name: name.clone(),
                values: self.checked_values(reader, key, name, written)?,
            });
        }
        Ok(axes)
    }

    /// The values that a `key` gives the parameter `name`, once that is known to take them.
    pub(super) fn checked_values(
        &self,
        reader: &Reader,
        key: &Text,
        name: &str,
        written: &Spanned<Sweep>,
    ) -> Result<Vec<Value>, InputError> {
        let values = sweep::values(self.source, written)?;
        let is_for_solver = reader.problem.name() == EXTERNAL || reader.is_solver_parameter(name);
        match reader.problem.parameter(name) {
            Ok(_) if reader.is_namesake(name) => {}
            Ok(parameter) => sweep::check(self.source, written, &values, parameter)?,
            // What only a user's solver reads has no kind, so any value will do.
            Err(_) if is_for_solver => {}
            Err(error) => return Err(self.source.error_at(key.span(), error)),
        }
        Ok(values)
    }

    fn limits(&self) -> Result<Limits, InputError> {
        let of_campaign = limits::resolve(self.source, &self.campaign.limits, DEFAULT_LIMITS)?;
        limits::resolve(self.source, &self.file.limits, of_campaign)
    }

    fn metering(&self) -> Result<Metering, InputError> {
        let of_campaign =
            limits::resolve_metering(self.source, &self.campaign.limits, Metering::default())?;
        limits::resolve_metering(self.source, &self.file.limits, of_campaign)
    }

    fn load_sets(
        &self,
        reader: &Reader,
        overridden: &[String],
        sets: &mut Sets,
    ) -> Result<Vec<Loaded>, InputError> {
        if self.file.sets.0.is_empty() {
            return Err(self.error("`sets` is an empty list"));
        }
        let mut instances = Vec::new();
        for name in &self.file.sets.0 {
            // The key is the same name, but its place is where the set is declared.
            let Some((key, set)) = self.campaign.sets.get_key_value(name) else {
                let known = self.campaign.sets.keys().map(|key| key.get_ref().as_str());
                let cause = unknown("set", name.get_ref(), known);
                return Err(self.source.error_at(name.span(), cause));
            };
            instances.extend(sets.load(key, set, reader)?);
        }
        for loaded in &mut instances {
            self.drop_what_does_not_apply(&mut loaded.item, overridden);
        }
        // Rows of an index that differ only in what was dropped are one case.
        let mut seen = HashSet::new();
        instances.retain(|loaded| seen.insert(loaded.item.clone()));
        Ok(instances)
    }

    /// The experiment's parameters override an item's, and references count only if it says so.
    fn drop_what_does_not_apply(&self, item: &mut Item, overridden: &[String]) {
        for name in overridden {
            item.params.0.remove(name);
        }
        if !self.file.references {
            item.member.reference = None;
            item.member.best_known = None;
        }
    }

    fn take_room(&self, experiment: &Experiment, room: &mut u64) -> Result<(), InputError> {
        let count = experiment.task_count().map_err(|error| self.error(error))?;
        if count > *room {
            return Err(self.error(format!(
                "with these {count} tasks, the campaign is past the limit of {MAX_TASKS} tasks"
            )));
        }
        *room -= count;
        Ok(())
    }
}

/// The parameters that no task takes from its item.
fn overridden(axes: &[Axis], combinations: &[Combination], methods: &[String]) -> Vec<String> {
    let mut names: Vec<_> = axes.iter().map(|axis| axis.name.clone()).collect();
    let is_combined = |method| combinations.iter().any(|one| one.methods.contains(method));
    if let Some(first) = combinations.first()
        && methods.iter().all(is_combined)
    {
        for name in first.params.0.keys() {
            if combinations
                .iter()
                .all(|one| one.params.get(name).is_some())
            {
                names.push(name.clone());
            }
        }
    }
    names
}

fn integer(value: &Value) -> Option<i64> {
    match value {
        Value::Number(number) => number.to_integer(),
        _ => None,
    }
}
