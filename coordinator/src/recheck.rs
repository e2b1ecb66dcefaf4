//! Checking stored solutions again, from the database alone.

use linelab_results::{Database, StoreError};

use crate::InstanceCache;
use crate::instance_cache::case_params;
use crate::judge::Verdict;

/// Checks every stored solution again. Returns their number, and what is wrong with any.
pub fn recheck(database: &Database) -> Result<(usize, Vec<String>), StoreError> {
    let mut instances = InstanceCache::default();
    let mut count = 0;
    let mut faults = Vec::new();
    database.each_solution(|stored| {
        count += 1;
        let verdict = instances.check(
            database,
            &stored.problem,
            &stored.instance,
            &case_params(database, &stored)?,
            &stored.solution,
        )?;
        if let Some(fault) = fault_of(verdict, stored.objective) {
            faults.push(format!("task {}: {fault}", stored.task));
        }
        Ok(())
    })?;
    Ok((count, faults))
}

/// What is wrong with a stored solution that got this verdict.
pub(crate) fn fault_of(verdict: Verdict, stored_objective: Option<f64>) -> Option<String> {
    match verdict {
        Ok(checked) if Some(checked.objective.to_f64()) == stored_objective => None,
        Ok(checked) => Some(format!(
            "the solution has the objective {}, which is not the stored one",
            checked.objective
        )),
        Err(cause) => Some(cause),
    }
}
