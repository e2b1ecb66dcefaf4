//! One run of HiGHS on a model.

use highs::{Col, RowProblem, Sense};
use highs_sys as status;

use super::model::{Constraint, Model, Relation, Variable};
use super::objective::Objective;
use super::precision::{column_unit, divisor, row_divisor};
use super::{MipError, ffi};
use crate::Budget;

/// A solution of a model, as HiGHS gives it: it holds only within HiGHS's tolerances.
pub struct Values<'a>(&'a [f64]);

impl Values<'_> {
    /// Whether a binary variable is 1.
    pub fn is_set(&self, variable: Variable) -> bool {
        self.0[variable.0] > 0.5
    }
}

/// What [`Model::search_checked`] established.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Searched {
    /// No solution that is left to find costs less, in the model's units. It is `i64::MAX` if none
    /// is left, and `i64::MIN` if nothing is proved.
    pub bound: i64,
    /// The nodes of HiGHS's tree.
    pub nodes: i64,
}

/// What one run is asked for.
pub(super) struct Request<'a> {
    pub budget: Budget,
    /// Only costs under this are of interest.
    pub below: Option<i64>,
    /// Constraints for this run alone.
    pub cuts: &'a [Constraint],
}

pub(super) enum Progress<'a> {
    Solution(Values<'a>),
    /// In the model's units. Only a model that HiGHS can prove gives any.
    Bound(i64),
}

/// How HiGHS says that a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Claim {
    Optimal,
    Infeasible,
    OutOfTime,
    OutOfMemory,
    /// Any other `HighsModelStatus`. Every variable is bounded, so even "unbounded" is a failure.
    Failed(i32),
}

pub(super) struct End {
    pub claim: Claim,
    pub nodes: i64,
}

/// Whether HiGHS's copy of a model keeps its integer variables whole.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Integrality {
    Kept,
    Relaxed,
}

impl Model {
    /// Solves the model as one step of a method, which wants only costs under `below`.
    ///
    /// `accept` checks a solution in exact arithmetic, keeps it if it is valid, and says whether
    /// it was. The bound is `i64::MIN` unless HiGHS [can prove](Self::can_prove) the model.
    pub fn search_checked(
        &self,
        below: Option<i64>,
        budget: Budget,
        mut accept: impl FnMut(&Values) -> bool,
    ) -> Result<Searched, MipError> {
        let request = Request {
            budget,
            below,
            cuts: &[],
        };
        let mut dual_bound = i64::MIN;
        let mut last_is_valid = true;
        let mut last_cost = i64::MIN;
        let end = self.solve(&request, |progress| match progress {
            Progress::Bound(units) => dual_bound = dual_bound.max(units),
            Progress::Solution(values) => {
                last_is_valid = accept(&values);
                last_cost = self.rounded_cost(&values);
            }
        })?;
        let bound = match end.claim {
            _ if !self.can_prove() || !last_is_valid => i64::MIN,
            // Nearly whole variables hid a part of the cost, so a cheaper solution may be left.
            Claim::Optimal if last_cost > dual_bound => dual_bound.min(below.unwrap_or(i64::MAX)),
            Claim::Optimal | Claim::Infeasible => i64::MAX,
            Claim::OutOfTime | Claim::OutOfMemory => dual_bound,
            Claim::Failed(_) => i64::MIN,
        };
        Ok(Searched {
            bound,
            nodes: end.nodes,
        })
    }

    /// Reports each better solution and bound, the final ones included.
    pub(super) fn solve(
        &self,
        request: &Request,
        mut report: impl FnMut(Progress),
    ) -> Result<End, MipError> {
        if self.is_plainly_infeasible() {
            return Ok(End {
                claim: Claim::Infeasible,
                nodes: 0,
            });
        }
        let objective = Objective::of(self);
        let mut highs = self.load(Integrality::Kept, request.cuts, request.budget)?;
        if request.budget.counts_cpu_time() {
            // HiGHS's own limit counts elapsed time, so the callback stops it instead.
            set_option(&mut highs, "time_limit", f64::INFINITY)?;
        }
        if let Some(below) = request.below {
            let cutoff = objective.cutoff(below) / cost_divisor(&objective);
            set_option(&mut highs, "objective_bound", cutoff)?;
        }
        if let Some(start) = self.start_values() {
            highs
                .try_set_solution(Some(&start), None, None, None)
                .map_err(|_| MipError::Refused("the start"))?;
        }
        let can_prove = self.can_prove();
        let end = ffi::run(&mut highs, request.budget, &mut |event| match event {
            ffi::Event::Solution(values) if values.len() == self.columns.len() => {
                report(Progress::Solution(Values(values)));
            }
            ffi::Event::Bound(bound) if can_prove && bound.is_finite() => {
                report(Progress::Bound(objective.exact_bound(bound)));
            }
            _ => {}
        });
        Ok(End {
            claim: claim(end.status),
            nodes: end.nodes,
        })
    }

