//! Depth-first passes over a family's covers, each of which tries those in one band of costs. A
//! pass can pause at any step, and go on in a later turn.

use super::diagram::{Diagram, END};
use super::heads::Heads;
use super::jobs::jobs;
use super::placing::place;
use crate::catalogue::case::Case;
use crate::catalogue::effort::{Effort, Paused};
use crate::catalogue::line::Layout;
use crate::catalogue::partition::NO_LINE;
use crate::catalogue::stations::Rules;
use crate::catalogue::windows::Windows;

/// The bands are sized so that a pass takes between these multiples of the steps of the one before.
/// Less repeats more work, and more overshoots the cost of the best line.
const LEAST_GROWTH: usize = 2;
const MOST_GROWTH: usize = 6;
/// The steps that it takes to turn a chosen block into a job, and the pairs of jobs that are
/// compared in one step.
const STEPS_PER_JOB: usize = 2;
const PAIRS_PER_STEP: usize = 16;

/// A family, and what is known of its lines.
pub(in crate::catalogue) struct Question<'a, const W: usize> {
    pub case: &'a Case,
    pub windows: &'a Windows,
    pub rules: &'a Rules<'a, W>,
    /// Only lines that cost less are wanted.
    pub cutoff: i64,
    /// No line of the family costs less than both this and `cutoff`.
    pub bound: i64,
    /// The memory that a diagram may take, or a memo.
    pub bytes: usize,
}

pub(in crate::catalogue) enum Found {
    /// A line that costs less than the cutoff. The next question must have its cost as the cutoff.
    Line(Layout),
    /// No line of the family costs less than both this and the cutoff.
    Bound(i64),
}

/// What is known of whether the blocks chosen so far fit the stations.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Fit {
    Unasked,
    /// They are a whole cover, or did not fit with one more block. So it is worth asking.
    InDoubt,
    Fits,
}

/// A node on the path from the diagram's root.
struct Frame {
    node: usize,
    next_arc: usize,
    /// The cost of the blocks chosen, and of all the family's stations.
    cost: i64,
    fit: Fit,
}

pub(in crate::catalogue) struct CoverSearch {
    diagram: Diagram,
    heads: Heads,
    /// Empty between passes.
    path: Vec<Frame>,
    /// The pass tries the covers that cost less than this.
    aim: i64,
    /// The least bound of the branches that the pass has left out for their cost.
    least_deferred: i64,
    /// How far above the family's bound a pass aims.
    reach: i64,
    /// The steps of this pass, and of the one before.
    steps: usize,
    previous_steps: usize,
}

impl CoverSearch {
    /// `None` if its diagram would take too much memory.
    pub(in crate::catalogue) fn new<const W: usize>(
        question: &Question<W>,
        effort: &mut Effort,
    ) -> Result<Option<Self>, Paused> {
        let diagram = Diagram::new(question, effort)?;
        Ok(diagram.map(|diagram| Self {
            diagram,
            heads: Heads::new(question.case, question.windows),
            path: Vec::new(),
            aim: 0,
            least_deferred: NO_LINE,
            reach: 1,
            steps: 0,
            previous_steps: 0,
        }))
    }

    /// The memory that it keeps between turns.
    pub(in crate::catalogue) fn bytes(&self) -> usize {
        self.diagram.bytes
    }

    /// Searches on, until it finds a line or a pass ends.
    pub(in crate::catalogue) fn advance<const W: usize>(
        &mut self,
        question: &Question<W>,
        effort: &mut Effort,
    ) -> Result<Found, Paused> {
        // Another search may have proved all that this pass could.
        if self.path.is_empty() || self.aim <= question.bound {
            self.start_pass(question.case, question.bound);
        }
        let spent_before = effort.spent;
        let line = self.next_line(question, effort);
        self.steps += effort.spent - spent_before;
        if let Some(layout) = line? {
            return Ok(Found::Line(layout));
        }
        self.adapt_reach();
        Ok(Found::Bound(self.least_deferred))
    }

