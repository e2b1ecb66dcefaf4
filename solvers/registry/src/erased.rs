//! A [`Problem`] with its types hidden behind JSON.

use std::marker::PhantomData;
use std::path::Path;
use std::sync::Arc;

use linelab_core::drawing::Drawing;
use linelab_core::input::{Parsed, ReadOptions, Source};
use linelab_core::stability::Analysis;
use linelab_core::{
    CaseError, Checked, InputError, MethodInfo, Observer, Parameter, Params, Problem, Rejection,
    Run, Settings, SolveError, Solved,
};

/// Any [`Problem`]. It gives instances, which give cases.
pub trait AnyProblem: Sync {
    /// The name that users give.
    fn name(&self) -> &'static str;
    /// What is minimised, in a line.
    fn summary(&self) -> &'static str;
    /// What [`AnyInstance::case`] reads.
    fn parameters(&self) -> &'static [Parameter];
    /// Its own metrics: see [`Problem::METRICS`].
    fn metrics(&self) -> &'static [&'static str];
    /// The ways to solve it. The first is the default.
    fn methods(&self) -> Vec<&'static MethodInfo>;
    /// The instance in a file, and the parameters that the file sets.
    fn read(&self, path: &Path) -> Result<(Arc<dyn AnyInstance>, Params), InputError>;
    /// Like [`AnyProblem::read`], with the user's options, and with an account of the reading.
    fn read_with(
        &self,
        path: &Path,
        options: &ReadOptions,
    ) -> Result<Parsed<Arc<dyn AnyInstance>>, InputError> {
        if *options != ReadOptions::default() {
            let cause = format!("{} takes no options for reading", self.name());
            return Err(InputError::new(path, cause));
        }
        let (instance, params) = self.read(path)?;
        Ok(Parsed::new(instance, params))
    }
    /// Like [`AnyProblem::read`], for a text in memory.
    fn parse(&self, source: &Source) -> Result<(Arc<dyn AnyInstance>, Params), InputError>;
    /// The instance with this [`AnyInstance::content`].
    fn open(&self, content: &[u8]) -> serde_json::Result<Arc<dyn AnyInstance>>;
}

/// The instance of any problem.
pub trait AnyInstance: Send + Sync {
    /// Canonical JSON, which is hashed, stored and sent to workers.
    fn content(&self) -> String;
    /// What a user should know about it, though it is valid.
    fn warnings(&self) -> Vec<String>;
    /// A warning for each of the resolved parameters that has nothing to act on.
    fn idle_parameters(&self, _params: &Params) -> Vec<String> {
        Vec::new()
    }
    /// Applies the parameters, which [`Params::resolve`] has checked and completed.
    fn case(&self, params: &Params) -> Result<Box<dyn AnyCase>, CaseError>;
}

/// The case of any problem. Solutions are JSON, and a `serde_json` error means that the JSON does
/// not have the form of a solution.
pub trait AnyCase {
    /// Runs the method of this name, which reports to `observer`.
    fn solve(&self, method: &str, settings: &Settings, observer: &mut dyn Observer) -> Solved;
    /// The checker's verdict: see [`Problem::check`].
    fn check(&self, solution: &str) -> serde_json::Result<Result<Checked, Rejection>>;
    /// The solution as something to look at.
    fn draw(&self, solution: &str) -> serde_json::Result<Drawing>;
    /// The solution as rows for a spreadsheet, the header first.
    fn table(&self, solution: &str) -> serde_json::Result<Vec<Vec<String>>>;
    /// The solution's stability: see [`Problem::analyse`].
    fn analyse(&self, solution: &str, settings: &Settings) -> serde_json::Result<Analysis>;
}

/// The problem `P` as a value. `fn() -> P` makes it `Sync` whatever `P` is.
pub(crate) struct Typed<P>(pub PhantomData<fn() -> P>);

struct TypedInstance<P: Problem>(Arc<P::Instance>);

struct TypedCase<P: Problem>(P::Case);

fn erase<P: Problem>(instance: P::Instance) -> Arc<dyn AnyInstance> {
    Arc::new(TypedInstance::<P>(Arc::new(instance)))
}

impl<P: Problem> AnyProblem for Typed<P> {
    fn name(&self) -> &'static str {
        P::NAME
    }

    fn summary(&self) -> &'static str {
        P::SUMMARY
    }

    fn parameters(&self) -> &'static [Parameter] {
        P::PARAMETERS
    }

    fn metrics(&self) -> &'static [&'static str] {
        P::METRICS
    }

    fn methods(&self) -> Vec<&'static MethodInfo> {
        P::METHODS.iter().map(|method| &method.info).collect()
    }

    fn read(&self, path: &Path) -> Result<(Arc<dyn AnyInstance>, Params), InputError> {
        let parsed = self.read_with(path, &ReadOptions::default())?;
        Ok((parsed.instance, parsed.params))
    }

    fn read_with(
        &self,
        path: &Path,
        options: &ReadOptions,
    ) -> Result<Parsed<Arc<dyn AnyInstance>>, InputError> {
        Ok(P::read_with(path, options)?.map(erase::<P>))
    }

    fn parse(&self, source: &Source) -> Result<(Arc<dyn AnyInstance>, Params), InputError> {
        let (instance, params) = P::parse(source)?;
        Ok((erase::<P>(instance), params))
    }

    fn open(&self, content: &[u8]) -> serde_json::Result<Arc<dyn AnyInstance>> {
        let instance = serde_json::from_slice(content)?;
        Ok(erase::<P>(instance))
    }
}

impl<P: Problem> AnyInstance for TypedInstance<P> {
    fn content(&self) -> String {
        serde_json::to_string(&self.0).expect("instances are plain data")
    }

    fn warnings(&self) -> Vec<String> {
        P::warnings(&self.0)
    }

    fn idle_parameters(&self, params: &Params) -> Vec<String> {
        P::idle_parameters(&self.0, params)
    }

    fn case(&self, params: &Params) -> Result<Box<dyn AnyCase>, CaseError> {
        let case = P::case(&self.0, params)?;
        Ok(Box::new(TypedCase::<P>(case)))
    }
}

impl<P: Problem> AnyCase for TypedCase<P> {
    fn solve(&self, name: &str, settings: &Settings, observer: &mut dyn Observer) -> Solved {
        let Some(method) = P::METHODS.iter().find(|method| method.info.name == name) else {
            let cause = format!("{} has no method `{name}`", P::NAME);
            return Err(SolveError::Unsupported(cause));
        };
        (method.solve)(&self.0, &mut Run::new(settings, observer))
    }

    fn check(&self, solution: &str) -> serde_json::Result<Result<Checked, Rejection>> {
        Ok(P::check(&self.0, &serde_json::from_str(solution)?))
    }

    fn draw(&self, solution: &str) -> serde_json::Result<Drawing> {
        Ok(P::draw(&self.0, &serde_json::from_str(solution)?))
    }

    fn table(&self, solution: &str) -> serde_json::Result<Vec<Vec<String>>> {
        Ok(P::table(&self.0, &serde_json::from_str(solution)?))
    }

    fn analyse(&self, solution: &str, settings: &Settings) -> serde_json::Result<Analysis> {
        let solution = serde_json::from_str(solution)?;
        Ok(P::analyse(&self.0, &solution, settings))
    }
}
