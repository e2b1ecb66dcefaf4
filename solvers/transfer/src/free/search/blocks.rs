//! Lists the undominated blocks of one family.
//!
//! # Maximal blocks
//!
//! This is Jackson's maximum load rule, for blocks. Say that an operation *fits* the next block if
//! the block with it is still in the family, breaks no rule, costs no more, and ties nothing else
//! to the station. Take a completion that has such an operation in a later block, and move it into
//! the next one. Drop the block that it leaves if that is empty, and likewise the station.
//!
//! Precedence still holds, since the operation's ancestors are in the next block or before it, and
//! its descendants have not moved. The open station keeps the cycle time, by the choice of the
//! family, and no other block grows. So the line is feasible and costs no more, unless:
//!
//! 1. The operation comes from a later station, and an exclusion keeps it from something in a later
//!    block of the open station.
//! 2. The block that it leaves reuses its head, and needs it for that: because heads must stay
//!    intact, or because it is the only operation that the block keeps of that head.
//! 3. It is a filler: it was alone on its station, and the line is to have that station. See
//!    `max_fillers` in `families.rs`.
//!
//! So a block is listed only if each operation that it *omits*, although it fits, may have one of
//! these three reasons. A rule on machines adds no fourth: the move changes no block's head or
//! station, and a line that loses a block still keeps the rule.
//!
//! # Heads first
//!
//! Say that operations may be added to a head for nothing, and that a new block has an operation
//! of a head that is still unused. Let that block reuse the head, and make the later block that
//! reused it, if any, a new one. The line costs no more. So such a new block is not listed.
//! This holds only if heads may go anywhere: either change could break a rule on machines.
//!
//! # Both together
//!
//! Among the cheapest completions, take one whose next block is largest, and reuses a head if any
//! of those does. Either exchange would contradict that choice, so its next block is listed.

use linelab_core::set::Set;

use super::model::Model;
use super::state::State;
use crate::free::case::Reuse;

/// The work that a child counts for, where a step of the listing counts for one. It stands for the
/// time that the child's bound takes.
const WORK_PER_CHILD: u64 = 8;

/// What a listing may spend. Tight limits make a quick heuristic; a proof must not run into them.
#[derive(Clone, Copy)]
pub(super) struct Limits {
    /// How often an operation may be put in a block, for each family, beyond once for each of its
    /// operations.
    pub steps: u64,
    /// The operations that one block may omit although they fit.
    pub omissions: usize,
}

/// What a listing spent, and which limits cut it short.
#[derive(Clone, Copy, Default)]
pub(super) struct Effort {
    pub work: u64,
    pub lacked_steps: bool,
    pub lacked_omissions: bool,
}

/// What is decided about a block before its operations.
#[derive(Clone, Copy)]
pub(super) struct Role {
    /// The head that it reuses.
    pub head: Option<usize>,
    /// Whether it is its station's last.
    pub closes_station: bool,
}

/// Blocks that differ only in their operations.
#[derive(Clone, Copy)]
pub(super) struct Family<const W: usize> {
    pub role: Role,
    /// The operations of the head, or all for a new block. A block must have one of them.
    pub own: Set<W>,
    /// The operations that a block may have. They include their unplaced ancestors.
    pub allowed: Set<W>,
    /// The operations that a block must have.
    pub forced: Set<W>,
    /// The operations that add nothing to a block's cost.
    pub free: Set<W>,
    /// The operations that take the family's time, or all if any time will do. A block must have
    /// one of them.
    pub longest: Set<W>,
    /// The most operations that a block may omit as fillers.
    pub max_fillers: usize,
}

/// A block, and the state that it leads to.
pub(super) struct Child<const W: usize> {
    pub state: State<W>,
    /// The cost of the block alone.
    pub cost: i64,
    pub head: Option<usize>,
}

/// Tells `listener` of each undominated block of a family, and adds what that took to `effort`.
pub(super) fn list<const W: usize>(
    model: &Model<W>,
    state: &State<W>,
    family: Family<W>,
    limits: Limits,
    effort: &mut Effort,
    listener: &mut impl FnMut(Child<W>),
) {
    let empty = Draft {
        block: Set::EMPTY,
        blocked: Set::EMPTY,
        station: state.station,
        banned: state.banned,
        doubtful: Set::EMPTY,
        reserved_heads: Set::EMPTY,
        fillers: 0,
        omissions: 0,
    };
    let mut lister = Lister {
        model,
        state,
        family,
        steps_left: limits.steps + family.allowed.len() as u64,
        max_omissions: limits.omissions,
        effort,
        listener,
    };
    lister.extend(empty, family.allowed);
}

