//! The exact front of an assembly line: the steps of the ε-constraint [`sweep`].

use std::collections::BTreeMap;

use linelab_core::stability::{Archive, Front, Radius, RadiusSearch, StepResult, SweepStep, sweep};
use linelab_core::{Outcome, Run, Scale, Solved};

use super::minimise::{LastLines, Minimiser, Turn};
use super::questions::{LeastLoads, Questions};
use crate::efficiency::case::Case;
use crate::fewest_stations::too_few_stations;
use crate::line::Line;

/// The turns of a step in the first round. More would prove easy fronts in one round, but cover
/// hard ones later.
const FIRST_TURNS: u64 = 60;
/// Each round has this many times the turns of the last. A step starts its searches afresh, so a
/// smaller factor repeats more work.
const TURNS_GROWTH: u64 = 3;
/// The first step that is not settled has this many times the turns of the later ones, whose radii
/// may still change. More prove a front sooner, and cover a hard one later.
const SETTLING_FACTOR: u64 = 8;

/// The method `exact` of `salbpe-front`.
pub(in crate::efficiency) fn solve(case: &Case, run: &mut Run<Front<Line>>) -> Solved {
    let questions = match Questions::new(case) {
        Ok(questions) => questions,
        Err(reason) => return Ok(Outcome::Infeasible(reason)),
    };
    let steps = Steps {
        first_least_loads: questions.first_least_loads(),
        learned: BTreeMap::new(),
        last_step_settled: false,
        last_lines: LastLines::new(),
        questions,
    };
    Ok(sweep(steps, run))
}

struct Steps<'a> {
    questions: Questions<'a>,
    first_least_loads: LeastLoads,
    last_step_settled: bool,
    last_lines: LastLines,
    /// The bounds that the steps so far have proved, by their radius.
    learned: BTreeMap<Radius, LeastLoads>,
}

impl Steps<'_> {
    /// A greater radius allows fewer lines, so a bound for one radius holds for all above it.
    fn least_loads(&self, radius: Radius) -> LeastLoads {
        let mut least_loads = self.first_least_loads.clone();
        for (_, learned) in self.learned.range(..=radius) {
            for (least, &known) in least_loads.iter_mut().zip(learned) {
                *least = known.max(*least);
            }
        }
        least_loads
    }
}

impl RadiusSearch for Steps<'_> {
    type Line = Line;

    fn objective_scale(&self) -> Scale {
        self.questions.case.times.scale
    }

    fn most_uncertain_blocks(&self) -> usize {
        self.questions.sizes.most_uncertain()
    }

    fn search(
        &mut self,
        step: &SweepStep,
        archive: &mut Archive<Line>,
        run: &mut Run<Front<Line>>,
    ) -> StepResult {
        let case = self.questions.case;
        let least_loads = self.least_loads(step.radius);
        let wanted = step.floor..step.to_beat;
        let mut minimiser = Minimiser::new(&self.questions, step.radius, least_loads, wanted);
        minimiser.last_lines = std::mem::take(&mut self.last_lines);

        let mut turns = FIRST_TURNS.saturating_mul(TURNS_GROWTH.saturating_pow(step.round));
        let can_settle = step.floor == 0 || self.last_step_settled;
        if can_settle {
            turns = turns.saturating_mul(SETTLING_FACTOR);
        }
        let mut is_complete = false;
        for _ in 0..turns {
            if is_complete || run.budget().is_spent() {
                break;
            }
            match minimiser.advance(run.budget()) {
                Turn::Found(line) => {
                    archive.offer(case.point(&line), || Line::new(&case.instance, &line));
                }
                Turn::Searched => {}
                Turn::Complete => is_complete = true,
            }
            archive.report_soon(run);
        }

        // With a floor, the minimiser's bound says nothing of the objectives that it skipped.
        let bound = if step.floor == 0 {
            minimiser.bound()
        } else {
            step.bound
        };
        self.last_step_settled = can_settle && is_complete;
        self.last_lines = minimiser.last_lines;
        self.learned.insert(step.radius, minimiser.least_loads);
        StepResult { bound, is_complete }
    }

    fn no_line(&self) -> Outcome {
        too_few_stations(self.questions.case.max_stations)
    }
}
