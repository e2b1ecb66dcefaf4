//! All lines of a small case, sifted by the checker alone.

use std::collections::HashSet;

use linelab_core::input::Name;
use linelab_core::stability::Front;
use linelab_core::testing::{best_of, ordered_partitions};
use linelab_core::{Checked, Number, Problem};

use crate::free::TlbpFront;
use crate::free::case::Case;
use crate::free::line::{Block, Line};
use crate::free::machines::Machines;

/// Every line of new blocks that keeps all rules but the cycle time.
pub(super) fn lines_of_any_time(case: &Case) -> Vec<Line> {
    let names = case.instance.names(0..case.instance.operations.len());
    let mut lines = Vec::new();
    for blocks in ordered_partitions(&names) {
        for breaks in 0..1 << (blocks.len() - 1) {
            let line = on_stations(&blocks, breaks);
            if case.check_layout(&line).is_ok() {
                lines.push(line);
            }
        }
    }
    lines
}

/// Every feasible line of new blocks.
pub(in crate::free) fn feasible_lines(case: &Case) -> Vec<Line> {
    let mut lines = lines_of_any_time(case);
    lines.retain(|line| case.check(line).is_ok());
    lines
}

/// The least objective of the feasible lines of new blocks, with heads put on them in every way.
pub(in crate::free) fn optimum<P>(case: &Case, new_lines: &[Line]) -> Option<Number>
where
    P: Problem<Case = Case, Solution = Line>,
{
    // No cost depends on where a block is. So of the lines with the same blocks on equally many
    // stations, one will do.
    let mut seen = HashSet::new();
    let mut lines = new_lines.to_vec();
    lines.retain(|line| seen.insert((line.stations.len(), sorted_blocks(case, line))));
    if case.reuse.is_some() {
        lines = with_any_heads(case, lines);
    }
    best_of::<P>(case, lines)
}

/// Lines of new blocks, with heads put on them in every way. Heads must be free to go anywhere,
/// since they are put on one at a time.
pub(super) fn with_any_heads(case: &Case, mut lines: Vec<Line>) -> Vec<Line> {
    assert_eq!(case.machines, Machines::Free);
    for (station, heads) in (1..).zip(&case.instance.existing_line) {
        for number in 1..=heads.len() {
            let with_this_head = with_head(case, &lines, [station, number]);
            lines.extend(with_this_head);
        }
    }
    lines
}

fn sorted_blocks(case: &Case, line: &Line) -> Vec<Vec<usize>> {
    let mut blocks = case.known_layout(line).concat();
    for block in &mut blocks {
        block.sort_unstable();
    }
    blocks.sort_unstable();
    blocks
}

/// The front of the feasible lines, or `None` if there are none.
pub(super) fn front(case: &Case, lines: Vec<Line>) -> Option<Checked> {
    if lines.is_empty() {
        return None;
    }
    Some(TlbpFront::check(case, &Front { lines }).unwrap())
}

/// The line of these blocks in which a station ends after each block whose bit is in `breaks`.
fn on_stations(blocks: &[Vec<Name>], breaks: u32) -> Line {
    let mut stations = Vec::new();
    let mut station = Vec::new();
    for (place, operations) in blocks.iter().enumerate() {
        station.push(Block {
            operations: operations.clone(),
            reuses: None,
        });
        if breaks & (1 << place) != 0 {
            stations.push(std::mem::take(&mut station));
        }
    }
    stations.push(station);
    Line { stations }
}

/// Every feasible way to let a new block of one of the lines reuse `head`.
fn with_head(case: &Case, lines: &[Line], head: [usize; 2]) -> Vec<Line> {
    let mut changed_lines = Vec::new();
    for line in lines {
        for (station, blocks) in line.stations.iter().enumerate() {
            for (place, block) in blocks.iter().enumerate() {
                if block.reuses.is_some() {
                    continue;
                }
                let mut changed = line.clone();
                changed.stations[station][place].reuses = Some(head);
                if case.check(&changed).is_ok() {
                    changed_lines.push(changed);
                }
            }
        }
    }
    changed_lines
}
