//! Splits the blocks that may come next into families, which `blocks.rs` lists one by one.
//!
//! The blocks of a family reuse the same head or none, and all close their station or all leave it
//! open. Where it matters they also take the same time. So within a family, one more operation in
//! a block takes nothing from the rest of the station, and only maximal blocks need be listed.

use linelab_core::set::Set;

use super::blocks::{self, Child, Effort, Family, Limits, Role};
use super::bounds::Need;
use super::model::Model;
use super::state::State;
use crate::free::case::Reuse;

/// Tells `listener` of the children of a state. `allowance` is the most that the stations and the
/// blocks to come may cost.
///
/// If some completion stays within the allowance, then a cheapest one starts with a child that is
/// listed, unless the returned effort says that `limits` cut the listing short.
pub(super) fn list_children<const W: usize>(
    model: &Model<W>,
    state: &State<W>,
    allowance: i64,
    limits: Limits,
    listener: &mut impl FnMut(Child<W>),
) -> Effort {
    let families = Families::new(model, state, allowance);
    let mut effort = Effort::default();
    let useful_heads = (model.next_heads(state).members())
        .filter(|&head| model.heads[head].meets(families.candidates))
        .map(Some);
    let no_head = model.next_may_be_new(state).then_some(None);
    for head in useful_heads.chain(no_head) {
        for closes_station in [true, false] {
            let role = Role {
                head,
                closes_station,
            };
            families.visit(role, |family| {
                blocks::list(model, state, family, limits, &mut effort, listener);
            });
        }
    }
    effort
}

/// What the families after one state have in common.
struct Families<'a, const W: usize> {
    model: &'a Model<W>,
    state: &'a State<W>,
    allowance: i64,
    /// The operations that can be in the next block.
    candidates: Set<W>,
    /// Their different times, in rising order.
    times: Vec<i64>,
    /// Whether the open station has time for any blocks at all, in all the slots that it has left.
    has_ample_time: bool,
    max_fillers: usize,
}

impl<'a, const W: usize> Families<'a, W> {
    fn new(model: &'a Model<W>, state: &'a State<W>, allowance: i64) -> Self {
        let fitting = (state.left - state.banned)
            .members()
            .filter(|&operation| model.times[operation] <= state.room)
            .collect();
        let candidates = reachable(model, state, fitting);
        let mut times: Vec<i64> = (candidates.members())
            .map(|operation| model.times[operation])
            .collect();
        times.sort_unstable();
        times.dedup();
        Self {
            model,
            state,
            allowance,
            candidates,
            times,
            has_ample_time: i64::from(state.slots) * model.longest(state.left) <= state.room,
            max_fillers: max_fillers(model, state, allowance),
        }
    }

    /// Calls `visitor` with each family of this role that may have a block.
    fn visit(&self, role: Role, mut visitor: impl FnMut(Family<W>)) {
        let model = self.model;
        let Some(whole) = self.family_of_any_time(role) else {
            return;
        };
        // A block's time matters only if it may leave too little for the station's later blocks.
        if role.closes_station || self.has_ample_time {
            if let Some(family) = self.restricted(&whole, whole.allowed, model.all) {
                visitor(family);
            }
            return;
        }
        for &time in &self.times {
            let mut no_longer = Set::EMPTY;
            let mut as_long = Set::EMPTY;
            for operation in whole.allowed.members() {
                if model.times[operation] <= time {
                    no_longer = no_longer.with(operation);
                }
                if model.times[operation] == time {
                    as_long = as_long.with(operation);
                }
            }
            if let Some(family) = self.restricted(&whole, no_longer, as_long) {
                visitor(family);
            }
        }
    }

