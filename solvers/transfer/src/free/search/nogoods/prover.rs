//! Finds a line within an allowance, or learns the nogood that says that there is none.

use linelab_core::generator::Rng;
use linelab_core::set::Set;
use rand::SeedableRng;

use super::allowance::{Allowance, Prices, UNLIMITED};
use super::effort::{Effort, Paused};
use super::next_station::{Load, Question, StationSearch, Verdict};
use super::part::Part;
use super::store::{Lessons, Nogood, Store};
use crate::free::case::Costs;
use crate::free::line::Layout;

/// Making a smaller part looks at each pair of its operations, and this many count as one step.
const PAIRS_PER_STEP: usize = 8;

pub(in crate::free) struct Prover<const W: usize> {
    stations: StationSearch<W>,
    store: Store<W>,
}

impl<const W: usize> Prover<W> {
    /// `bytes` is the memory that it may take.
    pub(in crate::free) fn new(part: Part<W>, costs: &Costs, bytes: usize) -> Self {
        let prices = Prices {
            station: costs.station,
            block: costs.new_block,
        };
        Self {
            stations: StationSearch::new(part, prices, bytes),
            store: Store::default(),
        }
    }

    pub(in crate::free) fn part(&self) -> &Part<W> {
        &self.stations.part
    }

    pub(in crate::free) fn lessons(&self) -> Lessons {
        self.store.lessons(self.part())
    }

    /// Starts from what an earlier search has learned.
    pub(in crate::free) fn recall(&mut self, lessons: &Lessons) {
        self.store = Store::from_lessons(self.part(), lessons);
    }

    /// A line within one of the allowances, in the part's direction. `None` proves there is none.
    pub(in crate::free) fn find_line(
        &mut self,
        allowances: &[Allowance],
        effort: &mut Effort,
    ) -> Result<Option<Layout>, Paused> {
        let Some(loads) = self.complete(self.part().all, allowances, effort)? else {
            return Ok(None);
        };
        let StationSearch { part, splitter, .. } = &mut self.stations;
        let mut layout = Layout::new();
        for load in loads {
            let blocks = splitter.blocks(part, load.operations, load.blocks, effort)?;
            layout.push(
                blocks
                    .into_iter()
                    .map(|block| part.indices(block))
                    .collect(),
            );
        }
        Ok(Some(layout))
    }

    /// Like [`Self::find_line`], but with stations that are filled at random.
    pub(in crate::free) fn find_random_line(
        &mut self,
        allowances: &[Allowance],
        rng: &mut Rng,
        effort: &mut Effort,
    ) -> Result<Option<Layout>, Paused> {
        self.stations.dice = Some(Rng::from_rng(rng));
        let line = self.find_line(allowances, effort);
        self.stations.dice = None;
        line
    }

    /// Whether stations within one of the allowances can hold a rest.
    pub(in crate::free) fn can_hold(
        &mut self,
        rest: Set<W>,
        allowances: &[Allowance],
        effort: &mut Effort,
    ) -> Result<bool, Paused> {
        Ok(self.complete(rest, allowances, effort)?.is_some())
    }

    /// The fewest blocks in a line of up to so many stations, or `None` if that is above `most`.
    pub(in crate::free) fn fewest_blocks(
        &mut self,
        stations: usize,
        most: usize,
        effort: &mut Effort,
    ) -> Result<Option<usize>, Paused> {
        let mut allowance = Allowance {
            cost: UNLIMITED,
            stations: stations as i64,
            blocks: most as i64,
        };
        let mut fewest = None;
        while let Some(loads) = self.dive(self.part().all, allowance, effort)? {
            let blocks: usize = loads.iter().map(|load| load.blocks).sum();
            fewest = Some(blocks);
            allowance.blocks = blocks as i64 - 1;
        }
        Ok(fewest)
    }

