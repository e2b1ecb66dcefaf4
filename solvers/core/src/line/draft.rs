//! What a reader found in a file, and the checks that make it an instance.

use std::collections::HashSet;

use super::instance::{LineInstance, Operation};
use super::names::{Fault, Index, Mention, natural_order};
use crate::Number;

pub(super) const MAX_OPERATIONS: usize = 10_000;

/// The fields of a [`LineInstance`], with names in place of indices, and nothing checked.
#[derive(Default)]
pub(super) struct Draft {
    /// Having a time is what makes a name an operation.
    pub times: Vec<GivenTime>,
    pub upper_times: Vec<GivenTime>,
    pub precedence: Vec<[Mention; 2]>,
    pub station_inclusions: Vec<Vec<Mention>>,
    pub station_exclusions: Vec<Vec<Mention>>,
    pub block_exclusions: Vec<Vec<Mention>>,
    pub uncertain: Vec<Mention>,
    /// The operations of the existing line that the new product lacks.
    pub removed: Vec<Mention>,
    pub existing_line: Vec<Vec<Vec<Mention>>>,
}

pub(super) struct GivenTime {
    pub operation: Mention,
    pub time: Number,
}

impl GivenTime {
    fn name(&self) -> &str {
        let (_, name) = &self.operation;
        name
    }
}

impl Draft {
    pub(super) fn add_time(&mut self, operation: Mention, time: Number) {
        self.times.push(GivenTime { operation, time });
    }

    /// The instance in canonical form, or the first fault.
    pub(super) fn finish(mut self) -> Result<LineInstance, Fault> {
        self.times.sort_by(|a, b| natural_order(a.name(), b.name()));
        let declared = self.times.iter().map(|given| &given.operation);
        let index = Index::new("operation", declared, MAX_OPERATIONS)?;
        Ok(LineInstance {
            operations: self.operations(&index)?,
            precedence: index.precedence(&self.precedence)?,
            station_inclusions: index.sets(&self.station_inclusions)?,
            station_exclusions: index.sets(&self.station_exclusions)?,
            block_exclusions: index.sets(&self.block_exclusions)?,
            uncertain: index.set(&self.uncertain)?,
            existing_line: self.existing_line(&index)?,
        })
    }

    fn operations(&self, index: &Index) -> Result<Vec<Operation>, Fault> {
        let mut operations = Vec::new();
        for given in &self.times {
            let (place, name) = &given.operation;
            if given.time < Number::ZERO {
                return Err((*place, format!("operation {name} has a negative time")));
            }
            operations.push(Operation {
                name: name.clone(),
                time: given.time,
                upper_time: given.time,
            });
        }
        for upper in &self.upper_times {
            let (place, name) = &upper.operation;
            let operation = &mut operations[index.find(&upper.operation)?];
            let time = operation.time;
            if upper.time < time {
                let cause = format!("the upper time of {name} is below its time, {time}");
                return Err((*place, cause));
            }
            operation.upper_time = upper.time;
        }
        Ok(operations)
    }

    fn existing_line(&self, index: &Index) -> Result<Vec<Vec<Vec<String>>>, Fault> {
        self.check_removed(index)?;
        self.check_existing_operations(index)?;
        let mut stations = Vec::new();
        for blocks in &self.existing_line {
            stations.push(blocks.iter().map(|block| sorted_names(block)).collect());
        }
        Ok(stations)
    }

    fn check_removed(&self, index: &Index) -> Result<(), Fault> {
        for (place, name) in &self.removed {
            if index.has(name) {
                let cause = format!("operation {name} is removed, yet it has a time");
                return Err((*place, cause));
            }
        }
        Ok(())
    }

    fn check_existing_operations(&self, index: &Index) -> Result<(), Fault> {
        let removed: HashSet<_> = self.removed.iter().map(|(_, name)| name).collect();
        let mut seen = HashSet::new();
        for (place, name) in self.existing_line.iter().flatten().flatten() {
            if !index.has(name) && !removed.contains(name) {
                let cause = format!(
                    "operation {name} of the existing line has no time and is not in `removed`"
                );
                return Err((*place, cause));
            }
            if !seen.insert(name) {
                let cause = format!("operation {name} is in the existing line twice");
                return Err((*place, cause));
            }
        }
        Ok(())
    }
}

fn sorted_names(mentions: &[Mention]) -> Vec<String> {
    let mut names: Vec<_> = mentions.iter().map(|(_, name)| name.clone()).collect();
    names.sort_by(|a, b| natural_order(a, b));
    names
}
