//! The graph as SVG, with a band for each station. Lengths are in pixels.

use std::ops::Range;

use maud::{Markup, html};

use super::layout::{Layout, Link, MAX_BOX_TEXT, Node};
use super::line::{Group, Line, Operation, Station};
use crate::report::svg::canvas::{
    FONT_SIZE, Notes, SMALL_FONT_SIZE, Spot, document, legible, px, shortened, text_width,
};

const ROW_HEIGHT: f64 = 58.0;
const BOX_HEIGHT: f64 = 30.0;
const MARGIN: f64 = 12.0;
const ARROW_LENGTH: f64 = 6.0;
/// A narrower picture would leave no room for its notes.
const LEAST_WIDTH: f64 = 340.0;
/// The characters of a block's note for which there is room.
const MAX_GROUP_NOTE: usize = 28;
const BOX_COLOUR: &str = "#56b4e9";
const NOTED_COLOUR: &str = "#e69f00";
const BACKWARD_COLOUR: &str = "#d55e00";

struct Picture<'a> {
    layout: &'a Layout,
    /// Where the frames of blocks start, after the names of the stations.
    groups_left: f64,
    /// Where the nodes start, after the names of the blocks.
    nodes_left: f64,
    width: f64,
}

pub(super) fn picture(line: &Line, layout: &Layout) -> String {
    let picture = Picture::new(line, layout);
    let mut notes = Vec::from_iter(line.caption.clone());
    notes.extend_from_slice(&line.notes);
    if layout.links.iter().any(|link| link.is_backward) {
        notes.push("Dashed arcs run against the order of the line.".into());
    }
    let notes = Notes::new(&notes, picture.width - MARGIN);
    let last_group = layout.rows.iter().flatten().next_back();
    let bottom = top_of(last_group.map_or(0, |rows| rows.end)) + 4.0;
    let content = html! {
        @for (station, rows) in line.stations.iter().zip(&layout.rows) {
            (picture.station(station, rows))
        }
        (picture.arcs(false))
        (picture.arcs(true))
        g text-anchor="middle" {
            @for (operation, node) in line.operations.iter().zip(&layout.nodes) {
                (picture.operation(operation, node))
            }
        }
        (notes.draw(Spot { x: MARGIN, y: bottom }))
    };
    let title = "Precedence graph with stations";
    document(title, picture.width, bottom + notes.height(), content)
}

fn top_of(row: usize) -> f64 {
    row as f64 * ROW_HEIGHT
}

impl<'a> Picture<'a> {
    fn new(line: &Line, layout: &'a Layout) -> Self {
        let mut station_room: f64 = 0.0;
        let mut group_room: f64 = 0.0;
        for station in &line.stations {
            station_room = station_room.max(room_for(&station.name, &station.load));
            for group in station.groups.iter().filter(|group| !group.name.is_empty()) {
                let note = shortened(&group.note, MAX_GROUP_NOTE);
                group_room = group_room.max(room_for(&group.name, &note));
            }
        }
        let edges = layout.nodes.iter().map(|node| node.x + node.width / 2.0);
        let nodes_width = edges.fold(0.0, f64::max);
        let groups_left = MARGIN + station_room;
        let least_left = groups_left + group_room + MARGIN;
        let width = (least_left + nodes_width + 2.0 * MARGIN).max(LEAST_WIDTH);
        Self {
            layout,
            groups_left,
            nodes_left: least_left.midpoint(width - 2.0 * MARGIN - nodes_width),
            width,
        }
    }

    fn centre(&self, node: &Node) -> Spot {
        Spot {
            x: self.nodes_left + node.x,
            y: top_of(node.row) + ROW_HEIGHT / 2.0,
        }
    }

    fn station(&self, station: &Station, rows: &[Range<usize>]) -> Markup {
        let top = top_of(rows[0].start);
        let height = top_of(rows[rows.len() - 1].end) - top;
        html! {
            rect x="1" y=(top + 3.0) width=(px(self.width - 2.0)) height=(height - 6.0) rx="6"
                fill-opacity="0.06" stroke="currentColor" stroke-opacity="0.25" {}
            text x=(MARGIN) y=(top + 26.0) font-weight="bold" { (station.name) }
            text x=(MARGIN) y=(top + 41.0) font-size=(SMALL_FONT_SIZE) { (station.load) }
            @for (group, rows) in station.groups.iter().zip(rows) {
                @if !group.name.is_empty() { (self.group(group, rows)) }
            }
        }
    }

