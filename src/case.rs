//! One case from the command line, as `solve` and `check` take it.

use std::path::PathBuf;
use std::sync::Arc;

use linelab_core::{InputError, Parameter, Params, Value};
use linelab_registry::{AnyCase, AnyInstance, AnyProblem};

use crate::failure::Outcome;

#[derive(clap::Args)]
pub(crate) struct CaseArgs {
    /// See `linelab problems`
    problem: String,
    /// The instance
    pub file: PathBuf,
    /// Sets a parameter, in place of the file's value
    #[arg(long, value_name = "KEY=VALUE", value_parser = assignment)]
    set: Vec<(String, Value)>,
}

pub(crate) fn assignment(text: &str) -> Result<(String, Value), &'static str> {
    let (key, value) = text.split_once('=').ok_or("expected KEY=VALUE")?;
    Ok((key.trim().into(), Value::guess(value.trim())))
}

pub(crate) struct Loaded {
    pub instance: Arc<dyn AnyInstance>,
    pub params: Params,
    pub case: Box<dyn AnyCase>,
}

impl CaseArgs {
    pub(crate) fn problem(&self) -> Outcome<&'static dyn AnyProblem> {
        Ok(linelab_registry::problem(&self.problem)?)
    }

    pub(crate) fn load(&self, method_parameters: &[Parameter]) -> Outcome<Loaded> {
        let problem = self.problem()?;
        let (instance, mut given) = problem.read(&self.file)?;
        for (name, value) in &self.set {
            problem.parameter(name)?.accept(value)?;
            given.set(name, value.clone());
        }
        let params = Params::resolve(&[problem.parameters(), method_parameters].concat(), |name| given.get(name));
        let params = params.map_err(|error| InputError::new(&self.file, error))?;
        let case = instance.case(&params).map_err(|error| InputError::new(&self.file, error))?;
        Ok(Loaded { instance, params, case })
    }
}
