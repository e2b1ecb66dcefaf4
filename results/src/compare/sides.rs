//! The results on one side of a comparison, a case at a time.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::Side;
use crate::records::{Arm, Cursor, Medians, Record, Selection, arrange, distinct_runs};
use crate::{Digest, StoreError};

impl Side<'_> {
    pub(super) fn campaigns(&self) -> Result<Vec<String>, StoreError> {
        let mut campaigns = self.database.campaigns()?;
        campaigns.retain(|name| self.campaign.is_none_or(|wanted| wanted == name));
        Ok(campaigns)
    }

    pub(super) fn selection<'a>(
        &'a self,
        campaigns: &'a [&'a str],
    ) -> Result<Selection<'a>, StoreError> {
        let mut selection = Selection::of(campaigns);
        if let Some(name) = self.method {
            selection.arm = Some(Arm::Method(name));
            if !self.database.has_any(&selection)? {
                selection.arm = Some(Arm::Combination(name));
            }
        }
        Ok(selection)
    }
}

/// The least case that either cursor has left.
pub(super) fn next_case(
    first: &mut Cursor,
    second: &mut Cursor,
) -> Result<Option<Digest>, StoreError> {
    let heads = first.peek()?.into_iter().chain(second.peek()?);
    Ok(heads.map(|record| record.case).min())
}

/// The records of a case in canonical order, if the cursor stands at it.
pub(super) fn take_case(cursor: &mut Cursor, case: Digest) -> Result<Vec<Record>, StoreError> {
    let mut records = Vec::new();
    while let Some(record) = cursor.next_if(|next| next.case == case)? {
        records.push(record);
    }
    arrange(&mut records);
    Ok(records)
}

/// What one side holds, whether it has pairs or not.
#[derive(Default)]
pub(super) struct Census {
    pub not_ended: usize,
    pub repeated: usize,
    pub differing: usize,
    pub outdated: usize,
    combinations: BTreeSet<Rc<str>>,
}

impl Census {
    /// Counts the records of a case, and returns those that may pair.
    pub(super) fn admit<'a>(&mut self, records: &'a [Record]) -> Vec<&'a Record> {
        let mut outdated = Vec::new();
        for record in records {
            self.not_ended += usize::from(!record.has_ended());
            self.combinations.extend(record.combination.clone());
            if record.is_outdated() {
                outdated.push(record);
            }
        }
        self.outdated += distinct_runs(&outdated).len();
        let mut medians = Medians::of(&Vec::from_iter(records));
        self.repeated += medians.repeated;
        self.differing += medians.differing;
        medians.records.retain(|record| record.has_ended());
        medians.records
    }

    /// A note if the side holds several combinations.
    pub(super) fn pooled_combinations(&self, side: &str) -> Option<String> {
        let count = self.combinations.len();
        (count > 1).then(|| {
            format!("The {side} side pools {count} combinations; --methods takes the name of one.")
        })
    }
}
