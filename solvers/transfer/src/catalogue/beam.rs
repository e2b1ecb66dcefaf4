//! The exact method: beam searches with a layer for each station, ever wider until one drops nothing.

use linelab_core::set::Set;
use linelab_core::{Outcome, Run, Solved};
use rustc_hash::FxHashMap;

use super::case::Case;
use super::line::{Layout, Line};
use super::loads::{Limits, Loads};
use super::partition::{FINE, IMPOSSIBLE, Partitions};
use super::stations::{Rules, with_sets};
use super::windows::{Level, Windows};

/// A line so far. Costs are in fine units.
#[derive(Clone)]
struct Node<const W: usize> {
    left: Set<W>,
    cost: i64,
    bound: i64,
    parent: usize,
    /// The blocks of its last station, and where each stage starts among them.
    station: Box<[usize]>,
    stages: Box<[usize]>,
}

struct Search<'a, const W: usize> {
    case: &'a Case,
    windows: &'a Windows,
    rules: &'a Rules<'a, W>,
    /// One with the blocks' own costs, and one where each also pays its share of a full station.
    partitions: [Partitions<W>; 2],
    /// The cost of the best line.
    best: i64,
    /// The least bound of what the present pass has dropped.
    dropped: i64,
    nodes: usize,
}

pub(super) fn solve(case: &Case, run: &mut Run<Line>) -> Solved {
    Ok(Windows::new(case, Level::Full)
        .map_or_else(Outcome::Infeasible, |windows| with_sets!(case, search(case, &windows, run))))
}

fn search<const W: usize>(case: &Case, windows: &Windows, run: &mut Run<Line>) -> Outcome {
    let (rules, bytes) = (Rules::<W>::new(case, windows), run.budget().table_bytes() / 4);
    let partitions = [0, FINE * case.station_cost / case.max_blocks as i64]
        .map(|surcharge| Partitions::new(case, windows, surcharge, bytes));
    let mut search = Search { case, windows, rules: &rules, partitions, best: IMPOSSIBLE / 2, dropped: 0, nodes: 0 };
    let (mut bound, mut width) = (search.bound(rules.all, 0, 0), 4);
    run.metric("station_bound", windows.station_bound);
    run.metric("root_bound", (bound < search.best).then(|| case.money.number(bound / FINE)));
    while bound < search.best {
        run.bound(case.money.number(bound / FINE));
        let ended = search.pass(width, run);
        run.metric("nodes", search.nodes);
        if !ended {
            return run.outcome_by_bound();
        }
        bound = bound.max(search.dropped);
        width = (width * 4).min(bytes / (200 * (case.max_stations + 4))).max(1);
    }
    if search.best == IMPOSSIBLE / 2 { case.no_line() } else { Outcome::Optimal }
}

