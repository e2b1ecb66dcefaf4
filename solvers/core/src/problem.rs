//! The interface between the runner and a problem.

use std::path::Path;
use std::sync::Arc;

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::drawing::Drawing;
use crate::input::{Parsed, ReadOptions, Source};
use crate::stability::Analysis;
use crate::{
    InputError, Number, NumberError, ParamError, Parameter, Params, Run, Settings, Solved,
};

/// Figures by name that describe a solution or a solve, besides its objective.
pub type Metrics = serde_json::Map<String, serde_json::Value>;

/// The metrics that methods of any problem report.
pub const COMMON_METRICS: &[&str] = &["nodes", "variables", "constraints", "iterations", "reason"];

/// A minimisation problem: how to read it, check a solution, and solve it.
///
/// `docs/adding-a-problem.md` has a whole implementation. The runner takes every problem through
/// the same steps:
///
/// ```
/// use std::error::Error;
/// use std::path::Path;
/// use std::sync::Arc;
///
/// use linelab_core::{Number, Params, Problem};
///
/// /// The objective of a solution to the instance in a file.
/// fn objective<P: Problem>(file: &Path, solution: &str) -> Result<Number, Box<dyn Error>> {
///     let (instance, given) = P::read(file)?;
///     let params = Params::resolve(P::PARAMETERS, |name| given.get(name))?;
///     let case = P::case(&Arc::new(instance), &params)?;
///     let checked = P::check(&case, &serde_json::from_str(solution)?)?;
///     Ok(checked.objective)
/// }
/// ```
pub trait Problem: Sized + 'static {
    /// A file's content in canonical form. Its JSON is hashed, stored and sent to workers.
    type Instance: Serialize + DeserializeOwned + Send + Sync;
    /// An instance with its parameters applied, in scaled integers.
    type Case;
    /// What a method reports and the checker judges. Its JSON is stored, and users' own solvers
    /// write it.
    type Solution: Serialize + DeserializeOwned;

    /// The name that users give. It is part of each task's identity.
    const NAME: &'static str;
    /// What is minimised, in a line.
    const SUMMARY: &'static str;
    /// What [`Problem::case`] reads. A method declares its own in its [`MethodInfo`].
    const PARAMETERS: &'static [Parameter];
    /// The metrics that tables may name without the prefix `metrics.`, besides
    /// [`COMMON_METRICS`].
    const METRICS: &'static [&'static str];
    /// The ways to solve it. The first is the default.
    const METHODS: &'static [Method<Self::Case, Self::Solution>];

    /// The instance in a text, and the parameters that the text sets.
    fn parse(source: &Source) -> Result<(Self::Instance, Params), InputError>;

    /// Like [`Problem::parse`], from a path. Override it for an instance that is not one text.
    fn read(path: &Path) -> Result<(Self::Instance, Params), InputError> {
        Self::parse(&Source::read(path)?)
    }

    /// Like [`Problem::read`], with the user's options, and with an account of the reading. The
    /// default takes only an encoding. A problem that reads task tables overrides it with
    /// [`LineInstance::read`](crate::line::LineInstance::read).
    fn read_with(path: &Path, options: &ReadOptions) -> Result<Parsed<Self::Instance>, InputError> {
        options.check_none_for_table(path)?;
        let (instance, params) = match options.encoding {
            Some(_) if path.is_dir() => {
                let cause = "`--encoding` is for a single file; save this folder's files as UTF-8";
                return Err(InputError::new(path, cause));
            }
            Some(encoding) => Self::parse(&Source::read_as(path, encoding)?)?,
            None => Self::read(path)?,
        };
        Ok(Parsed::new(instance, params))
    }

    /// A warning for each parameter that has nothing to act on in this instance.
    fn idle_parameters(_instance: &Self::Instance, _params: &Params) -> Vec<String> {
        Vec::new()
    }

    /// What a user should know about an instance that is valid all the same.
    fn warnings(_instance: &Self::Instance) -> Vec<String> {
        Vec::new()
    }

    /// Applies the parameters. It runs for every task of a campaign before any is solved, so it
    /// must be quick.
    fn case(instance: &Arc<Self::Instance>, params: &Params) -> Result<Self::Case, CaseError>;

    /// Judges a solution from the definition alone, sharing no logic with any method.
    fn check(case: &Self::Case, solution: &Self::Solution) -> Result<Checked, Rejection>;

    /// Shows a solution, also one that `check` rejects as far as that makes sense.
    fn draw(case: &Self::Case, solution: &Self::Solution) -> Drawing;

    /// A solution as rows for a spreadsheet, the header first.
    fn table(case: &Self::Case, solution: &Self::Solution) -> Vec<Vec<String>> {
        Self::draw(case, solution).table()
    }

    /// A solution's stability, for `solve` and `check`. It may take further solves, within the
    /// budget.
    fn analyse(_case: &Self::Case, _solution: &Self::Solution, _settings: &Settings) -> Analysis {
        Analysis::default()
    }
}

