//! The mean objective against each swept parameter.
//!
//! The means are over the instances that have an objective in each of their tasks, so that all
//! points compare.

use std::collections::{BTreeMap, BTreeSet};
use std::hash::{DefaultHasher, Hasher};
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::arms::Naming;
use super::tally::Tally;
use super::{Drawn, LeftOut};
use crate::records::{Field, Object, OwnedDatum, Record};
use crate::report::chart::{Axis, Chart, Kind, LEAST_ON_LOG_SCALE, Point, Scale, Tasks};
use crate::table::counted_notes;

/// The values of a parameter that are drawn. Each takes memory for each arm.
pub(super) const MAX_VALUES: usize = 2000;
/// The instances on which parameters are watched for a change. Each takes memory.
const MAX_WATCHED: usize = 10_000;
/// Values are spread like powers if the greatest is so many times the middle one, and that so
/// many times the least.
const LOGARITHMIC_SPREAD: f64 = 8.0;
const DIFFERENT_INSTANCES: &str =
    "The points are means over different mixes of instances, so they do not compare.";

#[derive(Clone, Copy, Default)]
struct Mean {
    sum: f64,
    count: usize,
    /// The sum of a hash of each result's instance.
    instance_hashes: u64,
}

impl Mean {
    /// The mean hash is the same where each instance has the same share of the results, and
    /// otherwise only by a rare chance.
    fn has_instances_of(&self, other: &Self) -> bool {
        let scaled = |one: &Self, by: &Self| u128::from(one.instance_hashes) * by.count as u128;
        scaled(self, other) == scaled(other, self)
    }
}

/// What one result adds to the means.
#[derive(Clone, Copy)]
struct Term {
    arm: usize,
    objective: f64,
    instance_hash: u32,
}

/// For each value of one parameter, the mean of each arm, by its index.
type Means = FxHashMap<OwnedDatum, Vec<Mean>>;
type SortedMeans<'a> = BTreeMap<&'a OwnedDatum, &'a Vec<Mean>>;

/// What varies only between combinations is told by their names, and is not swept.
#[derive(PartialEq, Eq, Hash)]
struct Watched {
    instance: Rc<str>,
    combination: Option<Rc<str>>,
}

#[derive(Default)]
pub(super) struct Sweeps {
    /// The numeric parameters of the problem that take several values on one instance.
    pub swept: BTreeSet<String>,
    first_params: FxHashMap<Watched, Rc<Object>>,
    /// For all numeric parameters of the problem, since any may turn out to be swept.
    means: FxHashMap<String, Means>,
    /// The instances of which a task has no objective.
    pub incomplete: FxHashSet<Rc<str>>,
    has_complete: bool,
}

impl Sweeps {
    /// Takes note of any task, whether it has ended or not.
    pub(super) fn check(&mut self, record: &Record) {
        if record.objective.is_none() || record.has_failed() {
            self.incomplete.insert(record.instance.clone());
        }
    }

    /// Adds a result that has been checked.
    pub(super) fn add(&mut self, record: &Record, arm: usize, naming: &Naming) {
        let first_params = self.first_params(record);
        let is_complete = !self.incomplete.contains(&record.instance);
        let term = record
            .objective
            .filter(|_| is_complete)
            .map(|objective| Term {
                arm,
                objective,
                instance_hash: hash_of(&record.instance),
            });
        for (name, value) in record.params.data() {
            if value.number().is_none() || naming.method_parameters.contains(name) {
                continue;
            }
            let first = first_params.datum(name);
            if first.number().is_some() && first != value && !self.swept.contains(name) {
                self.swept.insert(name.into());
            }
            if let Some(term) = term {
                self.add_to_mean(name, value.into(), term);
            }
        }
        self.has_complete |= is_complete;
    }

    fn first_params(&mut self, record: &Record) -> Rc<Object> {
        let watched = Watched {
            instance: record.instance.clone(),
            combination: record.combination.clone(),
        };
        if let Some(first) = self.first_params.get(&watched) {
            return first.clone();
        }
        if self.first_params.len() < MAX_WATCHED {
            self.first_params.insert(watched, record.params.clone());
        }
        record.params.clone()
    }

