//! The least objective, from questions of one kind: is there a line of m stations with loads up
//! to c?
//!
//! For each m, the loads in question run from a proved bound up to the greatest that would beat the
//! best line. A refuted question raises the bound, and a line lowers the top of every range. Once
//! all ranges are empty, no line beats the best.

use std::collections::BTreeMap;
use std::ops::{Range, RangeInclusive};

use linelab_core::stability::Radius;
use linelab_core::{Budget, Outcome, Run, Solved};
use num_integer::Integer;

use super::lanes::Candidate;
use super::questions::{LeastLoads, Opening, Questions, Search};
use crate::efficiency::case::Case;
use crate::engine::Step;
use crate::fewest_stations::too_few_stations;
use crate::line::{Line, Stations};

/// The method `exact` of `salbp2` and `salbpe`.
pub(in crate::efficiency) fn solve(case: &Case, run: &mut Run<Line>) -> Solved {
    let questions = match Questions::new(case) {
        Ok(questions) => questions,
        Err(reason) => return Ok(Outcome::Infeasible(reason)),
    };
    let scale = case.times.scale;
    let mut minimiser = Minimiser::below(&questions, i64::MAX);
    loop {
        match minimiser.advance(run.budget()) {
            Turn::Complete => break,
            Turn::Found(line) => {
                let objective = scale.number(case.objective_of(&line));
                run.solution(objective, &Line::new(&case.instance, &line));
            }
            Turn::Searched => {}
        }
        let bound = minimiser.bound();
        if bound < i64::MAX {
            run.bound(scale.number(bound));
        }
        if run.budget().is_spent() {
            return Ok(run.outcome_by_bound());
        }
    }
    if minimiser.best == i64::MAX {
        return Ok(too_few_stations(case.max_stations));
    }
    Ok(Outcome::Optimal)
}

/// For each number of stations, the line of tasks that was found last. The next is often near it.
pub(super) type LastLines = BTreeMap<usize, Stations>;

/// A search for the cheapest line of some radius or more, which goes on in turns.
pub(super) struct Minimiser<'a> {
    questions: &'a Questions<'a>,
    radius: Radius,
    /// These bounds hold for lines of `radius` or more.
    pub least_loads: LeastLoads,
    /// The objective to beat, or `i64::MAX`.
    pub best: i64,
    /// Objectives below this one are not asked about.
    floor: i64,
    candidates: Vec<Candidate>,
    pub last_lines: LastLines,
}

/// What one turn of a [`Minimiser`] came to.
pub(super) enum Turn {
    /// A better line, as the operations of each station.
    Found(Stations),
    /// No line was found, and more turns are needed.
    Searched,
    /// No line has an objective from the floor up to below the best.
    Complete,
}

/// A lane, by its indices, and the load that its turn is about.
struct Choice {
    candidate: usize,
    lane: usize,
    load: i64,
}

impl<'a> Minimiser<'a> {
    /// Looks for lines of any radius whose objective is below `to_beat`.
    pub(super) fn below(questions: &'a Questions<'a>, to_beat: i64) -> Self {
        let least_loads = questions.first_least_loads();
        Self::new(questions, Radius::ZERO, least_loads, 0..to_beat)
    }

    /// Looks for lines of `radius` or more whose objective is in `wanted`.
    pub(super) fn new(
        questions: &'a Questions<'a>,
        radius: Radius,
        least_loads: LeastLoads,
        wanted: Range<i64>,
    ) -> Self {
        Self {
            questions,
            radius,
            least_loads,
            best: wanted.end,
            floor: wanted.start,
            candidates: questions.station_counts().map(Candidate::new).collect(),
            last_lines: LastLines::new(),
        }
    }

    /// The loads still in question for a number of stations. Both ends are multiples of the step.
    fn open_loads(&self, stations: usize) -> RangeInclusive<i64> {
        let questions = self.questions;
        let weight = questions.case.weight(stations);
        let step = questions.load_step;

        let reaching_floor = Integer::div_ceil(&self.floor, &(weight * step)) * step;
        let lowest = self.least_loads[stations].max(reaching_floor);

        let beating_best = (self.best - 1).div_euclid(weight);
        let cycle_time = questions.case.cycle_time.unwrap_or(i64::MAX);
        let highest = beating_best.min(cycle_time).min(questions.total_time);
        lowest..=highest - highest.rem_euclid(step)
    }

    /// A bound on the objective of the lines of so many stations.
    fn least_objective(&self, stations: usize) -> i64 {
        self.questions.case.weight(stations) * self.least_loads[stations]
    }

