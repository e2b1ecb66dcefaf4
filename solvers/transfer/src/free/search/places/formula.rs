//! The formula for the lines of one number of stations.

use linelab_core::line::LineInstance;

use super::counts::Counts;
use super::grid::Grid;
use super::reuse::{MAX_PARTNERS, Reuse};
use super::rules;
use super::target::Target;
use super::times::StationTime;
use crate::free::case::Case;
use crate::free::search::heads::{PricedLine, with_heads};
use crate::free::search::model::{Direction, Model};
use crate::free::search::nogoods::{Effort, Lessons, Paused};
use crate::free::search::sat::{Literal, Solver, Theory, Trail};

/// Generous estimates of a formula's memory, with the spare capacity of its lists. At each place,
/// an operation has a few variables and their clauses, and two operations a few clauses of two.
const BYTES_PER_OPERATION: usize = 3000;
const BYTES_PER_PAIR: usize = 32;
/// The same for a member of a wide exclusion at each place, or of a nogood at each station.
const BYTES_PER_MEMBER: usize = 32;
/// The same for a head at each place, under a rule on machines.
const BYTES_PER_HEAD: usize = 2000;
/// The memory for learned clauses is at least the whole divided by this. With less, the solver
/// might forget too fast to finish.
const LEARNING_MEMORY_SHARE: usize = 4;

/// What a formula is made of.
pub(super) struct Outline<'a, const W: usize> {
    pub instance: &'a LineInstance,
    /// The forward model.
    pub model: &'a Model<W>,
    pub stations: usize,
    pub forward_lessons: Lessons,
    pub backward_lessons: Lessons,
}

impl<const W: usize> Outline<'_, W> {
    fn bytes(&self, places: usize) -> usize {
        let operations = self.model.all.len();
        let instance = self.instance;
        let exclusions = (instance.block_exclusions.iter()).chain(&instance.station_exclusions);
        let in_wide: usize = exclusions.map(Vec::len).filter(|&len| len > 2).sum();
        let nogoods = (self.forward_lessons.on_counts()).chain(self.backward_lessons.on_counts());
        let in_nogoods: usize = nogoods.map(|(leaders, _)| leaders.len() + 1).sum();
        let of_operation = BYTES_PER_OPERATION + operations * BYTES_PER_PAIR;
        let members = places * in_wide + self.stations * in_nogoods;
        let of_heads = match self.model.machine_rule {
            Some(_) => self.model.heads.len() * BYTES_PER_HEAD,
            None => 0,
        };
        places * (operations * of_operation + of_heads) + members * BYTES_PER_MEMBER
    }
}

pub(super) struct Formula {
    solver: Solver,
    grid: Grid,
    theory: TimesAndHeads,
}

impl Formula {
    /// `None` if it has too many places or heads, or would not fit in `bytes`.
    pub(super) fn new<const W: usize>(
        outline: &Outline<W>,
        target: Target,
        bytes: usize,
    ) -> Option<Self> {
        let model = outline.model;
        // Each of the other stations has a block.
        let slots = model
            .slots
            .min(target.most_blocks() - (outline.stations - 1));
        let places = outline.stations * slots;
        let for_learning = bytes.saturating_sub(outline.bytes(places));
        if places.max(model.heads.len()) > MAX_PARTNERS
            || for_learning <= bytes / LEARNING_MEMORY_SHARE
        {
            return None;
        }
        let mut solver = Solver::new(for_learning);
        let grid = Grid::new(&mut solver, model.all.len(), outline.stations, slots);
        rules::add_precedence(&mut solver, &grid, model);

        let forward = Counts::new(&mut solver, &grid, Direction::Forward, target.most_blocks());
        let backward = Counts::new(
            &mut solver,
            &grid,
            Direction::Backward,
            target.most_blocks(),
        );
        forward.join(&mut solver, &backward);
        forward.add_nogoods(&mut solver, &grid, model, &outline.forward_lessons);
        backward.add_nogoods(&mut solver, &grid, model, &outline.backward_lessons);

        rules::add_inclusions_and_exclusions(&mut solver, &grid, model, outline.instance);
        let reuse = Reuse::new(&mut solver, &grid, model, forward.total().clone());
        let times = (0..grid.stations)
            .map(|station| StationTime::new(&mut solver, &grid, model, station))
            .collect();
        Some(Self {
            theory: TimesAndHeads::new(&grid, times, reuse, target),
            solver,
            grid,
        })
    }

