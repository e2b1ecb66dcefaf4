//! What a task needs of a worker, and what a worker offers.
//!
//! Both are sets of capabilities, and a worker gets a task only if it offers all that the task
//! needs. Version numbers play no part, so workers of any release can share a coordinator.
//!
//! When tasks gain something that an older worker would ignore or misread, such as a parameter,
//! give it a capability: [`Needs::of`] asks for it for the tasks that use it, and the workers that
//! understand it list it in their Hello. Other tasks go to older workers as before. For a
//! parameter, it is enough to list it in [`ADDED_PARAMETERS`].

use std::collections::{BTreeMap, HashSet};
use std::fmt;
use std::sync::Arc;

use linelab_external::Description;
use linelab_proto::{CommandSpec, OFFER_OF_CLOCK, OFFER_OF_CORES};
use linelab_registry::{ADDED_PARAMETERS, parameter_offer};
use linelab_results::{Clock, Metering, Work};
use serde::de::IgnoredAny;

use crate::campaign::placeholders;

/// The keys of a solver's description that every worker reads. No key is ever added here.
const BASIC_SOLVER_KEYS: [&str; 5] = ["arguments", "files", "instance", "patterns", "checked"];

/// One thing that a worker can do.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Capability {
    /// Its owner lets it run users' own solvers.
    Commands,
    /// An entry of the list in its Hello.
    Listed(String),
}

impl Capability {
    /// A method counts only at the task's own revision, or one task could have two answers.
    fn method(problem: &str, method: &str, revision: u32) -> Self {
        Self::Listed(format!("{problem} {method} revision {revision}"))
    }

    fn solver_key(key: &str) -> Self {
        Self::Listed(format!("solver key {key}"))
    }
}

/// All that a worker must offer to run a task.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Needs(Arc<[Capability]>);

impl Needs {
    pub(crate) fn of(work: Work, metering: Metering) -> serde_json::Result<Self> {
        let mut needs = match work.command {
            Some(command) => Self::of_command(command)?,
            None => Self::of_method(work.problem, work.method, work.revision),
        };
        for name in added_parameters(work)? {
            needs = needs.and(&parameter_offer(work.problem, name));
        }
        if metering.cores.is_some() || asks_for_its_cores(work)? {
            needs = needs.and(OFFER_OF_CORES);
        }
        if metering.clock != Clock::Wall {
            needs = needs.and(OFFER_OF_CLOCK);
        }
        Ok(needs)
    }

    fn and(self, entry: &str) -> Self {
        let mut needs = self.0.to_vec();
        needs.push(Capability::Listed(entry.into()));
        Self(needs.into())
    }

    pub(crate) fn of_method(problem: &str, method: &str, revision: u32) -> Self {
        Self(Arc::new([Capability::method(problem, method, revision)]))
    }

    /// A worker hands the instance to a command unread, so it need not know the problem.
    fn of_command(json: &str) -> serde_json::Result<Self> {
        let keys: BTreeMap<&str, IgnoredAny> = serde_json::from_str(json)?;
        let description: Description = serde_json::from_str(json).unwrap_or_default();
        let mut needs = vec![Capability::Commands];
        for key in keys.keys() {
            if !BASIC_SOLVER_KEYS.contains(key) && !description.can_do_without(key) {
                needs.push(Capability::solver_key(key));
            }
        }
        Ok(Self(needs.into()))
    }

    pub(crate) fn include_commands(&self) -> bool {
        self.0.contains(&Capability::Commands)
    }
}

/// The added parameters that a task's method reads. A command gets all its parameters from any
/// worker, which passes them on unread.
fn added_parameters(work: Work) -> serde_json::Result<Vec<&'static str>> {
    let mut names = Vec::new();
    if work.command.is_some() {
        return Ok(names);
    }
    // The search of the text spares nearly all tasks the parsing.
    for &name in ADDED_PARAMETERS {
        if work.params.contains(name) {
            let params: BTreeMap<String, IgnoredAny> = serde_json::from_str(work.params)?;
            if params.contains_key(name) {
                names.push(name);
            }
        }
    }
    Ok(names)
}

/// Whether its command has the placeholder `{cores}`, and no parameter gives that a value.
fn asks_for_its_cores(work: Work) -> serde_json::Result<bool> {
    // This spares nearly all tasks the parsing.
    let Some(command) = work.command.filter(|json| json.contains("{cores}")) else {
        return Ok(false);
    };
    let spec: CommandSpec = serde_json::from_str(command)?;
    let has_placeholder = placeholders(&spec.arguments).contains(&"cores".to_owned());
    let params: BTreeMap<String, IgnoredAny> = serde_json::from_str(work.params)?;
    Ok(has_placeholder && !params.contains_key("cores"))
}

/// Completes "a worker with …".
impl fmt::Display for Needs {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let mut words = Vec::new();
        for capability in self.0.iter() {
            words.push(match capability {
                Capability::Commands => "--allow-commands".to_owned(),
                Capability::Listed(entry) => format!("`{entry}`"),
            });
        }
        formatter.write_str(&words.join(" and "))
    }
}

/// All that a worker can do.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Offers(HashSet<Capability>);

impl Offers {
    /// From the two fields of a worker's Hello.
    pub(crate) fn new(listed: Vec<String>, allows_commands: bool) -> Self {
        let mut offers: HashSet<_> = listed.into_iter().map(Capability::Listed).collect();
        if allows_commands {
            offers.insert(Capability::Commands);
        }
        Self(offers)
    }

    /// The most that a worker offers which runs the same program as this coordinator.
    pub(crate) fn of_this_program() -> Self {
        let mut listed = linelab_registry::revisions();
        listed.extend(linelab_registry::parameter_offers());
        listed.extend([OFFER_OF_CORES, OFFER_OF_CLOCK].map(String::from));
        listed.extend(Description::capabilities());
        Self::new(listed, true)
    }

    pub(crate) fn meet(&self, needs: &Needs) -> bool {
        needs.0.iter().all(|need| self.0.contains(need))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn this_program_offers_each_of_its_methods_at_its_own_revision_alone() {
        let offers = Offers::of_this_program();
        for problem in linelab_registry::PROBLEMS {
            for method in problem.methods() {
                let own = Needs::of_method(problem.name(), method.name, method.revision);
                let next = Needs::of_method(problem.name(), method.name, method.revision + 1);
                assert!(offers.meet(&own), "{own}");
                assert!(!offers.meet(&next), "{next}");
            }
        }
    }

    #[test]
    fn a_plain_command_needs_only_permission() {
        let json = serde_json::to_string(&CommandSpec::default()).unwrap();
        let needs = Needs::of_command(&json).unwrap();
        assert!(Offers::new(Vec::new(), true).meet(&needs));
        assert!(!Offers::new(linelab_registry::revisions(), false).meet(&needs));
    }

    #[test]
    fn a_further_key_of_a_solver_needs_a_worker_that_lists_it() {
        let needs = Needs::of_command(r#"{"arguments": ["a"], "threads": 4}"#).unwrap();
        let expected = "--allow-commands and `solver key threads`";
        assert_eq!(needs.to_string(), expected);
        assert!(!Offers::new(Vec::new(), true).meet(&needs));
        assert!(Offers::new(vec!["solver key threads".into()], true).meet(&needs));
    }
}
