//! Why a cell without an aggregate would hold several results.

use super::cases::Varying;
use super::keys::Key;
use super::layout::Layout;
use super::source::Gatherer;
use crate::StoreError;
use crate::records::{Column, Field, Medians, OwnedDatum, Record, Wanted};

/// Finds what differs among the records of one cell.
pub(super) struct Differences<'a> {
    row: &'a Key,
    column: &'a Key,
    /// For each of [`Column::AXES`], its first value and whether another differs.
    first_values: Vec<OwnedDatum>,
    varies: Vec<bool>,
    params: Varying,
    labels: Varying,
}

impl<'a> Differences<'a> {
    pub(super) fn in_cell(row: &'a Key, column: &'a Key) -> Self {
        Self {
            row,
            column,
            first_values: Vec::new(),
            varies: vec![false; Column::AXES.len()],
            params: Varying::default(),
            labels: Varying::default(),
        }
    }

    /// The first field that tells the records apart.
    pub(super) fn axis(&self) -> &str {
        if let Some(index) = self.varies.iter().position(|&varies| varies) {
            return Column::AXES[index].name();
        }
        let mut names = self.params.names().iter().chain(self.labels.names());
        names.next().map_or("task", String::as_str)
    }

    fn add_record(&mut self, record: &Record) {
        let values = Column::AXES.iter().map(|axis| axis.of(record));
        if self.first_values.is_empty() {
            self.first_values
                .extend(values.clone().map(OwnedDatum::from));
        }
        for (index, value) in values.enumerate() {
            self.varies[index] |= value != self.first_values[index].datum();
        }
        self.params.add(&record.params);
        self.labels.add(&record.labels);
    }
}

impl Gatherer for Differences<'_> {
    fn wanted(layout: &Layout) -> Wanted {
        let axes: Vec<_> = Column::AXES.iter().copied().map(Field::Column).collect();
        let wanted = Wanted::default().with_params();
        wanted.with(layout.fields()).with(&axes)
    }

    fn add(&mut self, layout: &Layout, records: &[&Record]) -> Result<(), StoreError> {
        let mut group = records.to_vec();
        group.retain(|record| {
            self.row.is_of(record, &layout.rows) && self.column.is_of(record, &layout.columns)
        });
        for record in Medians::of(&group).records.iter() {
            self.add_record(record);
        }
        Ok(())
    }
}
