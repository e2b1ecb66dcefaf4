//! One stage's annealing.

use rand::Rng;

use super::line::{Line, UNIT_WEIGHT};
use super::menu::Menu;
use crate::search::{Class, Model, Paint};

/// The moves in a row that are of one kind. More let the processor foresee their branches, and
/// fewer mix the kinds better.
const MOVES_PER_BATCH: u64 = 64;
/// The moves between two looks at the clock, the temperature and the tense ranks. More would save
/// little, and aim at violations that have gone.
const MOVES_PER_ROUND: u64 = 4096;
/// The rounds between two revisions of the menu. More follow the search less closely, and fewer
/// spend more time on it.
const ROUNDS_PER_REVISION: u64 = 32;

/// How a turn searches. Both are in units of the stage's least objective.
#[derive(Clone, Copy)]
struct Recipe {
    /// A mild turn goes on across the plateau that the last one reached. A warm one undoes enough
    /// to leave it, and needs long to recover.
    first_temperature: f64,
    /// How strongly cars are drawn from short runs of colour to long ones. A steep slope empties
    /// runs sooner, and refuses more of the moves that make room.
    slope: f64,
}

const fn recipe(first_temperature: f64, slope: f64) -> Recipe {
    Recipe {
        first_temperature,
        slope,
    }
}

/// No recipe suits every day, so a stage's turns take these in rotation. A turn that does not pay
/// loses only its time.
const PAINT_RECIPES: [Recipe; 3] = [recipe(0.11, 0.025), recipe(0.07, 0.02), recipe(0.12, 0.05)];
const RATIO_RECIPES: [Recipe; 3] = [recipe(0.14, 0.0), recipe(0.1, 0.0), recipe(0.22, 0.0)];
/// The temperature at the end of a turn. Lower would waste the end on a frozen order, and higher
/// would keep it from settling.
const LAST_TEMPERATURE: f64 = 0.04;

/// What a stage keeps from turn to turn.
pub(super) struct Stage {
    /// The cost of a violation or purge in the least objective that it heeds.
    unit: i64,
    menu: Menu,
    turns: usize,
    rounds: u64,
}

impl Stage {
    pub(super) fn new(unit: i64) -> Self {
        Self {
            unit,
            menu: Menu::new(),
            turns: 0,
            rounds: 0,
        }
    }
}

/// One cooling.
pub(super) struct Turn<'a> {
    stage: &'a mut Stage,
    line: Line<'a>,
    planned_work: u64,
    first_temperature: f64,
    /// No order costs less in this stage.
    bound: i64,
    best_cost: i64,
    best_order: Vec<Class>,
    tense: Vec<usize>,
}

impl<'a> Turn<'a> {
    pub(super) fn new(
        stage: &'a mut Stage,
        model: &Model,
        paint: &'a Paint,
        from: &[Class],
        planned_work: u64,
    ) -> Self {
        let unit = stage.unit;
        let mut line = Line::new(model, paint, from, |cost| cost / unit * UNIT_WEIGHT);
        let recipes = if paint.cost == unit {
            PAINT_RECIPES
        } else {
            RATIO_RECIPES
        };
        let recipe = recipes[stage.turns % recipes.len()];
        line.runs
            .favour_uneven_runs(recipe.slope * UNIT_WEIGHT as f64);
        stage.turns += 1;
        let heeds_paint = paint.cost >= unit;
        Self {
            stage,
            planned_work,
            first_temperature: recipe.first_temperature,
            bound: if heeds_paint {
                paint.least_cost(from)
            } else {
                0
            },
            best_cost: line.cost(),
            best_order: from.to_vec(),
            tense: Vec::new(),
            line,
        }
    }

    pub(super) fn work(&self) -> u64 {
        self.line.work
    }

    pub(super) fn is_over(&self) -> bool {
        self.work() >= self.planned_work || self.best_cost == self.bound
    }

    /// Of equally good orders it prefers the present one, which has wandered further.
    pub(super) fn best_order(&self) -> &[Class] {
        if self.line.cost() == self.best_cost {
            self.line.order()
        } else {
            &self.best_order
        }
    }

    /// Tries a round of moves, but no more than `most_moves`. Returns their number.
    pub(super) fn play_round(&mut self, most_moves: u64, rng: &mut impl Rng) -> u64 {
        self.tense.clear();
        self.tense.extend(self.line.tense_ranks());
        let done = self.work() as f64 / self.planned_work as f64;
        let cooling = (self.first_temperature - LAST_TEMPERATURE) * done;
        let temperature = ((self.first_temperature - cooling) * UNIT_WEIGHT as f64) as i64;

        let mut moves = 0;
        while moves < MOVES_PER_ROUND.min(most_moves) {
            let batch = MOVES_PER_BATCH.min(most_moves - moves);
            self.play_batch(batch, temperature, rng);
            moves += batch;
        }
        self.stage.rounds += 1;
        if self.stage.rounds.is_multiple_of(ROUNDS_PER_REVISION) {
            self.stage.menu.revise();
        }
        moves
    }

    fn play_batch(&mut self, moves: u64, temperature: i64, rng: &mut impl Rng) {
        let (kind, record) = self.stage.menu.choose(rng);
        let work_before = self.line.work;
        self.line.count_draws(moves);
        for _ in 0..moves {
            let cost_before = self.line.cost();
            let tolerance = tolerance(temperature, rng.next_u32());
            if !kind.try_move(&mut self.line, &self.tense, tolerance, rng) {
                continue;
            }
            let cost = self.line.cost();
            if cost == cost_before {
                record.level_moves += 1.0;
            } else if cost < cost_before {
                record.gains += 1.0;
            }
            if cost < self.best_cost {
                self.best_cost = cost;
                self.best_order.copy_from_slice(self.line.order());
            }
        }
        record.batches += 1.0;
        record.work += (self.line.work - work_before) as f64;
    }
}

/// A rise that reaches k times the temperature with a chance of 2⁻ᵏ, as Metropolis's rule asks.
#[inline(always)]
fn tolerance(temperature: i64, random: u32) -> i64 {
    let in_256ths = 256 * random.leading_zeros() + random % 256;
    temperature * i64::from(in_256ths) / 256
}