    /// Drops operations from the part for good, if what remains fits none of the allowances either.
    /// Says whether it did.
    pub(super) fn try_to_drop(
        &mut self,
        dropped: Set<W>,
        allowances: &[Allowance],
        effort: &mut Effort,
    ) -> Result<bool, Paused> {
        let kept = self.part().all - dropped;
        if kept.is_empty() {
            return Ok(false);
        }
        effort.spend(kept.len() * kept.len() / PAIRS_PER_STEP)?;
        let smaller = self.part().keeping(kept);
        let whole = std::mem::replace(&mut self.stations.part, smaller);
        let set_aside = self.store.take_those_with(&whole, dropped);
        let fits = self.can_hold(kept, allowances, effort);
        if !matches!(fits, Ok(false)) {
            // What was learned about the smaller part holds for the whole one too.
            self.stations.part = whole;
            self.store.put_back(set_aside);
        }
        Ok(!fits?)
    }

    fn complete(
        &mut self,
        rest: Set<W>,
        allowances: &[Allowance],
        effort: &mut Effort,
    ) -> Result<Option<Vec<Load<W>>>, Paused> {
        for &allowance in allowances {
            if let Some(loads) = self.dive(rest, allowance, effort)? {
                return Ok(Some(loads));
            }
        }
        Ok(None)
    }

    /// Adds stations while the nogoods allow one. At a dead end it learns a nogood, which rules out
    /// the last station, and takes that station back.
    fn dive(
        &mut self,
        mut rest: Set<W>,
        whole: Allowance,
        effort: &mut Effort,
    ) -> Result<Option<Vec<Load<W>>>, Paused> {
        let mut loads: Vec<Load<W>> = Vec::new();
        while !rest.is_empty() {
            let allowance = loads.last().map_or(whole, |load| load.remains);
            if let Some(load) = self.next_station(rest, allowance, effort)? {
                rest = rest - load.operations;
                loads.push(load);
            } else if let Some(last) = loads.pop() {
                rest |= last.operations;
            } else {
                return Ok(None);
            }
        }
        Ok(Some(loads))
    }

    /// After `None`, the store has a nogood that rules out the rest within the allowance.
    fn next_station(
        &mut self,
        rest: Set<W>,
        allowance: Allowance,
        effort: &mut Effort,
    ) -> Result<Option<Load<W>>, Paused> {
        let prices = self.stations.prices;
        let slots = self.part().slots;
        let allowance = allowance.without_idle_limits(prices, slots);
        let least_remains = allowance.least_after_station(slots, prices);
        let nogoods = self.store.ruling_out(rest, &least_remains, effort)?;
        if (nogoods.iter()).any(|nogood| nogood.allowance.covers(&allowance)) {
            return Ok(None);
        }
        let question = Question {
            rest,
            allowance,
            nogoods: &nogoods,
        };
        match self.stations.find(&question, effort)? {
            Verdict::Station(load) => Ok(Some(self.stations.fill(&question, load, effort)?)),
            Verdict::None { because_of } => {
                let rest = self.generalise(question, because_of, effort)?;
                let leaders = self.part().leaders(rest);
                let nogood = Nogood { leaders, allowance };
                self.store.add(&self.stations.part, nogood);
                Ok(None)
            }
        }
    }

    /// Drops operations from a rest that has no first station, for as long as it still has none.
    /// The smaller the rest, the more states its nogood rules out.
    fn generalise(
        &mut self,
        mut question: Question<W>,
        mut needed: Set<W>,
        effort: &mut Effort,
    ) -> Result<Set<W>, Paused> {
        let mut kept = Set::EMPTY;
        while let Some(operation) = (question.rest - kept).first() {
            // What remains must be a rest again.
            let dropped = self.part().needs[operation] & question.rest;
            let smaller = Question {
                rest: question.rest - dropped,
                ..question
            };
            if !dropped.meets(needed) {
                question = smaller;
                continue;
            }
            if !smaller.rest.is_empty()
                && let Verdict::None { because_of } = self.stations.find(&smaller, effort)?
            {
                question = smaller;
                needed = because_of;
            } else {
                kept |= self.part().needed_by[operation];
            }
        }
        Ok(question.rest)
    }
}
