//! Stages for the jobs of one station.

use super::jobs::Job;
use crate::catalogue::case::Case;
use crate::catalogue::effort::{Effort, Paused};
use crate::catalogue::line::Station;
use crate::catalogue::stations::Rules;

pub(super) struct Staging<'a, const W: usize> {
    case: &'a Case,
    rules: &'a Rules<'a, W>,
    jobs: &'a [Job<W>],
    /// The station's first slot.
    first_slot: usize,
    /// The stages of the load's first jobs.
    stages: Vec<usize>,
    /// By stage that may be used, the time of its longest job so far.
    times: Vec<i64>,
}

impl<'a, const W: usize> Staging<'a, W> {
    pub(super) fn new(case: &'a Case, rules: &'a Rules<'a, W>, jobs: &'a [Job<W>]) -> Self {
        Self {
            case,
            rules,
            jobs,
            first_slot: 0,
            stages: Vec::new(),
            times: Vec::new(),
        }
    }

    /// Whether the jobs of `load`, each listed after its predecessors, have stages on `station`
    /// that keep their windows, the precedence, the sequential sets and the cycle time.
    pub(super) fn fits(
        &mut self,
        station: usize,
        load: &[usize],
        effort: &mut Effort,
    ) -> Result<bool, Paused> {
        self.first_slot = self.case.slots_of(station).start;
        // An empty stage after the latest head can be dropped, so no more than these are needed.
        let heads = load.iter().map(|&job| self.jobs[job].head);
        let latest_head = heads.max().unwrap_or(0).saturating_sub(self.first_slot);
        let stage_count = self.case.max_stages.min(latest_head + load.len());
        self.stages.clear();
        self.times.clear();
        self.times.resize(stage_count, 0);
        self.place_rest(load, 0, effort)
    }

    /// The station of the load that has just been found to fit.
    pub(super) fn station(&self, load: &[usize]) -> Station {
        let mut station = vec![Vec::new(); self.times.len()];
        for (&job, &stage) in load.iter().zip(&self.stages) {
            station[stage].push(self.jobs[job].block);
        }
        station
    }

    /// Tries each stage for the next job. The stages so far take `time` together.
    fn place_rest(
        &mut self,
        load: &[usize],
        time: i64,
        effort: &mut Effort,
    ) -> Result<bool, Paused> {
        let Some(&next) = load.get(self.stages.len()) else {
            return Ok(true);
        };
        effort.spend(1)?;
        let job = &self.jobs[next];
        let mut first = job.head.saturating_sub(self.first_slot);
        for (&other, &stage) in load.iter().zip(&self.stages) {
            if job.predecessors.has(other) {
                first = first.max(stage + 1);
            }
        }
        let end = job.end.saturating_sub(self.first_slot);
        for stage in first..end.min(self.times.len()) {
            let before = self.times[stage];
            let added = (self.case.binding_time(job.block) - before).max(0);
            if !self.case.fits_cycle(time + added) || !self.may_join(load, job.block, stage) {
                continue;
            }
            self.stages.push(stage);
            self.times[stage] = before + added;
            if self.place_rest(load, time + added, effort)? {
                return Ok(true);
            }
            self.times[stage] = before;
            self.stages.pop();
        }
        Ok(false)
    }

    #[inline]
    fn may_join(&self, load: &[usize], block: usize, stage: usize) -> bool {
        let mut placed = load.iter().zip(&self.stages);
        placed.all(|(&other, &its_stage)| {
            its_stage != stage || self.rules.may_share_stage(block, &[self.jobs[other].block])
        })
    }
}
