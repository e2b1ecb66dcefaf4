//! What a reader found in a file, and the checks that make it an instance.

use std::collections::{HashMap, HashSet};

use super::{LineInstance, Operation};
use crate::Number;
use crate::graph::{Cycle, Graph};

pub(super) const MAX_OPERATIONS: usize = 10_000;

/// A name, and a place in its file that the reader can turn into a line.
pub(super) type Mention = (usize, String);
/// A place, and what is wrong there.
pub(super) type Fault = (usize, String);

#[derive(Default)]
pub(super) struct Draft {
    pub times: Vec<(Mention, Number)>,
    pub upper_times: Vec<(Mention, Number)>,
    pub precedence: Vec<[Mention; 2]>,
    pub station_inclusions: Vec<Vec<Mention>>,
    pub station_exclusions: Vec<Vec<Mention>>,
    pub block_exclusions: Vec<Vec<Mention>>,
    pub uncertain: Vec<Mention>,
    pub removed: Vec<Mention>,
    pub existing_line: Vec<Vec<Vec<Mention>>>,
}

impl Draft {
    pub(super) fn finish(mut self) -> Result<LineInstance, Fault> {
        if let Some(((place, _), _)) = self.times.get(MAX_OPERATIONS) {
            return Err((*place, format!("the instance is past the limit of {MAX_OPERATIONS} operations")));
        }
        self.times.sort_by(|((_, a), _), ((_, b), _)| natord::compare(a, b).then_with(|| a.cmp(b)));
        let mut index = Index::default();
        let mut operations = Vec::new();
        for ((place, name), time) in &self.times {
            if index.0.insert(name, operations.len()).is_some() {
                return Err((*place, format!("operation {name} is listed twice")));
            }
            if *time < Number::ZERO {
                return Err((*place, format!("operation {name} has a negative time")));
            }
            operations.push(Operation { name: name.clone(), time: *time, upper_time: *time });
        }
        if operations.is_empty() {
            return Err((1, "the instance has no operations".into()));
        }
        for (mention @ (place, name), upper_time) in &self.upper_times {
            let operation = &mut operations[index.find(mention)?];
            if *upper_time < operation.time {
                return Err((*place, format!("the upper time of {name} is below its time, {}", operation.time)));
            }
            operation.upper_time = *upper_time;
        }
        Ok(LineInstance {
            precedence: index.precedence(&self.precedence)?,
            station_inclusions: index.sets(&self.station_inclusions)?,
            station_exclusions: index.sets(&self.station_exclusions)?,
            block_exclusions: index.sets(&self.block_exclusions)?,
            uncertain: index.set(&self.uncertain)?,
            existing_line: self.existing(&index)?,
            operations,
        })
    }

    fn existing(&self, index: &Index) -> Result<Vec<Vec<Vec<String>>>, Fault> {
        if let Some((place, name)) = self.removed.iter().find(|mention| index.find(mention).is_ok()) {
            return Err((*place, format!("operation {name} is removed, yet it has a time")));
        }
        let removed: HashSet<_> = self.removed.iter().map(|(_, name)| name).collect();
        let mut seen = HashSet::new();
        for mention @ (place, name) in self.existing_line.iter().flatten().flatten() {
            if index.find(mention).is_err() && !removed.contains(name) {
                return Err((
                    *place,
                    format!("operation {name} of the existing line has no time and is not in `removed`"),
                ));
            }
            if !seen.insert(name) {
                return Err((*place, format!("operation {name} is in the existing line twice")));
            }
        }
        let block = |block: &Vec<Mention>| {
            let mut names: Vec<_> = block.iter().map(|(_, name)| name.clone()).collect();
            names.sort_by(|a, b| natord::compare(a, b).then_with(|| a.cmp(b)));
            names
        };
        Ok(self.existing_line.iter().map(|station| station.iter().map(block).collect()).collect())
    }
}

#[derive(Default)]
struct Index<'a>(HashMap<&'a str, usize>);

impl Index<'_> {
    fn find(&self, (place, name): &Mention) -> Result<usize, Fault> {
        self.0.get(name.as_str()).copied().ok_or_else(|| (*place, format!("there is no operation {name}")))
    }

    fn set(&self, mentions: &[Mention]) -> Result<Vec<usize>, Fault> {
        mentions.iter().map(|mention| self.find(mention)).collect::<Result<_, _>>().map(sorted)
    }

    fn sets(&self, sets: &[Vec<Mention>]) -> Result<Vec<Vec<usize>>, Fault> {
        let resolve = |mentions: &Vec<Mention>| match (self.set(mentions)?, mentions.first()) {
            (set, Some((place, _))) if set.len() < 2 => Err((*place, "a set needs two different operations".into())),
            (set, _) => Ok(set),
        };
        sets.iter().filter(|set| !set.is_empty()).map(resolve).collect::<Result<_, _>>().map(sorted)
    }

    fn precedence(&self, pairs: &[[Mention; 2]]) -> Result<Vec<[usize; 2]>, Fault> {
        let arcs = pairs.iter().map(|[before, after]| Ok([self.find(before)?, self.find(after)?]));
        let arcs = arcs.collect::<Result<Vec<_>, Fault>>()?;
        let Err(Cycle(mut cycle)) = Graph::new(self.0.len(), arcs.iter().copied()) else { return Ok(sorted(arcs)) };
        cycle.push(cycle[0]);
        let written: HashMap<_, _> = arcs.iter().zip(pairs).collect();
        let starts: Vec<_> = cycle.windows(2).map(|arc| &written[&[arc[0], arc[1]]][0]).collect();
        let names: Vec<_> = starts.iter().chain(&starts[..1]).map(|(_, name)| name.as_str()).collect();
        let last_place = starts.iter().map(|(place, _)| *place).max().unwrap_or(1);
        Err((last_place, format!("precedence has a cycle: {}", names.join(" → "))))
    }
}

fn sorted<T: Ord>(mut items: Vec<T>) -> Vec<T> {
    items.sort_unstable();
    items.dedup();
    items
}
