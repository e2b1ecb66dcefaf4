//! The methods that an experiment runs: those of its `method`, and those of its combinations.

use linelab_core::InputError;
use linelab_core::input::unknown;
use linelab_registry::AnyProblem;

use super::experiment::Resolver;
use super::shapes::Text;

impl Resolver<'_> {
    /// The problem's methods, and then the user's solvers.
    fn known_methods(&self, problem: &dyn AnyProblem) -> Vec<&str> {
        let mut known: Vec<_> = problem.methods().iter().map(|method| method.name).collect();
        let solvers = self.campaign.solvers.keys();
        known.extend(solvers.map(|name| name.get_ref().as_str()));
        known
    }

    /// Adds a method to a list that lacks it.
    fn add_method(
        &self,
        methods: &mut Vec<String>,
        written: &Text,
        problem: &dyn AnyProblem,
    ) -> Result<(), InputError> {
        let name = written.get_ref();
        let known = self.known_methods(problem);
        if !known.contains(&name.as_str()) {
            let cause = unknown("method", name, known);
            return Err(self.source.error_at(written.span(), cause));
        }
        if !methods.contains(name) {
            methods.push(name.clone());
        }
        Ok(())
    }

    /// What `method` says, each name once.
    pub(super) fn common_methods(
        &self,
        problem: &dyn AnyProblem,
    ) -> Result<Vec<String>, InputError> {
        let Some(named) = &self.file.method else {
            return self.default_methods(problem);
        };
        if named.0.is_empty() {
            return Err(self.error("`method` is an empty list"));
        }
        let mut methods = Vec::new();
        for written in &named.0 {
            self.add_method(&mut methods, written, problem)?;
        }
        Ok(methods)
    }

    /// The problem's first method, unless each combination has its own.
    fn default_methods(&self, problem: &dyn AnyProblem) -> Result<Vec<String>, InputError> {
        let mut is_needed = self.entries().is_empty();
        for entry in self.entries() {
            is_needed |= self.method_of(entry.get_ref())?.is_none();
        }
        match self.known_methods(problem).first() {
            _ if !is_needed => Ok(Vec::new()),
            Some(first) => Ok(vec![first.to_string()]),
            None => {
                let cause = "this problem has no method, so it needs a [solvers.NAME]";
                Err(self.source.error_at(self.file.problem.span(), cause))
            }
        }
    }

    /// The `common` methods, and then those that only combinations name.
    pub(super) fn methods(
        &self,
        common: &[String],
        problem: &dyn AnyProblem,
    ) -> Result<Vec<String>, InputError> {
        let mut methods = common.to_vec();
        for entry in self.entries() {
            if let Some(written) = self.method_of(entry.get_ref())? {
                self.add_method(&mut methods, &written, problem)?;
            }
        }
        Ok(methods)
    }
}