impl<const W: usize> Search<'_, W> {
    /// The least cost of a line that has `stations` at `cost` and still has `left` to do, rounded up to a whole unit.
    fn bound(&mut self, left: Set<W>, stations: usize, cost: i64) -> i64 {
        let more = self.rules.stations(left).max(self.windows.station_bound.saturating_sub(stations));
        let mut bound = if stations + more > self.case.max_stations { IMPOSSIBLE } else { cost };
        for (partitions, fixed) in
            self.partitions.iter_mut().zip([cost + FINE * self.case.station_cost * more as i64, cost])
        {
            if bound <= self.best - FINE {
                bound = bound.max(fixed + partitions.bound(left, self.best - FINE + 1 - fixed));
            }
        }
        (bound + FINE - 1) / FINE * FINE
    }

    /// False if the time ran out.
    fn pass(&mut self, width: usize, run: &mut Run<Line>) -> bool {
        let root = Node { left: self.rules.all, cost: 0, bound: 0, parent: 0, station: [].into(), stages: [].into() };
        let (mut layers, mut cheapest, mut loads) =
            (vec![vec![root]], FxHashMap::default(), Loads::new(self.case, self.rules));
        let excesses = [0, 1].map(|which| self.partitions[which].excess.clone());
        self.dropped = IMPOSSIBLE;
        while let Some(layer) = layers.last().filter(|layer| !layer.is_empty()) {
            let (stations, mut next, mut places) = (layers.len(), Vec::<Node<W>>::new(), FxHashMap::default());
            // A set that an earlier layer reached as cheaply needs no second look.
            cheapest.extend(layer.iter().map(|node| (node.left, node.cost)));
            let mut worst = IMPOSSIBLE;
            for (parent, node) in layer.iter().enumerate() {
                if run.budget().is_spent() {
                    return false;
                }
                if node.bound >= self.best {
                    continue;
                }
                self.nodes += 1;
                let limits = self.limits(node, stations, width);
                let complete = loads.list(node.left, &limits, &excesses, &mut |left, station, stages| {
                    let cost = node.cost + FINE * self.rules.cost(station);
                    let rival =
                        places.get(&left).map(|&(_, cost)| cost).into_iter().chain(cheapest.get(&left).copied()).min();
                    if rival.is_some_and(|rival| rival <= cost) {
                        return;
                    }
                    let bound = self.bound(left, stations, cost).max(node.bound);
                    let child = || Node { left, cost, bound, parent, station: station.into(), stages: stages.into() };
                    if bound >= self.best.min(worst) {
                        self.dropped = self.dropped.min(bound);
                    } else if left.is_empty() {
                        self.best = cost;
                        let (objective, line) = self.case.line(&layout(&layers, &child()));
                        run.solution(objective, &line);
                    } else {
                        let at = places.get(&left).map_or(next.len(), |&(at, _)| at);
                        places.insert(left, (at, cost));
                        if at < next.len() { next[at] = child() } else { next.push(child()) }
                    }
                });
                if !complete {
                    self.dropped = self.dropped.min(node.bound);
                }
                if next.len() > 3 * width {
                    worst = self.narrow(&mut next, width) + 1;
                    places = next.iter().enumerate().map(|(at, node)| (node.left, (at, node.cost))).collect();
                }
            }
            self.narrow(&mut next, width);
            layers.push(next);
        }
        true
    }

    /// What the station numbered `station` after a node must keep to, if its line is to beat the best.
    fn limits(&self, node: &Node<W>, station: usize, width: usize) -> Limits<W> {
        let (each, spare) = (FINE * self.case.station_cost, self.best - FINE - node.cost);
        let [own, shared] = [0, 1].map(|which| spare - self.partitions[which].price(node.left));
        let affordable = own
            .checked_div(each)
            .map_or(usize::MAX, |stations| stations.max(0) as usize)
            .min(self.case.max_stations + 1 - station);
        let forced = node.left.members().filter(|&at| self.windows.tails[at] >= affordable).collect();
        Limits {
            forced,
            excess: [own - each * self.rules.stations(node.left) as i64, shared],
            steps: 2000 + 200 * width,
        }
    }

    /// Keeps the best nodes, in order, and returns the bound of the last.
    fn narrow(&mut self, nodes: &mut Vec<Node<W>>, width: usize) -> i64 {
        nodes.sort_by_key(|node| (node.bound, node.left.len()));
        self.dropped = nodes.get(width).map_or(self.dropped, |first_dropped| self.dropped.min(first_dropped.bound));
        nodes.truncate(width);
        nodes.last().map_or(IMPOSSIBLE, |node| node.bound)
    }
}

fn layout<const W: usize>(layers: &[Vec<Node<W>>], last: &Node<W>) -> Layout {
    let (mut layout, mut node) = (Layout::new(), last);
    for layer in layers.iter().rev() {
        let ends = node.stages.iter().copied().skip(1).chain([node.station.len()]);
        layout.insert(0, node.stages.iter().zip(ends).map(|(&start, end)| node.station[start..end].to_vec()).collect());
        node = &layer[node.parent];
    }
    layout
}
