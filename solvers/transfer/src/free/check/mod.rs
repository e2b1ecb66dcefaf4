//! The checker of a transfer line. It works out times, costs and the radius by itself, so that no
//! method can share a fault with it.

pub(super) mod front;
mod machines;

use linelab_core::stability::Radius;
use linelab_core::{Checked, Rejection, require};

use super::case::{Case, Costs, Reuse};
use super::line::{Block, Layout, Line};

/// What a line is paid for.
struct Counts {
    stations: usize,
    blocks: usize,
    reused_blocks: usize,
    added_operations: usize,
}

impl Counts {
    fn cost(&self, costs: &Costs) -> i64 {
        costs.station * self.stations.abs_diff(costs.wanted_stations) as i64
            + costs.new_block * (self.blocks - self.reused_blocks) as i64
            + costs.reused_block * self.reused_blocks as i64
            + costs.added_operation * self.added_operations as i64
    }
}

impl Case {
    /// Checks every rule, and gives the line's objective and metrics.
    pub(super) fn check(&self, line: &Line) -> Result<Checked, Rejection> {
        let layout = self.check_layout(line)?;
        self.check_cycle_time(&layout)?;
        let counts = self.check_reuse(line)?;
        self.check_machines(line)?;

        let mut checked = Checked::new(self.money.number(counts.cost(&self.costs)))
            .with("stations", counts.stations)
            .with("blocks", counts.blocks);
        if self.reuse.is_some() {
            checked = self.with_reuse_metrics(checked, line, &counts);
        }
        let radii = layout.iter().filter_map(|station| radius(self, station));
        let radius = radii.min().map(|least| self.timing.scale.real(least));
        Ok(checked.with("radius", radius))
    }

    /// Checks every rule but the cycle time and the reuse of heads.
    pub(super) fn check_layout(&self, line: &Line) -> Result<Layout, Rejection> {
        let instance = &self.instance;
        let blocks = instance.partition(line.blocks().map(|block| &block.operations))?;
        let mut layout = Layout::new();
        let mut later_blocks = &blocks[..];
        for (number, station) in (1..).zip(&line.stations) {
            let (own, rest) = later_blocks.split_at(station.len());
            self.check_blocks_of_station(number, own)?;
            layout.push(own.to_vec());
            later_blocks = rest;
        }
        instance.check_precedence(&blocks)?;

        let stations: Vec<Vec<usize>> = layout.iter().map(|station| station.concat()).collect();
        instance.check_stations(&stations, self.max_stations)?;

        let block_of = instance.places(&blocks);
        for set in &instance.block_exclusions {
            require!(
                set.iter().any(|&other| block_of[other] != block_of[set[0]]),
                "operations {} may not all share a block",
                instance.list(set)
            );
        }
        Ok(layout)
    }

    fn check_blocks_of_station(
        &self,
        number: usize,
        blocks: &[Vec<usize>],
    ) -> Result<(), Rejection> {
        require!(!blocks.is_empty(), "station {number} is empty");
        require!(
            blocks.iter().all(|block| !block.is_empty()),
            "station {number} has an empty block"
        );
        if let Some(most) = self.max_blocks {
            require!(
                blocks.len() <= most,
                "station {number} has {} blocks, and at most {most} are allowed",
                blocks.len()
            );
        }
        Ok(())
    }

    fn check_cycle_time(&self, layout: &Layout) -> Result<(), Rejection> {
        let timing = &self.timing;
        for (number, station) in (1..).zip(layout) {
            let mut time = timing.station_setup;
            for block in station {
                let times = block.iter().map(|&operation| timing.operations[operation]);
                time += timing.block_setup + times.max().expect("no block is empty");
            }
            require!(
                time <= timing.cycle_time,
                "station {number} takes {}, more than the cycle time of {}",
                timing.scale.number(time),
                timing.scale.number(timing.cycle_time)
            );
        }
        Ok(())
    }

