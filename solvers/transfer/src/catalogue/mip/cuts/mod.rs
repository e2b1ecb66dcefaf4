//! The partition cuts (section 7.3): the clique inequalities of set partitioning.
//!
//! Two blocks *conflict* if no line has both. So a line has at most one block of a *clique*, a set
//! in which every two conflict. The cuts are only added to a model, so its relaxation's bound
//! cannot fall.

mod cliques;
mod conflicts;
#[cfg(test)]
mod tests;

use linelab_core::Budget;

use super::formulation::Formulation;
use cliques::cliques;
use conflicts::conflicts;

pub(super) fn add_partition_cuts(model: &mut Formulation, budget: Budget) {
    let case = model.case;
    let conflicts = conflicts(case, model.windows, budget);
    for (number, clique) in (1..).zip(cliques(case, model.windows, &conflicts, budget)) {
        let chosen = model.blocks_in(&clique, 0..case.slot_count(), 1);
        model.mip.at_most(format!("clique_{number}"), chosen, 1);
    }
}
