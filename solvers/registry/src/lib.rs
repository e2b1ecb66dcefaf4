//! Problem and method names → the code that solves them. The runner sees problems only through this
//! crate.
//!
//! ```
//! use linelab_core::input::Source;
//!
//! let problem = linelab_registry::problem("salbp1")?;
//! let file = Source::new("line.toml", "cycle_time = 5\noperations = { a = 3, b = 4 }");
//! let (instance, params) = problem.parse(&file)?;
//! let case = instance.case(&params)?;
//!
//! let verdict = case.check(r#"{"stations": [["a"], ["b"]]}"#)?;
//! assert_eq!(verdict?.objective.to_string(), "2");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod added;
mod erased;
mod external;
mod generators;
mod unknown_name;

use std::marker::PhantomData;

pub use added::{ADDED_PARAMETERS, parameter_offer, parameter_offers};
use erased::Typed;
pub use erased::{AnyCase, AnyInstance, AnyProblem};
pub use external::EXTERNAL;
pub use generators::{GENERATORS, generator, generator_parameter};
use linelab_core::{MethodInfo, Parameter};
pub use unknown_name::UnknownName;
use unknown_name::find_named;

/// Every problem, in the order in which `linelab problems` lists them.
pub static PROBLEMS: &[&dyn AnyProblem] = &[
    &Typed::<linelab_assembly::Salbp1>(PhantomData),
    &Typed::<linelab_assembly::Salbp2>(PhantomData),
    &Typed::<linelab_assembly::Salbpe>(PhantomData),
    &Typed::<linelab_assembly::RobustSalbp1>(PhantomData),
    &Typed::<linelab_assembly::SalbpeFront>(PhantomData),
    &Typed::<linelab_assembly::Rebalancing>(PhantomData),
    &Typed::<linelab_transfer::Tlbp>(PhantomData),
    &Typed::<linelab_transfer::TlbpFront>(PhantomData),
    &Typed::<linelab_transfer::Reconfiguration>(PhantomData),
    &Typed::<linelab_transfer::ReconfigurationGoal>(PhantomData),
    &Typed::<linelab_transfer::TlbpBp>(PhantomData),
    &Typed::<linelab_transfer::TlbpBm>(PhantomData),
    &Typed::<linelab_sequencing::Sequencing>(PhantomData),
    &Typed::<linelab_sequencing::CarSequencing>(PhantomData),
    &Typed::<linelab_sequencing::Roadef2005>(PhantomData),
    &Typed::<external::External>(PhantomData),
];

/// The problem of this name.
pub fn problem(name: &str) -> Result<&'static dyn AnyProblem, UnknownName> {
    let problems = PROBLEMS.iter().copied();
    find_named("problem", name, problems, |problem| problem.name())
}

impl dyn AnyProblem + '_ {
    /// The problem's method of this name.
    pub fn method(&self, name: &str) -> Result<&'static MethodInfo, UnknownName> {
        let methods = self.methods();
        find_named("method", name, methods.iter().copied(), |method| {
            method.name
        })
    }

    /// The parameters of the problem and of all its methods, each once, sorted by name.
    pub fn all_parameters(&self) -> Vec<&'static Parameter> {
        let mut all: Vec<_> = self.parameters().iter().collect();
        for method in self.methods() {
            all.extend(method.parameters);
        }
        all.sort_by_key(|parameter| parameter.name);
        all.dedup_by_key(|parameter| parameter.name);
        all
    }

    /// A parameter of the problem or of any of its methods.
    pub fn parameter(&self, name: &str) -> Result<&'static Parameter, UnknownName> {
        let all = self.all_parameters();
        find_named("parameter", name, all.iter().copied(), |parameter| {
            parameter.name
        })
    }
}

/// Every method with its revision. A worker offers these, and gets only tasks that it can run.
pub fn revisions() -> Vec<String> {
    let of = |problem: &&'static dyn AnyProblem| {
        let name = problem.name();
        problem
            .methods()
            .into_iter()
            .map(move |method| format!("{name} {} revision {}", method.name, method.revision))
    };
    PROBLEMS.iter().flat_map(of).collect()
}

#[cfg(doctest)]
#[doc = include_str!("../../../docs/adding-a-problem.md")]
struct Manual;