    /// Checks the reused heads, and counts what the line is paid for.
    fn check_reuse(&self, line: &Line) -> Result<Counts, Rejection> {
        let mut counts = Counts {
            stations: line.stations.len(),
            blocks: line.blocks().count(),
            reused_blocks: 0,
            added_operations: 0,
        };
        // In a new line every block is new, whatever it says that it reuses.
        let Some(reuse) = self.reuse else {
            return Ok(counts);
        };
        let mut used = Vec::new();
        for block in line.blocks() {
            let Some(place @ [station, number]) = block.reuses else {
                continue;
            };
            let name = format!("head {number} of existing station {station}");
            let Some(head) = self.existing_head(place) else {
                return Err(Rejection(format!("there is no {name}")));
            };
            require!(!used.contains(&place), "{name} is reused twice");
            used.push(place);
            counts.reused_blocks += 1;
            counts.added_operations += check_change(block, head, &name, reuse)?;
        }
        Ok(counts)
    }

    fn with_reuse_metrics(&self, checked: Checked, line: &Line, counts: &Counts) -> Checked {
        let checked = checked
            .with("reused_blocks", counts.reused_blocks)
            .with("added_operations", counts.added_operations);
        let Some(prices) = &self.prices else {
            return checked;
        };
        let existing_stations = self.instance.existing_line.len();
        let existing_blocks = self.instance.existing_line.iter().flatten().count();
        let kept_stations = self.kept_stations(line);
        let investment = counts.cost(prices) - prices.station * kept_stations as i64;
        let existing_cost =
            prices.station * existing_stations as i64 + prices.new_block * existing_blocks as i64;
        checked
            .with("investment", self.money.number(investment))
            .with("existing_cost", self.money.number(existing_cost))
    }
}

/// Checks that the head called `name` may become this block. Returns the operations added to it.
fn check_change(
    block: &Block,
    head: &[String],
    name: &str,
    reuse: Reuse,
) -> Result<usize, Rejection> {
    let kept = (block.operations.iter())
        .filter(|operation| head.contains(&operation.0))
        .count();
    let added = block.operations.len() - kept;
    require!(
        kept > 0,
        "the block that reuses {name} keeps none of its operations"
    );
    require!(
        added == 0 || reuse == Reuse::RemoveOrAdd,
        "operations may not be added to {name}"
    );
    require!(
        kept == head.len() || reuse != Reuse::Intact,
        "operations may not be removed from {name}"
    );
    Ok(added)
}

/// The greatest rise of the uncertain times that a feasible station can take. `None` is infinite.
///
/// This is Newton's method, from a rise that is no less. Take the operation that is longest in each
/// block at that rise, and go down to the rise at which just those fill the station. No greater one
/// fits. If that changes nothing, the station is exactly full.
fn radius(case: &Case, station: &[Vec<usize>]) -> Option<Radius> {
    let timing = &case.timing;
    let mut rise = Radius::from(timing.cycle_time);
    loop {
        let mut spare_time = timing.cycle_time - timing.station_setup;
        let mut growing_blocks = 0;
        for block in station {
            let longest = longest_after(case, block, rise);
            spare_time -= timing.block_setup + timing.operations[longest];
            if case.uncertain[longest] {
                growing_blocks += 1;
            }
        }
        if growing_blocks == 0 {
            return None;
        }
        let filling_rise = Radius::new(spare_time, growing_blocks);
        if filling_rise == rise {
            return Some(rise);
        }
        rise = filling_rise;
    }
}

/// The longest operation of a block after a rise. Of equal ones, an uncertain one goes on growing.
fn longest_after(case: &Case, block: &[usize], rise: Radius) -> usize {
    let longest = block.iter().max_by_key(|&&operation| {
        let time = case.timing.operations[operation];
        if case.uncertain[operation] {
            (rise + time, true)
        } else {
            (Radius::from(time), false)
        }
    });
    *longest.expect("no block is empty")
}
