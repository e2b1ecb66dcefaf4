//! The variables and the constraint families that all the models share.

use std::ops::Range;

use linelab_core::mip::{Model, Term, Values, Variable};

use crate::catalogue::case::Case;
use crate::catalogue::line::{Layout, Stage};
use crate::catalogue::windows::Windows;

pub(in crate::catalogue) struct Formulation<'a> {
    pub mip: Model,
    pub(super) case: &'a Case,
    pub(super) windows: &'a Windows,
    /// By block, a binary for each slot of its window.
    placed: Vec<Vec<Variable>>,
}

/// A block in a slot, and the binary that puts it there.
pub(super) struct Placement {
    pub block: usize,
    pub slot: usize,
    pub variable: Variable,
}

impl<'a> Formulation<'a> {
    pub(super) fn new(case: &'a Case, windows: &'a Windows) -> Self {
        let mut model = Self {
            mip: Model::with_scale(case.money),
            case,
            windows,
            placed: Vec::new(),
        };
        for block in 0..case.block_count() {
            let mut by_slot = Vec::new();
            for slot in windows.slots[block].clone() {
                let name = format!("place_{}", model.placement_name(block, slot));
                let placed = model.mip.binary(name);
                model.mip.add_cost(placed, case.costs[block]);
                by_slot.push(placed);
            }
            model.placed.push(by_slot);
        }
        for station in 0..case.max_stations {
            model.capacity(station);
            model.incompatible_blocks(station);
            model.sequential_blocks(station);
        }
        model
    }

    /// A station has at most `max_blocks` blocks.
    fn capacity(&mut self, station: usize) {
        let blocks = self.all_blocks_in(self.case.slots_of(station), 1);
        let name = format!("capacity_s{}", station + 1);
        self.mip.at_most(name, blocks, self.case.max_blocks as i64);
    }

    /// A station lacks at least one block of each incompatible set. A set needs no constraint where
    /// a window already keeps one of its blocks away.
    fn incompatible_blocks(&mut self, station: usize) {
        let case = self.case;
        for (number, set) in (1..).zip(&case.catalogue.incompatible_blocks) {
            if set.iter().all(|&block| self.may_be_on(block, station)) {
                let blocks = self.blocks_in(set, case.slots_of(station), 1);
                let name = format!("incompatible_{number}_s{}", station + 1);
                self.mip.at_most(name, blocks, set.len() as i64 - 1);
            }
        }
    }

    /// A stage has at most one block of each sequential set.
    fn sequential_blocks(&mut self, station: usize) {
        let case = self.case;
        for slot in case.slots_of(station) {
            for (number, set) in (1..).zip(&case.catalogue.sequential_blocks) {
                let blocks = self.blocks_in(set, slot..slot + 1, 1);
                if blocks.len() > 1 {
                    let name = format!("sequential_{number}_{}", self.slot_name(slot));
                    self.mip.at_most(name, blocks, 1);
                }
            }
        }
    }

    pub(super) fn slot_name(&self, slot: usize) -> String {
        let stages = self.case.max_stages;
        let station = slot / stages + 1;
        if stages == 1 {
            format!("s{station}")
        } else {
            format!("s{station}_stage{}", slot % stages + 1)
        }
    }

    pub(super) fn placement_name(&self, block: usize, slot: usize) -> String {
        format!("{}_{}", self.case.block_name(block), self.slot_name(slot))
    }

    /// `None` outside the block's window.
    fn variable(&self, block: usize, slot: usize) -> Option<Variable> {
        let index = slot.checked_sub(self.windows.slots[block].start)?;
        self.placed[block].get(index).copied()
    }

    fn may_be_on(&self, block: usize, station: usize) -> bool {
        let mut slots = self.case.slots_of(station);
        slots.any(|slot| self.variable(block, slot).is_some())
    }

    /// All that the windows allow in some slots, block by block.
    pub(super) fn placements(&self, slots: Range<usize>) -> Vec<Placement> {
        let mut placements = Vec::new();
        for block in 0..self.case.block_count() {
            for slot in slots.clone() {
                if let Some(variable) = self.variable(block, slot) {
                    placements.push(Placement {
                        block,
                        slot,
                        variable,
                    });
                }
            }
        }
        placements
    }

    /// `coefficient` times the number of blocks in some slots.
    pub(super) fn all_blocks_in(&self, slots: Range<usize>, coefficient: i64) -> Vec<Term> {
        let placements = self.placements(slots).into_iter();
        placements
            .map(|placement| (placement.variable, coefficient))
            .collect()
    }

    /// `coefficient` times the number of these blocks in some slots.
    pub(super) fn blocks_in(
        &self,
        blocks: &[usize],
        slots: Range<usize>,
        coefficient: i64,
    ) -> Vec<Term> {
        let mut terms = Vec::new();
        for &block in blocks {
            for slot in slots.clone() {
                if let Some(variable) = self.variable(block, slot) {
                    terms.push((variable, coefficient));
                }
            }
        }
        terms
    }

    /// `coefficient` times how often an operation is done in some slots.
    pub(super) fn done(
        &self,
        operation: usize,
        slots: Range<usize>,
        coefficient: i64,
    ) -> Vec<Term> {
        self.blocks_in(&self.windows.blocks_of[operation], slots, coefficient)
    }

    /// The line in a solution, or `None` if it fits the cycle time only within HiGHS's tolerances.
    /// The other constraints only count blocks, so no tolerance can hide a breach of theirs.
    pub(in crate::catalogue) fn layout(&self, values: &Values) -> Option<Layout> {
        let stages = self.case.max_stages;
        let mut stations = vec![vec![Stage::new(); stages]; self.case.max_stations];
        for placement in self.placements(0..self.case.slot_count()) {
            if values.is_set(placement.variable) {
                stations[placement.slot / stages][placement.slot % stages].push(placement.block);
            }
        }
        let layout = Layout::new(stations);
        layout.fits_cycle(self.case).then_some(layout)
    }

    /// The values that a partial line of one stage to a station fixes. Its last station is still
    /// open, so the blocks that are not on it stay free.
    pub(in crate::catalogue) fn fixed_by(&self, stations: &[Vec<usize>]) -> Vec<Term> {
        let open_station = stations.len() - 1;
        let mut fixed = Vec::new();
        for placement in self.placements(0..stations.len()) {
            if stations[placement.slot].contains(&placement.block) {
                fixed.push((placement.variable, 1));
            } else if placement.slot < open_station {
                fixed.push((placement.variable, 0));
            }
        }
        fixed
    }
}
