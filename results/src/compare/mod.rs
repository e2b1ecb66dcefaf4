//! What changed between two sets of results: two databases, or two methods.

mod answers;
mod findings;
mod pairs;
mod times;
mod verdicts;
mod wilcoxon;

use std::collections::BTreeSet;

use findings::Findings;
pub(crate) use pairs::{Matching, Pair, Pairing};

use crate::records::{Medians, Record};
use crate::table::counted_notes;
use crate::{Database, Grid, StoreError};

/// The results on one side of a comparison.
pub struct Side<'a> {
    /// The two sides may share it.
    pub database: &'a Database,
    /// `None` means all campaigns.
    pub campaign: Option<&'a str>,
    /// A method, or else a combination. `None` means all methods, each against itself on the
    /// other side.
    pub method: Option<&'a str>,
}

/// How the second side does against the first.
pub struct Comparison {
    /// How many results have a counterpart on the other side.
    pub pairs: usize,
    /// How many pairs are better, worse or the same in status, objective and time.
    pub summary: Grid,
    /// Each pair whose status or objective differs, the worse ones first.
    pub changes: Grid,
    /// In words. Empty if the second side is nowhere worse.
    pub regressions: Vec<String>,
}

impl Side<'_> {
    fn records(&self) -> Result<Vec<Record>, StoreError> {
        let mut records = Vec::new();
        for campaign in self.database.campaigns()? {
            if self.campaign.is_none_or(|wanted| wanted == campaign) {
                records.extend(self.database.records(&campaign)?);
            }
        }
        if let Some(name) = self.method {
            if records.iter().any(|record| &*record.method == name) {
                records.retain(|record| &*record.method == name);
            } else {
                records.retain(|record| record.combination.as_deref() == Some(name));
            }
        }
        Ok(records)
    }
}

/// Pairs the results of equal cases, and compares their status, objective and time.
pub fn compare(first: &Side, second: &Side) -> Result<Comparison, StoreError> {
    let first_records = first.records()?;
    let second_records = second.records()?;
    let matching = if first.method == second.method {
        Matching::SameSettings
    } else {
        Matching::SameCase
    };
    let first_medians = Medians::of(&Vec::from_iter(&first_records));
    let second_medians = Medians::of(&Vec::from_iter(&second_records));
    let pairing = Pairing::new(&ended(&first_medians), &ended(&second_medians), matching);
    let findings = Findings::new(&pairing);
    let mut summary = findings.summary();
    let all_records = first_records.iter().chain(&second_records);
    let not_ended = all_records.filter(|record| !record.has_ended()).count();
    summary.caveats.extend(counted_notes([
        ("Tasks left out, since they have not ended", not_ended),
        (
            "Tasks that count once, by their median repeat",
            first_medians.repeated + second_medians.repeated,
        ),
        (
            Medians::DIFFERING,
            first_medians.differing + second_medians.differing,
        ),
    ]));
    summary
        .caveats
        .extend(pooled_combinations("first", &first_records));
    summary
        .caveats
        .extend(pooled_combinations("second", &second_records));
    Ok(Comparison {
        pairs: pairing.pairs.len(),
        summary,
        changes: answers::changes(&pairing.pairs),
        regressions: findings.regressions(),
    })
}

fn ended<'a>(medians: &Medians<'a>) -> Vec<&'a Record> {
    let records = medians.records.iter().copied();
    records.filter(|record| record.has_ended()).collect()
}

/// A note if one side holds several combinations.
fn pooled_combinations(side: &str, records: &[Record]) -> Option<String> {
    let names = records.iter().filter_map(|one| one.combination.as_deref());
    let count = BTreeSet::from_iter(names).len();
    (count > 1).then(|| {
        format!("The {side} side pools {count} combinations; --methods takes the name of one.")
    })
}
