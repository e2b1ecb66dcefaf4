//! A beam search with a layer for each station, for lines of up to `max_stations` stations.
//!
//! It charges every line for all of those stations. One that has fewer is found too, and is only
//! the better for it. A pass keeps the least bound of all that it drops for lack of room, which
//! makes it a proof of that bound: a line that it missed continues a dropped prefix, or one that
//! a dropped prefix dominates.

use linelab_core::set::Set;
use rustc_hash::FxHashMap;

use super::bounds::{Bounds, Prefix};
use super::case::Case;
use super::effort::{Effort, Paused};
use super::incumbent::Incumbent;
use super::line::{Layout, Station};
use super::loads::{Limits, Listing, Load, Loads};
use super::partition::{FINE, IMPOSSIBLE, NO_LINE};
use super::stations::Rules;
use super::windows::Windows;

/// A node may place `LEAST_STEPS + STEPS_PER_WIDTH × width` blocks while it lists its loads. Fewer
/// make a pass quicker, but a node that runs out of them proves no more than its own bound.
const LEAST_STEPS: usize = 300;
const STEPS_PER_WIDTH: usize = 30;
/// A layer may grow to this many times the width before it is cut back. Less would sort it more
/// often, and more would keep nodes that are going to be dropped.
const OVERGROWTH: usize = 3;

/// What a pass has shown, in whole units of cost.
pub(super) struct Findings {
    /// The cost of the best line found, or else the aim.
    pub cutoff: i64,
    /// No line that costs less than both this and `cutoff` was missed.
    pub least_dropped: i64,
}

pub(super) struct Beam<'a, const W: usize> {
    case: &'a Case,
    windows: &'a Windows,
    rules: &'a Rules<'a, W>,
    pub bounds: Bounds<'a, W>,
}

impl<'a, const W: usize> Beam<'a, W> {
    pub(super) fn new(
        case: &'a Case,
        windows: &'a Windows,
        rules: &'a Rules<'a, W>,
        bytes: usize,
    ) -> Self {
        Self {
            case,
            windows,
            rules,
            bounds: Bounds::new(case, windows, rules, bytes),
        }
    }

    /// A lower bound on all lines, in whole units.
    pub(super) fn root_bound(&mut self) -> i64 {
        let root = Prefix::empty(self.case, self.rules);
        self.bounds.bound(root, FINE * NO_LINE) / FINE
    }

    /// Looks for lines that cost less than `aim`, and offers them to `best`.
    pub(super) fn pass(
        &mut self,
        aim: i64,
        width: usize,
        best: &mut Incumbent,
        effort: &mut Effort,
    ) -> Result<Findings, Paused> {
        let mut loads = Loads::new(self.case, self.rules, self.bounds.excesses());
        let root = Node {
            prefix: Prefix::empty(self.case, self.rules),
            bound: 0,
            parent: 0,
            blocks: [].into(),
            stage_starts: [].into(),
        };
        let mut pass = Pass {
            beam: self,
            best,
            effort,
            width,
            cutoff: FINE * aim,
            least_dropped: IMPOSSIBLE,
            layers: Vec::new(),
            cheapest: FxHashMap::default(),
            next: NextLayer::new(),
        };
        let mut layer = vec![root];
        while !layer.is_empty() {
            layer = pass.expand_layer(layer, &mut loads)?;
        }
        Ok(Findings {
            cutoff: pass.cutoff / FINE,
            least_dropped: pass.least_dropped / FINE,
        })
    }
}

struct Node<const W: usize> {
    prefix: Prefix<W>,
    /// No line that continues it costs less, in fine units.
    bound: i64,
    /// Its index in the layer before.
    parent: usize,
    /// Its last station, as in [`Load`].
    blocks: Box<[usize]>,
    stage_starts: Box<[usize]>,
}

impl<const W: usize> Node<W> {
    fn last_station(&self) -> Station {
        let mut stages = Station::new();
        for (stage, &start) in self.stage_starts.iter().enumerate() {
            let next_start = self.stage_starts.get(stage + 1).copied();
            let end = next_start.unwrap_or(self.blocks.len());
            stages.push(self.blocks[start..end].to_vec());
        }
        stages
    }
}

/// The layer that is being filled. It has at most one node for each set of operations left.
struct NextLayer<const W: usize> {
    nodes: Vec<Node<W>>,
    index_of: FxHashMap<Set<W>, usize>,
    /// A node with this bound or more would not outlast the next narrowing.
    too_high: i64,
}

impl<const W: usize> NextLayer<W> {
    fn new() -> Self {
        Self {
            nodes: Vec::new(),
            index_of: FxHashMap::default(),
            too_high: IMPOSSIBLE,
        }
    }

    #[inline]
    fn cost_of(&self, left: Set<W>) -> Option<i64> {
        let &index = self.index_of.get(&left)?;
        Some(self.nodes[index].prefix.cost)
    }

    /// Adds a node, in the place of any that leaves the same operations.
    fn put(&mut self, node: Node<W>) {
        let end = self.nodes.len();
        let index = *self.index_of.entry(node.prefix.left).or_insert(end);
        if index == end {
            self.nodes.push(node);
        } else {
            self.nodes[index] = node;
        }
    }

    /// Prepares for more nodes, once those that are there have been sorted and cut back.
    fn reopen(&mut self) {
        self.index_of.clear();
        for (index, node) in self.nodes.iter().enumerate() {
            self.index_of.insert(node.prefix.left, index);
        }
        if let Some(worst) = self.nodes.last() {
            self.too_high = worst.bound + 1;
        }
    }
}

