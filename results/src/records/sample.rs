//! As many whole cases as there is room for.

use super::cursor::Order;
use super::order::arrange;
use super::record::Record;
use super::selection::{Selection, Wanted};
use crate::{Database, StoreError};

pub(crate) struct Sample {
    /// In canonical order, and without derived fields.
    pub records: Vec<Record>,
    /// Whether no record of the selection is missing.
    pub is_all: bool,
}

impl Database {
    /// At most `limit` records. They are those of the cases with the least hashes, which is a fair
    /// choice, and the same each time. If not even one case fits, they are its first seeds.
    pub(crate) fn sample(
        &self,
        selection: &Selection,
        wanted: Wanted,
        limit: usize,
    ) -> Result<Sample, StoreError> {
        let order = Order::CaseAndSettings;
        let scan = self.scan_up_to(selection, wanted.with_place(), order, Some(limit + 1))?;
        let mut records = scan.collect()?;
        let is_all = records.len() <= limit;
        if !is_all {
            records.truncate(last_boundary(&records));
        }
        arrange(&mut records);
        Ok(Sample { records, is_all })
    }
}

/// Where the last case starts, or else the last seed, or else the last setting.
fn last_boundary(records: &[Record]) -> usize {
    let after_last = |differ: fn(&Record, &Record) -> bool| {
        let mut pairs = records.windows(2);
        let last = pairs.rposition(|pair| differ(&pair[0], &pair[1]));
        last.map(|index| index + 1)
    };
    after_last(|a, b| a.case != b.case)
        .or_else(|| after_last(|a, b| a.seed != b.seed))
        .or_else(|| after_last(|a, b| a.params != b.params))
        .unwrap_or(records.len() - 1)
}
