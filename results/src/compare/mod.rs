//! What changed between two sets of results: two databases, or two methods.

mod answers;
mod changes;
mod findings;
mod pairs;
mod sides;
mod times;
mod verdicts;
mod wilcoxon;

use changes::Changes;
use findings::Findings;
pub(crate) use pairs::{Matching, Pair, Pairing};
use sides::{Census, next_case, take_case};

use crate::records::{Medians, Order, Wanted};
use crate::spill::temporary_file_error;
use crate::table::{counted_notes, unfinished_rerun};
use crate::{Database, Grid, Listing, StoreError};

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

/// Pairs the results of equal cases, and compares their status, objective and time.
pub fn compare(first: &Side, second: &Side) -> Result<Comparison, StoreError> {
    let (mut comparison, mut changes) = compare_listed(first, second)?;
    comparison.changes = changes.read_all().map_err(temporary_file_error)?;
    Ok(comparison)
}

/// Like [`compare`], but the changes come as a listing, and the comparison's own are empty. It
/// holds one case in memory at a time, and three numbers for each pair.
pub fn compare_listed(first: &Side, second: &Side) -> Result<(Comparison, Listing), StoreError> {
    let _snapshots = [first.database.snapshot()?, second.database.snapshot()?];
    let first_names = first.campaigns()?;
    let second_names = second.campaigns()?;
    let first_campaigns = Vec::from_iter(first_names.iter().map(String::as_str));
    let second_campaigns = Vec::from_iter(second_names.iter().map(String::as_str));
    let wanted = Wanted::default().with_place();
    let selection = first.selection(&first_campaigns)?;
    let mut first_scan = first
        .database
        .scan(&selection, wanted.clone(), Order::Case)?;
    let selection = second.selection(&second_campaigns)?;
    let mut second_scan = second.database.scan(&selection, wanted, Order::Case)?;
    let matching = if first.method == second.method {
        Matching::SameSettings
    } else {
        Matching::SameCase
    };

    let mut first_cursor = first_scan.cursor()?;
    let mut second_cursor = second_scan.cursor()?;
    let mut tally = Tally::default();
    while let Some(case) = next_case(&mut first_cursor, &mut second_cursor)? {
        let first_records = take_case(&mut first_cursor, case)?;
        let second_records = take_case(&mut second_cursor, case)?;
        let pairing = Pairing::new(
            &tally.first.admit(&first_records),
            &tally.second.admit(&second_records),
            matching,
        );
        tally.findings.add(&pairing);
        for pair in &pairing.pairs {
            tally.changes.add(pair)?;
        }
    }
    tally.conclude()
}

/// What the cases so far have shown.
#[derive(Default)]
struct Tally {
    first: Census,
    second: Census,
    findings: Findings,
    changes: Changes,
}

impl Tally {
    fn conclude(mut self) -> Result<(Comparison, Listing), StoreError> {
        let first = &self.first;
        let second = &self.second;
        let times = self.findings.take_times();
        let mut summary = self.findings.summary(&times);
        summary.caveats.extend(counted_notes([
            (
                "Tasks left out, since they have not ended",
                first.not_ended + second.not_ended,
            ),
            (
                "Tasks that count once, by their median repeat",
                first.repeated + second.repeated,
            ),
            (Medians::DIFFERING, first.differing + second.differing),
        ]));
        summary.caveats.extend(first.pooled_combinations("first"));
        summary.caveats.extend(second.pooled_combinations("second"));
        let outdated = first.outdated + second.outdated;
        summary.caveats.extend(unfinished_rerun(outdated));
        let changes = self.changes.into_listing()?;
        let comparison = Comparison {
            pairs: self.findings.pairs,
            summary,
            changes: changes.frame(),
            regressions: self.findings.regressions(&times),
        };
        Ok((comparison, changes))
    }
}
