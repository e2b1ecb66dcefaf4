//! One cell of a pivot: its value, and the trouble behind it.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::rc::Rc;

use super::aggregate::Aggregate;
use super::cases::{Cases, Fingerprint};
use super::caveats::{Cause, Coverage};
use super::error::TableError;
use super::figures::{Figures, Kind};
use super::layout::Layout;
use super::measure::Measure;
use crate::grid::{Cell, Mark};
use crate::records::{Column, Datum, Field, OwnedDatum, Record, Run};
use crate::{Status, StoreError};

pub(super) struct Computed {
    pub cell: Cell,
    /// For an average that has neighbours, the cases that it covers, if any.
    pub cases: Option<Fingerprint>,
}

/// The records of a cell, with each result once. Its records stay apart only if they differ in the
/// value that is aggregated, as their labels may.
pub(super) fn distinct<'a>(measure: &Measure, records: &'a [&'a Record]) -> Cow<'a, [&'a Record]> {
    if measure.aggregate.is_none() || records.len() < 2 {
        return records.into();
    }
    let mut distinct = records.to_vec();
    let mut seen = BTreeSet::new();
    distinct.retain(|record| seen.insert((Run::of(record), measure.field.of(record))));
    distinct.into()
}

/// What a cell keeps of its records as they pass. Their order does not matter.
#[derive(Default)]
pub(super) struct Tally {
    records: usize,
    infeasible: usize,
    /// Which records have a part in the value. A count leaves nothing out: it tells how many do.
    pub coverage: Coverage,
    marks: BTreeSet<Mark>,
    /// Without an aggregate, the first record's value, and whether another's differs.
    first_value: OwnedDatum,
    value_varies: bool,
    has_non_number: bool,
    first_combination: Option<Rc<str>>,
    pub pools_combinations: bool,
    pub cases: Cases,
    /// These two come from the figures.
    aggregate: Option<f64>,
    fingerprint: Option<Fingerprint>,
}

impl Tally {
    /// Notes the combination of a record that the cell holds, even if it has its result already.
    pub(super) fn add_combination(&mut self, record: &Record) {
        if let Some(name) = &record.combination {
            let first = self.first_combination.get_or_insert_with(|| name.clone());
            self.pools_combinations |= first != name;
        }
    }

    /// `cell` is its number among the figures.
    pub(super) fn add(
        &mut self,
        layout: &Layout,
        measure: &Measure,
        record: &Record,
        cell: u32,
        figures: &mut Figures,
    ) -> Result<(), StoreError> {
        let value = measure.field.of(record);
        self.records += 1;
        self.add_trouble(measure, record);
        let is_counted = counts(measure, record, value);
        self.coverage.taken += usize::from(is_counted);
        if measure.aggregate.is_none() {
            if self.records == 1 {
                self.first_value = value.into();
            }
            self.value_varies |= value != self.first_value.datum();
        }
        if !measure.is_average() {
            return Ok(());
        }

        if layout.compares_cases() {
            self.cases.params.add(&record.params);
        }
        if !is_counted {
            self.coverage.leave_out(cause(measure, record), 1);
            return Ok(());
        }
        match value.number() {
            Some(number) => figures.push(cell, Kind::Value, number.to_bits())?,
            None => self.has_non_number = true,
        }
        if layout.compares_cases() {
            // With instances side by side, the columns are meant to differ in them.
            let with_instance = !layout.columns.contains(&Field::Column(Column::Instance));
            figures.push(cell, Kind::Case, self.cases.hash(record, with_instance))?;
        }
        Ok(())
    }

    fn add_trouble(&mut self, measure: &Measure, record: &Record) {
        if measure.field.is_given() {
            return;
        }
        self.marks.extend(status_mark(measure, record));
        if !record.checked {
            self.marks.insert(Mark::Unchecked);
        }
        self.infeasible += usize::from(record.status == Some(Status::Infeasible));
    }

    /// Takes back the sorted figures of one kind, after the last record.
    pub(super) fn settle(&mut self, measure: &Measure, kind: Kind, figures: Vec<u64>) {
        match kind {
            Kind::Case => self.fingerprint = Some(self.cases.fingerprint(&figures)),
            Kind::Value => {
                let values = figures.into_iter().map(f64::from_bits).collect();
                self.aggregate = measure.aggregate.and_then(|how| how.apply(values));
            }
        }
    }

    /// Without an aggregate, several records may share a cell only for an input that they all have.
    pub(super) fn would_merge(&self, measure: &Measure) -> bool {
        let is_common_input = measure.field.is_given() && !self.value_varies;
        measure.aggregate.is_none() && self.records > 1 && !is_common_input
    }

    pub(super) fn compute(
        &self,
        layout: &Layout,
        measure: &Measure,
    ) -> Result<Computed, TableError> {
        if self.has_non_number {
            return Err(TableError::NotNumeric(measure.field.name().into()));
        }
        let digits = measure.digits(layout.spec.digits);
        let counted = self.coverage.taken;
        let cell = match measure.aggregate {
            Some(aggregate) if aggregate.is_count() => Cell::rounded(counted as f64, None),
            Some(aggregate) => aggregate.show(self.aggregate, digits),
            None if counted == 0 => Cell::default(),
            None => single(&measure.field, self.first_value.datum(), digits),
        };
        Ok(Computed {
            cell: self.with_marks(cell),
            cases: self.fingerprint,
        })
    }

    /// Adds the trouble of the records. An empty cell always says why it is empty.
    fn with_marks(&self, mut cell: Cell) -> Cell {
        if self.records == 0 {
            return missing();
        }
        cell.marks.extend(&self.marks);
        if cell.text.is_empty() && self.infeasible == self.records {
            cell.text = "infeasible".into();
        }
        if cell.text.is_empty() && cell.marks.is_empty() {
            return missing();
        }
        cell
    }
}

/// Why a record that does not count is left out.
fn cause(measure: &Measure, record: &Record) -> Cause {
    if measure.field.is_given() {
        Cause::NoNumber
    } else {
        Cause::of(record)
    }
}

/// Whether the record has a part in the cell's value.
fn counts(measure: &Measure, record: &Record, value: Datum) -> bool {
    let field = &measure.field;
    if measure.aggregate == Some(Aggregate::Proved) {
        return record.is_proved_in_time();
    }
    if value.is_null() {
        return false;
    }
    // A failed task's figures stay out.
    !record.has_failed() || field.is_given() || field.is_among(&[Column::Status, Column::Failure])
}

/// Inputs, objectives and bounds are exact, so they keep all their digits unless the table asks.
fn single(field: &Field, value: Datum, digits: Option<u8>) -> Cell {
    let is_exact = field.is_given() || field.is_among(&[Column::Objective, Column::Bound]);
    match value.number() {
        Some(number) if digits.is_some() || !is_exact => Cell::rounded(number, digits),
        _ => Cell::exact(value),
    }
}

fn missing() -> Cell {
    Cell {
        marks: [Mark::Missing].into(),
        ..Cell::default()
    }
}

fn status_mark(measure: &Measure, record: &Record) -> Option<Mark> {
    // A count or a status is certain, proof or not.
    let needs_proof = !measure.is_count() && measure.field != Field::Column(Column::Status);
    match record.status {
        None => Some(Mark::Missing),
        Some(Status::Failed) => Some(Mark::Failed),
        Some(Status::Feasible) if needs_proof => Some(Mark::Unproved),
        Some(Status::Unknown) if needs_proof && record.gave_nothing() => Some(Mark::NoFigure),
        Some(Status::Unknown) if needs_proof => Some(Mark::Unknown),
        Some(_) if record.is_late() => Some(Mark::Late),
        Some(_) => None,
    }
}
