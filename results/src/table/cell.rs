//! One cell of a pivot: its value, and the trouble behind it.

use std::collections::BTreeSet;

use super::aggregate::Aggregate;
use super::caveats::{Cause, Coverage};
use super::error::TableError;
use super::layout::Layout;
use super::measure::Measure;
use crate::Status;
use crate::grid::{Cell, Mark};
use crate::records::{Column, Datum, Field, Record, Run};

/// Each case is an instance, with each parameter that a cell averages over. Seeds only repeat one.
pub(super) type Cases<'a> = BTreeSet<Vec<Datum<'a>>>;

pub(super) struct Computed<'a> {
    pub cell: Cell,
    /// For an average, the cases that it covers.
    pub cases: Cases<'a>,
}

/// The records of a cell, with each result once. Its records stay apart only if they differ in the
/// value that is aggregated, as their labels may.
pub(super) fn distinct<'a>(measure: &Measure, records: &[&'a Record]) -> Vec<&'a Record> {
    let mut distinct = records.to_vec();
    if measure.aggregate.is_some() {
        let mut seen = BTreeSet::new();
        distinct.retain(|record| seen.insert((Run::of(record), measure.field.of(record))));
    }
    distinct
}

/// The cell that shows `measure` for these records.
pub(super) fn compute<'a>(
    layout: &Layout,
    measure: &Measure,
    records: &[&'a Record],
) -> Result<Computed<'a>, TableError> {
    let mut counted = records.to_vec();
    counted.retain(|record| counts(measure, record));

    let digits = measure.digits(layout.spec.digits);
    let mut cases = Cases::new();
    let cell = match measure.aggregate {
        Some(aggregate) if aggregate.is_count() => Cell::rounded(counted.len() as f64, None),
        Some(aggregate) => {
            cases = covered_cases(layout, &counted, records);
            let numbers = numbers(&measure.field, &counted)?;
            aggregate.cell(numbers, digits)
        }
        None => {
            refuse_merge(layout, measure, records)?;
            match counted.first() {
                Some(record) => single(&measure.field, record, digits),
                None => Cell::default(),
            }
        }
    };
    Ok(Computed {
        cell: with_marks(cell, measure, records),
        cases,
    })
}

/// Which of these records the cell's aggregate takes. A count leaves nothing out: it tells how many
/// records qualify.
pub(super) fn coverage(measure: &Measure, records: &[&Record]) -> Coverage {
    let mut coverage = Coverage::default();
    if measure.aggregate.is_none() || measure.is_count() {
        return coverage;
    }
    for record in records {
        if counts(measure, record) {
            coverage.taken += 1;
        } else if measure.field.is_given() {
            coverage.leave_out(Cause::NoNumber, 1);
        } else {
            coverage.leave_out(Cause::of(record), 1);
        }
    }
    coverage
}

/// Whether the record has a part in the cell's value.
fn counts(measure: &Measure, record: &Record) -> bool {
    let field = &measure.field;
    if measure.aggregate == Some(Aggregate::Proved) {
        return record.is_proved_in_time();
    }
    if field.of(record).is_null() {
        return false;
    }
    // A failed task's figures stay out.
    !record.has_failed() || field.is_given() || field.is_among(&[Column::Status, Column::Failure])
}

fn numbers(field: &Field, records: &[&Record]) -> Result<Vec<f64>, TableError> {
    let mut numbers = Vec::with_capacity(records.len());
    for record in records {
        match field.of(record).number() {
            Some(number) => numbers.push(number),
            None => return Err(TableError::NotNumeric(field.name().into())),
        }
    }
    Ok(numbers)
}

/// Inputs, objectives and bounds are exact, so they keep all their digits unless the table asks.
fn single(field: &Field, record: &Record, digits: Option<u8>) -> Cell {
    let value = field.of(record);
    let is_exact = field.is_given() || field.is_among(&[Column::Objective, Column::Bound]);
    match value.number() {
        Some(number) if digits.is_some() || !is_exact => Cell::rounded(number, digits),
        _ => Cell::exact(value),
    }
}

/// Without an aggregate, several records may share a cell only for an input that they all have.
fn refuse_merge(layout: &Layout, measure: &Measure, records: &[&Record]) -> Result<(), TableError> {
    let field = &measure.field;
    if records.len() < 2 || (field.is_given() && !varies(field, records)) {
        return Ok(());
    }
    let axis = layout.axes.iter().find(|axis| varies(axis, records));
    Err(TableError::Merge {
        axis: axis.map_or("task", Field::name).into(),
        value: measure.label.clone(),
    })
}

fn varies(field: &Field, records: &[&Record]) -> bool {
    match records {
        [first, others @ ..] => others
            .iter()
            .any(|other| field.of(other) != field.of(first)),
        [] => false,
    }
}

fn covered_cases<'a>(layout: &Layout, counted: &[&'a Record], held: &[&Record]) -> Cases<'a> {
    let mut fields = Vec::new();
    for axis in &layout.axes {
        let names_case = match axis {
            Field::Param(_) => varies(axis, held),
            // With instances side by side, the columns are meant to differ in them.
            Field::Column(Column::Instance) => !layout.columns.contains(axis),
            _ => false,
        };
        if names_case {
            fields.push(axis);
        }
    }
    let mut cases = Cases::new();
    for record in counted {
        cases.insert(fields.iter().map(|field| field.of(record)).collect());
    }
    cases
}

/// Adds the trouble of the records. An empty cell always says why it is empty.
fn with_marks(mut cell: Cell, measure: &Measure, records: &[&Record]) -> Cell {
    if records.is_empty() {
        return missing();
    }
    if !measure.field.is_given() {
        for record in records {
            cell.marks.extend(status_mark(measure, record));
            if !record.checked {
                cell.marks.insert(Mark::Unchecked);
            }
        }
        let infeasible = Some(Status::Infeasible);
        if cell.text.is_empty() && records.iter().all(|record| record.status == infeasible) {
            cell.text = "infeasible".into();
        }
    }
    if cell.text.is_empty() && cell.marks.is_empty() {
        return missing();
    }
    cell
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
