//! The precedence graph of a line, with its stations.
//!
//! `line` finds the operations of each station, `layout` gives each a place, and `draw` writes SVG.

mod draw;
mod labels;
mod layout;
mod line;
mod spacing;
#[cfg(test)]
mod tests;

use layout::Layout;
use line::Line;
use linelab_core::drawing::Drawing;

/// The most operations that [`graph_svg`] draws. Nobody could follow the arcs of more.
pub const MAX_GRAPH_OPERATIONS: usize = 300;

/// The precedence graph of an assembly or transfer line as an SVG document, with the operations
/// grouped by station and block. Of a front, it shows the first line.
///
/// `instance_json` is the instance's canonical JSON. The result is `None` for a problem without
/// such a graph, for more than [`MAX_GRAPH_OPERATIONS`], and for a drawing whose labels do not tell
/// which of the instance's operations they mean.
pub fn graph_svg(instance_json: &[u8], drawing: &Drawing) -> Option<String> {
    let line = Line::read(instance_json, drawing)?;
    Some(draw::picture(&line, &Layout::of(&line)))
}
