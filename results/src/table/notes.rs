//! Notes on a whole table or plot.

use std::collections::BTreeSet;

/// A note if timings come from more than one CPU model. The models may repeat.
pub(crate) fn mixed_processors<'a>(models: impl Iterator<Item = &'a str>) -> Option<String> {
    let mut distinct = BTreeSet::new();
    distinct.extend(models);
    if distinct.len() < 2 {
        return None;
    }
    let list = Vec::from_iter(distinct).join("; ");
    Some(format!(
        "These timings come from different CPU models: {list}."
    ))
}

/// A note if there are results that an unfinished rerun is to replace.
pub(crate) fn unfinished_rerun(outdated: usize) -> Vec<String> {
    let what = "Results from before an unfinished --rerun, which are still to be solved again";
    counted_notes([(what, outdated)])
}

/// A note for each of these things that occurs, with how often it does.
pub(crate) fn counted_notes<const N: usize>(counts: [(&str, usize); N]) -> Vec<String> {
    let mut notes = Vec::new();
    for (what, count) in counts {
        if count > 0 {
            notes.push(format!("{what}: {count}."));
        }
    }
    notes
}
