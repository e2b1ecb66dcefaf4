//! Pivots of random databases, against a plain computation on all records in memory.

use std::collections::{BTreeMap, BTreeSet};

use linelab_core::Value;

use super::known::Known;
use super::layout::Layout;
use super::measure::Measure;
use super::neighbours::differs_from_neighbour;
use super::{Aggregate, TableSpec};
use crate::Grid;
use crate::grid::Mark;
use crate::records::fixture::{self, CAMPAIGN};
use crate::records::{Column, Datum, Field, Filter, Medians, Place, Record, Run};

const VALUES: &str = "count proved sum(seconds) median(objective) gap mean(front_share) max(late)";

fn specs() -> Vec<TableSpec> {
    let words = |text: &str| Vec::from_iter(text.split_whitespace().map(String::from));
    let spec = |rows, columns| TableSpec {
        rows: words(rows),
        columns: words(columns),
        values: words(VALUES),
        summary: words("mean"),
        ..TableSpec::default()
    };
    vec![
        spec("method", ""),
        spec("instance theta", "method"),
        spec("size seed", "depth"),
        spec("gap", "status"),
        TableSpec {
            values: words("count mean(theta) deviation(seconds)"),
            ..spec("instance", "method")
        },
        TableSpec {
            experiments: words("second"),
            filter: [("size".into(), vec![Value::guess("7")])].into(),
            ..spec("task.repeat", "instance")
        },
    ]
}

fn key<'a>(record: &'a Record, fields: &[Field]) -> Vec<Datum<'a>> {
    fields.iter().map(|field| field.of(record)).collect()
}

struct PlainCell<'a> {
    number: Option<f64>,
    cases: BTreeSet<Vec<Datum<'a>>>,
}

fn plain_cell<'a>(layout: &Layout, measure: &Measure, group: &[&'a Record]) -> PlainCell<'a> {
    let aggregate = measure.aggregate.unwrap();
    let mut held = if measure.takes_median_repeat() {
        Medians::of(group).records
    } else {
        group.to_vec()
    };
    // A shared result may have another share of the front in each experiment.
    let mut seen = BTreeSet::new();
    held.retain(|record| seen.insert((Run::of(record), measure.field.of(record))));
    let mut counted = held.clone();
    counted.retain(|record| match aggregate {
        Aggregate::Proved => record.is_proved_in_time(),
        Aggregate::Count => record.has_ended(),
        _ if measure.field.of(record).is_null() => false,
        _ => measure.field.is_given() || !record.has_failed(),
    });
    let mut axes = Vec::from(["beam", "depth", "theta"].map(|name| Field::Param(name.into())));
    axes.retain(|axis| held.iter().any(|one| axis.of(one) != axis.of(held[0])));
    let instance = Field::Column(Column::Instance);
    axes.extend(Some(instance).filter(|field| !layout.columns.contains(field)));
    let cases = counted.iter().map(|record| key(record, &axes));
    let values = counted
        .iter()
        .map(|record| measure.field.of(record).number());
    let number = aggregate.apply(values.map(Option::unwrap_or_default).collect());
    PlainCell {
        number: number.filter(|number| !group.is_empty() && !number.is_nan()),
        cases: cases.filter(|_| !aggregate.is_count()).collect(),
    }
}

/// Checks that a cell's filter, after its way through a URL, keeps just these records.
fn check_filter(grid: &Grid, row: usize, column: usize, all: &[Record], expected: &[&Record]) {
    let pairs = grid.filter_of(row, column).unwrap().to_pairs();
    let filter = Filter::from_pairs(&pairs).unwrap();
    let kept = all.iter().filter(|record| filter.keeps(record));
    let id = |record: &Record| (record.task, record.member);
    assert!(
        kept.map(id).eq(expected.iter().copied().map(id)),
        "{pairs:?}"
    );
}

fn check(grid: &Grid, spec: &TableSpec, all: &[Record]) {
    let mut records = Vec::from_iter(all);
    records.retain(|record| spec.shows_experiment(&record.experiment));
    let mut known = Known::default();
    records.iter().for_each(|record| known.add(record));
    let layout = Layout::new(spec, &known).unwrap();
    records.retain(|record| layout.filter.keeps(record));
    let rows = BTreeSet::from_iter(records.iter().map(|one| key(one, &layout.rows)));
    let mut columns: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for &record in &records {
        let column = columns.entry(key(record, &layout.columns));
        column.or_default().push(record);
    }
    assert_eq!(grid.body().len(), rows.len());

    let labels = layout.label_columns();
    for (row, row_key) in rows.iter().enumerate() {
        let mut covered = Vec::new();
        for of_column in columns.values() {
            let mut group = of_column.clone();
            group.retain(|record| key(record, &layout.rows) == *row_key);
            check_filter(grid, row, labels + covered.len(), all, &group);
            check_filter(grid, rows.len(), labels + covered.len(), all, of_column);
            for measure in &layout.measures {
                let column = covered.len();
                let plain = plain_cell(&layout, measure, &group);
                covered.push(Some(plain.cases).filter(|cases| !cases.is_empty()));
                let cell = &grid.rows[row][labels + column];
                assert_eq!(cell.number, plain.number, "{} {row_key:?}", measure.label);
                let differs = differs_from_neighbour(&covered, column, layout.measures.len());
                assert_eq!(cell.marks.contains(&Mark::OtherCases), differs, "{spec:?}");
            }
        }
    }
}

#[test]
fn streamed_pivots_agree_with_a_plain_computation() {
    for seed in 0..10 {
        let database = fixture::database(seed);
        let all = fixture::plain_records(&database);
        for spec in specs() {
            check(&database.table(CAMPAIGN, &spec).unwrap(), &spec, &all);
        }
    }
}

#[test]
fn a_cell_of_the_overview_leads_to_its_tasks() {
    let database = fixture::database(0);
    let all = fixture::plain_records(&database);
    let mut expected = Vec::from_iter(&all);
    expected.retain(|record| &*record.experiment == "first" && &*record.method == "b");
    check_filter(&database.overview(CAMPAIGN).unwrap(), 1, 2, &all, &expected);
}

#[test]
fn chosen_tasks_come_in_canonical_order() {
    let database = fixture::database(1);
    let chosen = database.choose_tasks(CAMPAIGN, &TableSpec::default());
    let all = fixture::plain_records(&database);
    assert!(all.is_sorted_by_key(Place::of));
    let tasks = chosen.unwrap().map(|one| one.unwrap().task);
    assert!(tasks.eq(all.iter().map(|record| record.task)));
}
