//! The exact method. Two searches that can each give the proof, and the drafts that look for good
//! lines, take turns by counted steps.

use std::cell::RefCell;

use linelab_core::{Budget, Outcome, Run, Solved};

use super::case::Case;
use super::draft::Draft;
use super::effort::{Effort, Paused};
use super::families::Families;
use super::incumbent::Incumbent;
use super::line::{Layout, Line};
use super::margins::Level;
use super::partition::NO_LINE;
use super::polish::Polish;
use super::stations::{NARROW, Rules, WIDE, fits_narrow_sets};
use super::turns::{Activity, Turn, Turns};
use super::windows::Windows;

/// The memory is shared out equally: to the diagrams of covers, to each of two partition memos, to
/// the beam or draft whose turn it is, and to spare.
const MEMORY_SHARES: usize = 5;
/// The steps that a section may take, for each unit of the width of the draft before it. More
/// solve longer sections, and leave time for fewer drafts.
const SECTION_STEPS_PER_WIDTH: usize = 10_000;

pub(super) fn solve(case: &Case, run: &mut Run<Line>) -> Solved {
    let activities = [Activity::Drafts, Activity::Covers, Activity::Stations];
    solve_with(case, &activities, run)
}

pub(super) fn solve_with(case: &Case, activities: &[Activity], run: &mut Run<Line>) -> Solved {
    let windows = match Windows::new(case, Level::Full) {
        Ok(windows) => windows,
        Err(no_line) => return Ok(no_line.outcome(case)),
    };
    Ok(if fits_narrow_sets(case) {
        Search::<NARROW>::new(case, &windows, run.budget()).solve(activities, run)
    } else {
        Search::<WIDE>::new(case, &windows, run.budget()).solve(activities, run)
    })
}

/// The bytes of one share of the memory.
pub(super) fn memory_share(budget: Budget) -> usize {
    budget.table_bytes() / MEMORY_SHARES
}

struct Search<'a, const W: usize> {
    case: &'a Case,
    windows: &'a Windows,
    budget: Budget,
    /// One share of the memory.
    bytes: usize,
    families: Families<'a, W>,
    /// The drafts so far.
    drafts: usize,
}

impl<'a, const W: usize> Search<'a, W> {
    fn new(case: &'a Case, windows: &'a Windows, budget: Budget) -> Self {
        let bytes = memory_share(budget);
        Self {
            case,
            windows,
            budget,
            bytes,
            families: Families::new(case, windows, bytes),
            drafts: 0,
        }
    }

    fn solve(mut self, activities: &[Activity], run: &mut Run<Line>) -> Outcome {
        let case = self.case;
        let root_bound = Some(self.families.bound()).filter(|&bound| bound < NO_LINE);
        run.metric("station_bound", self.windows.station_bound);
        run.metric(
            "root_bound",
            root_bound.map(|bound| case.money.number(bound)),
        );

        // Lines are reported in the middle of a turn, and bounds between turns.
        let run = RefCell::new(run);
        let mut report = |layout: &Layout| {
            layout.report(case, &mut run.borrow_mut());
        };
        let mut best = Incumbent::below(NO_LINE, &mut report);
        let mut turns = Turns::new(activities);
        loop {
            run.borrow_mut().metric("nodes", turns.steps);
            let bound = self.families.bound();
            if bound >= best.cost {
                return match best.layout {
                    Some(_) => Outcome::Optimal,
                    None => case.no_line(),
                };
            }
            run.borrow_mut().bound(case.money.number(bound));
            if self.budget.is_spent() {
                return Outcome::Unproved;
            }
            let activity = turns.next();
            let turn = self.take_turn(activity, turns.limit(activity), &mut best);
            turns.charge(activity, &turn);
        }
    }

    fn take_turn(&mut self, activity: Activity, limit: usize, best: &mut Incumbent) -> Turn {
        let mut effort = Effort::new(limit, self.budget);
        let rises = self.families.rises;
        // However a turn ends, what it has found is kept.
        let (Ok(()) | Err(Paused)) = match activity {
            Activity::Drafts => self.draft(best, &mut effort),
            Activity::Covers => self.families.search_covers(best, &mut effort),
            Activity::Stations => self.families.search_stations(best, &mut effort),
        };
        Turn {
            steps: effort.spent,
            raised_a_bound: self.families.rises > rises,
            has_line: best.layout.is_some(),
        }
    }

    /// Drafts a line and polishes it. The first is left as it is, since the proof may be quicker.
    fn draft(&mut self, best: &mut Incumbent, effort: &mut Effort) -> Result<(), Paused> {
        let turn = self.drafts;
        self.drafts += 1;
        let draft = Draft {
            case: self.case,
            windows: self.windows,
            rules: &Rules::<W>::new(self.case, self.windows),
        };
        let width = draft.width(turn, self.bytes);
        let is_first = best.layout.is_none();
        let Some(line) = draft.search(turn, width, effort)? else {
            return Ok(());
        };
        best.offer(self.case, line.clone());
        if is_first {
            return Ok(());
        }
        let mut polish = Polish {
            case: self.case,
            steps: SECTION_STEPS_PER_WIDTH * width,
            bytes: self.bytes,
            best,
            effort,
        };
        polish.improve(line)
    }
}
