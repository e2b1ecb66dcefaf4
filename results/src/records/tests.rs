//! Streams and pages, against all records in memory.

use super::fixture::{self, CAMPAIGN};
use super::page::{PageRequest, Sort};
use super::{Field, Filter, Record, Selection, Wanted};
use crate::{MemberId, TaskId};

fn id(record: &Record) -> (TaskId, MemberId) {
    (record.task, record.member)
}

fn field(name: &str) -> Field {
    Field::with_full_name(name).unwrap()
}

#[test]
fn each_record_comes_once_with_its_derived_fields() {
    for seed in 0..6 {
        let database = fixture::database(seed);
        let facts = |one: &Record| (id(one), one.first_repeat, one.gap, one.front_share);
        let mut expected = fixture::plain_records(&database);
        expected.retain(|record| &*record.experiment == "second");
        expected.sort_by_key(id);
        let selection = Selection {
            experiments: &["second".into()],
            ..Selection::of(&[CAMPAIGN])
        };
        let wanted = Wanted::default().with(&[field("gap"), field("front_share")]);
        let mut found = Vec::new();
        let streamed = database.each_batch(&selection, wanted, |batch| {
            found.extend(batch.iter().map(facts));
            Ok(())
        });
        streamed.unwrap();
        found.sort_by_key(|&(id, ..)| id);
        assert_eq!(found, Vec::from_iter(expected.iter().map(facts)), "{seed}");
    }
}

#[test]
fn a_page_is_a_slice_of_the_sorted_list() {
    let database = fixture::database(1);
    let pairs = [("state", "ended"), ("method", "a"), ("method", "c")];
    let pairs = pairs.map(|(name, value)| (name.to_owned(), value.to_owned()));
    for name in [None, Some("objective"), Some("gap"), Some("instance")] {
        let mut all = fixture::plain_records(&database);
        all.retain(|record| record.has_ended() && &*record.method != "b");
        all.sort_by_key(id);
        let sorted_by = name.map(field);
        if let Some(field) = &sorted_by {
            all.sort_by(|a, b| field.of(b).cmp(&field.of(a)));
        }
        for offset in [0, 7, all.len() - 5, all.len() + 1] {
            let request = PageRequest {
                filter: Filter::from_pairs(&pairs).unwrap(),
                sort: sorted_by.clone().map(|field| Sort {
                    field,
                    is_descending: true,
                }),
                offset,
                limit: 5,
            };
            let page = database.page(CAMPAIGN, &request).unwrap();
            let expected = all.iter().skip(offset).take(5).map(id);
            assert!(
                page.records.iter().map(id).eq(expected),
                "{name:?} {offset}"
            );
            let is_counted = name.is_some() || offset + 5 >= all.len();
            assert_eq!(page.total, is_counted.then_some(all.len()));
        }
    }
}

#[test]
fn an_unknown_name_in_a_filter_is_refused() {
    let pairs = [("is.theta".into(), "1".into())];
    assert_eq!(Filter::from_pairs(&pairs), Err("is.theta"));
}