    /// The cost of a solution, with its variables rounded to whole numbers.
    fn rounded_cost(&self, values: &Values) -> i64 {
        let mut cost = self.constant_cost;
        for (column, value) in self.columns.iter().zip(values.0) {
            let whole = (value * column_unit(column)).round() as i64;
            cost = cost.saturating_add(column.cost.saturating_mul(whole));
        }
        cost
    }

    fn start_values(&self) -> Option<Vec<f64>> {
        let start = self.start.as_ref()?;
        let mut values = vec![0.0; self.columns.len()];
        for &(variable, value) in start {
            values[variable.0] = value as f64 / column_unit(&self.columns[variable.0]);
        }
        Some(values)
    }

    /// Gives HiGHS a scaled copy of the model.
    pub(super) fn load(
        &self,
        integrality: Integrality,
        cuts: &[Constraint],
        budget: Budget,
    ) -> Result<highs::Model, MipError> {
        let objective = Objective::of(self);
        let cost_divisor = cost_divisor(&objective);
        let mut problem = RowProblem::default();
        let mut columns = Vec::new();
        for column in &self.columns {
            let unit = column_unit(column);
            let cost = objective.coefficient(column) as f64 * unit / cost_divisor;
            let range = 0.0..=column.upper as f64 / unit;
            let is_integer = column.is_integer && integrality == Integrality::Kept;
            columns.push(problem.add_column_with_integrality(cost, range, is_integer));
        }
        for constraint in self.constraints.iter().chain(cuts) {
            self.add_scaled_row(&mut problem, &columns, constraint);
        }
        let mut highs = problem
            .try_optimise(Sense::Minimise)
            .map_err(|_| MipError::Refused("the model"))?;
        set_option(&mut highs, "time_limit", budget.time_left().as_secs_f64())?;
        // With the default gap, "optimal" is no proof.
        set_option(&mut highs, "mip_rel_gap", 0.0)?;
        set_option(&mut highs, "mip_feasibility_tolerance", self.tolerance())?;
        highs
            .try_set_option("threads", 1)
            .map_err(|_| MipError::Refused("threads"))?;
        Ok(highs)
    }

    fn add_scaled_row(&self, problem: &mut RowProblem, columns: &[Col], constraint: &Constraint) {
        let mut terms = Vec::new();
        for &(variable, coefficient) in &constraint.terms {
            let unit = column_unit(&self.columns[variable.0]);
            terms.push((columns[variable.0], coefficient as f64 * unit));
        }
        let divisor = row_divisor(terms.iter().map(|&(_, coefficient)| coefficient));
        for (_, coefficient) in &mut terms {
            *coefficient /= divisor;
        }
        let limit = constraint.limit as f64 / divisor;
        let range = match constraint.relation {
            Relation::AtMost => f64::NEG_INFINITY..=limit,
            Relation::AtLeast => limit..=f64::INFINITY,
            Relation::Equal => limit..=limit,
        };
        problem.add_row(range, terms);
    }
}

/// What the costs are divided by. It is 1 in a model that HiGHS can prove.
fn cost_divisor(objective: &Objective) -> f64 {
    divisor(objective.most_steps() as f64, Objective::LARGEST_SCALED)
}

fn set_option(highs: &mut highs::Model, option: &'static str, value: f64) -> Result<(), MipError> {
    highs
        .try_set_option(option, value)
        .map_err(|_| MipError::Refused(option))
}

pub(super) fn claim(model_status: i32) -> Claim {
    match model_status {
        status::MODEL_STATUS_OPTIMAL | status::MODEL_STATUS_MODEL_EMPTY => Claim::Optimal,
        // Every variable is bounded, so the second of these is the first.
        status::MODEL_STATUS_INFEASIBLE | status::MODEL_STATUS_UNBOUNDED_OR_INFEASIBLE => {
            Claim::Infeasible
        }
        status::MODEL_STATUS_REACHED_TIME_LIMIT | status::MODEL_STATUS_REACHED_INTERRUPT => {
            Claim::OutOfTime
        }
        status::MODEL_STATUS_REACHED_MEMORY_LIMIT => Claim::OutOfMemory,
        other => Claim::Failed(other),
    }
}
