//! A case as one direction of the search sees it.
//!
//! Reversing the order of a line's blocks gives a line for the reversed precedence, with the same
//! loads and the same cost. So the search may as well build a line from its end, which is often
//! much easier. Words such as "ancestor" and "later" are meant in the direction of the search.

use std::cmp::Reverse;

use linelab_core::bits::{self, Matrix};
use linelab_core::graph::{Graph, ranks};
use linelab_core::line::StationGroups;
use linelab_core::set::Set;

use super::mounting::MachineRule;
use super::separation::{Separation, union};
use crate::free::case::{Case, Costs, Reuse};

/// In an operation's hardness, a conflict over a station counts as this many more over a block.
/// A higher weight makes the beam place operations that open stations earlier.
const STATION_CONFLICT_WEIGHT: usize = 2;
/// In an operation's hardness, its time counts as this share of a station more than it is. A higher
/// share makes conflicts matter more, and times less.
const BASE_TIME_SHARE: f32 = 0.5;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Direction {
    Forward,
    Backward,
}

/// Operations are renumbered, in an order that precedence allows, so that those with the longest
/// way to go come first. `W` is the number of 64-bit words in a set of operations.
#[derive(Clone)]
pub(super) struct Model<const W: usize> {
    pub direction: Direction,
    /// For each operation, its index in the instance.
    pub original: Vec<usize>,
    pub all: Set<W>,
    /// For each operation, the time of a block in which it is the longest, setup included.
    pub times: Vec<i64>,
    pub ancestors: Vec<Set<W>>,
    pub descendants: Vec<Set<W>>,
    /// For each operation, all that must be on its station or an earlier one, itself included.
    pub needs: Vec<Set<W>>,
    /// Operations that no inclusion ties to another.
    pub loose: Set<W>,
    /// What cannot share a block.
    pub blocks: Separation<W>,
    /// What cannot share a station.
    pub stations: Separation<W>,
    /// A station's time for blocks: the cycle time less the station's setup.
    pub room: i64,
    /// The most blocks on a station.
    pub slots: usize,
    pub max_stations: usize,
    /// Every line is known to have this many stations or more.
    pub min_stations: usize,
    /// Every line is known to have this many blocks or more.
    pub min_blocks: usize,
    pub costs: Costs,
    pub reuse: Option<Reuse>,
    /// `None` if heads may go anywhere.
    pub machine_rule: Option<MachineRule<W>>,
    /// The operations of each of the case's heads. No operation is in two.
    pub heads: Vec<Set<W>>,
    /// For each operation, the head that has it.
    pub head_of: Vec<Option<usize>>,
    /// A guess at how hard each operation is to place, as a share of all. No proof rests on it.
    pub hardness: Vec<f32>,
}

impl<const W: usize> Model<W> {
    pub(super) fn new(
        case: &Case,
        graph: &Graph,
        groups: &StationGroups,
        direction: Direction,
    ) -> Self {
        let mut order = graph.order.clone();
        if direction == Direction::Backward {
            order.reverse();
        }
        // The tails decide the final numbering, and it takes a model to compute them.
        let draft = Self::numbered(case, graph, groups, direction, Numbering::new(order));
        let numbering = Numbering::new(draft.urgent_first());
        let mut model = Self::numbered(case, graph, groups, direction, numbering);
        model.blocks.find_cliques(&model.times);
        model.stations.find_cliques(&model.times);
        model.rate_hardness();
        model
    }

    /// A model without cliques and hardness.
    fn numbered(
        case: &Case,
        graph: &Graph,
        groups: &StationGroups,
        direction: Direction,
        numbering: Numbering,
    ) -> Self {
        let timing = &case.timing;
        let count = timing.operations.len();
        let (ancestors, descendants) = match direction {
            Direction::Forward => (&graph.ancestors, &graph.descendants),
            Direction::Backward => (&graph.descendants, &graph.ancestors),
        };
        let tied: Vec<Set<W>> = (groups.members.iter())
            .map(|members| numbering.set(members))
            .collect();
        let station_exclusions = (groups.exclusions.iter())
            .map(|exclusion| exclusion.iter().map(|&group| tied[group]).collect());
        let block_exclusions = (case.instance.block_exclusions.iter())
            .map(|exclusion| exclusion.iter().map(|&one| numbering.set(&[one])).collect());
        let heads: Vec<Set<W>> = (case.heads.iter())
            .map(|head| numbering.set(&head.operations))
            .collect();

        let mut model = Self {
            direction,
            all: (0..count).collect(),
            times: (numbering.original.iter())
                .map(|&operation| timing.operations[operation] + timing.block_setup)
                .collect(),
            ancestors: numbering.rows(ancestors),
            descendants: numbering.rows(descendants),
            needs: (numbering.original.iter())
                .map(|&operation| needs(groups, &tied, direction, operation))
                .collect(),
            loose: union(tied.iter().copied().filter(|group| group.len() == 1)),
            blocks: Separation::new(count, block_exclusions),
            stations: Separation::new(count, station_exclusions),
            room: timing.cycle_time - timing.station_setup,
            slots: case.most_blocks(),
            max_stations: case.most_stations(),
            min_stations: 1,
            min_blocks: 1,
            costs: case.costs,
            reuse: case.reuse,
            machine_rule: MachineRule::new(case, direction),
            head_of: (0..count)
                .map(|operation| heads.iter().position(|head| head.has(operation)))
                .collect(),
            heads,
            hardness: Vec::new(),
            original: numbering.original,
        };
        model.derive_conflicts();
        model
    }

