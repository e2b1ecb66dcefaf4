//! From what a solver claims to what is stored.

use std::collections::HashMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use linelab_core::{Checked, Params};
use linelab_proto::{Attempt, Ending};
use linelab_registry::AnyInstance;
use linelab_results::{Database, Digest, Status, StoreError, TaskResult};

const MAX_LOG_BYTES: usize = 16 << 10;
const MAX_CACHED_BYTES: usize = 64 << 20;

/// The checker's verdict on a solution, or why there is none.
pub(crate) type Verdict = Result<Checked, String>;

fn check(instance: &dyn AnyInstance, params: &Params, solution: &str) -> Verdict {
    let check = || match instance.case(params).map_err(|error| error.to_string())?.check(solution) {
        Ok(Ok(checked)) => Ok(checked),
        Ok(Err(rejection)) => Err(format!("the checker rejected the solution: {rejection}")),
        Err(error) => Err(format!("the solution is malformed: {error}")),
    };
    // One strange solution must not stop a campaign.
    catch_unwind(AssertUnwindSafe(check)).unwrap_or_else(|_| Err("the checker crashed on the solution".into()))
}

/// Checks the attempt's solution, and keeps of its claims only what agrees with the checker.
pub fn judge(instance: &dyn AnyInstance, params: &Params, attempt: Attempt) -> TaskResult {
    let verdict = attempt.solution.as_deref().map(|solution| check(instance, params, solution));
    result(attempt, verdict)
}

pub(crate) fn result(mut attempt: Attempt, verdict: Option<Verdict>) -> TaskResult {
    let ending = attempt.ending();
    let checked = verdict.as_ref().and_then(|verdict| verdict.as_ref().ok());
    let objective = checked.map(|checked| checked.objective.to_f64());
    let differs = |claimed: f64, found: f64| (claimed - found).abs() > 1e-9 * found.abs().max(1.0) || claimed.is_nan();
    let status = match (ending, &verdict, objective.zip(attempt.objective)) {
        (Ending::Failed | Ending::Killed | Ending::Returned, ..) => Err(attempt.reason.clone()),
        (_, Some(Err(cause)), _) => Err(cause.clone()),
        (_, _, Some((found, claimed))) if differs(claimed, found) => {
            Err(format!("the solver claimed an objective of {claimed}, but its solution has {found}"))
        }
        (Ending::Optimal, None, _) => Err("the solver claimed an optimum, but gave no solution".into()),
        (Ending::Infeasible, Some(_), _) => Err("the solver claimed that there is no solution, but gave one".into()),
        (Ending::Optimal, ..) => Ok(Status::Optimal),
        (Ending::Infeasible, ..) => Ok(Status::Infeasible),
        (Ending::Unproved, Some(_), _) => Ok(Status::Feasible),
        (Ending::Unproved, None, _) => Ok(Status::Unknown),
    };
    let claimed_bound = attempt.bound.filter(|bound| bound.is_finite());
    let bound = match status {
        Ok(Status::Optimal) => objective.into_iter().chain(claimed_bound).reduce(f64::max),
        Ok(Status::Infeasible) | Err(_) => None,
        Ok(_) => claimed_bound,
    };
    let mut metrics: linelab_core::Metrics = serde_json::from_str(&attempt.metrics).unwrap_or_default();
    // Views read a front from the metrics, so only the checker may put one there.
    metrics.shift_remove("front");
    metrics.extend(checked.map(|checked| checked.metrics.clone()).unwrap_or_default());
    if status.is_ok() && !attempt.reason.is_empty() {
        metrics.insert("reason".into(), attempt.reason.as_str().into());
    }
    let log = attempt.log.split_off(attempt.log.ceil_char_boundary(attempt.log.len().saturating_sub(MAX_LOG_BYTES)));
    TaskResult {
        status: *status.as_ref().unwrap_or(&Status::Failed),
        failure: status.err(),
        objective,
        bound,
        seconds: attempt.seconds,
        wall_seconds: attempt.wall_seconds,
        peak_memory: attempt.peak_memory,
        metrics,
        incumbents: attempt
            .incumbents
            .iter()
            .filter(|_| checked.is_some())
            .map(|at| (at.seconds, at.objective))
            .collect(),
        solution: attempt.solution.filter(|_| checked.is_some()),
        checked: true,
        log,
    }
}

/// Checks solutions against the instances in a database, and keeps those that it has parsed for a while.
#[derive(Default)]
pub(crate) struct Checker {
    instances: HashMap<(String, Digest), Arc<dyn AnyInstance>>,
    bytes: usize,
}

impl Checker {
    pub(crate) fn check(
        &mut self,
        database: &Database,
        (problem, hash): (&str, &Digest),
        params: &Params,
        solution: &str,
    ) -> Result<Verdict, StoreError> {
        let key = (problem.to_owned(), *hash);
        if !self.instances.contains_key(&key) {
            let content = database.blob(hash)?.unwrap_or_default();
            if self.bytes + content.len() > MAX_CACHED_BYTES {
                *self = Self::default();
            }
            let problem = linelab_registry::problem(problem).map_err(|error| error.to_string());
            match problem.and_then(|problem| problem.open(&content).map_err(|error| error.to_string())) {
                Ok(instance) => self.instances.insert(key.clone(), instance),
                Err(cause) => return Ok(Err(format!("the instance cannot be opened: {cause}"))),
            };
            self.bytes += content.len();
        }
        Ok(check(&*self.instances[&key], params, solution))
    }
}

/// Checks every stored solution again. Returns their number, and what is wrong with any.
pub fn recheck(database: &Database) -> Result<(usize, Vec<String>), StoreError> {
    let (mut checker, mut count, mut faults) = (Checker::default(), 0, Vec::new());
    database.each_solution(|stored| {
        count += 1;
        let fault =
            match checker.check(database, (&stored.problem, &stored.instance), &stored.params, &stored.solution)? {
                Ok(checked) if Some(checked.objective.to_f64()) == stored.objective => return Ok(()),
                Ok(checked) => {
                    format!("the solution has the objective {}, which is not the stored one", checked.objective)
                }
                Err(cause) => cause,
            };
        faults.push(format!("task {}: {fault}", stored.task));
        Ok(())
    })?;
    Ok((count, faults))
}
