//! A draft's station, which gives each new block the first stage that can take it.

use crate::catalogue::case::Case;
use crate::catalogue::line::Station;
use crate::catalogue::stations::Rules;

#[derive(Clone, Default)]
pub(super) struct Load {
    pub blocks: Vec<usize>,
    /// The stage of each of `blocks`.
    stages: Vec<usize>,
}

impl Load {
    /// The load with one more block, if it fits. Its predecessors must be done, here or before.
    pub(super) fn with<const W: usize>(
        &self,
        case: &Case,
        rules: &Rules<W>,
        block: usize,
    ) -> Option<Self> {
        if self.blocks.len() == case.max_blocks || !rules.may_share_station(block, &self.blocks) {
            return None;
        }
        let mut first = 0;
        for (&other, &stage) in self.blocks.iter().zip(&self.stages) {
            if rules.predecessors[block].meets(rules.operations[other]) {
                first = first.max(stage + 1);
            }
        }
        let mut stages = first..case.max_stages.min(self.stage_count() + 1);
        let stage = stages.find(|&stage| self.can_take(case, rules, block, stage))?;
        Some(Self {
            blocks: [&self.blocks[..], &[block]].concat(),
            stages: [&self.stages[..], &[stage]].concat(),
        })
    }

    pub(super) fn station(&self) -> Station {
        let stages = 0..self.stage_count();
        stages.map(|stage| self.stage(stage).collect()).collect()
    }

    fn stage_count(&self) -> usize {
        self.stages.iter().max().map_or(0, |last| last + 1)
    }

    fn stage(&self, stage: usize) -> impl Iterator<Item = usize> {
        let placed = self.blocks.iter().zip(&self.stages);
        placed.filter_map(move |(&block, &own)| (own == stage).then_some(block))
    }

    fn stage_time(&self, case: &Case, stage: usize) -> i64 {
        let times = self.stage(stage).map(|block| case.binding_time(block));
        times.max().unwrap_or(0)
    }

    fn can_take<const W: usize>(
        &self,
        case: &Case,
        rules: &Rules<W>,
        block: usize,
        stage: usize,
    ) -> bool {
        let stages = 0..self.stage_count();
        let time: i64 = stages.map(|stage| self.stage_time(case, stage)).sum();
        let added = (case.binding_time(block) - self.stage_time(case, stage)).max(0);
        let mut others = self.stage(stage);
        case.fits_cycle(time + added) && others.all(|other| rules.may_share_stage(block, &[other]))
    }
}
