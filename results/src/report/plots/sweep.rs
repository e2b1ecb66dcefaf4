//! The mean objective against each swept parameter.
//!
//! The means are over the instances that have an objective in each of their tasks, so that all
//! points compare.

use std::collections::{BTreeMap, BTreeSet};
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

#[derive(Clone, Copy, Default)]
struct Mean {
    sum: f64,
    count: usize,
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
        for (name, value) in record.params.data() {
            if value.number().is_none() || naming.method_parameters.contains(name) {
                continue;
            }
            let first = first_params.datum(name);
            if first.number().is_some() && first != value && !self.swept.contains(name) {
                self.swept.insert(name.into());
            }
            if let Some(objective) = record.objective.filter(|_| is_complete) {
                self.add_to_mean(name, value.into(), arm, objective);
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

    fn add_to_mean(&mut self, parameter: &str, value: OwnedDatum, arm: usize, objective: f64) {
        let means = match self.means.get_mut(parameter) {
            Some(means) => means,
            None => self.means.entry(parameter.into()).or_default(),
        };
        if means.len() > MAX_VALUES {
            return;
        }
        let arms = means.entry(value).or_default();
        if arms.len() <= arm {
            arms.resize(arm + 1, Mean::default());
        }
        arms[arm].sum += objective;
        arms[arm].count += 1;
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
    let chart = Chart {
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
    Ok(chart)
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
