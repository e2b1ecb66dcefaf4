//! The exact search: the nogood prover and the beam searches take turns.
//!
//! The prover is far quicker where exclusions and precedence decide the cost, as on machined parts.
//! The beams are quicker where the case is mostly one of packing, and know every kind of reuse.
//! Where heads take other operations for nothing, walks and formulas have turns too.

mod heads;

use linelab_core::Budget;
use linelab_core::generator::Rng;
use rand::SeedableRng;

use super::heads::{PricedLine, with_heads};
use super::model::Model;
use super::nogoods::{Effort, Lessons, Part, Paused, Prover, Questions, critical_operations};
use super::passes::Passes;
use super::places::PlaceSearch;
use super::screen::Screen;
use super::{ExactSearch, Progress, Search, Start};
use crate::free::case::Case;
use crate::free::line::{Layout, Line};

/// The steps for finding critical operations. More would leave fewer of them on large parts.
const CRITICAL_STEPS: u64 = 20_000_000;
/// The part of the memory that each of the two provers may take, and that the formulas may. The
/// beams have the remainder.
const PROVER_MEMORY_SHARE: usize = 16;
const FORMULA_MEMORY_SHARE: usize = 8;

pub(super) struct Turns<'a, const W: usize> {
    case: &'a Case,
    passes: Passes<'a, W>,
    prover: Prover<W>,
    /// From the end of the line. Only lines with heads use it.
    backward_prover: Prover<W>,
    /// `None` if it does not apply to the case, or has proved too large.
    places: Option<PlaceSearch>,
    /// The least [price](Questions::price) of a line that the prover has found. Counting stations
    /// and blocks can prove no higher bound.
    least_price: i64,
    turn_steps: u64,
    /// With a fixed seed, so that the method needs none.
    rng: Rng,
}

impl<'a, const W: usize> Turns<'a, W> {
    /// The error says why no line exists.
    pub(super) fn new(case: &'a Case, start: &Start) -> Result<Self, String> {
        let passes = Passes::new(case)?;
        let prover_bytes = start.budget.table_bytes() / PROVER_MEMORY_SHARE;
        let part = Part::new(case, passes.forward());
        let mut prover = Prover::new(part, &case.costs, prover_bytes);
        if let Some(lessons) = start.lessons {
            prover.recall(lessons);
        }
        let backward_part = Part::new(case, passes.backward());
        let formula_bytes = start.budget.table_bytes() / FORMULA_MEMORY_SHARE;
        let places = PlaceSearch::new(passes.forward(), formula_bytes);
        Ok(Self {
            case,
            passes,
            prover,
            backward_prover: Prover::new(backward_part, &case.costs, prover_bytes),
            places,
            least_price: i64::MAX,
            turn_steps: start.turn_steps,
            rng: Rng::seed_from_u64(0),
        })
    }

