//! The *loads* that the next station may have: sets of blocks, arranged in stages.

use linelab_core::set::Set;

use super::bounds::Excess;
use super::case::Case;
use super::stations::Rules;

/// Looking at this many blocks counts as one step of effort.
const LOOKS_PER_STEP: usize = 3;

/// What the next station must keep to.
pub(super) struct Limits<const W: usize> {
    /// The operations that cannot wait for a later station.
    pub forced: Set<W>,
    /// The most excess that its blocks may have together.
    pub excess: Excess,
    /// The most blocks to place, over all loads.
    pub steps: usize,
}

pub(super) struct Load<'a, const W: usize> {
    /// The operations that it leaves for later stations.
    pub left: Set<W>,
    /// Stage by stage.
    pub blocks: &'a [usize],
    /// Where each stage starts in `blocks`.
    pub stage_starts: &'a [usize],
}

#[derive(PartialEq, Eq)]
pub(super) enum Listing {
    Complete,
    /// The steps ran out, so some loads may be missing.
    CutShort,
}

/// A load so far. Its last stage is *open* to more blocks.
#[derive(Clone, Copy)]
struct Partial<const W: usize> {
    left: Set<W>,
    /// What was left when the open stage began.
    left_at_open_stage: Set<W>,
    /// What was left when the stage before it began.
    left_at_previous_stage: Set<W>,
    /// What must still join the station: forced operations, and those that inclusions tie to it.
    owed: Set<W>,
    spare_excess: Excess,
    /// The time of all the stages before the open one.
    closed_time: i64,
    previous_stage_time: i64,
    open_stage_time: i64,
}

impl<const W: usize> Partial<W> {
    fn with_new_stage(&self) -> Self {
        Self {
            left_at_open_stage: self.left,
            left_at_previous_stage: self.left_at_open_stage,
            closed_time: self.closed_time + self.open_stage_time,
            previous_stage_time: self.open_stage_time,
            open_stage_time: 0,
            ..*self
        }
    }
}

type Listener<'a, const W: usize> = &'a mut dyn FnMut(Load<W>);

/// Lists loads, depth first.
pub(super) struct Loads<'a, const W: usize> {
    case: &'a Case,
    rules: &'a Rules<'a, W>,
    /// By block.
    excesses: Vec<Excess>,
    /// The blocks that the station might hold, the most promising first.
    candidates: Vec<usize>,
    /// The load so far, as in [`Load`].
    blocks: Vec<usize>,
    stage_starts: Vec<usize>,
    steps_left: usize,
    /// The blocks that it has looked at, and not yet counted as effort.
    looks: usize,
}

impl<'a, const W: usize> Loads<'a, W> {
    pub(super) fn new(case: &'a Case, rules: &'a Rules<'a, W>, excesses: Vec<Excess>) -> Self {
        Self {
            case,
            rules,
            excesses,
            candidates: Vec::new(),
            blocks: Vec::new(),
            stage_starts: vec![0],
            steps_left: 0,
            looks: 0,
        }
    }

    /// The effort since the last call.
    pub(super) fn take_steps(&mut self) -> usize {
        std::mem::take(&mut self.looks) / LOOKS_PER_STEP
    }

    /// Gives the listener the loads within `limits` of a station that finds `left` to do. Every set
    /// of blocks that can be such a load is given in at least one arrangement.
    pub(super) fn list(
        &mut self,
        left: Set<W>,
        limits: &Limits<W>,
        listener: Listener<W>,
    ) -> Listing {
        self.choose_candidates(left, limits);
        self.steps_left = limits.steps;
        let empty = Partial {
            left,
            left_at_open_stage: left,
            left_at_previous_stage: left,
            owed: limits.forced,
            spare_excess: limits.excess,
            closed_time: 0,
            previous_stage_time: 0,
            open_stage_time: 0,
        };
        self.extend(&empty, 0, listener);
        if self.steps_left > 0 {
            Listing::Complete
        } else {
            Listing::CutShort
        }
    }

    /// A block can be in a stage only if each predecessor is done, or is in a block that can be in
    /// the stage before. So after a round for each stage, no block of any load is missing.
    fn choose_candidates(&mut self, left: Set<W>, limits: &Limits<W>) {
        let rules = self.rules;
        let excesses = &self.excesses;
        let mut out_of_reach = left;
        for _ in 0..self.case.max_stages {
            self.candidates.clear();
            self.looks += rules.usable.len();
            for &block in &rules.usable {
                if rules.operations[block].is_within(left)
                    && !rules.predecessors[block].meets(out_of_reach)
                    && excesses[block].is_within(limits.excess)
                {
                    self.candidates.push(block);
                }
            }
            out_of_reach = left - rules.covered_by(&self.candidates);
        }
        self.candidates.sort_by_key(|&block| {
            let can_wait = !rules.operations[block].meets(limits.forced);
            (can_wait, excesses[block].rented)
        });
    }

