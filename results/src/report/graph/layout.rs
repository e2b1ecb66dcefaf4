//! The graph in rows, after Sugiyama, Tagawa and Toda. The line runs down the page, and each group
//! has rows of its own.

use std::collections::HashMap;
use std::ops::Range;

use super::line::{Line, Operation};
use super::spacing;
use crate::report::svg::canvas::{FONT_SIZE, SMALL_FONT_SIZE, shortened, text_width};

/// The operations side by side. More make the picture wider and less tall.
const MAX_IN_A_ROW: usize = 10;
/// The characters of a name or a detail for which a box has room.
pub(super) const MAX_BOX_TEXT: usize = 18;
/// In pixels, as is the next.
const LEAST_BOX_WIDTH: f64 = 30.0;
const BOX_PADDING: f64 = 10.0;

/// The box of an operation, or the place where arcs pass through a row.
pub(super) struct Node {
    pub row: usize,
    /// Of its centre, in pixels.
    pub x: f64,
    /// 0 for passing arcs.
    pub width: f64,
}

/// A piece of one or more arcs, from one row to the next.
pub(super) struct Link {
    pub upper: usize,
    pub lower: usize,
    /// Whether its arcs run up the page, against the order of the line.
    pub is_backward: bool,
}

pub(super) struct Layout {
    /// The first are the operations, by their indexes.
    pub nodes: Vec<Node>,
    pub links: Vec<Link>,
    /// The rows of each group of each station.
    pub rows: Vec<Vec<Range<usize>>>,
}

/// The arcs that leave one operation in one direction share their way past each row.
#[derive(PartialEq, Eq, Hash)]
struct Passage {
    operation: usize,
    is_backward: bool,
    row: usize,
}

impl Layout {
    pub(super) fn of(line: &Line) -> Self {
        let mut layout = Self {
            nodes: line.operations.iter().map(Node::of).collect(),
            links: Vec::new(),
            rows: Vec::new(),
        };
        let mut next_row = 0;
        for station in &line.stations {
            let mut groups = Vec::new();
            for group in &station.groups {
                let rows = layout.fill_rows(&group.operations, &line.arcs, next_row);
                next_row = rows.end;
                groups.push(rows);
            }
            layout.rows.push(groups);
        }
        layout.link(&line.arcs);
        spacing::spread(&mut layout.nodes, &layout.links, next_row);
        layout
    }

    /// Puts each operation into the first row with room that is under its group's predecessors.
    fn fill_rows(&mut self, group: &[usize], arcs: &[[usize; 2]], first: usize) -> Range<usize> {
        let mut sizes = vec![0];
        for &operation in group {
            let mut depth = 0;
            for &[before, after] in arcs {
                if after == operation && group.contains(&before) {
                    depth = depth.max(self.nodes[before].row - first + 1);
                }
            }
            while sizes.get(depth) == Some(&MAX_IN_A_ROW) {
                depth += 1;
            }
            if depth == sizes.len() {
                sizes.push(0);
            }
            sizes[depth] += 1;
            self.nodes[operation].row = first + depth;
        }
        first..first + sizes.len()
    }

    fn link(&mut self, arcs: &[[usize; 2]]) {
        let mut passages = HashMap::new();
        for &[before, after] in arcs {
            let is_backward = self.nodes[before].row > self.nodes[after].row;
            let (top, bottom) = match is_backward {
                true => (after, before),
                false => (before, after),
            };
            let mut upper = top;
            for row in self.nodes[top].row + 1..self.nodes[bottom].row {
                let passage = Passage {
                    operation: top,
                    is_backward,
                    row,
                };
                upper = *passages
                    .entry(passage)
                    .or_insert_with(|| self.pass_under(upper, is_backward));
            }
            self.links.push(Link {
                upper,
                lower: bottom,
                is_backward,
            });
        }
    }

    /// Adds a node for passing arcs, and links it to the one above.
    fn pass_under(&mut self, upper: usize, is_backward: bool) -> usize {
        let lower = self.nodes.len();
        self.nodes.push(Node {
            row: self.nodes[upper].row + 1,
            x: 0.0,
            width: 0.0,
        });
        self.links.push(Link {
            upper,
            lower,
            is_backward,
        });
        lower
    }
}

impl Node {
    fn of(operation: &Operation) -> Self {
        let name = text_width(&shortened(&operation.name, MAX_BOX_TEXT), FONT_SIZE);
        let detail = text_width(&shortened(&operation.detail, MAX_BOX_TEXT), SMALL_FONT_SIZE);
        Self {
            row: 0,
            x: 0.0,
            width: (name.max(detail) + BOX_PADDING).max(LEAST_BOX_WIDTH),
        }
    }

    pub(super) fn is_box(&self) -> bool {
        self.width > 0.0
    }
}