    fn questions(&self) -> Questions<'_, W> {
        let model = self.passes.forward();
        Questions::new(model, &model.root())
    }

    /// Whether the prover has raised the bound as far as it can.
    fn is_counted(&mut self) -> bool {
        let progress = self.passes.progress();
        progress.bound >= progress.best.min(self.least_price)
    }

    /// Asks for a line priced below `limit`. Either the bound or the least price then passes it.
    fn ask(
        &mut self,
        limit: i64,
        effort: &mut Effort,
        found: &mut dyn FnMut(i64, Line),
    ) -> Result<(), Paused> {
        let allowances = self.questions().below(limit);
        match self.prover.find_line(&allowances, effort)? {
            Some(layout) => self.take_layout(layout, found),
            None => {
                let bound = self.questions().least_price_from(limit);
                let progress = self.passes.progress();
                progress.bound = progress.bound.max(bound.min(progress.best));
            }
        }
        Ok(())
    }

    fn take_layout(&mut self, layout: Layout, found: &mut dyn FnMut(i64, Line)) {
        self.take_line(with_heads::<W>(self.case, layout), found);
    }

    fn take_line(&mut self, priced: PricedLine, found: &mut dyn FnMut(i64, Line)) {
        let PricedLine { cost, line } = priced;
        let blocks = line.blocks().count();
        let price = self.questions().price(line.stations.len(), blocks);
        self.least_price = self.least_price.min(price);
        let progress = self.passes.progress();
        if cost < progress.best {
            progress.best = cost;
            found(cost, line);
        }
    }

    /// Asks for ever cheaper lines, which is the quickest way to a whole proof.
    fn descend(
        &mut self,
        effort: &mut Effort,
        found: &mut dyn FnMut(i64, Line),
    ) -> Result<(), Paused> {
        while !self.is_counted() {
            let limit = self.passes.progress().best.min(self.least_price);
            self.ask(limit, effort, found)?;
        }
        Ok(())
    }

    /// Refutes one price after the other, so that a search that is cut short has a good bound.
    fn ascend(
        &mut self,
        effort: &mut Effort,
        found: &mut dyn FnMut(i64, Line),
    ) -> Result<(), Paused> {
        while !self.is_counted() {
            let limit = self.passes.progress().bound + 1;
            self.ask(limit, effort, found)?;
        }
        Ok(())
    }

    fn prover_turn(&mut self, budget: Budget, found: &mut dyn FnMut(i64, Line)) {
        let mut descent = Effort::new(self.turn_steps, budget);
        let mut ascent = Effort::new(self.turn_steps / 2, budget);
        if self.descend(&mut descent, found).is_err() {
            // A pause is no failure: the next turn goes on from the nogoods.
            self.ascend(&mut ascent, found).ok();
        }
        self.passes.progress().work += descent.spent() + ascent.spent();
    }

    /// Runs beams until they have had about as many steps as the prover.
    fn beams_turn(&mut self, budget: Budget, found: &mut dyn FnMut(i64, Line)) {
        let end = self.passes.progress().work + self.turn_steps;
        let mut is_in_time = true;
        while is_in_time && !self.progress().is_proved() && self.progress().work < end {
            is_in_time = if self.is_counted() {
                self.screened_pass(budget, found)
            } else {
                self.passes.pass(budget, found)
            };
        }
    }

    /// A prover that has settled the counts is quick on this part, so it may screen the beam.
    fn screened_pass(&mut self, budget: Budget, found: &mut dyn FnMut(i64, Line)) -> bool {
        let prover = if self.passes.goes_forward_next() {
            &mut self.prover
        } else {
            &mut self.backward_prover
        };
        let screen = Screen::new(prover, budget);
        self.passes.screened_pass(Some(screen), budget, found)
    }
}

impl<const W: usize> ExactSearch for Turns<'_, W> {
    fn turn(&mut self, budget: Budget, found: &mut dyn FnMut(i64, Line)) -> bool {
        self.prover_turn(budget, found);
        self.heads_turn(budget, found);
        self.beams_turn(budget, found);
        self.turn_steps = self.turn_steps.saturating_mul(2);
        self.progress().is_proved() || !budget.is_spent()
    }

    fn progress(&mut self) -> &mut Progress {
        self.passes.progress()
    }

    fn lessons(&self) -> Lessons {
        self.prover.lessons()
    }

    fn critical_operations(&mut self, budget: Budget) -> Option<Vec<usize>> {
        let limit = self.progress().best.min(self.least_price);
        // What the beams have counted holds for the whole part, and not for a few operations.
        let model = Model {
            min_stations: 1,
            ..self.passes.forward().clone()
        };
        let allowances = Questions::new(&model, &model.root()).below(limit);
        if allowances.is_empty() {
            return None;
        }
        let mut effort = Effort::new(CRITICAL_STEPS, budget);
        Some(critical_operations(
            &mut self.prover,
            &allowances,
            &mut effort,
        ))
    }
}
