//! Parameters of a campaign that have nothing to act on.

use std::collections::BTreeMap;

use indexmap::{IndexMap, IndexSet};

use super::plan::Experiment;

/// The warnings about one experiment's parameters, by the position of each instance that has any.
#[derive(Default)]
pub(super) struct IdleParameters(BTreeMap<usize, IndexSet<String>>);

impl IdleParameters {
    /// Notes the warnings of one setting on the instance at this position.
    pub(super) fn add(&mut self, position: usize, warnings: Vec<String>) {
        for warning in warnings {
            self.0.entry(position).or_default().insert(warning);
        }
    }

    /// Each warning once, with the first instance that it holds for.
    pub(super) fn messages(self, experiment: &Experiment) -> Vec<String> {
        let mut positions_by_warning: IndexMap<String, Vec<usize>> = IndexMap::new();
        for (position, warnings) in self.0 {
            for warning in warnings {
                positions_by_warning
                    .entry(warning)
                    .or_default()
                    .push(position);
            }
        }
        let mut messages = Vec::new();
        for (warning, positions) in positions_by_warning {
            let first = &experiment.items[positions[0]].member.name;
            let others = match positions.len() - 1 {
                0 => String::new(),
                more => format!(" and {more} more"),
            };
            let name = &experiment.name;
            messages.push(format!("experiment `{name}`, {first}{others}: {warning}"));
        }
        messages
    }
}