    /// A bound on the objective, provided that the floor is 0. A number of stations with no load
    /// in question then has no line that beats the best, and each other one has its own bound.
    pub(super) fn bound(&self) -> i64 {
        let mut bound = self.best;
        for candidate in &self.candidates {
            if !self.open_loads(candidate.stations).is_empty() {
                bound = bound.min(self.least_objective(candidate.stations));
            }
        }
        bound
    }

    /// Gives one lane a turn.
    pub(super) fn advance(&mut self, budget: Budget) -> Turn {
        self.drop_what_is_answered();
        let Some(choice) = self.choose_lane() else {
            return Turn::Complete;
        };
        self.charge(&choice);
        match self.take_turn(&choice, budget) {
            Step::Paused => Turn::Searched,
            Step::Refuted => {
                // Fewer stations cannot do what these cannot.
                let stations = self.candidates[choice.candidate].stations;
                let next_load = choice.load + self.questions.load_step;
                for least in &mut self.least_loads[..=stations] {
                    *least = next_load.max(*least);
                }
                Turn::Searched
            }
            Step::Found(tasks) => {
                let stations = self.candidates[choice.candidate].stations;
                self.last_lines.insert(stations, tasks.clone());
                let line = self.questions.operations(tasks);
                self.best = self.best.min(self.questions.case.objective_of(&line));
                Turn::Found(line)
            }
        }
    }

    fn drop_what_is_answered(&mut self) {
        let mut candidates = std::mem::take(&mut self.candidates);
        candidates.retain(|candidate| !self.open_loads(candidate.stations).is_empty());
        for candidate in &mut candidates {
            candidate.drop_searches_outside(&self.open_loads(candidate.stations));
        }
        self.candidates = candidates;
    }

    /// The least charged lane that has work to do. On a tie, the first with the least bound.
    fn choose_lane(&self) -> Option<Choice> {
        let mut choice = None;
        let mut least_rank = None;
        for (candidate_index, candidate) in self.candidates.iter().enumerate() {
            let loads = self.open_loads(candidate.stations);
            for (lane_index, lane) in candidate.lanes.iter().enumerate() {
                let rank = (lane.charged, self.least_objective(candidate.stations));
                if least_rank.is_none_or(|least| rank < least)
                    && let Some(load) = candidate.next_load(lane, &loads, self.questions.load_step)
                {
                    least_rank = Some(rank);
                    choice = Some(Choice {
                        candidate: candidate_index,
                        lane: lane_index,
                        load,
                    });
                }
            }
        }
        choice
    }

    /// Charges a turn. It costs k times the lane's price if its stations have the k-th least bound,
    /// so the numbers of stations that promise most get most turns.
    fn charge(&mut self, choice: &Choice) {
        let chosen = &self.candidates[choice.candidate];
        let charged = chosen.lanes[choice.lane].charged;
        let own_bound = self.least_objective(chosen.stations);
        let more_promising = self
            .candidates
            .iter()
            .filter(|other| self.least_objective(other.stations) < own_bound)
            .count();

        // A lane that had nothing to ask saves up no turns.
        for candidate in &mut self.candidates {
            for lane in &mut candidate.lanes {
                lane.charged = lane.charged.max(charged);
            }
        }
        let lane = &mut self.candidates[choice.candidate].lanes[choice.lane];
        lane.charged += lane.price() * (1 + more_promising as u64);
    }

    /// Goes on with the lane's search, or opens its next question.
    fn take_turn(&mut self, choice: &Choice, budget: Budget) -> Step {
        let searches = self.candidates.iter().flat_map(Candidate::searches);
        let bytes_in_use: usize = searches.map(Search::bytes).sum();
        let candidate = &mut self.candidates[choice.candidate];
        let lane = &mut candidate.lanes[choice.lane];
        if let Some(search) = &mut lane.search {
            let bytes_of_others = bytes_in_use - search.bytes();
            let step = search.advance(budget.table_bytes().saturating_sub(bytes_of_others));
            if matches!(step, Step::Found(_)) {
                candidate.lesson = Some(search.lesson());
            }
            return step;
        }
        match self
            .questions
            .open(candidate.stations, choice.load, self.radius)
        {
            Opening::Refuted => Step::Refuted,
            Opening::Found(line) => Step::Found(line),
            Opening::Undecided(mut search) => {
                if let Some(line) = self.last_lines.get(&candidate.stations) {
                    search.start_from(line.clone());
                }
                if let Some(lesson) = &candidate.lesson {
                    search.learn(lesson);
                }
                lane.search = Some(search);
                Step::Paused
            }
        }
    }
}
