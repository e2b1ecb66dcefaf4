//! The order of a campaign's records, which decides that of series, lists and pairs.

use std::cmp::Ordering;

use super::datum::Datum;
use super::field::Column;
use super::record::Record;

/// Experiments and instances as the campaign file has them, then methods, combinations,
/// parameters, seeds and repeats in natural order. Task ids have no say, since they depend on
/// what was run before.
pub(super) fn canonical(a: &Record, b: &Record) -> Ordering {
    a.member
        .cmp(&b.member)
        .then_with(|| Datum::Text(&a.method).cmp(&Datum::Text(&b.method)))
        .then_with(|| Column::Combination.of(a).cmp(&Column::Combination.of(b)))
        .then_with(|| parameters(a).cmp(parameters(b)))
        .then_with(|| a.seed.cmp(&b.seed))
        .then_with(|| a.repeat.cmp(&b.repeat))
}

/// Names and values. They are stored in the order of their names.
fn parameters(record: &Record) -> impl Iterator<Item = (&String, Datum<'_>)> {
    record
        .params
        .iter()
        .map(|(name, value)| (name, value.into()))
}
