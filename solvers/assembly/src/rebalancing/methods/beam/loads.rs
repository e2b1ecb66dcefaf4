//! The loads with which a partial line can go on.

use linelab_core::Budget;
use linelab_core::bits;

use super::level::{Node, Pool};
use super::prices::{MOVE, Outlook, Prices};
use super::section::Section;

/// The table of profits tells so many amounts of room apart. More prune better, and take longer to
/// fill for each node.
const ROOMS: usize = 128;
/// How far the limit rises between listings of one node. Less repeats more of them, and more lets
/// poor loads use up the steps.
const LIMIT_RISE: i64 = MOVE / 2;
/// The steps between looks at the clock.
const STEPS_PER_LOOK: usize = 1 << 16;

/// An open task that fits on the station together with its open ancestors.
#[derive(Clone, Copy)]
struct Candidate {
    task: usize,
    time: i64,
    moves: i64,
    /// What taking it cuts from the bound at this station's prices.
    profit: i64,
    /// What taking it cuts from the bound at the next station's prices.
    next_profit: i64,
    /// Its window ends here.
    is_due: bool,
    /// The row of the table for it and all later candidates.
    row: usize,
}

/// A load in the making.
#[derive(Clone, Copy)]
struct Load {
    room: i64,
    /// The most room that it may leave. With more, the other open tasks would not fit the later
    /// stations, or an eager task that was passed over would fit here.
    most_idle: i64,
    /// The node that the load makes, if it takes no more.
    node: Node,
    /// The node's bound at this station's prices, before the profit of the candidates to come.
    bound_here: i64,
}

/// The steps or the time ran out before all loads of a node were listed.
pub(super) struct CutShort;

/// Lists the loads of one station, for one node after another.
pub(super) struct Loads<'a> {
    section: &'a Section,
    station: usize,
    here: Outlook,
    next: Outlook,
    /// For each task, whether it is *eager*: it is in no exclusion, and no later station gives it
    /// fewer moves. If it can join a load, then taking it from its later station keeps every rule
    /// and adds no move. So some best completion leaves out no eager task that could join.
    eager: Vec<bool>,
    candidates: Vec<Candidate>,
    /// By row and room, a profit that no set of the row's candidates exceeds. Times and room are
    /// rounded down to whole `time_unit`s, so what truly fits also fits here.
    table: Vec<[i64; ROOMS]>,
    time_unit: i64,
    /// The tasks that are neither on a settled station nor in the load.
    open: Vec<u64>,
    /// The open tasks that are no candidates.
    blocked: Vec<u64>,
    /// The tasks in the load.
    taken: Vec<u64>,
    /// The listing leaves out loads from this bound on, even if the pool would take them.
    limit: i64,
    /// What the last expansion left of its steps.
    pub steps_left: usize,
    budget: Budget,
}

impl<'a> Loads<'a> {
    pub(super) fn new(
        section: &'a Section,
        prices: &Prices,
        station: usize,
        budget: Budget,
    ) -> Self {
        let mut eager = Vec::new();
        for (moves, exclusions) in section.moves.iter().zip(&section.exclusions) {
            let is_best_here = moves[station..].iter().all(|&it| moves[station] <= it);
            eager.push(is_best_here && exclusions.is_empty());
        }
        let no_tasks = vec![0; bits::words(section.tasks())];
        Self {
            section,
            station,
            here: prices.outlook(station),
            next: prices.outlook(station + 1),
            eager,
            candidates: Vec::new(),
            table: Vec::new(),
            time_unit: section.cycle_time / ROOMS as i64 + 1,
            open: no_tasks.clone(),
            blocked: no_tasks.clone(),
            taken: no_tasks,
            limit: i64::MAX,
            steps_left: 0,
            budget,
        }
    }

    /// Offers the `pool` each child of the node at place `parent`, within so many `steps`, or else
    /// the best children within as many again.
    pub(super) fn expand(
        &mut self,
        parent: usize,
        moves: i64,
        open: &[u64],
        steps: usize,
        pool: &mut Pool,
    ) -> Result<(), CutShort> {
        let section = self.section;
        self.restart(open, steps);
        self.list_candidates();
        if bits::members(&self.blocked).any(|task| self.is_due(task)) {
            return Ok(());
        }
        self.fill_table();

        let open_time: i64 = bits::members(open).map(|task| section.times[task]).sum();
        let open_stations = (section.stations - self.station) as i64;
        let load = Load {
            room: section.cycle_time,
            most_idle: section.cycle_time.saturating_mul(open_stations) - open_time,
            node: Node {
                moves,
                bound: self.next.bound(moves, open),
                parent,
            },
            bound_here: self.here.bound(moves, open) + self.here.own_ceiling,
        };
        self.limit = i64::MAX;
        if self.extend(0, load, pool).is_ok() {
            return Ok(());
        }
        self.restart(open, steps);
        self.list_best_first(load, pool)
    }

