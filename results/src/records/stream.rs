//! A campaign's records, a few at a time.

use rusqlite::Transaction;

use super::cursor::{Cursor, Order};
use super::derived::Rivals;
use super::field::{Column, Field};
use super::order::arrange;
use super::record::Record;
use super::selection::{Selection, Wanted};
use crate::{Database, Digest, StoreError};

/// A case with more records comes in several batches. More take more memory, and less often need a
/// second scan for the derived fields.
const BATCH_RECORDS: usize = if cfg!(test) { 7 } else { 10_000 };

/// Which records go into one batch.
#[derive(Clone, Copy)]
struct Batching {
    order: Order,
    /// The size from which a batch ends as soon as it may.
    enough: usize,
}

impl Batching {
    fn admits(self, batch: &[Record], next: &Record) -> bool {
        let Some(last) = batch.last() else {
            return true;
        };
        let has_room = batch.len() < self.enough;
        let may_be_repeat = || next.seed == last.seed && next.params == last.params;
        match self.order {
            _ if next.task == last.task => true,
            Order::Task => false,
            Order::Case => next.case == last.case && has_room,
            Order::CaseAndSettings => next.case == last.case && (has_room || may_be_repeat()),
        }
    }
}

impl Database {
    /// Makes all reads see one moment until the result is dropped, unless they already do.
    pub(crate) fn snapshot(&self) -> Result<Option<Transaction<'_>>, StoreError> {
        if self.connection.is_autocommit() {
            Ok(Some(self.connection.unchecked_transaction()?))
        } else {
            Ok(None)
        }
    }

    /// Visits all records, in small batches that come in no useful order.
    ///
    /// A batch has all records of its tasks and of their repeats, so `Medians` and `distinct_runs`
    /// give for it what they would for the whole campaign. Those records are in canonical order.
    pub(crate) fn each_batch(
        &self,
        selection: &Selection,
        wanted: Wanted,
        visit: impl FnMut(&[Record]) -> Result<(), StoreError>,
    ) -> Result<(), StoreError> {
        let _snapshot = self.snapshot()?;
        let (order, wanted) = if self.has_repeats(selection)? {
            (Order::CaseAndSettings, wanted.with_place())
        } else if wanted.has_derived() {
            (Order::Case, wanted.with_case())
        } else {
            (Order::Task, wanted)
        };
        let enough = BATCH_RECORDS;
        self.stream(selection, wanted, Batching { order, enough }, visit)
    }

    fn stream(
        &self,
        selection: &Selection,
        wanted: Wanted,
        batching: Batching,
        mut visit: impl FnMut(&[Record]) -> Result<(), StoreError>,
    ) -> Result<(), StoreError> {
        let mut scanned = selection.clone();
        if wanted.has(Column::Gap) {
            // The best value of a case may come from any experiment.
            scanned.experiments = &[];
        }
        let mut derived = Wanted::default().with_case();
        if wanted.has(Column::FrontShare) {
            derived = derived.with([&Field::Column(Column::FrontShare)]);
        }
        let mut second_scan = self.scan(&scanned, derived, Order::Case)?;
        let mut second_cursor = second_scan.cursor()?;
        let has_derived = wanted.has_derived();
        let mut scan = self.scan(&scanned, wanted, batching.order)?;
        let mut cursor = scan.cursor()?;

        let mut batch = Vec::new();
        let mut rivals_of_large_case = None;
        loop {
            batch.clear();
            while let Some(record) = cursor.next_if(|next| batching.admits(&batch, next))? {
                batch.push(record);
            }
            let Some(case) = batch.first().map(|record| record.case) else {
                return Ok(());
            };
            if has_derived {
                let case_goes_on = cursor.peek()?.is_some_and(|next| next.case == case);
                let rivals = match rivals_of_large_case.take() {
                    Some(rivals) => rivals,
                    None if case_goes_on => read_rivals(&mut second_cursor, case)?,
                    None => Rivals::among(&batch),
                };
                batch.iter_mut().for_each(|record| rivals.measure(record));
                rivals_of_large_case = case_goes_on.then_some(rivals);
                batch.retain(|record| selection.has_experiment(&record.experiment));
            }
            if !batch.is_empty() {
                arrange(&mut batch);
                visit(&batch)?;
            }
        }
    }
}

/// Moves a cursor that goes by case past this one.
fn read_rivals(cursor: &mut Cursor, case: Digest) -> Result<Rivals, StoreError> {
    let mut rivals = Rivals::default();
    while let Some(record) = cursor.next_if(|next| next.case <= case)? {
        if record.case == case {
            rivals.add(&record);
        }
    }
    Ok(rivals)
}
