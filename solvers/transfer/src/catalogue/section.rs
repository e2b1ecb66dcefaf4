//! Some stations in a row of a line, as a case of their own.
//!
//! No constraint links them with the other stations but precedence, which holds for any line of the
//! same operations in their place. So a cheaper line of the section makes the whole line cheaper.

use std::sync::Arc;

use super::case::Case;
use super::instance::{Block, Catalogue};
use super::line::{Layout, Station};

pub(super) struct Section {
    /// It has the operations of the stations, and the blocks within those.
    pub case: Case,
    /// By its own index of a block, that in the whole case.
    blocks: Vec<usize>,
}

/// By index in the whole case, the index in the section.
struct Numbers(Vec<Option<usize>>);

impl Numbers {
    fn new(kept: &[usize], count: usize) -> Self {
        let mut numbers = vec![None; count];
        for (number, &original) in kept.iter().enumerate() {
            numbers[original] = Some(number);
        }
        Self(numbers)
    }

    /// `None` unless the section has the whole set.
    fn of_all(&self, set: &[usize]) -> Option<Vec<usize>> {
        set.iter().map(|&member| self.0[member]).collect()
    }

    fn of_whole_sets(&self, sets: &[Vec<usize>]) -> Vec<Vec<usize>> {
        sets.iter().filter_map(|set| self.of_all(set)).collect()
    }

    /// What the section has of each set, where that is two members or more.
    fn of_parts(&self, sets: &[Vec<usize>]) -> Vec<Vec<usize>> {
        let mut parts = Vec::new();
        for set in sets {
            let part: Vec<usize> = set.iter().filter_map(|&member| self.0[member]).collect();
            if part.len() > 1 {
                parts.push(part);
            }
        }
        parts
    }
}

impl Section {
    /// The section of `stations`, whose lines may have up to `max_stations`.
    pub(super) fn new(whole: &Case, stations: &[Station], max_stations: usize) -> Self {
        let mut operations = Vec::new();
        for &block in stations.iter().flatten().flatten() {
            operations.extend(whole.operations(block));
        }
        operations.sort_unstable();
        let numbers = Numbers::new(&operations, whole.operation_count());
        let mut blocks = Vec::new();
        let mut own_blocks = Vec::new();
        for (index, block) in whole.catalogue.blocks.iter().enumerate() {
            if let Some(operations) = numbers.of_all(&block.operations) {
                blocks.push(index);
                own_blocks.push(Block {
                    operations,
                    ..block.clone()
                });
            }
        }

        let all = &whole.catalogue;
        let block_numbers = Numbers::new(&blocks, whole.block_count());
        let names = operations
            .iter()
            .map(|&index| all.operations[index].clone());
        let arcs = all.precedence.iter().filter_map(|arc| numbers.of_all(arc));
        let catalogue = Catalogue {
            operations: names.collect(),
            precedence: arcs.map(|arc| [arc[0], arc[1]]).collect(),
            station_inclusions: numbers.of_whole_sets(&all.station_inclusions),
            blocks: own_blocks,
            incompatible_blocks: block_numbers.of_whole_sets(&all.incompatible_blocks),
            sequential_blocks: block_numbers.of_parts(&all.sequential_blocks),
        };
        let case = Case {
            catalogue: Arc::new(catalogue),
            costs: blocks.iter().map(|&block| whole.costs[block]).collect(),
            times: blocks.iter().map(|&block| whole.times[block]).collect(),
            max_stations: max_stations.min(operations.len()),
            ..*whole
        };
        Self { case, blocks }
    }

    /// A line of the section, as stations of the whole case.
    pub(super) fn stations(&self, layout: Layout) -> Vec<Station> {
        let mut stations = layout.stations;
        for block in stations.iter_mut().flatten().flatten() {
            *block = self.blocks[*block];
        }
        stations
    }
}