    fn start_pass(&mut self, case: &Case, bound: i64) {
        while !self.path.is_empty() {
            self.ascend(case);
        }
        self.aim = bound + self.reach;
        self.least_deferred = NO_LINE;
        self.steps = 0;
        self.path.push(Frame {
            node: self.diagram.root,
            next_arc: 0,
            cost: case.station_cost * case.max_stations as i64,
            fit: Fit::Fits,
        });
    }

    fn adapt_reach(&mut self) {
        if self.steps < LEAST_GROWTH * self.previous_steps {
            self.reach = (self.reach + 1 + self.reach / 2).min(NO_LINE);
        } else if self.steps > MOST_GROWTH * self.previous_steps {
            self.reach -= self.reach / 3;
        }
        self.previous_steps = self.steps;
    }

    /// `None` at the end of the pass.
    fn next_line<const W: usize>(
        &mut self,
        question: &Question<W>,
        effort: &mut Effort,
    ) -> Result<Option<Layout>, Paused> {
        while let Some(frame) = self.path.last() {
            effort.spend(1 + std::mem::take(&mut self.heads.work))?;
            if frame.fit == Fit::InDoubt {
                let is_wanted_cover = frame.node == END && frame.cost < question.cutoff;
                let layout = self.settle_doubt(question, effort)?;
                if is_wanted_cover && layout.is_some() {
                    return Ok(layout);
                }
            } else if !self.descend(question) {
                self.ascend(question.case);
            }
        }
        Ok(None)
    }

    /// Follows the next arc that may lead to a line within the aim. Says whether there was one.
    ///
    /// The blocks after the arc are a cover of its node, and have only the places that the chosen
    /// ones leave. So they cost at least the cheapest cover of so few blocks.
    fn descend<const W: usize>(&mut self, question: &Question<W>) -> bool {
        let case = question.case;
        let places = case.max_stations * case.max_blocks;
        let Some(places_after) = places.checked_sub(self.path.len()) else {
            return false;
        };
        let frame = self.path.last_mut().expect("a pass is under way");
        while let Some(&arc) = self.diagram.nodes[frame.node].arcs.get(frame.next_arc) {
            frame.next_arc += 1;
            let cost = frame.cost + case.costs[arc.block];
            let bound = cost + self.diagram.nodes[arc.to].least_cost(places_after);
            if bound >= self.aim.min(question.cutoff) {
                self.least_deferred = self.least_deferred.min(bound);
                continue;
            }
            let is_cover = arc.to == END;
            let is_ruled_out = is_cover && cost < question.bound;
            if !is_ruled_out && self.heads.choose(case, question.windows, arc.block) {
                self.path.push(Frame {
                    node: arc.to,
                    next_arc: 0,
                    cost,
                    fit: if is_cover { Fit::InDoubt } else { Fit::Unasked },
                });
                return true;
            }
        }
        false
    }

    fn ascend(&mut self, case: &Case) {
        self.path.pop();
        self.heads.take_back(case);
    }

    /// Places the chosen blocks. If they do not fit, no cover with all of them does, so their node
    /// is given up and the doubt passes to the one before.
    fn settle_doubt<const W: usize>(
        &mut self,
        question: &Question<W>,
        effort: &mut Effort,
    ) -> Result<Option<Layout>, Paused> {
        let count = self.path.len();
        effort.spend(STEPS_PER_JOB * count + count * count / PAIRS_PER_STEP)?;
        let layout = match jobs(question.case, question.windows, question.rules, &self.heads) {
            Some(jobs) => place(question, &jobs, effort)?,
            None => None,
        };
        if layout.is_some() {
            for frame in &mut self.path {
                frame.fit = Fit::Fits;
            }
        } else {
            self.ascend(question.case);
            if let Some(frame) = self.path.last_mut()
                && frame.fit == Fit::Unasked
            {
                frame.fit = Fit::InDoubt;
            }
        }
        Ok(layout)
    }
}
