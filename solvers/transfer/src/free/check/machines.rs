//! The checks of where a line puts its reused heads.

use std::collections::BTreeMap;

use linelab_core::{Rejection, require};

use crate::free::case::Case;
use crate::free::line::{Block, Line};
use crate::free::machines::Machines;

impl Case {
    /// Checks the rule `machines`, and so all the rules that it adds to.
    pub(in crate::free) fn check_machines(&self, line: &Line) -> Result<(), Rejection> {
        if self.machines == Machines::Free {
            return Ok(());
        }
        check_reused_blocks_come_first(line)?;
        if self.machines != Machines::Move {
            check_heads_stay_together(line)?;
        }
        if self.machines == Machines::RemoveOnly {
            check_no_station_is_mixed(line)?;
        }
        let reusing = stations_with_a_reused_block(line);
        let existing = self.instance.existing_line.len();
        require!(
            reusing <= existing,
            "{reusing} stations have a reused block, and the existing line has only {existing}"
        );
        Ok(())
    }

    /// The stations of a line that need not be bought.
    pub(super) fn kept_stations(&self, line: &Line) -> usize {
        if self.machines == Machines::RemoveOnly {
            // An existing machine takes no new head, so it serves only with heads of its own.
            stations_with_a_reused_block(line)
        } else {
            line.stations.len().min(self.instance.existing_line.len())
        }
    }
}

fn is_reused(block: &Block) -> bool {
    block.reuses.is_some()
}

fn stations_with_a_reused_block(line: &Line) -> usize {
    let stations = line.stations.iter();
    stations
        .filter(|blocks| blocks.iter().any(is_reused))
        .count()
}

fn check_reused_blocks_come_first(line: &Line) -> Result<(), Rejection> {
    for (number, blocks) in (1..).zip(&line.stations) {
        for pair in blocks.windows(2) {
            require!(
                is_reused(&pair[0]) || !is_reused(&pair[1]),
                "station {number} has a new block before a reused one"
            );
        }
    }
    Ok(())
}

fn check_heads_stay_together(line: &Line) -> Result<(), Rejection> {
    // For each existing station, the station that has its heads.
    let mut users = BTreeMap::new();
    for (number, blocks) in (1_usize..).zip(&line.stations) {
        let mut first_source = None;
        for [source, _] in blocks.iter().filter_map(|block| block.reuses) {
            let first = *first_source.get_or_insert(source);
            require!(
                source == first,
                "station {number} has heads of both existing stations {first} and {source}"
            );
            let user = *users.entry(source).or_insert(number);
            require!(
                user == number,
                "stations {user} and {number} both have heads of existing station {source}"
            );
        }
    }
    Ok(())
}

fn check_no_station_is_mixed(line: &Line) -> Result<(), Rejection> {
    for (number, blocks) in (1..).zip(&line.stations) {
        require!(
            blocks.iter().all(is_reused) || !blocks.iter().any(is_reused),
            "station {number} has both a reused block and a new one"
        );
    }
    Ok(())
}