/// A block for which some operations are decided.
#[derive(Clone, Copy)]
struct Draft<const W: usize> {
    block: Set<W>,
    /// What conflicts with the block.
    blocked: Set<W>,
    /// What the station holds or owes, with this block.
    station: Set<W>,
    /// What conflicts with that.
    banned: Set<W>,
    /// Left out while they fitted. They need a reason only if they still fit the finished block.
    doubtful: Set<W>,
    /// Heads for whose sake an operation is omitted.
    reserved_heads: Set<W>,
    /// The operations omitted as fillers.
    fillers: usize,
    /// The operations omitted for any reason.
    omissions: usize,
}

/// A depth-first search that takes each operation into the block, and then leaves it out.
struct Lister<'a, const W: usize, Listener> {
    model: &'a Model<W>,
    state: &'a State<W>,
    family: Family<W>,
    steps_left: u64,
    max_omissions: usize,
    effort: &'a mut Effort,
    listener: &'a mut Listener,
}

impl<const W: usize, Listener: FnMut(Child<W>)> Lister<'_, W, Listener> {
    /// Lists the blocks that add some `undecided` operations to a draft. The ancestors of those are
    /// all placed, in the draft, or undecided too and so decided first.
    fn extend(&mut self, mut draft: Draft<W>, mut undecided: Set<W>) {
        let model = self.model;
        self.effort.work += 1;
        while let Some(operation) = undecided.first() {
            if self.steps_left == 0 {
                self.effort.lacked_steps = true;
                return;
            }
            undecided = undecided.without(operation);
            let larger = self.join(&draft, operation);
            if let Some(larger) = larger {
                self.steps_left -= 1;
                self.extend(larger, undecided);
            }

            // From here on the operation stays out, and so do its descendants.
            let left_out = model.descendants[operation].with(operation);
            if left_out.meets(self.family.forced) {
                return;
            }
            undecided = undecided - model.descendants[operation];
            let fits = larger.is_some() && self.joins_for_nothing(&draft, operation);
            if !fits {
                continue;
            }
            if self.may_cease_to_fit(&draft, operation, undecided) {
                draft.doubtful = draft.doubtful.with(operation);
            } else if !self.try_to_omit(&mut draft, operation) {
                return;
            }
        }
        self.finish(draft);
    }

    /// The draft with one more operation, or `None` if that breaks an exclusion.
    #[inline]
    fn join(&self, draft: &Draft<W>, operation: usize) -> Option<Draft<W>> {
        let model = self.model;
        // What the operation needs and no earlier station has, this station must hold.
        let gained = (model.needs[operation] & self.state.left) - draft.station;
        if draft.blocked.has(operation) || gained.meets(draft.banned) {
            return None;
        }
        let block = draft.block.with(operation);
        let station = draft.station | gained;
        let mut banned = draft.banned;
        for member in gained.members() {
            banned |= model.stations.conflicts[member];
        }
        if model.blocks.is_broken_by(block, Set::EMPTY.with(operation))
            || model.stations.is_broken_by(station, gained)
            || banned.meets(gained)
        {
            return None;
        }
        Some(Draft {
            block,
            blocked: draft.blocked | model.blocks.conflicts[operation],
            station,
            banned,
            ..*draft
        })
    }

    /// Whether the operation adds no cost to the block, and brings no other to the station.
    #[inline]
    fn joins_for_nothing(&self, draft: &Draft<W>, operation: usize) -> bool {
        self.family.free.has(operation) && (self.model.loose | draft.station).has(operation)
    }

    /// Whether taking some undecided operations could keep out one that fits the draft so far.
    #[inline]
    fn may_cease_to_fit(&self, draft: &Draft<W>, operation: usize, undecided: Set<W>) -> bool {
        let model = self.model;
        let in_wide_exclusion = model.blocks.in_wide | model.stations.in_wide;
        // Conflicts over a station are conflicts over a block too. So the last case is only for an
        // operation with inclusions, which brings its whole group to the station.
        in_wide_exclusion.has(operation)
            || model.blocks.conflicts[operation].meets(undecided - draft.blocked)
            || (!undecided.is_within(model.loose)
                && !model.stations.conflicts[operation].is_empty())
    }

    /// Books a reason to omit an operation that fits. Returns false if it can have none, or if the
    /// limit on omissions is passed.
    ///
    /// The reasons are tried from the most plentiful to the scarcest. If a filler takes its head's
    /// one reservation, the operation that the head truly needs takes the filler's place instead,
    /// so no block is lost by this order.
    fn try_to_omit(&mut self, draft: &mut Draft<W>, operation: usize) -> bool {
        if !self.may_clash_later_on_station(draft, operation) {
            if let Some(head) = self.head_that_may_need(draft, operation) {
                draft.reserved_heads = draft.reserved_heads.with(head);
            } else if draft.fillers < self.family.max_fillers {
                draft.fillers += 1;
            } else {
                return false;
            }
        }
        draft.omissions += 1;
        if draft.omissions > self.max_omissions {
            self.effort.lacked_omissions = true;
            return false;
        }
        true
    }

    /// The first reason to omit an operation.
    #[inline]
    fn may_clash_later_on_station(&self, draft: &Draft<W>, operation: usize) -> bool {
        if self.family.role.closes_station || draft.station.has(operation) {
            return false;
        }
        let model = self.model;
        // If the operation is on a later station, so are its descendants.
        let may_follow =
            self.state.left - draft.banned - draft.block - model.descendants[operation];
        model.stations.in_wide.has(operation)
            || model.stations.conflicts[operation].meets(may_follow)
    }

    /// The second reason to omit an operation. A head that need not stay intact needs only one.
    #[inline]
    fn head_that_may_need(&self, draft: &Draft<W>, operation: usize) -> Option<usize> {
        let head = self.model.head_of[operation]?;
        let is_for_later = self.state.heads.has(head) && self.family.role.head != Some(head);
        let needs_more = self.model.reuse == Some(Reuse::Intact) || !draft.reserved_heads.has(head);
        (is_for_later && needs_more).then_some(head)
    }

    /// Lists a draft whose operations are all decided, if it is of the family and not dominated.
    fn finish(&mut self, mut draft: Draft<W>) {
        if !self.is_of_family(&draft) || self.should_reuse_a_head(draft.block) {
            return;
        }
        for operation in draft.doubtful.members() {
            let still_fits = self.join(&draft, operation).is_some();
            if still_fits && !self.try_to_omit(&mut draft, operation) {
                return;
            }
        }
        self.effort.work += WORK_PER_CHILD;
        let mut state = self.state_after(&draft);
        if let Some(rule) = &self.model.machine_rule {
            rule.mount(self.family.role, &mut state);
        }
        let child = Child {
            state,
            cost: self.cost_of(draft.block),
            head: self.family.role.head,
        };
        (self.listener)(child);
    }

    #[inline]
    fn is_of_family(&self, draft: &Draft<W>) -> bool {
        let left = self.state.left - draft.block;
        let suits_role = if self.family.role.closes_station {
            // The station owes nothing.
            !draft.station.meets(left)
        } else {
            // Something is left for the station's next block.
            !left.is_within(draft.banned)
        };
        suits_role && draft.block.meets(self.family.longest) && draft.block.meets(self.family.own)
    }

    /// The rule "heads first".
    #[inline]
    fn should_reuse_a_head(&self, block: Set<W>) -> bool {
        let model = self.model;
        self.family.role.head.is_none()
            && model.machine_rule.is_none()
            && model.may_add_to_heads()
            && model.costs.added_operation == 0
            && block.meets(model.operations_of(self.state.heads))
    }

    #[inline]
    fn cost_of(&self, block: Set<W>) -> i64 {
        let costs = &self.model.costs;
        if self.family.role.head.is_none() {
            return costs.new_block;
        }
        let added = (block - self.family.own).len();
        costs.reused_block + costs.added_operation * added as i64
    }

    #[inline]
    fn state_after(&self, draft: &Draft<W>) -> State<W> {
        let model = self.model;
        let state = self.state;
        let left = state.left - draft.block;
        let heads = (state.heads.members())
            .filter(|&head| self.stays_usable(head, left))
            .collect();
        if self.family.role.closes_station {
            return State {
                left,
                station: Set::EMPTY,
                banned: Set::EMPTY,
                heads,
                room: model.room,
                slots: model.slots as u16,
                closed_stations: state.closed_stations + 1,
                blocks: state.blocks + 1,
                mounting: state.mounting,
            };
        }
        let slots = state.slots - 1;
        let room = state.room - model.longest(draft.block);
        // The station's later blocks cannot use more. Time beyond it would only tell apart states
        // that have the same completions.
        let usable_room = i64::from(slots) * model.longest(left);
        State {
            left,
            station: draft.station & (left | model.stations.in_wide),
            banned: draft.banned & left,
            heads,
            room: room.min(usable_room),
            slots,
            closed_stations: state.closed_stations,
            blocks: state.blocks + 1,
            mounting: state.mounting,
        }
    }

    /// Whether a head can still be reused after this block, when only `left` is left.
    #[inline]
    fn stays_usable(&self, head: usize, left: Set<W>) -> bool {
        let operations = self.model.heads[head];
        if self.model.reuse == Some(Reuse::Intact) {
            operations.is_within(left)
        } else {
            self.family.role.head != Some(head) && operations.meets(left)
        }
    }
}