    /// All blocks of a role, or `None` if the role is impossible or costs too much.
    fn family_of_any_time(&self, role: Role) -> Option<Family<W>> {
        let model = self.model;
        let state = self.state;
        if !role.closes_station && state.slots <= 1 {
            return None;
        }
        let mut forced = self.unable_to_wait(role);
        if role.closes_station {
            forced |= state.owed();
        } else if forced == state.left {
            // Nothing would be left for the station's next block.
            return None;
        }
        let own = role.head.map_or(model.all, |head| model.heads[head]);
        if role.head.is_some() && model.reuse == Some(Reuse::Intact) {
            forced |= own;
        }
        let allowed = if model.may_add_to_heads() {
            self.candidates
        } else {
            self.candidates & own
        };
        let free = if model.costs.added_operation == 0 {
            model.all
        } else {
            own
        };
        Some(Family {
            role,
            own,
            allowed,
            forced,
            free,
            longest: model.all,
            max_fillers: self.max_fillers,
        })
    }

    /// The blocks of a family that have only `allowed` operations, and one of `longest`. `None` if
    /// there plainly are none.
    #[inline]
    fn restricted(&self, whole: &Family<W>, allowed: Set<W>, longest: Set<W>) -> Option<Family<W>> {
        let allowed = reachable(self.model, self.state, allowed);
        // A block needs all the forced operations, one of `longest`, and one of its head's own.
        if !whole.forced.is_within(allowed) || !allowed.meets(longest) || !allowed.meets(whole.own)
        {
            return None;
        }
        Some(Family {
            allowed,
            longest,
            ..*whole
        })
    }

    /// Operations that must be in a block of this role, for the line to stay within the allowance.
    ///
    /// If an operation waits for a later block, then its whole tails of blocks and of stations come
    /// after this block. That gives a lower bound on the cost, which may be too high.
    fn unable_to_wait(&self, role: Role) -> Set<W> {
        let model = self.model;
        let mut closed_stations = usize::from(self.state.closed_stations);
        if role.closes_station {
            closed_stations += 1;
        }
        let mut heads = self.state.heads.len();
        let mut allowance = self.allowance;
        if role.head.is_some() {
            heads -= 1;
            allowance -= model.costs.reused_block;
        } else {
            allowance -= model.costs.new_block;
        }

        let mut unable = Set::EMPTY;
        let mut too_costly = None;
        for operation in self.state.left.members() {
            let need = Need {
                blocks: model.blocks.tails[operation],
                new_blocks: 0,
                stations: model.stations.tails[operation],
            };
            if too_costly != Some(need) {
                let cost = model.least_cost(closed_stations, heads, need);
                if cost.is_some_and(|cost| cost <= allowance) {
                    // Later operations mostly have shorter tails. To miss one only prunes less.
                    break;
                }
                too_costly = Some(need);
            }
            unable = unable.with(operation);
        }
        unable
    }
}

/// The members of `set` that can be in one block with all their unplaced ancestors, as precedence
/// demands of the next block. Ancestors have lower numbers, so one sweep finds them all.
fn reachable<const W: usize>(model: &Model<W>, state: &State<W>, set: Set<W>) -> Set<W> {
    let mut reached = Set::EMPTY;
    for operation in set.members() {
        let waits_for = model.ancestors[operation] & state.left;
        if waits_for.is_within(reached) && !waits_for.meets(model.blocks.conflicts[operation]) {
            reached = reached.with(operation);
        }
    }
    reached
}

/// The most *fillers* that a completion needs: operations that would fit the next block, but are
/// alone in a new block on a later station, to bring the line nearer to the wanted stations.
///
/// Moving a filler into the next block saves a new block and loses a station. That raises the cost
/// only if a station weighs more than a new block, and the line has no more stations than wanted.
/// It has then at most `wanted_stations - closed_stations - 1` after the open one. And the move
/// gives a feasible line with fewer stations than wanted, which `min_stations` may rule out.
/// Lastly, each filler's block is paid from the allowance, and where stations are wanted, no cost
/// is negative.
fn max_fillers<const W: usize>(model: &Model<W>, state: &State<W>, allowance: i64) -> usize {
    let costs = &model.costs;
    if costs.station <= costs.new_block || model.min_stations >= costs.wanted_stations {
        return 0;
    }
    let up_to_open = usize::from(state.closed_stations) + 1;
    let later_stations = costs.wanted_stations.saturating_sub(up_to_open);
    if costs.new_block == 0 {
        return later_stations;
    }
    let affordable_blocks = allowance.max(0) / costs.new_block;
    later_stations.min(affordable_blocks as usize)
}