    fn add_to_mean(&mut self, parameter: &str, value: OwnedDatum, term: Term) {
        let means = match self.means.get_mut(parameter) {
            Some(means) => means,
            None => self.means.entry(parameter.into()).or_default(),
        };
        if means.len() > MAX_VALUES {
            return;
        }
        let arms = means.entry(value).or_default();
        if arms.len() <= term.arm {
            arms.resize(term.arm + 1, Mean::default());
        }
        let mean = &mut arms[term.arm];
        mean.sum += term.objective;
        mean.count += 1;
        mean.instance_hashes += u64::from(term.instance_hash);
    }

    /// Whether the means may hold results of an instance that proved incomplete only later.
    pub(super) fn need_second_pass(&self) -> bool {
        self.has_complete && !self.swept.is_empty() && !self.incomplete.is_empty()
    }

    /// A fresh start that knows all incomplete instances.
    pub(super) fn for_second_pass(self) -> Self {
        Self {
            incomplete: self.incomplete,
            ..Self::default()
        }
    }
}

pub(super) fn chart(tally: &Tally, parameter: &str, objective: &str) -> Drawn {
    let sweeps = &tally.sweeps;
    let means = sweeps.means.get(parameter).ok_or(LeftOut::Incomplete)?;
    if means.len() > MAX_VALUES {
        return Err(LeftOut::TooManyValues);
    }
    let means = &SortedMeans::from_iter(means);
    let mut series = Vec::new();
    for one in tally.arms.values() {
        series.push(one.arm.series(points(means, parameter, one.arm.index)));
    }
    let mut chart = Chart {
        kind: Kind::Sweep,
        title: format!("Objective against {parameter}"),
        x_axis: Axis::new(parameter, scale(means)),
        y_axis: Axis::new(format!("mean {objective}"), Scale::Linear),
        series,
        notes: counted_notes([(
            "Instances left out, since a task has no objective",
            sweeps.incomplete.len(),
        )]),
    };
    if chart.is_flat() {
        return Err(LeftOut::Flat);
    }
    if instances_differ(means) {
        chart.notes.push(DIFFERENT_INSTANCES.into());
    }
    Ok(chart)
}

/// It must not be linear in the name, or the hashes of `n1` and `n3` would average that of `n2`.
fn hash_of(instance: &str) -> u32 {
    let mut hasher = DefaultHasher::new();
    hasher.write(instance.as_bytes());
    hasher.finish() as u32
}

/// An index may give each instance its own values, and `exclude` may take some away.
fn instances_differ(means: &SortedMeans) -> bool {
    let all = means.values().flat_map(|arms| arms.iter());
    let mut drawn = all.filter(|mean| mean.count > 0);
    let first = drawn.next();
    first.is_some_and(|first| drawn.any(|mean| !mean.has_instances_of(first)))
}

/// A point for each value of the parameter, in rising order.
fn points(means: &SortedMeans, parameter: &str, arm: usize) -> Vec<Point> {
    let mut points = Vec::new();
    for (&value, arms) in means {
        let mean = arms.get(arm).filter(|mean| mean.count > 0);
        if let (Some(x), Some(mean)) = (value.datum().number(), mean) {
            points.push(Point {
                x,
                y: mean.sum / mean.count as f64,
                tasks: Tasks::With(Field::Param(parameter.into()), value.clone()),
            });
        }
    }
    points
}

fn scale(means: &SortedMeans) -> Scale {
    let values = Vec::from_iter(means.keys().filter_map(|value| value.datum().number()));
    let [least, .., greatest] = values[..] else {
        return Scale::Linear;
    };
    let middle = values[(values.len() - 1) / 2];
    let is_spread = middle >= LOGARITHMIC_SPREAD * least && greatest >= LOGARITHMIC_SPREAD * middle;
    if least >= LEAST_ON_LOG_SCALE && is_spread {
        Scale::Logarithmic
    } else {
        Scale::Linear
    }
}