/// One pass. Costs are in fine units.
struct Pass<'p, 'a, 'r, const W: usize> {
    beam: &'p mut Beam<'a, W>,
    best: &'p mut Incumbent<'r>,
    effort: &'p mut Effort,
    /// The nodes that a layer keeps.
    width: usize,
    /// Only lines that cost less are wanted.
    cutoff: i64,
    least_dropped: i64,
    /// By number of stations. The last is the one being expanded.
    layers: Vec<Vec<Node<W>>>,
    /// For each set of operations left, its least cost in `layers`.
    cheapest: FxHashMap<Set<W>, i64>,
    next: NextLayer<W>,
}

impl<const W: usize> Pass<'_, '_, '_, W> {
    /// Returns the next layer.
    fn expand_layer(
        &mut self,
        layer: Vec<Node<W>>,
        loads: &mut Loads<W>,
    ) -> Result<Vec<Node<W>>, Paused> {
        let costs = layer
            .iter()
            .map(|node| (node.prefix.left, node.prefix.cost));
        self.cheapest.extend(costs);
        let parents = 0..layer.len();
        self.layers.push(layer);
        for parent in parents {
            self.expand(parent, loads)?;
        }
        self.narrow();
        Ok(std::mem::replace(&mut self.next, NextLayer::new()).nodes)
    }

    /// Offers the next layer every child of the node at `parent` in the last one.
    fn expand(&mut self, parent: usize, loads: &mut Loads<W>) -> Result<(), Paused> {
        let Node { prefix, bound, .. } = self.layers[self.layers.len() - 1][parent];
        if bound >= self.cutoff {
            return Ok(());
        }
        let limits = self.limits_after(prefix);
        let mut going_on = Ok(());
        let listing = loads.list(prefix.left, &limits, &mut |load| {
            let child = Prefix {
                stations: prefix.stations + 1,
                left: load.left,
                cost: prefix.cost + FINE * self.beam.rules.cost_of(load.blocks),
            };
            // Each bound may take long, so none is asked for once the turn is over.
            if going_on.is_ok() && !self.is_dominated(child) {
                self.offer(child, &load, parent, bound);
                going_on = self.effort.spend(self.beam.bounds.take_steps());
            }
        });
        going_on?;
        self.effort.spend(1 + loads.take_steps())?;
        if listing == Listing::CutShort {
            self.note_dropped(bound);
        }
        if self.next.nodes.len() > OVERGROWTH * self.width {
            self.narrow();
            self.next.reopen();
        }
        Ok(())
    }

    /// What the station after a prefix must keep to, if its line is to beat the cutoff.
    fn limits_after(&self, prefix: Prefix<W>) -> Limits<W> {
        // An operation that waits has its whole tail on the stations after this one.
        let later_stations = self
            .beam
            .case
            .max_stations
            .saturating_sub(prefix.stations + 1);
        let tails = &self.beam.windows.tails;
        let operations = prefix.left.members();
        let forced = operations.filter(|&operation| tails[operation] > later_stations);
        Limits {
            forced: forced.collect(),
            excess: self.beam.bounds.spare_excess(prefix, self.cutoff),
            steps: LEAST_STEPS + STEPS_PER_WIDTH * self.width,
        }
    }

    /// The dominance rule of dynamic programming. No constraint links the stations to come with
    /// those before, except through the operations left. So whatever completes this prefix also
    /// completes one that leaves the same operations, on no more stations and at no higher cost.
    #[inline]
    fn is_dominated(&self, prefix: Prefix<W>) -> bool {
        let in_next_layer = self.next.cost_of(prefix.left);
        if in_next_layer.is_some_and(|cost| cost <= prefix.cost) {
            return true;
        }
        let in_earlier_layer = self.cheapest.get(&prefix.left);
        in_earlier_layer.is_some_and(|&cost| cost <= prefix.cost)
    }

    /// Drops a child, offers it as a line, or puts it in the next layer.
    fn offer(&mut self, prefix: Prefix<W>, load: &Load<W>, parent: usize, parent_bound: i64) {
        // Its lines are among its parent's, so that bound holds too.
        let bound = self
            .beam
            .bounds
            .bound(prefix, self.cutoff)
            .max(parent_bound);
        if bound >= self.cutoff.min(self.next.too_high) {
            self.note_dropped(bound);
            return;
        }
        let node = Node {
            prefix,
            bound,
            parent,
            blocks: load.blocks.into(),
            stage_starts: load.stage_starts.into(),
        };
        if prefix.left.is_empty() {
            let layout = self.layout(&node);
            self.cutoff = FINE * layout.cost(self.beam.case);
            self.best.offer(self.beam.case, layout);
        } else {
            self.next.put(node);
        }
    }

    fn note_dropped(&mut self, bound: i64) {
        self.least_dropped = self.least_dropped.min(bound);
    }

    /// Keeps the best nodes of the next layer, in order.
    fn narrow(&mut self) {
        let nodes = &mut self.next.nodes;
        nodes.sort_by_key(|node| (node.bound, node.prefix.left.len()));
        let first_dropped = nodes.get(self.width).map(|node| node.bound);
        nodes.truncate(self.width);
        if let Some(bound) = first_dropped {
            self.note_dropped(bound);
        }
    }

    /// The line that ends with a child of the last layer.
    fn layout(&self, last: &Node<W>) -> Layout {
        let mut stations = Vec::new();
        let mut node = last;
        for layer in self.layers.iter().rev() {
            stations.push(node.last_station());
            node = &layer[node.parent];
        }
        stations.reverse();
        Layout::new(stations)
    }
}
