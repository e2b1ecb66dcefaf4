//! A few of a campaign's tasks, for a list that is read by the page.

use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;

use super::cursor::Order;
use super::datum::OwnedDatum;
use super::field::Field;
use super::filter::Filter;
use super::record::Record;
use super::selection::{Selection, Wanted};
use crate::{Database, MemberId, StoreError, TaskId};

/// Which tasks a page shows.
#[derive(Clone, Default)]
pub(crate) struct PageRequest {
    pub filter: Filter,
    /// Tasks that it does not tell apart, or all without it, go by their ids.
    pub sort: Option<Sort>,
    pub offset: usize,
    pub limit: usize,
}

/// Tasks without a value come last in both directions.
#[derive(Clone)]
pub(crate) struct Sort {
    pub field: Field,
    pub is_descending: bool,
}

pub(crate) struct Page {
    /// With all stored fields. The derived ones are there if the request names them.
    pub records: Vec<Record>,
    /// How many the filter keeps. `None` if more follow, which were not counted.
    pub total: Option<usize>,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum SortKey {
    Ascending(OwnedDatum),
    Descending(Reverse<OwnedDatum>),
    Missing,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    key: SortKey,
    task: TaskId,
    member: MemberId,
}

/// A record that may be on the page, with what cannot be read again by its id.
struct Candidate {
    rank: Rank,
    gap: Option<f64>,
    front_share: Option<f64>,
}

impl Candidate {
    fn new(record: &Record, sort: Option<&Sort>) -> Self {
        let key = match sort.map(|sort| (sort.field.of(record), sort.is_descending)) {
            Some((value, false)) if !value.is_null() => SortKey::Ascending(value.into()),
            Some((value, true)) if !value.is_null() => SortKey::Descending(Reverse(value.into())),
            _ => SortKey::Missing,
        };
        Self {
            rank: Rank {
                key,
                task: record.task,
                member: record.member,
            },
            gap: record.gap,
            front_share: record.front_share,
        }
    }
}

impl Ord for Candidate {
    fn cmp(&self, other: &Self) -> Ordering {
        self.rank.cmp(&other.rank)
    }
}

impl PartialOrd for Candidate {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Candidate {
    fn eq(&self, other: &Self) -> bool {
        self.rank == other.rank
    }
}

impl Eq for Candidate {}

/// The first records up to the page's end, among those seen so far.
struct Leaders<'a> {
    request: &'a PageRequest,
    candidates: BinaryHeap<Candidate>,
    seen: usize,
}

impl Leaders<'_> {
    fn offer(&mut self, record: &Record) {
        if !self.request.filter.keeps(record) {
            return;
        }
        self.seen += 1;
        let candidate = Candidate::new(record, self.request.sort.as_ref());
        if !self.is_full() {
            self.candidates.push(candidate);
        } else if let Some(mut last) = self.candidates.peek_mut()
            && candidate < *last
        {
            *last = candidate;
        }
    }

    /// Whether more were seen than fit up to the page's end.
    fn is_full(&self) -> bool {
        self.seen > self.request.offset.saturating_add(self.request.limit)
    }
}

impl Database {
    /// Without a sort or a derived field, it reads only as far as the page's end. Otherwise it
    /// scans the campaign once, and holds a key for each record up to there.
    pub(crate) fn page(&self, campaign: &str, request: &PageRequest) -> Result<Page, StoreError> {
        let _snapshot = self.snapshot()?;
        let campaigns = [campaign];
        let selection = Selection::of(&campaigns);
        let sorted_by = request.sort.as_ref().map(|sort| &sort.field);
        let wanted = Wanted::default().with(request.filter.fields().chain(sorted_by));
        let mut leaders = Leaders {
            request,
            candidates: BinaryHeap::new(),
            seen: 0,
        };
        let mut is_counted = true;
        if wanted.has_derived() {
            self.each_batch(&selection, wanted, |batch| {
                batch.iter().for_each(|record| leaders.offer(record));
                Ok(())
            })?;
        } else {
            let mut scan = self.scan(&selection, wanted, Order::Task)?;
            let mut cursor = scan.cursor()?;
            while is_counted && let Some(record) = cursor.next()? {
                leaders.offer(&record);
                let task_goes_on = cursor.peek()?.is_some_and(|next| next.task == record.task);
                is_counted = sorted_by.is_some() || task_goes_on || !leaders.is_full();
            }
        }

        let mut records = Vec::new();
        let candidates = leaders.candidates.into_sorted_vec();
        for candidate in candidates.iter().skip(request.offset) {
            let mut of_task = self.records_of_task(campaign, candidate.rank.task)?;
            of_task.retain(|record| record.member == candidate.rank.member);
            records.extend(of_task.pop().map(|record| Record {
                gap: candidate.gap,
                front_share: candidate.front_share,
                ..record
            }));
        }
        let total = is_counted.then_some(leaders.seen);
        Ok(Page { records, total })
    }

    /// A task with all stored fields, once for each experiment and set that holds it.
    pub(crate) fn records_of_task(
        &self,
        campaign: &str,
        task: TaskId,
    ) -> Result<Vec<Record>, StoreError> {
        let campaigns = [campaign];
        let selection = Selection {
            tasks: Some(task..=task),
            ..Selection::of(&campaigns)
        };
        self.scan(&selection, Wanted::all_stored(), Order::Task)?
            .collect()
    }
}
