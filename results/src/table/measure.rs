//! What the cells of a pivot show.

use super::aggregate::Aggregate;
use super::error::{BadName, TableError};
use super::known::Known;
use crate::records::{Column, Field};

/// One of a table's `values`, such as `objective`, `count` or `sgm(seconds, 10)`.
#[derive(Clone, Debug)]
pub(super) struct Measure {
    /// As the user wrote it.
    pub label: String,
    pub field: Field,
    /// `None` where each cell holds one result.
    pub aggregate: Option<Aggregate>,
    /// Whether its cells are whole numbers by their nature, and so take no digits after the point.
    pub is_whole: bool,
}

impl Measure {
    pub(super) fn parse(label: &str, known: &Known) -> Result<Self, TableError> {
        Self::resolve(label, known).map_err(|cause| cause.within(label))
    }

    fn resolve(label: &str, known: &Known) -> Result<Self, BadName> {
        let call = label
            .strip_suffix(')')
            .and_then(|rest| rest.split_once('('));
        let (aggregate, field) = match (label, call) {
            ("count", _) => (Some(Aggregate::Count), Field::Column(Column::Status)),
            ("proved", _) => (Some(Aggregate::Proved), Field::Column(Column::Status)),
            ("gap", _) => (Some(Aggregate::Mean), Field::Column(Column::Gap)),
            (_, Some((function, arguments))) => {
                let (aggregate, field) = parse_call(function, arguments)?;
                (Some(aggregate), known.field(field.trim())?)
            }
            (_, None) => (None, known.field(label.trim())?),
        };
        Ok(Self {
            label: label.into(),
            field,
            aggregate,
            is_whole: aggregate.is_some_and(Aggregate::is_count),
        })
    }

    /// Finds out whether the field is a count, such as `points`: one that all records store
    /// as an integer. Objectives are never taken for counts, since they may be costs.
    pub(super) fn detect_whole_numbers(&mut self, has_floats: bool) {
        let objectives = [
            Column::Objective,
            Column::Bound,
            Column::Reference,
            Column::BestKnown,
        ];
        if self.is_whole || self.field.is_among(&objectives) {
            return;
        }
        self.is_whole = self.aggregate.is_none_or(Aggregate::keeps_whole_numbers) && !has_floats;
    }

    /// The digits after the point that its cells get in a table that asks for `wanted`.
    pub(super) fn digits(&self, wanted: Option<u8>) -> Option<u8> {
        if self.is_whole { None } else { wanted }
    }

    /// Whether a task's median repeat stands for all of them. What adds up would otherwise grow
    /// with their number, while the other aggregates are what repeats are made for.
    pub(super) fn takes_median_repeat(&self) -> bool {
        match self.aggregate {
            None => true,
            Some(_) if self.field.is_among(&[Column::Repeat]) => false,
            Some(aggregate) => aggregate.is_count() || aggregate == Aggregate::Sum,
        }
    }

    /// Whether it is made of the values of several results, as a mean, a sum or a least value is.
    pub(super) fn is_average(&self) -> bool {
        self.aggregate.is_some() && !self.is_count()
    }

    /// Whether it counts results, whatever their values.
    pub(super) fn is_count(&self) -> bool {
        self.aggregate.is_some_and(Aggregate::is_count)
    }
}

/// The aggregate, and the name of the field that it takes.
fn parse_call<'a>(function: &str, arguments: &'a str) -> Result<(Aggregate, &'a str), BadName> {
    let aggregate = Aggregate::named(function.trim())?;
    match (aggregate, arguments.split_once(',')) {
        (Aggregate::ShiftedGeometricMean { .. }, Some((field, shift))) => {
            let shift = parse_shift(shift)?;
            Ok((Aggregate::ShiftedGeometricMean { shift }, field))
        }
        _ => Ok((aggregate, arguments)),
    }
}

fn parse_shift(text: &str) -> Result<f64, BadName> {
    match text.trim().parse() {
        Ok(shift) if (0.0..f64::MAX).contains(&shift) => Ok(shift),
        _ => Err(BadName("the shift must be a number, 0 or more".into())),
    }
}