    /// Lets conflicts over blocks and conflicts over stations strengthen each other.
    fn derive_conflicts(&mut self) {
        self.blocks.propagate(&self.ancestors, &self.descendants);
        // Operations that cannot share a block would need two blocks on a common station. They
        // cannot share a station if it takes only one block, or has no time for those two.
        for operation in self.all.members() {
            let room_left = self.room - self.times[operation];
            self.stations.conflicts[operation] |= self.blocks.conflicts[operation]
                .members()
                .filter(|&rival| self.slots == 1 || self.times[rival] > room_left)
                .collect();
        }
        self.stations.propagate(&self.ancestors, &self.descendants);
        // Operations on different stations are in different blocks.
        for operation in self.all.members() {
            self.blocks.conflicts[operation] |= self.stations.conflicts[operation];
        }
        self.blocks.propagate(&self.ancestors, &self.descendants);
    }

    /// The instance's operations by falling tails. Precedence allows this order, because neither
    /// tail ever rises along an arc, and the number of descendants falls.
    fn urgent_first(&self) -> Vec<usize> {
        let mut order: Vec<usize> = self.all.members().collect();
        order.sort_by_key(|&operation| {
            Reverse((
                self.stations.tails[operation],
                self.blocks.tails[operation],
                self.descendants[operation].len(),
            ))
        });
        order.iter().map(|&number| self.original[number]).collect()
    }

    /// An operation is hard to place if it has many conflicts, long tails and a long time.
    fn rate_hardness(&mut self) {
        let mut ratings = Vec::new();
        for operation in self.all.members() {
            let rivals = self.blocks.conflicts[operation].len()
                + STATION_CONFLICT_WEIGHT * self.stations.conflicts[operation].len();
            let tails = self.blocks.tails[operation] + self.stations.tails[operation];
            let time_share = self.times[operation] as f32 / self.room.max(1) as f32;
            ratings.push((1 + rivals) as f32 * tails as f32 * (BASE_TIME_SHARE + time_share));
        }
        let total: f32 = ratings.iter().sum();
        self.hardness = ratings.iter().map(|rating| rating / total).collect();
    }

    /// The same feasible lines, all of new blocks and at other costs.
    pub(super) fn without_heads(&self, costs: Costs) -> Self {
        Self {
            costs,
            reuse: None,
            machine_rule: None,
            heads: Vec::new(),
            head_of: vec![None; self.head_of.len()],
            ..self.clone()
        }
    }

    /// Whether a reused head may take operations that it did not have.
    #[inline]
    pub(super) fn may_add_to_heads(&self) -> bool {
        self.reuse == Some(Reuse::RemoveOrAdd)
    }

    /// Whether a block may reuse any head of which it has an operation, at one and the same cost.
    pub(super) fn adds_to_heads_freely(&self) -> bool {
        self.may_add_to_heads() && self.costs.added_operation == 0
    }

    /// The operations of some heads.
    #[inline]
    pub(super) fn operations_of(&self, heads: Set<W>) -> Set<W> {
        union(heads.members().map(|head| self.heads[head]))
    }

    /// The time of a block of these operations, or 0 if there are none.
    #[inline]
    pub(super) fn longest(&self, operations: Set<W>) -> i64 {
        let times = operations.members().map(|operation| self.times[operation]);
        times.max().unwrap_or(0)
    }
}

/// All that must be on an operation's station or an earlier one: its group, and the groups before.
/// `tied` has the members of each group, and `operation` is an index in the instance.
fn needs<const W: usize>(
    groups: &StationGroups,
    tied: &[Set<W>],
    direction: Direction,
    operation: usize,
) -> Set<W> {
    let group = groups.owner[operation];
    let earlier_groups = match direction {
        Direction::Forward => &groups.graph.ancestors[group],
        Direction::Backward => &groups.graph.descendants[group],
    };
    tied[group] | union(bits::members(earlier_groups).map(|earlier| tied[earlier]))
}

/// Translates the instance's indices of operations into a model's numbers.
struct Numbering {
    /// The index of each number.
    original: Vec<usize>,
    /// The number of each index.
    numbers: Vec<usize>,
}

impl Numbering {
    fn new(original: Vec<usize>) -> Self {
        Self {
            numbers: ranks(&original),
            original,
        }
    }

    fn set<const W: usize>(&self, indices: &[usize]) -> Set<W> {
        indices.iter().map(|&index| self.numbers[index]).collect()
    }

    /// A relation between operations, with both its rows and its columns renumbered.
    fn rows<const W: usize>(&self, relation: &Matrix) -> Vec<Set<W>> {
        let mut rows = Vec::with_capacity(self.original.len());
        for &index in &self.original {
            let related = bits::members(&relation[index]);
            rows.push(related.map(|other| self.numbers[other]).collect());
        }
        rows
    }
}