    /// A line that meets the target, or `None` if there is none. No target may be easier than the
    /// one before.
    pub(super) fn find_line<const W: usize>(
        &mut self,
        case: &Case,
        model: &Model<W>,
        target: Target,
        effort: &mut Effort,
    ) -> Result<Option<PricedLine>, Paused> {
        self.solver.restart(&mut self.theory);
        let too_many = self.theory.reuse.blocks.at_least(target.most_blocks() + 1);
        self.solver.add_clause([!too_many]);
        self.theory.target = target;
        let has_line = self.solver.solve(&mut self.theory, effort)?;
        Ok(has_line.then(|| self.line(case, model)))
    }

    /// The line of the solution that the solver has just found.
    fn line<const W: usize>(&self, case: &Case, model: &Model<W>) -> PricedLine {
        let solution = self.solver.trail();
        let layout = self.grid.layout(model, solution);
        if model.machine_rule.is_none() {
            return with_heads::<W>(case, layout);
        }
        let mut heads = Vec::new();
        for (&used, reuses) in self.grid.used.iter().zip(&self.theory.reuse.has) {
            if solution.is_true(used) {
                heads.push(reuses.iter().position(|&head| solution.is_true(head)));
            }
        }
        PricedLine::new(case, layout, &heads)
    }
}

/// What a literal tells the theory when it is true.
#[derive(Clone, Copy)]
enum News {
    LongerBlock { station: u16 },
    Used { place: u16 },
    Lacks { place: u16, head: u16 },
}

struct TimesAndHeads {
    times: Vec<StationTime>,
    /// The stations in which a block has become longer since they were last found in order.
    unchecked: Vec<usize>,
    reuse: Reuse,
    target: Target,
    /// For each literal, up to the last that has any.
    news: Vec<Option<News>>,
}

impl TimesAndHeads {
    fn new(grid: &Grid, times: Vec<StationTime>, reuse: Reuse, target: Target) -> Self {
        let mut table = Vec::new();
        let mut enter = |literal: Literal, news: News| {
            table.resize(table.len().max(literal.index() + 1), None);
            table[literal.index()] = Some(news);
        };
        for (station, time) in (0..).zip(&times) {
            for literal in time.literals() {
                enter(literal, News::LongerBlock { station });
            }
        }
        for (place, &used) in (0..).zip(&grid.used) {
            enter(used, News::Used { place });
        }
        for (place, heads) in (0..).zip(&reuse.has) {
            for (head, &has) in (0..).zip(heads) {
                enter(!has, News::Lacks { place, head });
            }
        }
        Self {
            times,
            unchecked: Vec::new(),
            reuse,
            target,
            news: table,
        }
    }

    #[inline]
    fn news_of(&self, literal: Literal) -> Option<News> {
        *self.news.get(literal.index())?
    }
}

impl Theory for TimesAndHeads {
    #[inline]
    fn notice(&mut self, literal: Literal) {
        match self.news_of(literal) {
            Some(News::LongerBlock { station }) if !self.unchecked.contains(&station.into()) => {
                self.unchecked.push(station.into());
            }
            Some(News::Used { place }) => self.reuse.set_used(place.into(), true),
            Some(News::Lacks { place, head }) => {
                self.reuse.set_possible(place.into(), head.into(), false);
            }
            Some(News::LongerBlock { .. }) | None => {}
        }
    }

    #[inline]
    fn retract(&mut self, literal: Literal) {
        match self.news_of(literal) {
            Some(News::Used { place }) => self.reuse.set_used(place.into(), false),
            Some(News::Lacks { place, head }) => {
                self.reuse.set_possible(place.into(), head.into(), true);
            }
            Some(News::LongerBlock { .. }) | None => {}
        }
    }

    fn biting_clause(&mut self, trail: &Trail) -> Option<Vec<Literal>> {
        while let Some(&station) = self.unchecked.last() {
            if let Some(clause) = self.times[station].biting_clause(trail) {
                return Some(clause);
            }
            self.unchecked.pop();
        }
        self.reuse.biting_clause(&self.target, trail)
    }

    /// That the line has as few blocks as it still may. The nogoods then bite hardest, and the
    /// fewest heads are called for.
    fn first_guess(&self, trail: &Trail) -> Option<Literal> {
        let blocks = &self.reuse.blocks;
        let more = blocks.at_least(blocks.lower_bound(trail) + 1);
        (!trail.is_false(more)).then_some(!more)
    }
}