    fn group(&self, group: &Group, rows: &Range<usize>) -> Markup {
        let top = top_of(rows.start);
        let height = top_of(rows.end) - top;
        let width = self.width - self.groups_left - 7.0;
        let x = px(self.groups_left + 8.0);
        html! {
            rect x=(px(self.groups_left)) y=(top + 7.0) width=(px(width)) height=(height - 14.0)
                rx="4" fill="none" stroke="currentColor" stroke-opacity="0.45"
                stroke-dasharray="2 3" {}
            text x=(x) y=(top + 26.0) { (group.name) }
            text x=(x) y=(top + 41.0) font-size=(SMALL_FONT_SIZE) {
                (shortened(&group.note, MAX_GROUP_NOTE))
            }
        }
    }

    fn operation(&self, operation: &Operation, node: &Node) -> Markup {
        let Spot { x, y } = self.centre(node);
        let colour = match operation.is_noted {
            true => NOTED_COLOUR,
            false => BOX_COLOUR,
        };
        html! {
            g {
                title { (legible(&operation.name)) " (" (legible(&operation.detail)) ")" }
                rect x=(px(x - node.width / 2.0)) y=(y - BOX_HEIGHT / 2.0) width=(px(node.width))
                    height=(BOX_HEIGHT) rx="5" fill=(colour) fill-opacity="0.3"
                    stroke="currentColor" stroke-opacity="0.8" {}
                text x=(px(x)) y=(y - 1.0) font-weight="bold" {
                    (shortened(&operation.name, MAX_BOX_TEXT))
                }
                text x=(px(x)) y=(y + 11.0) font-size=(SMALL_FONT_SIZE) {
                    (shortened(&operation.detail, MAX_BOX_TEXT))
                }
            }
        }
    }

    /// All arcs of one direction.
    fn arcs(&self, are_backward: bool) -> Markup {
        let mut lines = String::new();
        let mut heads = String::new();
        let links = self.layout.links.iter();
        for link in links.filter(|link| link.is_backward == are_backward) {
            lines += &self.curve(link);
            heads.extend(self.arrowhead(link));
        }
        let (colour, dashes) = match are_backward {
            true => (BACKWARD_COLOUR, "5 3"),
            false => ("currentColor", "none"),
        };
        html! {
            @if !lines.is_empty() {
                path d=(lines) fill="none" stroke=(colour) stroke-opacity="0.6"
                    stroke-dasharray=(dashes) {}
                path d=(heads) fill=(colour) {}
            }
        }
    }

    /// It bends only between the rows, where there is no box.
    fn curve(&self, link: &Link) -> String {
        let lower = &self.layout.nodes[link.lower];
        let mut start = self.centre(&self.layout.nodes[link.upper]);
        start.y += BOX_HEIGHT / 2.0;
        let mut end = self.centre(lower);
        end.y -= BOX_HEIGHT / 2.0;
        let mut straight = BOX_HEIGHT;
        if lower.is_box() {
            end.y -= ARROW_LENGTH;
            straight = ARROW_LENGTH;
        }
        let y = start.y.midpoint(end.y);
        let first_pull = Spot { y, ..start };
        let second_pull = Spot { y, ..end };
        format!("M{start}C{first_pull} {second_pull} {end}v{straight}")
    }

    /// `None` unless arcs end with this link.
    fn arrowhead(&self, link: &Link) -> Option<String> {
        let (end, downwards) = match link.is_backward {
            true => (link.upper, -1.0),
            false => (link.lower, 1.0),
        };
        let node = &self.layout.nodes[end];
        let mut tip = self.centre(node);
        tip.y -= downwards * BOX_HEIGHT / 2.0;
        let back = -downwards * ARROW_LENGTH;
        node.is_box().then(|| format!("M{tip}l-3.5 {back}h7z"))
    }
}

/// The width of a name with small print under it, and a margin.
fn room_for(name: &str, small_print: &str) -> f64 {
    text_width(name, FONT_SIZE).max(text_width(small_print, SMALL_FONT_SIZE)) + MARGIN
}