/// A way to solve a problem.
pub struct Method<Case, Solution> {
    /// How the runner and users know it.
    pub info: MethodInfo,
    /// Solves a case, and reports each better solution and bound to the [`Run`].
    pub solve: fn(&Case, &mut Run<Solution>) -> Solved,
}

/// The part of a [`Method`] that does not depend on its problem's types.
#[derive(Clone, Copy, Debug)]
pub struct MethodInfo {
    /// The name that users give, such as `exact`.
    pub name: &'static str,
    /// Part of a task's identity: raise it when the method's results may change.
    pub revision: u32,
    /// How it works, in a line.
    pub summary: &'static str,
    /// What it reads besides the problem's parameters.
    pub parameters: &'static [Parameter],
    /// Whether the method reads the seed.
    pub seeded: bool,
}

impl MethodInfo {
    /// A method that reads no parameters of its own, and no seed.
    pub const fn new(name: &'static str, revision: u32, summary: &'static str) -> Self {
        Self {
            name,
            revision,
            summary,
            parameters: &[],
            seeded: false,
        }
    }

    /// The same method, with parameters of its own.
    pub const fn reading(self, parameters: &'static [Parameter]) -> Self {
        Self { parameters, ..self }
    }

    /// The same method, with a task for each seed.
    pub const fn seeded(self) -> Self {
        Self {
            seeded: true,
            ..self
        }
    }
}

/// What a checker found a valid solution to be worth.
#[derive(Clone, Debug)]
pub struct Checked {
    /// The value that is minimised, as the checker computed it.
    pub objective: Number,
    /// What else the checker measured.
    pub metrics: Metrics,
}

impl Checked {
    /// A verdict without metrics.
    pub fn new(objective: impl Into<Number>) -> Self {
        Self {
            objective: objective.into(),
            metrics: Metrics::new(),
        }
    }

    /// The same verdict with one more metric.
    pub fn with(mut self, metric: &str, value: impl Into<serde_json::Value>) -> Self {
        self.metrics.insert(metric.into(), value.into());
        self
    }
}

/// The first rule that a solution breaks, in words.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct Rejection(pub String);

/// Rejects the solution unless the condition holds.
#[macro_export]
macro_rules! require {
    ($condition:expr, $($cause:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err($crate::Rejection(format!($($cause)+)));
        }
    };
}

/// Why an instance and its parameters do not make a case of the problem.
#[derive(Clone, Debug, thiserror::Error)]
pub enum CaseError {
    /// A parameter is missing or has a wrong value.
    #[error(transparent)]
    Parameter(#[from] ParamError),
    /// A time or a cost is too large for exact arithmetic.
    #[error(transparent)]
    Number(#[from] NumberError),
    /// The problem is about stability, and no operation is uncertain.
    #[error(
        "a front needs an uncertain operation: set `uncertain` in the instance, or \
         `uncertain_percent`"
    )]
    NothingUncertain,
    /// Any other cause, in words.
    #[error("{0}")]
    Unsuitable(String),
}
