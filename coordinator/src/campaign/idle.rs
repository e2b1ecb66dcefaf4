//! Parameters of a campaign that have nothing to act on.

use std::collections::HashMap;

use indexmap::IndexMap;

use super::Campaign;
use super::identity::digest;
use super::plan::{Experiment, Item};
use super::uploads::Upload;

impl Campaign {
    /// A warning for each parameter of an experiment that has no effect on some of its instances.
    pub fn idle_parameters(&self) -> Vec<String> {
        let mut contents = HashMap::new();
        for upload in &self.uploads {
            if let Upload::Content(content) = upload {
                contents.insert(digest(content), &content[..]);
            }
        }
        let mut messages = Vec::new();
        for experiment in &self.plan.experiments {
            let mut names_by_warning: IndexMap<String, Vec<&str>> = IndexMap::new();
            for item in &experiment.items {
                let warnings = of_item(experiment, item, contents[&item.instance]);
                for warning in warnings.unwrap_or_default() {
                    let names = names_by_warning.entry(warning).or_default();
                    names.push(&item.member.name);
                }
            }
            for (warning, names) in names_by_warning {
                let others = match names.len() - 1 {
                    0 => String::new(),
                    more => format!(" and {more} more"),
                };
                let name = &experiment.name;
                messages.push(format!(
                    "experiment `{name}`, {}{others}: {warning}",
                    names[0]
                ));
            }
        }
        messages
    }
}

/// The warnings of an item's tasks, each once. Loading the campaign has ruled out `None`.
fn of_item(experiment: &Experiment, item: &Item, content: &[u8]) -> Option<Vec<String>> {
    let problem = linelab_registry::problem(&experiment.problem).ok()?;
    let instance = problem.open(content).ok()?;
    let mut warnings = Vec::new();
    for arm in experiment.arms().ok()? {
        for params in arm.params(item) {
            let params = arm.without_namesakes(params.ok()?);
            for warning in instance.idle_parameters(&params) {
                if !warnings.contains(&warning) {
                    warnings.push(warning);
                }
            }
        }
    }
    Some(warnings)
}
