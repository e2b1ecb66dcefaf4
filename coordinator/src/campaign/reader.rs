//! What an experiment needs from its instances.

use linelab_registry::AnyProblem;

/// How an experiment reads its instances. Two experiments may read one set differently.
pub(super) struct Reader {
    pub problem: &'static dyn AnyProblem,
    /// The parameters of the user's solvers.
    pub solver_parameters: Vec<String>,
    /// Whether one of those solvers reads an instance's own file.
    pub keeps_files: bool,
}

impl Reader {
    pub(super) fn is_solver_parameter(&self, name: &str) -> bool {
        self.solver_parameters.iter().any(|known| known == name)
    }

    /// Whether a solver's own parameter has the name of one that the problem has gained. The name
    /// then means the solver's.
    pub(super) fn is_namesake(&self, name: &str) -> bool {
        self.is_solver_parameter(name) && self.problem.has_added_parameter(name)
    }
}
