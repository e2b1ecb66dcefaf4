//! The fields that set a result against the other results of its case.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::record::{FrontPoint, Record};

/// What the results of one case are measured against.
#[derive(Default)]
pub(crate) struct Rivals {
    /// The least cost that the index or a checked result knows.
    best_trusted: Option<f64>,
    /// That of the unchecked results, which counts only where the others know nothing.
    best_claimed: Option<f64>,
    /// Fronts compete within their experiment.
    frontiers: BTreeMap<Rc<str>, Frontier>,
}

impl Rivals {
    pub(super) fn among(records: &[Record]) -> Self {
        let mut rivals = Self::default();
        for record in records {
            rivals.add(record);
        }
        rivals
    }

    pub(crate) fn add(&mut self, record: &Record) {
        for known in [record.reference, record.best_known] {
            keep_least(&mut self.best_trusted, record.as_cost(known));
        }
        let cost = record.as_cost(record.objective);
        if record.checked {
            keep_least(&mut self.best_trusted, cost);
        } else if !record.has_failed() {
            keep_least(&mut self.best_claimed, cost);
        }
        for point in record.front() {
            let frontier = self.frontiers.entry(record.experiment.clone());
            frontier.or_default().add(point);
        }
    }

    /// Sets the gap and the front's share of a record that has been added.
    pub(crate) fn measure(&self, record: &mut Record) {
        let best = self.best_trusted.or(self.best_claimed);
        if let (Some(cost), Some(best)) = (record.as_cost(record.objective), best) {
            record.gap = Some(gap(cost, best));
        }
        let front = record.front();
        if let Some(frontier) = self.frontiers.get(&record.experiment)
            && !front.is_empty()
        {
            let undominated = front.iter().filter(|&&point| frontier.has(point)).count();
            record.front_share = Some(100.0 * undominated as f64 / front.len() as f64);
        }
    }
}

fn keep_least(least: &mut Option<f64>, value: Option<f64>) {
    if let Some(value) = value {
        *least = Some(least.map_or(value, |known| known.min(value)));
    }
}

/// In percent of the best value's size, so that worse is positive for negative objectives too.
/// Against a best value of 0, any other objective has an infinite gap.
fn gap(objective: f64, best: f64) -> f64 {
    if objective == best {
        0.0
    } else {
        100.0 * (objective - best) / best.abs()
    }
}

/// The points that no other dominates. Objectives and radii both rise strictly along it.
#[derive(Default)]
struct Frontier(Vec<FrontPoint>);

impl Frontier {
    /// Of the points that cost no more than this one, that with the greatest radius.
    fn best_within(&self, point: FrontPoint) -> Option<FrontPoint> {
        let end = self
            .0
            .partition_point(|own| own.objective <= point.objective);
        self.0[..end].last().copied()
    }

    fn has(&self, point: FrontPoint) -> bool {
        self.best_within(point) == Some(point)
    }

    fn add(&mut self, point: FrontPoint) {
        let rival = self.best_within(point);
        if rival.is_some_and(|rival| rival.radius >= point.radius) {
            return;
        }
        // It dominates those that cost as much or more, up to the first with a greater radius.
        let start = self
            .0
            .partition_point(|own| own.objective < point.objective);
        let dominated = self.0[start..].partition_point(|own| own.radius <= point.radius);
        self.0.splice(start..start + dominated, [point]);
    }
}
