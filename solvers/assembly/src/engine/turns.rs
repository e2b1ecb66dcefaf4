//! Runs two searches in turns, one from each end of the line, because either may be far easier
//! than the other. Each is complete on its own, so the first to end settles the question. The
//! [local searches](super::improve) take turns with them.
//!
//! Turns are counted in [work](super::work), not in seconds, so the answer is the same on every
//! machine.

use linelab_core::Budget;

use super::bounds::Bounds;
use super::improve::Improver;
use super::model::Model;
use super::rule::Rule;
use super::search::{Event, Search, UnavoidableIdle};
use super::view::View;
use crate::line::Stations;

/// The work of one turn, which is about a tenth of a millisecond. Shorter turns pass on bounds and
/// notice a time limit sooner, and longer ones spend less on changing sides.
const TURN: u64 = 10_000;
/// The direction with more open nodes is less likely to end first, and gets this many times less
/// work. A greater number saves more when that guess is right, and loses more when it is wrong.
const CROWDED_CHARGE: u64 = 3;
/// The linear program earns from the local searches' work divided by this, until it has its measure
/// of all tasks. A long line, on which they do nearly all the work, would otherwise lack that bound.
const LOCAL_WORK_DIVISOR: u64 = 2;

/// How a turn has ended.
pub(crate) enum Step {
    /// A line within the target, which now drops to one station fewer than this line has.
    Found(Stations),
    /// No line is within the target.
    Refuted,
    /// The question is still open.
    Paused,
}

/// What one search can pass on to a search under a stricter rule.
pub(crate) struct Lesson(Vec<i32>);

/// The search from one end of the line.
struct Side<'a, R: Rule> {
    search: Search<'a, R>,
    /// What it has proved about its own end, for the other side to use.
    idle: UnavoidableIdle,
    /// Its work, weighted by how little it promised at the time.
    charged: u64,
}

impl<'a, R: Rule> Side<'a, R> {
    fn new(view: &'a View, rule: &'a R, target: usize) -> Self {
        Self {
            search: Search::new(view, rule, target),
            idle: UnavoidableIdle::none(),
            charged: 0,
        }
    }
}

/// A search for ever shorter lines, which can be paused.
pub(crate) struct Engine<'a, R: Rule> {
    model: &'a Model<R>,
    forward: Side<'a, R>,
    backward: Side<'a, R>,
    bounds: Bounds,
    improver: Improver<'a, R>,
    target: usize,
    lower_bound: usize,
    /// The nodes of backward searches for earlier targets.
    dropped_nodes: usize,
}

impl<'a, R: Rule> Engine<'a, R> {
    /// Looks for lines of at most `target` stations.
    pub(crate) fn new(model: &'a Model<R>, target: usize) -> Self {
        let target = target.min(model.rule.enough_stations());
        Self {
            model,
            forward: Side::new(&model.forward, &model.rule, target),
            backward: Side::new(&model.backward, &model.rule, target),
            bounds: Bounds::new(&model.rule),
            improver: Improver::new(model),
            target,
            lower_bound: model.lower_bound(),
            dropped_nodes: 0,
        }
    }

    /// Gives the local search a `line` to start from, which must only keep to precedence.
    pub(crate) fn start_from(&mut self, line: Stations) {
        self.improver.start_from(line);
        self.improver.forgive_repair();
    }

    /// The best measure of all tasks so far.
    pub(crate) fn lesson(&self) -> Lesson {
        Lesson(self.bounds.measures.best_for(&self.model.all_tasks))
    }

    /// Takes over the `lesson` of another search of the same tasks. Every line within this search's
    /// target must have been within the other's first target, and feasible under its rule.
    pub(crate) fn learn(&mut self, lesson: &Lesson) {
        self.bounds.measures.learn(&lesson.0);
    }

    /// The stations that every line has at least, as far as is proved by now.
    pub(crate) fn lower_bound(&self) -> usize {
        self.lower_bound
    }

