//! A chart as SVG: its title, its frame, and under that its legend and notes.

pub(super) mod canvas;
mod frame;
mod ruler;
mod style;
mod trace;

use canvas::{FONT_SIZE, Notes, Spot, document, px, shortened, text_width};
use frame::{Frame, HEIGHT, WIDTH};
use maud::{Markup, html};
use style::Style;
use trace::Trace;

use super::chart::{Chart, Series, Shape};
use crate::records::Filter;

/// The characters of a title, and of a name in the legend, for which there is room.
const MAX_TITLE: usize = 68;
const MAX_NAME: usize = 48;
/// In pixels, as are the next three.
const MARGIN: f64 = 24.0;
const LEGEND_LINE_HEIGHT: f64 = 20.0;
const SWATCH_WIDTH: f64 = 40.0;
const SWATCH_GAP: f64 = 6.0;

/// Gives the address of the tasks that a filter keeps.
pub(super) type Link<'a> = &'a dyn Fn(&Filter) -> String;

/// The chart has a point, and none that is infinite.
pub(super) fn draw(chart: &Chart, link: Option<Link>) -> String {
    let frame = Frame::of(chart);
    let indexes = 0..chart.series.len();
    let traces = Vec::from_iter(indexes.map(|index| Trace::new(chart, &frame, index)));
    let legend = legend(chart);
    let notes = Notes::new(&chart.notes, WIDTH - MARGIN);
    let legend_end = legend
        .last()
        .map_or(HEIGHT, |entry| entry.start.y + LEGEND_LINE_HEIGHT / 2.0);
    let notes_top = legend_end + 4.0;
    let content = html! {
        text x=(WIDTH / 2.0) y="22" text-anchor="middle" font-size="14" font-weight="bold" {
            (shortened(&chart.title, MAX_TITLE))
        }
        (frame.draw(chart))
        @for trace in &traces { (trace.draw()) }
        @for entry in &legend { (entry.draw()) }
        (notes.draw(Spot { x: MARGIN, y: notes_top }))
        @if let Some(link) = link {
            g fill-opacity="0" { @for trace in &traces { (trace.links(link)) } }
        }
    };
    let height = notes_top + notes.height() + 4.0;
    document(&chart.title, WIDTH, height, content)
}

struct LegendEntry<'a> {
    series: &'a Series,
    name: String,
    /// The left end of its piece of line.
    start: Spot,
}

/// An entry for each name, in lines under the frame.
fn legend(chart: &Chart) -> Vec<LegendEntry<'_>> {
    let mut entries: Vec<LegendEntry> = Vec::new();
    if chart.kind.shape() == Shape::Scatter {
        return entries;
    }
    let mut start = Spot {
        x: MARGIN,
        y: HEIGHT + LEGEND_LINE_HEIGHT / 2.0,
    };
    for series in &chart.series {
        if series.name.is_empty() || entries.iter().any(|one| one.series.name == series.name) {
            continue;
        }
        let name = shortened(&series.name, MAX_NAME);
        let width = SWATCH_WIDTH + SWATCH_GAP + text_width(&name, FONT_SIZE);
        if start.x + width > WIDTH {
            start.x = MARGIN;
            start.y += LEGEND_LINE_HEIGHT;
        }
        entries.push(LegendEntry {
            series,
            name,
            start,
        });
        start.x += width + MARGIN;
    }
    entries
}

impl LegendEntry<'_> {
    fn draw(&self) -> Markup {
        let style = Style(self.series.style);
        let Spot { x, y } = self.start;
        let middle = Spot {
            x: x + SWATCH_WIDTH / 2.0,
            y,
        };
        html! {
            (style.line(&format!("M{}h{SWATCH_WIDTH}", self.start)))
            (style.markers(&[middle]))
            text x=(px(x + SWATCH_WIDTH + SWATCH_GAP)) y=(px(y + 4.5)) { (self.name) }
        }
    }
}
