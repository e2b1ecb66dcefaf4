//! The turns that are about heads. They come once the prover has settled the counts, and only where
//! heads take other operations for nothing.

use linelab_core::Budget;
use rand::seq::SliceRandom;

use super::Turns;
use crate::free::line::{Layout, Line};
use crate::free::search::ExactSearch;
use crate::free::search::nogoods::{Effort, Paused};
use crate::free::search::places::{Answer, Sources};
use crate::free::search::walk::Walk;

/// The moves of one walk, for each operation. Longer walks leave time for fewer starts.
const WALK_MOVES_PER_OPERATION: u64 = 200;
/// The walks have the steps of a turn divided by this. They settle easy cases sooner than a formula
/// is written, and hard ones hardly ever.
const WALK_STEPS_DIVISOR: u64 = 4;
/// The formulas have the steps of a turn times this. On machined parts they close the gap far
/// sooner than the beams, whose share is a hedge for other cases.
const FORMULA_STEPS_FACTOR: u64 = 8;

impl<const W: usize> Turns<'_, W> {
    pub(super) fn heads_turn(&mut self, budget: Budget, found: &mut dyn FnMut(i64, Line)) {
        if self.passes.forward().adds_to_heads_freely() && self.is_counted() {
            self.walks_turn(budget, found);
            self.places_turn(budget, found);
        }
    }

    /// Walks from random lines that have the counts.
    fn walks_turn(&mut self, budget: Budget, found: &mut dyn FnMut(i64, Line)) {
        let mut effort = Effort::new(self.turn_steps / WALK_STEPS_DIVISOR, budget);
        while !self.progress().is_proved() {
            match self.walk(&mut effort) {
                Ok(Some(layout)) => self.take_layout(layout, found),
                Ok(None) | Err(Paused) => break,
            }
        }
        self.progress().work += effort.spent();
    }

    /// Where a walk leads, from a line whose price is below the best line's cost.
    fn walk(&mut self, effort: &mut Effort) -> Result<Option<Layout>, Paused> {
        let best = self.progress().best;
        let mut allowances = self.questions().below(best);
        allowances.shuffle(&mut self.rng);
        let Some(start) = (self.prover).find_random_line(&allowances, &mut self.rng, effort)?
        else {
            return Ok(None);
        };
        let model = self.passes.forward();
        let moves = WALK_MOVES_PER_OPERATION * model.original.len() as u64;
        Ok(Some(Walk::new(model, &start).run(
            moves,
            &mut self.rng,
            effort,
        )))
    }

    /// Asks the formulas for ever cheaper lines, until there is none.
    fn places_turn(&mut self, budget: Budget, found: &mut dyn FnMut(i64, Line)) {
        let steps = self.turn_steps.saturating_mul(FORMULA_STEPS_FACTOR);
        let mut effort = Effort::new(steps, budget);
        while !self.progress().is_proved() {
            let best = self.progress().best;
            let Some(places) = &mut self.places else {
                break;
            };
            let mut sources = Sources {
                case: self.case,
                model: self.passes.forward(),
                forward_prover: &mut self.prover,
                backward_prover: &mut self.backward_prover,
            };
            match places.find_line(&mut sources, best, &mut effort) {
                Ok(Answer::Line(line)) => self.take_line(line, found),
                Ok(Answer::NoLine) => self.progress().bound = best,
                Ok(Answer::TooLarge) => self.places = None,
                Err(Paused) => break,
            }
        }
        self.progress().work += effort.spent();
    }
}
