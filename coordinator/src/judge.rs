//! From what a solver claims to what is stored.

use std::panic::{AssertUnwindSafe, catch_unwind};

use linelab_core::{Checked, Metrics, Params};
use linelab_external::{Description, Sense};
use linelab_proto::{Attempt, Ending};
use linelab_registry::AnyInstance;
use linelab_results::{Status, TaskResult};
use serde::de::IgnoredAny;

/// The end of a solver's log that is kept. More makes the database larger.
const MAX_LOG_BYTES: usize = 16 << 10;
/// How far a solver that computes in floats may miss an exact objective, as a share of it.
const RELATIVE_TOLERANCE: f64 = 1e-9;

/// The checker's verdict on a solution, or why there is none.
pub(crate) type Verdict = Result<Checked, String>;

/// Checks the attempt's solution, and keeps of its claims only what agrees with the checker.
pub fn judge(instance: &dyn AnyInstance, params: &Params, attempt: Attempt) -> TaskResult {
    let solution = attempt.solution.as_deref();
    let verdict = solution.map(|solution| check(instance, params, solution));
    checked_result(attempt, verdict)
}

/// Runs the problem's checker. One strange solution must not stop a campaign, so a panic in the
/// checker is a verdict too.
pub(crate) fn check(instance: &dyn AnyInstance, params: &Params, solution: &str) -> Verdict {
    let ended = catch_unwind(AssertUnwindSafe(|| run_checker(instance, params, solution)));
    ended.unwrap_or_else(|_| Err("the checker crashed on the solution".into()))
}

fn run_checker(instance: &dyn AnyInstance, params: &Params, solution: &str) -> Verdict {
    let case = instance.case(params).map_err(|error| error.to_string())?;
    match case.check(solution) {
        Ok(Ok(checked)) => Ok(checked),
        Ok(Err(rejection)) => Err(format!("the checker rejected the solution: {rejection}")),
        Err(error) => Err(format!("the solution is malformed: {error}")),
    }
}

/// What is known of an attempt apart from how it says that it ended.
#[derive(Default)]
struct Findings {
    /// Whether these come from a checker, and are not the solver's own word.
    checked: bool,
    objective: Option<f64>,
    sense: Sense,
    /// Whether the solver only decides, as a SAT solver does, so that a proof needs no objective.
    only_decides: bool,
    /// What the checker measured on the solution.
    metrics: Metrics,
    /// Why the attempt cannot be believed.
    fault: Option<String>,
}

/// The result of an attempt whose solution, if it has one, got this verdict.
pub(crate) fn checked_result(mut attempt: Attempt, verdict: Option<Verdict>) -> TaskResult {
    let mut findings = Findings {
        checked: true,
        ..Findings::default()
    };
    match verdict {
        Some(Ok(checked)) => {
            findings.objective = Some(checked.objective.to_f64());
            findings.metrics = checked.metrics;
            findings.fault = false_objective(attempt.objective, findings.objective);
        }
        Some(Err(cause)) => {
            attempt.solution = None;
            findings.fault = Some(cause);
        }
        None => findings.fault = false_objective(attempt.objective, None),
    }
    conclude(attempt, findings)
}

/// Takes the word of a solver that gives nothing to check.
pub(crate) fn unchecked_result(mut attempt: Attempt, solver: &Description) -> TaskResult {
    // Views read the solution as JSON, and would fail on anything else.
    if let Some(solution) = &attempt.solution
        && serde_json::from_str::<IgnoredAny>(solution).is_err()
    {
        attempt.solution = None;
    }
    let patterns = &solver.basic.patterns;
    let objective = attempt.objective.filter(|objective| objective.is_finite());
    let mut findings = Findings {
        objective,
        sense: solver.sense(),
        only_decides: !patterns.is_empty() && !patterns.contains_key("objective"),
        fault: impossible_bound(objective, attempt.bound, solver),
        ..Findings::default()
    };
    // The objective that was taken for such a solver's best may be its worst.
    if findings.fault.is_some() {
        findings.objective = None;
    }
    conclude(attempt, findings)
}

