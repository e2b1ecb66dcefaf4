//! The search for a cheaper line, in one number of stations after the other.

use std::cmp::Reverse;

use super::formula::{Formula, Outline};
use super::target::Target;
use crate::free::case::Case;
use crate::free::search::heads::PricedLine;
use crate::free::search::model::Model;
use crate::free::search::nogoods::{Effort, Paused, Prover};

/// The steps that each prover has to learn about a number of stations, before its formula is
/// written. More may give the formula better nogoods, and delay it.
const LEARNING_STEPS: u64 = 4_000_000;

/// What the search draws on.
pub(in crate::free::search) struct Sources<'a, const W: usize> {
    pub case: &'a Case,
    /// The forward model.
    pub model: &'a Model<W>,
    pub forward_prover: &'a mut Prover<W>,
    pub backward_prover: &'a mut Prover<W>,
}

pub(in crate::free::search) enum Answer {
    Line(PricedLine),
    /// No line costs less than the limit.
    NoLine,
    /// A formula is too large to be written, so this search can tell no more.
    TooLarge,
}

pub(in crate::free::search) struct PlaceSearch {
    /// The numbers of stations that may still have a cheaper line, the least costly last.
    open: Vec<usize>,
    /// For the last of `open`.
    formula: Option<Formula>,
    bytes: usize,
}

impl PlaceSearch {
    /// `None` unless heads take other operations for nothing, and reusing one saves something.
    /// `bytes` is the memory that it may take.
    pub(in crate::free::search) fn new<const W: usize>(
        model: &Model<W>,
        bytes: usize,
    ) -> Option<Self> {
        if !model.adds_to_heads_freely() || model.costs.reused_block >= model.costs.new_block {
            return None;
        }
        let mut open: Vec<usize> = (1..=model.max_stations).collect();
        open.sort_by_key(|&stations| Reverse(model.costs.of_stations(stations)));
        Some(Self {
            open,
            formula: None,
            bytes,
        })
    }

    /// A line that costs less than `limit`, which must not rise from one call to the next.
    pub(in crate::free::search) fn find_line<const W: usize>(
        &mut self,
        sources: &mut Sources<W>,
        limit: i64,
        effort: &mut Effort,
    ) -> Result<Answer, Paused> {
        while let Some(&stations) = self.open.last() {
            if let Some(target) = Target::new(sources.model, stations, limit) {
                match self.ask(sources, stations, target, effort)? {
                    Answer::NoLine => {}
                    answer => return Ok(answer),
                }
            }
            self.open.pop();
            self.formula = None;
        }
        Ok(Answer::NoLine)
    }

    /// The answer for the lines of exactly so many stations.
    fn ask<const W: usize>(
        &mut self,
        sources: &mut Sources<W>,
        stations: usize,
        target: Target,
        effort: &mut Effort,
    ) -> Result<Answer, Paused> {
        if self.formula.is_none() {
            effort.spend(1)?;
            if sources.refute(stations, target.most_blocks(), effort) {
                return Ok(Answer::NoLine);
            }
            let outline = Outline {
                instance: &sources.case.instance,
                model: sources.model,
                stations,
                forward_lessons: sources.forward_prover.lessons(),
                backward_lessons: sources.backward_prover.lessons(),
            };
            self.formula = Formula::new(&outline, target.clone(), self.bytes);
        }
        let Some(formula) = &mut self.formula else {
            return Ok(Answer::TooLarge);
        };
        let line = formula.find_line(sources.case, sources.model, target, effort)?;
        Ok(line.map_or(Answer::NoLine, Answer::Line))
    }
}

impl<const W: usize> Sources<'_, W> {
    /// Whether a prover shows that no line is within both counts. If there is one, each goes on to
    /// the fewest blocks: the nogoods that prove that number say where a line must spend them.
    fn refute(&mut self, stations: usize, mut most_blocks: usize, effort: &mut Effort) -> bool {
        for prover in [&mut self.forward_prover, &mut self.backward_prover] {
            let fewest = effort.aside(LEARNING_STEPS, |effort| {
                prover.fewest_blocks(stations, most_blocks, effort)
            });
            match fewest {
                Ok(None) => return true,
                Ok(Some(fewest)) => most_blocks = fewest,
                Err(Paused) => {}
            }
        }
        false
    }
}
