//! One station of a draft, which all its partial lines fill block by block.

use std::collections::BTreeMap;

use linelab_core::set::Set;

use super::Draft;
use super::load::Load;
use super::outlook::Outlook;
use super::pool::{Pool, Sketch};
use crate::catalogue::effort::{Effort, Paused};
use crate::catalogue::partition::FINE;

/// The blocks that a sketch may try for the inclusions of one block. More find a way where the
/// inclusions are many and wide, and waste time where there is none.
const TRIES_PER_DEBT: usize = 100;
/// The candidates that are looked at in one step, and the steps of adding one to a sketch.
const CANDIDATES_PER_STEP: usize = 2;
const STEPS_PER_ADDITION: usize = 4;

/// A block, with the worth of its operations.
#[derive(Clone, Copy)]
struct Candidate {
    block: usize,
    worth: i64,
}

/// The sketches that end with a station.
pub(super) struct Filled<const W: usize> {
    /// The best of those that leave something to do.
    pub layer: Vec<Sketch<W>>,
    /// The cheapest that leaves nothing.
    pub finished: Option<Sketch<W>>,
}

pub(super) struct Filling<'a, const W: usize> {
    draft: &'a Draft<'a, W>,
    outlook: &'a Outlook<'a, W>,
    width: usize,
    /// By operation.
    worths: Vec<i64>,
    /// The blocks that some sketch might add, those that gain the most first.
    candidates: Vec<Candidate>,
    /// By the number of blocks on the station.
    pools: BTreeMap<usize, Pool<W>>,
    /// The steps that have not been charged yet.
    work: usize,
}

impl<'a, const W: usize> Filling<'a, W> {
    /// Prepares the station after a layer.
    pub(super) fn new(
        draft: &'a Draft<'a, W>,
        outlook: &'a Outlook<'a, W>,
        layer: &[Sketch<W>],
        width: usize,
    ) -> Self {
        let mut left = Set::EMPTY;
        for sketch in layer {
            left |= sketch.left;
        }
        let mut filling = Self {
            draft,
            outlook,
            width,
            worths: outlook.worths(left),
            candidates: Vec::new(),
            pools: BTreeMap::new(),
            work: draft.rules.usable.len(),
        };
        filling.choose_candidates(layer, left);
        let mut empty = Pool::new(width);
        for (parent, sketch) in layer.iter().enumerate() {
            let operations = sketch.left.members();
            empty.add(Sketch {
                worth: operations.map(|operation| filling.worths[operation]).sum(),
                parent,
                load: Load::default(),
                ..*sketch
            });
        }
        filling.pools.insert(0, empty);
        filling
    }

    /// Takes the blocks within `left` whose predecessors may be done in an earlier stage.
    fn choose_candidates(&mut self, layer: &[Sketch<W>], left: Set<W>) {
        let Draft { case, rules, .. } = *self.draft;
        let mut out_of_reach = left;
        for sketch in layer {
            out_of_reach = out_of_reach & sketch.left;
        }
        let mut blocks = Vec::new();
        for _ in 0..case.max_stages {
            let known = blocks.len();
            blocks.clone_from(&rules.usable);
            blocks.retain(|&block| {
                case.is_within(block, &left) && !rules.predecessors[block].meets(out_of_reach)
            });
            if blocks.len() == known {
                break;
            }
            out_of_reach = out_of_reach - rules.covered_by(&blocks);
        }
        self.candidates = blocks.iter().map(|&block| self.candidate(block)).collect();
        self.candidates
            .sort_by_key(|candidate| FINE * case.costs[candidate.block] - candidate.worth);
    }

    fn candidate(&self, block: usize) -> Candidate {
        let operations = self.draft.case.operations(block).iter();
        let worth = operations.map(|&operation| self.worths[operation]).sum();
        Candidate { block, worth }
    }

