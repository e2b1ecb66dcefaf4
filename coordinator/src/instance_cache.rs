//! A database's instances, parsed for checking and drawing solutions.

use std::collections::HashMap;
use std::sync::Arc;

use linelab_core::Params;
use linelab_core::drawing::Drawing;
use linelab_registry::AnyInstance;
use linelab_results::{Database, Digest, StoreError, StoredSolution, TaskId};

use crate::campaign::namesakes::{may_have_namesake, params_of_case};
use crate::judge::{self, Verdict};

/// The cache starts afresh once it holds this much JSON. More saves parsing, and takes memory.
const MAX_CACHED_BYTES: usize = 64 << 20;

/// Each problem parses an instance in its own way.
#[derive(PartialEq, Eq, Hash)]
struct Key {
    problem: String,
    instance: Digest,
}

/// An instance, or why the stored one is of no use.
type Opened = Result<Arc<dyn AnyInstance>, String>;

/// Parses the instances of a database on demand, and keeps them for a while.
#[derive(Default)]
pub struct InstanceCache {
    parsed: HashMap<Key, Arc<dyn AnyInstance>>,
    bytes: usize,
}

impl InstanceCache {
    pub(crate) fn get(
        &mut self,
        database: &Database,
        problem: &str,
        instance: &Digest,
    ) -> Result<Opened, StoreError> {
        let key = Key {
            problem: problem.to_owned(),
            instance: *instance,
        };
        if let Some(parsed) = self.parsed.get(&key) {
            return Ok(Ok(parsed.clone()));
        }
        let content = database.blob(instance)?.unwrap_or_default();
        if self.bytes + content.len() > MAX_CACHED_BYTES {
            *self = Self::default();
        }
        let parsed = match parse(problem, &content) {
            Ok(parsed) => parsed,
            Err(cause) => return Ok(Err(format!("the instance cannot be opened: {cause}"))),
        };
        self.bytes += content.len();
        self.parsed.insert(key, parsed.clone());
        Ok(Ok(parsed))
    }

    pub(crate) fn check(
        &mut self,
        database: &Database,
        problem: &str,
        instance: &Digest,
        params: &Params,
        solution: &str,
    ) -> Result<Verdict, StoreError> {
        let opened = self.get(database, problem, instance)?;
        Ok(opened.and_then(|instance| judge::check(&*instance, params, solution)))
    }

    /// A picture of a stored solution, unless it or its instance cannot be read.
    pub fn draw(&mut self, database: &Database, stored: &StoredSolution) -> Option<Drawing> {
        let Ok(Ok(instance)) = self.get(database, &stored.problem, &stored.instance) else {
            return None;
        };
        let case = instance.case(&case_params(database, stored).ok()?).ok()?;
        case.draw(&stored.solution).ok()
    }
}

/// The parameters under which a stored solution is judged.
pub(crate) fn case_params(
    database: &Database,
    stored: &StoredSolution,
) -> Result<Params, StoreError> {
    if !may_have_namesake(&stored.params) {
        return Ok(stored.params.clone());
    }
    let case_key = database.case_key(TaskId(stored.task))?;
    Ok(params_of_case(
        &stored.problem,
        stored.instance,
        case_key,
        &stored.params,
    ))
}

fn parse(problem: &str, content: &[u8]) -> Opened {
    let problem = linelab_registry::problem(problem).map_err(|error| error.to_string())?;
    problem.open(content).map_err(|error| error.to_string())
}
