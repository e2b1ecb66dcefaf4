//! One case from the command line, as `solve` and `check` take it.

use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use linelab_coordinator::{parse_memory, parse_time};
use linelab_core::stability::{Analysis, TOLERANCE};
use linelab_core::{Budget, InputError, Parameter, Params, Settings, Value};
use linelab_registry::{AnyCase, AnyInstance, AnyProblem};

use crate::failure::CommandResult;
use crate::reading::ReadArgs;

#[derive(clap::Args)]
pub(crate) struct CaseArgs {
    /// See `linelab problems`
    problem: String,
    /// The instance
    pub file: PathBuf,
    /// Sets a parameter, in place of the file's value, or the `tolerance` of the optimality radius
    #[arg(long, value_name = "KEY=VALUE", value_parser = assignment)]
    set: Vec<(String, Value)>,
    #[command(flatten)]
    pub reading: ReadArgs,
}

/// Parses `KEY=VALUE`.
pub(crate) fn assignment(text: &str) -> Result<(String, Value), &'static str> {
    let (key, value) = condition(text)?;
    Ok((key, Value::guess(&value.to_string())))
}

/// Parses the `KEY=VALUE` of `--where`. The value stays text, since a name may look like a number.
pub(crate) fn condition(text: &str) -> Result<(String, Value), &'static str> {
    let (key, value) = text.split_once('=').ok_or("expected KEY=VALUE")?;
    Ok((key.trim().into(), Value::Text(value.trim().into())))
}

/// An instance with its parameters applied.
pub(crate) struct LoadedCase {
    pub instance: Arc<dyn AnyInstance>,
    pub params: Params,
    pub case: Box<dyn AnyCase>,
    /// The parameters of [`LoadedCase::analyse`].
    analysis_params: Params,
}

impl LoadedCase {
    /// The stability figures of a solution. A malformed one has none.
    pub(crate) fn analyse(&self, solution: &str, limits: &LimitArgs) -> Analysis {
        let settings = Settings {
            params: self.analysis_params.clone(),
            ..Settings::new(Budget::new(limits.time, limits.memory))
        };
        self.case.analyse(solution, &settings).unwrap_or_default()
    }
}

#[derive(Clone, Copy, clap::Args)]
pub(crate) struct LimitArgs {
    /// The time limit, which the solves behind the stability figures share
    #[arg(long, alias = "time-limit", default_value = "60s", value_parser = parse_time)]
    pub time: Duration,
    /// The memory limit
    #[arg(long, alias = "memory-limit", default_value = "4GiB", value_parser = parse_memory)]
    pub memory: u64,
}

impl CaseArgs {
    pub(crate) fn problem(&self) -> CommandResult<&'static dyn AnyProblem> {
        Ok(linelab_registry::problem(&self.problem)?)
    }

    /// Reads the instance, and resolves the problem's parameters and those of a method.
    pub(crate) fn load(&self, method_parameters: &[Parameter]) -> CommandResult<LoadedCase> {
        let problem = self.problem()?;
        let parsed = problem.read_with(&self.file, &self.reading.options())?;
        if let Some(description) = parsed.reading.description() {
            log::info!("{}: {description}", self.file.display());
        }
        let instance = parsed.instance;
        self.warn(parsed.reading.warnings);
        self.warn(instance.warnings());
        let declared = [problem.parameters(), method_parameters].concat();
        let mut given = parsed.params;
        for (name, value) in &self.set {
            let parameter = if name == TOLERANCE.name {
                &TOLERANCE
            } else {
                problem.parameter(name)?
            };
            parameter.accept(value)?;
            given.set(name, value.clone());
            if name != TOLERANCE.name && declared.iter().all(|known| known.name != name) {
                log::warn!("`{name}` has no effect, because only another method reads it");
            }
        }
        let params = Params::resolve(&declared, |name| given.get(name))
            .map_err(|error| InputError::new(&self.file, error))?;
        let case = instance
            .case(&params)
            .map_err(|error| InputError::new(&self.file, error))?;
        self.warn(instance.idle_parameters(&params));
        Ok(LoadedCase {
            instance,
            params,
            case,
            analysis_params: Params::resolve(&[TOLERANCE], |name| given.get(name))?,
        })
    }

    fn warn(&self, warnings: Vec<String>) {
        for warning in warnings {
            log::warn!("{}: {warning}", self.file.display());
        }
    }

    /// Whether a path leads to the instance's file.
    pub(crate) fn is_instance(&self, path: &Path) -> bool {
        is_same_file(path, &self.file)
    }

    /// Whether a path leads to the instance's file, or to that of its precedence.
    pub(crate) fn is_input(&self, path: &Path) -> bool {
        let precedence = self.reading.options().precedence;
        self.is_instance(path) || precedence.is_some_and(|file| is_same_file(path, &file))
    }
}

pub(crate) fn is_same_file(one: &Path, other: &Path) -> bool {
    match (one.metadata(), other.metadata()) {
        (Ok(one), Ok(other)) => one.dev() == other.dev() && one.ino() == other.ino(),
        _ => false,
    }
}