    /// Adds to the open stage each candidate from `from` on, in turn. A stage takes its blocks in
    /// the candidates' order, so that it is built only once.
    fn extend(&mut self, partial: &Partial<W>, from: usize, listener: Listener<W>) {
        let is_last_stage = self.stage_starts.len() == self.case.max_stages;
        // No later stage can make up for what the last one's remaining candidates do not cover.
        let mut is_hopeless = is_last_stage && !self.can_cover(partial.owed, from);
        for index in from..self.candidates.len() {
            if self.steps_left == 0 || is_hopeless {
                return;
            }
            let block = self.candidates[index];
            self.looks += 1;
            if self.may_add(partial, block) {
                self.steps_left -= 1;
                self.blocks.push(block);
                self.visit(&self.after_adding(partial, block), index + 1, listener);
                self.blocks.pop();
            }
            if is_last_stage && self.rules.operations[block].meets(partial.owed) {
                is_hopeless = !self.can_cover(partial.owed, index + 1);
            }
        }
    }

    /// Lists the load so far and all that continue it, where the open stage may take the candidates
    /// from `from` on.
    #[inline]
    fn visit(&mut self, partial: &Partial<W>, from: usize, listener: Listener<W>) {
        if partial.owed.is_empty() {
            listener(Load {
                left: partial.left,
                blocks: &self.blocks,
                stage_starts: &self.stage_starts,
            });
        }
        if self.blocks.len() == self.case.max_blocks {
            return;
        }
        self.extend(partial, from, listener);
        if self.stage_starts.len() < self.case.max_stages {
            self.stage_starts.push(self.blocks.len());
            self.extend(&partial.with_new_stage(), 0, listener);
            self.stage_starts.pop();
        }
    }

    /// Whether the candidates from `from` on have all of `owed` between them.
    #[inline]
    fn can_cover(&self, owed: Set<W>, from: usize) -> bool {
        owed.is_empty() || owed.is_within(self.rules.covered_by(&self.candidates[from..]))
    }

    #[inline]
    fn may_add(&self, partial: &Partial<W>, block: usize) -> bool {
        let rules = self.rules;
        self.excesses[block].is_within(partial.spare_excess)
            && rules.operations[block].is_within(partial.left)
            && !rules.predecessors[block].meets(partial.left_at_open_stage)
            && (self.case).fits_cycle(partial.closed_time + self.case.times[block])
            && !self.belongs_earlier(partial, block)
            && rules.may_share_station(block, &self.blocks)
            && rules.may_share_stage(block, self.open_stage())
    }

    #[inline]
    fn open_stage(&self) -> &[usize] {
        &self.blocks[self.stage_starts[self.stage_starts.len() - 1]..]
    }

    /// The left-shift dominance rule: a block that the previous stage could take at no cost in time
    /// belongs there.
    ///
    /// Moving it there keeps the station's blocks, and with them its cost and what it leaves. Its
    /// predecessors are earlier still, its successors are later still, and no stage gets longer. A
    /// stage that is left empty is dropped. Blocks only move towards the first stage, so such moves
    /// end, in an arrangement of the same blocks that this rule allows.
    #[inline]
    fn belongs_earlier(&self, partial: &Partial<W>, block: usize) -> bool {
        let [.., previous, open] = self.stage_starts[..] else {
            return false;
        };
        let rules = self.rules;
        !rules.predecessors[block].meets(partial.left_at_previous_stage)
            && self.case.binding_time(block) <= partial.previous_stage_time
            && rules.may_share_stage(block, &self.blocks[previous..open])
    }

    #[inline]
    fn after_adding(&self, partial: &Partial<W>, block: usize) -> Partial<W> {
        let left = partial.left - self.rules.operations[block];
        Partial {
            left,
            owed: (partial.owed | self.rules.tied[block]) & left,
            spare_excess: partial.spare_excess - self.excesses[block],
            open_stage_time: partial.open_stage_time.max(self.case.binding_time(block)),
            ..*partial
        }
    }
}
