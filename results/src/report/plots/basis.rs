//! The instances that the means of a sweep are taken over.

use std::collections::BTreeSet;

use super::experiment::Experiment;
use super::tally::Tally;
use crate::records::{Column, Condition, Datum, Field, Likeness, Record};
use crate::report::chart::{Chart, Tasks};

/// The instances that a point names one by one. More make its link long.
const MAX_LISTED_INSTANCES: usize = 32;

/// Tells a sweep which instances its points stand for.
pub(super) struct Basis<'a> {
    pub experiment: &'a Experiment<'a>,
    pub tally: &'a Tally<'a>,
    /// A sample of the cases does not tell which instances a point has.
    pub is_sample: bool,
}

impl Basis<'_> {
    pub(super) fn apply(&self, mut chart: Chart) -> Chart {
        if !self.tally.sweeps.incomplete.is_empty() {
            match self.condition() {
                Some(condition) => narrow_links(&mut chart, &condition),
                None => admit_wider_links(&mut chart),
            }
        }
        chart
    }

    fn is_in_means(&self, record: &Record) -> bool {
        !self.tally.sweeps.incomplete.contains(&record.instance)
    }

    /// Keeps the instances that are in the means, if they are known and few.
    fn condition(&self) -> Option<Condition> {
        let results = self.experiment.results();
        let counted = results.filter(|record| self.is_in_means(record));
        let names = BTreeSet::from_iter(counted.map(|record| &*record.instance));
        if self.is_sample || names.len() > MAX_LISTED_INSTANCES {
            return None;
        }
        let allowed = names.into_iter().map(|name| Datum::Text(name).into());
        let field = Field::Column(Column::Instance);
        Some(Condition::new(field, Likeness::Exact, allowed))
    }
}

fn narrow_links(chart: &mut Chart, condition: &Condition) {
    for series in &mut chart.series {
        if let Some(filter) = &mut series.filter {
            filter.add(condition.clone());
        }
    }
}

fn admit_wider_links(chart: &mut Chart) {
    for point in chart.series.iter_mut().flat_map(|one| &mut one.points) {
        if let Tasks::With(field, value) = &point.tasks {
            point.tasks = Tasks::SomeWith(field.clone(), value.clone());
        }
    }
}
