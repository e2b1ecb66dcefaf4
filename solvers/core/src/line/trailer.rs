//! What follows the mark that ends an `.IN2` or `.alb` file.

use std::collections::HashMap;

use super::in2::{fields, is_terminator};
use super::instance::LineInstance;
use crate::graph::Graph;

/// A warning, if the lines after the end `mark` hold data and not only notes. Richer problems keep
/// their further data there.
///
/// Scholl's notes list arcs that he removed because others imply them. Such arcs change nothing, so
/// below a note they pass, and so does a lone number such as a year.
pub(super) fn data_after_end<'a>(
    lines: impl Iterator<Item = (usize, &'a str)>,
    instance: &LineInstance,
    mark: &str,
) -> Option<String> {
    let mut is_below_note = false;
    let mut lone_numbers = 0;
    let mut implied = None;
    for (line, text) in lines.filter(|(_, text)| !is_terminator(text)) {
        let words: Vec<_> = fields(text).collect();
        // A line such as `3 L` is data too, but `1993 Bartholdi` is a note.
        let is_short = |word: &&str| word.parse::<f64>().is_ok() || word.len() == 1;
        let starts_with_number = words
            .first()
            .is_some_and(|word| word.parse::<f64>().is_ok());
        if !starts_with_number || !words.iter().all(is_short) {
            is_below_note = true;
            continue;
        }
        let is_harmless = match words[..] {
            [_] => {
                lone_numbers += 1;
                lone_numbers == 1
            }
            [before, after] if is_below_note => implied
                .get_or_insert_with(|| ImpliedArcs::new(instance))
                .has(before, after),
            _ => false,
        };
        if !is_below_note || !is_harmless {
            return Some(format!(
                "line {line}: data follows `{mark}`, and is left out; it may be of a richer \
                 problem, such as incompatible operations or a second product"
            ));
        }
    }
    None
}

/// The arcs that an instance implies, but does not list.
struct ImpliedArcs<'a> {
    instance: &'a LineInstance,
    index: HashMap<&'a str, usize>,
    graph: Graph,
}

impl<'a> ImpliedArcs<'a> {
    fn new(instance: &'a LineInstance) -> Self {
        Self {
            instance,
            index: instance.index(),
            graph: instance.graph(),
        }
    }

    fn has(&self, before: &str, after: &str) -> bool {
        let (Some(&before), Some(&after)) = (self.index.get(before), self.index.get(after)) else {
            return false;
        };
        let is_listed = self
            .instance
            .precedence
            .binary_search(&[before, after])
            .is_ok();
        self.graph.precedes(before, after) && !is_listed
    }
}
