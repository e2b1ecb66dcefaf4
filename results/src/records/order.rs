//! The order of a campaign's records, which decides that of series, lists and pairs.

use std::cmp::Ordering;
use std::rc::Rc;

use serde::{Deserialize, Serialize};

use super::datum::Datum;
use super::object::Object;
use super::record::Record;
use super::repeats;

/// Where a record stands in the canonical order: campaigns as they were asked for, experiments and
/// instances as the campaign file has them, then methods, combinations, parameters, seeds and
/// repeats in natural order. Task ids have no say, since they depend on what was run before.
#[derive(PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Place {
    campaign: usize,
    member: i64,
    method: Name,
    combination: Option<Name>,
    params: Rc<Object>,
    seed: Option<i64>,
    repeat: u32,
}

impl Place {
    pub(crate) fn of(record: &Record) -> Self {
        Self {
            campaign: record.campaign_index,
            member: record.member.0,
            method: Name(record.method.clone()),
            combination: record.combination.clone().map(Name),
            params: record.params.clone(),
            seed: record.seed,
            repeat: record.repeat,
        }
    }

    pub(crate) fn method(&self) -> &str {
        &self.method.0
    }

    pub(crate) fn has_combination(&self) -> bool {
        self.combination.is_some()
    }

    /// All that tells it from the other tasks of its method and instance.
    pub(crate) fn settings(&self) -> String {
        let settings = self.settings_among(|_| true);
        match self.repeat {
            1 => settings,
            repeat => format!("{settings} repeat={repeat}").trim_start().into(),
        }
    }

    /// Its combination in brackets, then some parameters and its seed as `name=value` pairs.
    pub(crate) fn settings_among(&self, shows: impl Fn(&str) -> bool) -> String {
        let mut words = Vec::new();
        if let Some(Name(combination)) = &self.combination {
            words.push(format!("[{combination}]"));
        }
        for (name, value) in self.params.data().filter(|(name, _)| shows(name)) {
            words.push(format!("{name}={value}"));
        }
        if let Some(seed) = self.seed {
            words.push(format!("seed={seed}"));
        }
        words.join(" ")
    }
}

/// A text in natural order.
#[derive(PartialEq, Eq, Serialize, Deserialize)]
struct Name(Rc<str>);

impl Ord for Name {
    fn cmp(&self, other: &Self) -> Ordering {
        Datum::Text(&self.0).cmp(&Datum::Text(&other.0))
    }
}

impl PartialOrd for Name {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// Puts records in their canonical order, and links their repeats, all of which must be there.
pub(crate) fn arrange(records: &mut [Record]) {
    records.sort_by_cached_key(Place::of);
    repeats::link(records);
}