    fn restart(&mut self, open: &[u64], steps: usize) {
        self.open.copy_from_slice(open);
        self.taken.fill(0);
        self.steps_left = steps;
    }

    /// A listing that is cut short has seen only loads that begin alike. This one repeats under a
    /// rising limit on the bound, so it sees the best loads before its steps run out.
    fn list_best_first(&mut self, empty: Load, pool: &mut Pool) -> Result<(), CutShort> {
        let all_candidates = &self.table[self.table.len() - 1];
        self.limit = empty.bound_here - all_candidates[(empty.room / self.time_unit) as usize];
        while self.limit < pool.cutoff {
            self.limit += LIMIT_RISE;
            self.extend(0, empty, pool)?;
        }
        Ok(())
    }

    fn is_due(&self, task: usize) -> bool {
        self.section.windows[task].end <= self.station + 1
    }

    fn list_candidates(&mut self) {
        self.candidates.clear();
        self.blocked.fill(0);
        for task in bits::members(&self.open) {
            if !self.is_candidate(task) {
                bits::insert(&mut self.blocked, task);
                continue;
            }
            let moves = self.section.moves[task][self.station];
            self.candidates.push(Candidate {
                task,
                time: self.section.times[task],
                moves,
                profit: self.here.values[task] - moves * MOVE,
                next_profit: self.next.values[task] - moves * MOVE,
                is_due: self.is_due(task),
                row: 0,
            });
        }
    }

    /// Tasks come after their ancestors, so `blocked` is complete as far as those go.
    fn is_candidate(&self, task: usize) -> bool {
        let section = self.section;
        let ancestors = &section.graph.ancestors[task];
        if !section.windows[task].contains(&self.station)
            || bits::intersects(ancestors, &self.blocked)
        {
            return false;
        }
        let open_ancestors = ancestors.iter().zip(&self.open).map(|(a, b)| a & b);
        let head: i64 = bits::members_of(open_ancestors)
            .map(|ancestor| section.times[ancestor])
            .sum();
        head + section.times[task] <= section.cycle_time
    }

    /// A knapsack's dynamic program, from the last candidate. One without profit needs no new row.
    fn fill_table(&mut self) {
        self.table.clear();
        self.table.push([0; ROOMS]);
        for candidate in self.candidates.iter_mut().rev() {
            if candidate.profit > 0 {
                let without = &self.table[self.table.len() - 1];
                let mut row = *without;
                let size = (candidate.time / self.time_unit) as usize;
                for (best, rest) in row[size..].iter_mut().zip(without) {
                    *best = (*best).max(rest + candidate.profit);
                }
                self.table.push(row);
            }
            candidate.row = self.table.len() - 1;
        }
    }

    /// Tries each candidate from `first` on as the next of the load, and then the load as it is.
    fn extend(&mut self, first: usize, mut load: Load, pool: &mut Pool) -> Result<(), CutShort> {
        self.count_step()?;
        let room = (load.room / self.time_unit) as usize;
        for place in first..self.candidates.len() {
            let candidate = self.candidates[place];
            let bound = load.bound_here - self.table[candidate.row][room];
            if bound >= pool.cutoff.min(self.limit) {
                return Ok(());
            }
            if candidate.time <= load.room && self.may_join(candidate.task) {
                bits::remove(&mut self.open, candidate.task);
                bits::insert(&mut self.taken, candidate.task);
                self.extend(place + 1, load.with(&candidate), pool)?;
                bits::remove(&mut self.taken, candidate.task);
                bits::insert(&mut self.open, candidate.task);
                if self.eager[candidate.task] {
                    load.most_idle = load.most_idle.min(candidate.time - 1);
                }
            }
            if candidate.is_due || load.most_idle < 0 {
                return Ok(());
            }
        }
        if load.room <= load.most_idle {
            pool.offer(&self.open, load.node);
        }
        Ok(())
    }

    fn count_step(&mut self) -> Result<(), CutShort> {
        let is_time_to_look = self.steps_left.is_multiple_of(STEPS_PER_LOOK);
        if self.steps_left == 0 || (is_time_to_look && self.budget.is_spent()) {
            return Err(CutShort);
        }
        self.steps_left -= 1;
        Ok(())
    }

    /// Whether precedence and the exclusions let a task join the load.
    fn may_join(&self, task: usize) -> bool {
        if bits::intersects(&self.section.graph.ancestors[task], &self.open) {
            return false;
        }
        let is_there = |&other: &usize| other == task || bits::has(&self.taken, other);
        let exclusions = &self.section.exclusions[task];
        !exclusions.iter().any(|set| set.iter().all(is_there))
    }
}

impl Load {
    fn with(mut self, candidate: &Candidate) -> Self {
        self.room -= candidate.time;
        self.node.moves += candidate.moves;
        self.node.bound -= candidate.next_profit;
        self.bound_here -= candidate.profit;
        self
    }
}