    /// Keeps only sketches whose tails fit the `later_stations`.
    pub(super) fn fill(
        mut self,
        later_stations: usize,
        effort: &mut Effort,
    ) -> Result<Filled<W>, Paused> {
        let mut layer = Pool::new(self.width);
        let mut finished: Option<Sketch<W>> = None;
        while let Some((blocks, pool)) = self.pools.pop_first() {
            for sketch in pool.into_best() {
                if sketch.left.is_empty() {
                    if finished.as_ref().is_none_or(|best| sketch.cost < best.cost) {
                        finished = Some(sketch);
                    }
                    continue;
                }
                if blocks < self.draft.case.max_blocks {
                    self.extend(&sketch);
                }
                effort.spend(1 + std::mem::take(&mut self.work))?;
                if blocks > 0
                    && sketch.score() < layer.too_high
                    && layer.lacks(&sketch)
                    && self.draft.rules.fewest_stations(sketch.left) <= later_stations
                {
                    layer.add(sketch);
                }
            }
        }
        Ok(Filled {
            layer: layer.into_best(),
            finished,
        })
    }

    /// Offers the pools the sketch with each further block that it can take.
    fn extend(&mut self, sketch: &Sketch<W>) {
        let Draft { case, rules, .. } = *self.draft;
        self.work += self.candidates.len() / CANDIDATES_PER_STEP;
        let next_pool = self.pools.get(&(sketch.load.blocks.len() + 1));
        let too_high = next_pool.map_or(i64::MAX, |pool| pool.too_high);
        for index in 0..self.candidates.len() {
            let candidate = self.candidates[index];
            let block = candidate.block;
            if !case.is_within(block, &sketch.left) || rules.predecessors[block].meets(sketch.left)
            {
                continue;
            }
            // A block with inclusions brings others with it, and joins a later pool.
            let change = FINE * case.costs[block] - candidate.worth;
            let least_score = sketch.score() + change - self.own_regret(block, &sketch.left);
            if least_score < too_high || !rules.tied[block].is_empty() {
                let mut tries = TRIES_PER_DEBT;
                self.add(sketch, candidate, Set::EMPTY, &mut tries);
            }
        }
    }

    /// The part of the regret of `left` that falls on the operations of a block.
    fn own_regret(&self, block: usize, left: &Set<W>) -> i64 {
        let operations = self.draft.case.operations(block).iter();
        let regrets = operations.filter_map(|&operation| self.outlook.regret_of(operation, left));
        regrets.sum()
    }

    /// Adds a block whose predecessors are done, and then blocks for all that is owed to the
    /// inclusions. So no sketch in a pool owes anything.
    fn add(&mut self, sketch: &Sketch<W>, candidate: Candidate, owed: Set<W>, tries: &mut usize) {
        let Draft {
            case,
            windows,
            rules,
        } = *self.draft;
        let block = candidate.block;
        self.work += STEPS_PER_ADDITION;
        let Some(load) = sketch.load.with(case, rules, block) else {
            return;
        };
        let child = Sketch {
            left: sketch.left - rules.operations[block],
            cost: sketch.cost + FINE * case.costs[block],
            worth: sketch.worth - candidate.worth,
            regret: sketch.regret - self.own_regret(block, &sketch.left),
            parent: sketch.parent,
            load,
        };
        let owed = (owed | rules.tied[block]) & child.left;
        let Some(owed_operation) = owed.first() else {
            self.offer(child);
            return;
        };
        let operation = self.ready_ancestor(owed_operation, &child.left);
        for &next in &windows.blocks_of[operation] {
            if *tries > 0
                && case.is_within(next, &child.left)
                && !rules.predecessors[next].meets(child.left)
            {
                *tries -= 1;
                self.add(&child, self.candidate(next), owed, tries);
            }
        }
    }

    /// The operation itself if its predecessors are done, and otherwise an ancestor whose are.
    fn ready_ancestor(&self, mut operation: usize, left: &Set<W>) -> usize {
        let predecessors = &self.draft.windows.graph.predecessors;
        while let Some(&before) = predecessors[operation].iter().find(|&&it| left.has(it)) {
            operation = before;
        }
        operation
    }

    /// Takes a sketch whose regret is too low if anything, since it overlooks the blocks that the
    /// last ones have ruled out.
    fn offer(&mut self, mut sketch: Sketch<W>) {
        let pool = self.pools.entry(sketch.load.blocks.len());
        let pool = pool.or_insert_with(|| Pool::new(self.width));
        if sketch.score() >= pool.too_high || !pool.lacks(&sketch) {
            return;
        }
        self.work += sketch.left.len();
        if let Some(regret) = self.outlook.regret(&sketch.left) {
            sketch.regret = regret;
            if sketch.score() < pool.too_high {
                pool.add(sketch);
            }
        }
    }
}
