//! The list of the pairs whose status or objective differs.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, BufRead, Write};
use std::rc::Rc;

use serde::{Deserialize, Serialize};
use serde_json::Value as Json;

use super::answers::{by_objective, by_status};
use super::pairs::Pair;
use super::verdicts::Verdict;
use crate::records::{Column, Place, Record};
use crate::spill::{self, Item, Sorter};
use crate::{Listing, StoreError};

const HEADINGS: [&str; 7] = [
    "instance",
    "method",
    "parameters",
    "status",
    "then",
    "objective",
    "then",
];

/// A row, while it waits for its turn. The first three fields decide that.
#[derive(PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
struct Change {
    verdict: Verdict,
    leader: Place,
    /// Pairs with one leader stay in the order in which they came.
    number: usize,
    instance: Rc<str>,
    second: Place,
    statuses: [String; 2],
    /// As JSON.
    objectives: [String; 2],
}

impl Item for Change {
    const IN_MEMORY: usize = if cfg!(test) { 5 } else { 20_000 };

    fn write(&self, out: &mut impl Write) -> io::Result<()> {
        spill::write_line(self, out)
    }

    fn read(input: &mut impl BufRead) -> io::Result<Self> {
        spill::read_line(input)
    }
}

impl Change {
    fn into_row(self, varying: &BTreeSet<String>) -> Result<Vec<Json>, StoreError> {
        let shows = |name: &str| !self.second.has_combination() || varying.contains(name);
        let mut row = vec![
            Json::from(&*self.instance),
            Json::from(self.second.method()),
            Json::from(self.second.settings_among(shows)),
        ];
        row.extend(self.statuses.map(Json::from));
        for objective in &self.objectives {
            row.push(serde_json::from_str(objective)?);
        }
        Ok(row)
    }
}

#[derive(Default)]
pub(super) struct Changes {
    sorter: Sorter<Change>,
    count: usize,
    /// For each combination on the second side, the first value of each parameter.
    first_values: BTreeMap<Rc<str>, BTreeMap<String, Json>>,
    /// The parameters that the name of a combination does not stand for.
    varying: BTreeSet<String>,
}

impl Changes {
    pub(super) fn add(&mut self, pair: &Pair) -> Result<(), StoreError> {
        self.note_parameters(pair.second);
        if !differs(pair) {
            return Ok(());
        }
        self.count += 1;
        let both = [pair.first, pair.second];
        self.sorter.push(Change {
            verdict: by_status(pair).min(by_objective(pair).unwrap_or(Verdict::Same)),
            leader: Place::of(pair.leader),
            number: self.count,
            instance: pair.second.instance.clone(),
            second: Place::of(pair.second),
            statuses: both.map(Record::status_in_words),
            objectives: both.map(|one| Column::Objective.of(one).to_json().to_string()),
        })
    }

    fn note_parameters(&mut self, record: &Record) {
        let Some(combination) = &record.combination else {
            return;
        };
        let first_values = self.first_values.entry(combination.clone()).or_default();
        for (name, value) in record.params.iter() {
            let first = first_values.entry(name.into());
            if first.or_insert_with(|| value.clone()) != value {
                self.varying.insert(name.into());
            }
        }
    }

    /// The worse ones first, and then in the order of the first side.
    pub(super) fn into_listing(self) -> Result<Listing, StoreError> {
        let mut listing = Listing::new(HEADINGS.map(String::from).into());
        for change in self.sorter.sorted()? {
            listing.push(&change?.into_row(&self.varying)?)?;
        }
        Ok(listing)
    }
}

fn differs(pair: &Pair) -> bool {
    pair.first.status != pair.second.status
        || pair.first.is_late() != pair.second.is_late()
        || by_objective(pair) != Some(Verdict::Same)
}