    /// The nodes that both searches have stored.
    pub(crate) fn nodes(&self) -> usize {
        let held = self.forward.search.frontier.nodes() + self.backward.search.frontier.nodes();
        held + self.dropped_nodes
    }

    /// An estimate of the memory that both searches hold.
    pub(crate) fn bytes(&self) -> usize {
        self.forward.search.bytes() + self.backward.search.bytes()
    }

    /// Takes one turn. Past `memory` bytes, the searches remember no more.
    pub(crate) fn advance(&mut self, memory: usize) -> Step {
        if self.lower_bound > self.target {
            return Step::Refuted;
        }
        let Some(sweep) = self.improver.advance(self.target) else {
            return self.search(memory);
        };
        if self.bounds.is_at_root() {
            self.improve_lower_bound(sweep.work / LOCAL_WORK_DIVISOR);
        }
        sweep.line.map_or(Step::Paused, |line| self.found(line))
    }

    /// Gives the turn to one of the directions.
    fn search(&mut self, memory: usize) -> Step {
        if self.bytes() > memory {
            self.forward.search.frontier.stop_remembering();
            self.backward.search.frontier.stop_remembering();
        }
        let (side, other) = if self.backward.charged < self.forward.charged {
            (&mut self.backward, &self.forward)
        } else {
            (&mut self.forward, &self.backward)
        };
        let is_crowded = side.search.frontier.open_count() > other.search.frontier.open_count();
        let work_before = side.search.work();
        let event = side
            .search
            .advance(self.target, &mut self.bounds, &other.idle, TURN);
        let work = side.search.work() - work_before;
        side.charged += if is_crowded {
            CROWDED_CHARGE * work
        } else {
            work
        };
        match event {
            Event::Found(line) => self.found(line),
            Event::Exhausted => {
                self.lower_bound = self.target + 1;
                Step::Refuted
            }
            Event::Paused => {
                side.search.update_idle(&mut side.idle);
                self.improve_lower_bound(work);
                self.improver.earn(work, self.target > self.lower_bound);
                Step::Paused
            }
        }
    }

    fn found(&mut self, line: Stations) -> Step {
        self.target = line.len() - 1;
        if self.model.rule.own_places() > 0 {
            self.restart_backward();
        }
        self.improver.start_from(line.clone());
        Step::Found(line)
    }

    /// A shorter line ends at another place, so neither the backward search's nodes nor its idle
    /// times hold for it. What the forward search has dropped because of them stays dropped: it was
    /// part of no line within the earlier target.
    fn restart_backward(&mut self) {
        self.dropped_nodes += self.backward.search.frontier.nodes();
        self.backward = Side {
            charged: self.backward.charged,
            ..Side::new(&self.model.backward, &self.model.rule, self.target)
        };
    }

    /// Gives the linear program its share of the `work` that has just been done.
    fn improve_lower_bound(&mut self, work: u64) {
        let Model {
            rule,
            all_tasks,
            forward,
            ..
        } = self.model;
        let target = self.target;
        self.bounds.earn(work, rule, all_tasks, target);
        self.bounds.consider_catalogue(work, forward, rule, target);
        // Some measures say nothing of the lines beyond the target.
        let by_measures = self.bounds.measures.stations(all_tasks).min(target + 1);
        self.lower_bound = self.lower_bound.max(by_measures);
    }
}

impl<R: Rule> Model<R> {
    /// Looks for any line of at most so many stations. It pauses only when the budget ends.
    pub(crate) fn decide(&self, stations: usize, budget: Budget) -> Step {
        if let Some(line) = self.line_within(stations) {
            return Step::Found(line);
        }
        let mut engine = Engine::new(self, stations);
        while !budget.is_spent() {
            match engine.advance(budget.table_bytes()) {
                Step::Paused => {}
                settled => return settled,
            }
        }
        Step::Paused
    }
}
