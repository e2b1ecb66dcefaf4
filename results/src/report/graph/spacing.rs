//! The places of the nodes along their rows: few crossings, straight arcs, and no overlap.

use super::layout::{Link, Node};

/// The sweeps down and up that reorder the rows, and then those that only straighten the arcs.
/// More take longer, and gain little.
const ORDERING_SWEEPS: usize = 12;
const STRAIGHTENING_SWEEPS: usize = 40;
/// In pixels: between two boxes, and beside passing arcs.
const BOX_GAP: f64 = 14.0;
const ARC_GAP: f64 = 7.0;

/// Sets each node's `x`, so that the leftmost starts at 0.
pub(super) fn spread(nodes: &mut [Node], links: &[Link], row_count: usize) {
    let mut rows = vec![Vec::new(); row_count];
    for (index, node) in nodes.iter().enumerate() {
        rows[node.row].push(index);
    }
    let mut above = vec![Vec::new(); nodes.len()];
    let mut below = vec![Vec::new(); nodes.len()];
    for link in links {
        above[link.lower].push(link.upper);
        below[link.upper].push(link.lower);
    }
    for _ in 0..ORDERING_SWEEPS {
        for row in &mut rows {
            reorder(row, nodes, &above);
        }
        for row in rows.iter_mut().rev() {
            reorder(row, nodes, &below);
        }
    }
    let mut around = above;
    for link in links {
        around[link.upper].push(link.lower);
    }
    for _ in 0..STRAIGHTENING_SWEEPS {
        for row in rows.iter().chain(rows.iter().rev()) {
            let wishes = Vec::from_iter(row.iter().map(|&node| centre(node, nodes, &around)));
            place(row, nodes, &wishes);
        }
    }
    let edges = nodes.iter().map(|node| node.x - node.width / 2.0);
    let left = edges.fold(f64::INFINITY, f64::min);
    for node in nodes {
        node.x -= left;
    }
}

/// The mean place of a node's neighbours, or its own if it has none.
fn centre(node: usize, nodes: &[Node], neighbours: &[Vec<usize>]) -> f64 {
    let neighbours = &neighbours[node];
    if neighbours.is_empty() {
        return nodes[node].x;
    }
    let sum: f64 = neighbours.iter().map(|&other| nodes[other].x).sum();
    sum / neighbours.len() as f64
}

/// Sorts a row by where its neighbours are, and packs it around the middle of the picture.
fn reorder(row: &mut [usize], nodes: &mut [Node], neighbours: &[Vec<usize>]) {
    row.sort_by(|&a, &b| centre(a, nodes, neighbours).total_cmp(&centre(b, nodes, neighbours)));
    place(row, nodes, &vec![0.0; row.len()]);
}

/// Nodes that touch, and so move together.
struct Cluster {
    /// The sum of the shifts that they wish for.
    wishes: f64,
    size: usize,
}

impl Cluster {
    fn shift(&self) -> f64 {
        self.wishes / self.size as f64
    }
}

/// Puts the nodes of a row as near to their wishes as their order and their widths allow.
///
/// Each is shifted from its place in a tightly packed row. No two overlap if the shifts never fall
/// along the row, so neighbours whose wishes do are pooled.
fn place(row: &[usize], nodes: &mut [Node], wishes: &[f64]) {
    let mut packed = vec![0.0];
    for pair in row.windows(2) {
        let step = distance(&nodes[pair[0]], &nodes[pair[1]]);
        packed.push(packed[packed.len() - 1] + step);
    }
    let mut clusters: Vec<Cluster> = Vec::new();
    for (wish, packed) in wishes.iter().zip(&packed) {
        let mut cluster = Cluster {
            wishes: wish - packed,
            size: 1,
        };
        while let Some(left) = clusters.pop_if(|left| left.shift() > cluster.shift()) {
            cluster.wishes += left.wishes;
            cluster.size += left.size;
        }
        clusters.push(cluster);
    }
    let mut position = 0;
    for cluster in clusters {
        for _ in 0..cluster.size {
            nodes[row[position]].x = packed[position] + cluster.shift();
            position += 1;
        }
    }
}

/// The least between the centres of neighbours.
fn distance(left: &Node, right: &Node) -> f64 {
    let are_boxes = left.is_box() && right.is_box();
    let gap = if are_boxes { BOX_GAP } else { ARC_GAP };
    left.width.midpoint(right.width) + gap
}
