//! Whether chosen blocks fit a family's stations: a depth-first search, station by station.
//!
//! The blocks need not do all the operations. Taking blocks out of a line breaks no rule among the
//! others, so if some blocks do not fit, no line has them all.

use linelab_core::set::Set;
use rustc_hash::FxHashMap;

use super::jobs::Job;
use super::search::Question;
use super::staging::Staging;
use crate::catalogue::case::Case;
use crate::catalogue::effort::{Effort, Paused};
use crate::catalogue::line::Layout;
use crate::catalogue::stations::Rules;

/// The memo's bytes for each byte of its entries, with the spare room of a table that is growing.
const MEMO_OVERHEAD: usize = 4;
/// Looking at this many jobs counts as one step, beside the steps of finding stages for them.
const JOBS_PER_STEP: usize = 8;

/// Places the jobs, if they fit.
pub(super) fn place<const W: usize>(
    question: &Question<W>,
    jobs: &[Job<W>],
    effort: &mut Effort,
) -> Result<Option<Layout>, Paused> {
    let Question {
        case, rules, bytes, ..
    } = *question;
    let mut placing = Placing {
        case,
        rules,
        jobs,
        effort,
        staging: Staging::new(case, rules, jobs),
        placed: Vec::with_capacity(jobs.len()),
        blocks: Vec::with_capacity(jobs.len()),
        stations: Vec::with_capacity(jobs.len()),
        branches: vec![Open::new(0, 0, (0..jobs.len()).collect())],
        visits: FxHashMap::default(),
        capacity: bytes / (MEMO_OVERHEAD * size_of::<(Set<W>, usize)>()),
    };
    while let Some(open) = placing.branches.pop() {
        placing.keep_first(open.end);
        if placing.follow(open)? {
            return placing.layout().map(Some);
        }
    }
    Ok(None)
}

/// The station being filled. Each job before `next` has joined it, or waits, or was placed before.
#[derive(Clone, Copy)]
struct Open<const W: usize> {
    station: usize,
    /// Where its load starts and ends among the jobs placed.
    start: usize,
    end: usize,
    /// The jobs that are on no station so far.
    left: Set<W>,
    next: usize,
    waiting: Set<W>,
    waiting_count: usize,
    /// The jobs that are tied to its load.
    tied: Set<W>,
}

impl<const W: usize> Open<W> {
    fn new(station: usize, start: usize, left: Set<W>) -> Self {
        Self {
            station,
            start,
            end: start,
            left,
            next: 0,
            waiting: Set::EMPTY,
            waiting_count: 0,
            tied: Set::EMPTY,
        }
    }

    #[inline]
    fn take(&mut self, index: usize, job: &Job<W>) {
        self.end += 1;
        self.left = self.left.without(index);
        self.next = index + 1;
        self.tied |= job.tied;
    }

    #[inline]
    fn pass_over(&mut self, index: usize) {
        self.next = index + 1;
        self.waiting = self.waiting.with(index);
        self.waiting_count += 1;
    }
}

struct Placing<'a, const W: usize> {
    case: &'a Case,
    rules: &'a Rules<'a, W>,
    jobs: &'a [Job<W>],
    effort: &'a mut Effort,
    staging: Staging<'a, W>,
    /// The jobs so far, station by station, with the block and the station of each.
    placed: Vec<usize>,
    blocks: Vec<usize>,
    stations: Vec<usize>,
    /// The branches still to follow. In each, a job waits that could have joined its station.
    branches: Vec<Open<W>>,
    /// For sets of jobs left, the earliest station from which they have been tried.
    visits: FxHashMap<Set<W>, usize>,
    capacity: usize,
}