/// A complaint if the solver's bound rules out its own objective.
fn impossible_bound(
    objective: Option<f64>,
    bound: Option<f64>,
    solver: &Description,
) -> Option<String> {
    let (objective, bound) = (objective?, bound.filter(|bound| bound.is_finite())?);
    if !solver.sense().is_clearly_worse(bound, objective) {
        return None;
    }
    let side = if bound > objective { "above" } else { "below" };
    let hint = Sense::hint(solver.sense);
    Some(format!(
        "the solver's bound {bound} is {side} its objective {objective}; {hint}"
    ))
}

fn tolerance(objective: f64) -> f64 {
    RELATIVE_TOLERANCE * objective.abs().max(1.0)
}

/// What is wrong with the objective that the solver claimed, given the one that the checker found.
fn false_objective(claimed: Option<f64>, found: Option<f64>) -> Option<String> {
    let claimed = claimed?;
    let truth = match found {
        Some(found) if (claimed - found).abs() <= tolerance(found) => return None,
        Some(found) => format!("its solution has {found}"),
        None => "gave no solution".into(),
    };
    Some(format!(
        "the solver claimed an objective of {claimed}, but {truth}"
    ))
}

fn conclude(attempt: Attempt, findings: Findings) -> TaskResult {
    let (status, failure) = match status_of(&attempt, &findings) {
        Ok(status) => (status, None),
        Err(cause) => (Status::Failed, Some(cause)),
    };
    let incumbents = match findings.objective {
        Some(_) => attempt.incumbents.as_slice(),
        None => &[],
    };
    TaskResult {
        status,
        failure,
        checked: findings.checked,
        objective: findings.objective,
        bound: bound_of(status, &findings, attempt.bound),
        seconds: attempt.seconds,
        wall_seconds: attempt.wall_seconds,
        peak_memory: attempt.peak_memory,
        metrics: metrics_of(&attempt, status, findings.metrics),
        incumbents: incumbents
            .iter()
            .map(|incumbent| (incumbent.seconds, incumbent.objective))
            .collect(),
        log: end_of(&attempt.log).into(),
        solution: attempt.solution,
    }
}

/// The status of an answer, or why the task has failed.
fn status_of(attempt: &Attempt, findings: &Findings) -> Result<Status, String> {
    let has_solution = findings.objective.is_some();
    match (attempt.ending(), &findings.fault) {
        (Ending::Failed | Ending::Killed | Ending::Returned, _) => Err(attempt.reason.clone()),
        (_, Some(fault)) => Err(fault.clone()),
        (Ending::Optimal, None) if has_solution || findings.only_decides => Ok(Status::Optimal),
        (Ending::Optimal, None) => {
            Err("the solver claimed an optimum, but gave no solution".into())
        }
        (Ending::Infeasible, None) if has_solution => {
            Err("the solver claimed that there is no solution, but gave one".into())
        }
        (Ending::Infeasible, None) => Ok(Status::Infeasible),
        (Ending::Unproved, None) if has_solution => Ok(Status::Feasible),
        (Ending::Unproved, None) => Ok(Status::Unknown),
    }
}

/// A bound that is clearly worse than the objective is kept, so that it shows as a contradiction.
fn bound_of(status: Status, findings: &Findings, claimed: Option<f64>) -> Option<f64> {
    if matches!(status, Status::Infeasible | Status::Failed) {
        return None;
    }
    let claimed = claimed.filter(|bound| bound.is_finite());
    let Some(objective) = findings.objective else {
        return claimed;
    };
    match claimed {
        // A solver that computes in floats may miss its own objective by a hair.
        Some(bound) if (bound - objective).abs() < tolerance(objective) => Some(objective),
        Some(bound) if findings.sense.is_worse(bound, objective) => claimed,
        _ if status == Status::Optimal => Some(objective),
        _ => claimed,
    }
}

/// The solver's metrics, overruled by those that the checker `measured`.
fn metrics_of(attempt: &Attempt, status: Status, measured: Metrics) -> Metrics {
    let mut metrics: Metrics = serde_json::from_str(&attempt.metrics).unwrap_or_default();
    // Views read a front from the metrics, so only the checker may put one there.
    metrics.shift_remove("front");
    metrics.extend(measured);
    if status != Status::Failed && !attempt.reason.is_empty() {
        metrics.insert("reason".into(), attempt.reason.as_str().into());
    }
    metrics
}

fn end_of(log: &str) -> &str {
    let excess = log.len().saturating_sub(MAX_LOG_BYTES);
    &log[log.ceil_char_boundary(excess)..]
}
