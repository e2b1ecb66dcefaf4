//! Rounds of ever wider [beams](super::beam), until one of them proves the best line.
//!
//! A round has a pass along the whole line from each end, since either may be far easier than the
//! other. Shorter passes, over some neighbouring stations, then improve the best line while its
//! other stations keep their tasks. That is a large neighbourhood search.

#[cfg(test)]
mod tests;

use std::cmp::Reverse;
use std::ops::Range;

use linelab_core::{Outcome, Run};

use super::anneal::anneal;
use super::beam::{self, Effort, End, Found, Span};
use super::prepared::Prepared;
use crate::line::{Line, Stations};

/// The stations that are solved again at a time in the first round. More can shift work further,
/// and leave the beam more room to go wrong.
const FIRST_SPAN: usize = 14;
/// The stations that each round adds to that.
const SPAN_GROWTH: usize = 3;
/// The stations of the first attempt to mend a dead end. Each further attempt doubles them.
const SHORTEST_MENDING: usize = 8;
/// If so many rounds find no line of their own, annealing gets its turn.
const ROUNDS_BEFORE_ANNEALING: usize = 2;

/// Whether the best line is proved or the time is up.
pub(super) fn is_over(run: &Run<Line>) -> bool {
    run.outcome_by_bound() == Outcome::Optimal || run.budget().is_spent()
}

/// An end of the line, and the bound of the last pass from there.
#[derive(Clone, Copy)]
struct Side {
    end: End,
    bound: usize,
}

/// The best line, and the search for a better one.
pub(super) struct Rounds<'a> {
    prepared: &'a Prepared<'a>,
    /// The tasks of each station. It has been reported.
    best: Stations,
    /// Whether a pass along the whole line has led to a line.
    has_found_line: bool,
    has_annealed: bool,
    effort: Effort,
}

impl<'a> Rounds<'a> {
    /// Reports the first line, which is any feasible line of tasks.
    pub(super) fn new(prepared: &'a Prepared<'a>, mut line: Stations, run: &mut Run<Line>) -> Self {
        line.resize(prepared.stations, Vec::new());
        prepared.report(&line, run);
        Self {
            prepared,
            best: line,
            has_found_line: false,
            has_annealed: false,
            effort: Effort::FIRST,
        }
    }

    pub(super) fn best_line(&self) -> &Stations {
        &self.best
    }

    /// Plays rounds until the search [is over](is_over). It plays none if even the first would
    /// not fit in memory.
    pub(super) fn play(&mut self, most_rounds: usize, run: &mut Run<Line>) {
        if !self.fits(self.effort, run) {
            return;
        }
        let mut sides = [End::First, End::Last].map(|end| Side { end, bound: 0 });
        for round in 0..most_rounds {
            if is_over(run) {
                return;
            }
            // The end that has proved more is the likelier to finish the proof.
            sides.sort_by_key(|side| Reverse(side.bound));
            for side in &mut sides {
                if !is_over(run) {
                    side.bound = self.search_whole_line(side.end, run);
                }
            }
            if round + 1 == ROUNDS_BEFORE_ANNEALING && !self.has_found_line {
                self.anneal_once(run);
            }
            self.sweep(FIRST_SPAN + round * SPAN_GROWTH, sides[round % 2].end, run);
            self.raise_effort(run);
        }
    }

    /// Once a wider beam would not fit in memory, the rounds differ in their prices and spans.
    fn raise_effort(&mut self, run: &Run<Line>) {
        let mut raised = self.effort.raised();
        if !self.fits(raised, run) {
            raised.width = self.effort.width;
        }
        self.effort = raised;
    }

    fn fits(&self, effort: Effort, run: &Run<Line>) -> bool {
        effort.bytes(self.prepared) <= run.budget().table_bytes()
    }

    pub(super) fn anneal_once(&mut self, run: &mut Run<Line>) {
        if !self.has_annealed && !is_over(run) {
            self.has_annealed = true;
            self.accept(anneal(self.prepared, &self.best, run.budget()), run);
        }
    }

    fn accept(&mut self, line: Stations, run: &mut Run<Line>) {
        self.prepared.report(&line, run);
        self.best = line;
    }

    fn moves_on(&self, stations: Range<usize>) -> usize {
        self.prepared.moves_on(&self.best, stations)
    }

    /// Reports what a pass finds and proves, and returns its bound. The best line must have a move.
    fn search_whole_line(&mut self, end: End, run: &mut Run<Line>) -> usize {
        let span = Span::of(&self.best, 0..self.best.len());
        let most_moves = self.moves_on(span.stations.clone()) - 1;
        let pass = beam::search(
            self.prepared,
            &span,
            end,
            most_moves,
            self.effort,
            run.budget(),
        );
        run.bound(pass.bound);
        let line = match pass.found {
            Found::Line(line) => Some(line),
            Found::DeadEnd {
                line,
                open_stations,
            } => self.mend(&line, open_stations, end, run),
        };
        if let Some(line) = line {
            self.has_found_line = true;
            self.accept(line, run);
        }
        pass.bound
    }

    /// A pass from `end` may have been right until shortly before its dead end. This keeps its
    /// first stations, ever fewer of them, and solves the others from the opposite end.
    fn mend(
        &self,
        line: &Stations,
        open_stations: usize,
        end: End,
        run: &Run<Line>,
    ) -> Option<Stations> {
        let mut length = open_stations.next_power_of_two().max(SHORTEST_MENDING);
        while 2 * length <= line.len() && !is_over(run) {
            let stations = match end {
                End::First => line.len() - length..line.len(),
                End::Last => 0..length,
            };
            if let Some(mended) = self.solve_again(line, stations, end.opposite(), run) {
                return Some(mended);
            }
            length *= 2;
        }
        None
    }

    /// Slides a span of `length` stations along the best line, by half of it at a time.
    fn sweep(&mut self, length: usize, end: End, run: &mut Run<Line>) {
        if length >= self.best.len() {
            return;
        }
        let last_start = self.best.len() - length;
        for start in (0..last_start).step_by(length / 2).chain([last_start]) {
            if is_over(run) {
                return;
            }
            if let Some(better) = self.solve_again(&self.best, start..start + length, end, run) {
                self.accept(better, run);
            }
        }
    }

    /// Looks for a line that beats the best, and differs from `line` only on some `stations`. On
    /// the others, `line` must keep all rules.
    fn solve_again(
        &self,
        line: &Stations,
        stations: Range<usize>,
        end: End,
        run: &Run<Line>,
    ) -> Option<Stations> {
        let prepared = self.prepared;
        let moves_before = prepared.moves_on(line, 0..stations.start);
        let moves_after = prepared.moves_on(line, stations.end..line.len());
        let best_moves = self.moves_on(0..line.len());
        let most_moves = best_moves.checked_sub(moves_before + moves_after + 1)?;
        let span = Span::of(line, stations);
        let pass = beam::search(prepared, &span, end, most_moves, self.effort, run.budget());
        let Found::Line(part) = pass.found else {
            return None;
        };
        let mut better = line.clone();
        better[span.stations].clone_from_slice(&part);
        Some(better)
    }
}