impl<const W: usize> Placing<'_, W> {
    /// Lets each job join the open station if it can. Says whether that places them all.
    fn follow(&mut self, mut open: Open<W>) -> Result<bool, Paused> {
        loop {
            self.effort.spend(1 + self.jobs.len() / JOBS_PER_STEP)?;
            if !self.fill(&mut open)? {
                return Ok(false);
            }
            if open.left.is_empty() {
                return Ok(true);
            }
            if !self.is_maximal(&open)? || !self.record_visit(&open) {
                return Ok(false);
            }
            open = Open::new(open.station + 1, open.end, open.left);
        }
    }

    /// Decides on the station's remaining jobs. Says whether each could join it or wait.
    fn fill(&mut self, open: &mut Open<W>) -> Result<bool, Paused> {
        for index in open.next..self.jobs.len() {
            if !open.left.has(index) {
                continue;
            }
            let job = &self.jobs[index];
            // The jobs are in order of their ends. So all that wait, with this one, need places
            // after the open station and no later than this job's last.
            let places = (job.last_station - open.station) * self.case.max_blocks;
            let may_wait = open.waiting_count < places && !open.tied.has(index);
            if !job.tied.meets(open.waiting) && self.try_to_add(open, index)? {
                if may_wait {
                    let mut branch = *open;
                    branch.pass_over(index);
                    self.branches.push(branch);
                }
                open.take(index, job);
            } else if may_wait {
                open.pass_over(index);
            } else {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Enters what a closed station leaves in the memo, and says whether the search must go on.
    ///
    /// If the same jobs were left after this station or an earlier one, they have been tried to the
    /// end and did not fit. They do not fit fewer stations either. Only after an empty station is
    /// that earlier visit still under way.
    fn record_visit(&mut self, closed: &Open<W>) -> bool {
        if closed.start == closed.end {
            return true;
        }
        let earliest = self.visits.get(&closed.left);
        if earliest.is_some_and(|&station| station <= closed.station) {
            return false;
        }
        if self.visits.len() < self.capacity {
            self.visits.insert(closed.left, closed.station);
        }
        true
    }

    /// Jackson's rule of maximal loads. A waiting job that fits the station, and is tied to no
    /// other, can be moved there from any later one. Its successors are later still, and the
    /// station that it leaves breaks no rule for having a block less.
    fn is_maximal(&mut self, open: &Open<W>) -> Result<bool, Paused> {
        if open.end - open.start == self.case.max_blocks {
            return Ok(true);
        }
        for index in open.waiting.members() {
            if self.jobs[index].tied.is_empty() && self.try_to_add(open, index)? {
                self.keep_first(open.end);
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Adds a job to the station if it fits, and says whether it did.
    #[inline]
    fn try_to_add(&mut self, open: &Open<W>, index: usize) -> Result<bool, Paused> {
        let job = &self.jobs[index];
        let others = &self.blocks[open.start..];
        let is_allowed = others.len() < self.case.max_blocks
            && job.head < self.case.slots_of(open.station).end
            && !job.predecessors.meets(open.left)
            && self.rules.may_share_station(job.block, others);
        if !is_allowed {
            return Ok(false);
        }
        self.placed.push(index);
        self.blocks.push(job.block);
        self.stations.push(open.station);
        let load = &self.placed[open.start..];
        let fits = self.staging.fits(open.station, load, self.effort)?;
        if !fits {
            self.keep_first(open.end);
        }
        Ok(fits)
    }

    #[inline]
    fn keep_first(&mut self, count: usize) {
        self.placed.truncate(count);
        self.blocks.truncate(count);
        self.stations.truncate(count);
    }

    /// The line of the jobs placed. Their stages were not kept, so they are found again.
    fn layout(&mut self) -> Result<Layout, Paused> {
        let mut stations = Vec::new();
        let mut start = 0;
        for same_station in self.stations.chunk_by(|a, b| a == b) {
            let load = &self.placed[start..start + same_station.len()];
            let fits = self.staging.fits(same_station[0], load, self.effort)?;
            assert!(fits, "the load fitted when its last job joined it");
            stations.push(self.staging.station(load));
            start += load.len();
        }
        Ok(Layout::new(stations))
    }
}
