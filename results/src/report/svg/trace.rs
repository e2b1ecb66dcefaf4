//! One series, as it is drawn.

use indexmap::IndexMap;
use indexmap::map::Entry;
use maud::{Markup, html};

use super::Link;
use super::canvas::{Spot, legible, px};
use super::frame::Frame;
use super::ruler::label;
use super::style::Style;
use crate::report::chart::{Chart, Point, Series, Shape, Tasks};

/// In pixels. The points in a square of this side are drawn as one. Less gives a finer plot and
/// a larger file.
const LINE_GRAIN: f64 = 2.0;
const SCATTER_GRAIN: f64 = 5.0;
/// A line with more points has markers at intervals, since they would run together.
const MAX_MARKED_POINTS: usize = 30;
/// The markers of such a line.
const SPACED_MARKERS: usize = 5;
/// In pixels: how near to a point a click must be.
const TARGET_RADIUS: f64 = 6.0;

/// The points that are drawn as one.
struct Dot {
    /// The last of them, which on a staircase has the height of all, with the tasks of all.
    point: Point,
    spot: Spot,
    count: usize,
}

pub(super) struct Trace<'a> {
    chart: &'a Chart,
    frame: &'a Frame,
    series: &'a Series,
    /// The place of the series in its chart.
    index: usize,
    dots: Vec<Dot>,
}

impl<'a> Trace<'a> {
    pub(super) fn new(chart: &'a Chart, frame: &'a Frame, index: usize) -> Self {
        let series = &chart.series[index];
        Self {
            chart,
            frame,
            series,
            index,
            dots: dots(series, chart.kind.shape(), frame),
        }
    }

    pub(super) fn draw(&self) -> Markup {
        let style = Style(self.series.style);
        if self.chart.kind.shape() == Shape::Scatter {
            return self.scatter(style);
        }
        let corners = self.corners();
        let places = Vec::from_iter(corners.iter().map(Spot::to_string));
        html! {
            (style.line(&format!("M{}", places.join("L"))))
            (style.markers(&self.marked_spots(&corners)))
        }
    }

    /// A dot grows with the points that it stands for.
    fn scatter(&self, style: Style) -> Markup {
        html! {
            g fill=(style.colour()) fill-opacity="0.45" stroke=(style.colour()) {
                @for dot in &self.dots {
                    @let radius = 2.8 + 1.6 * (dot.count as f64).log10();
                    circle cx=(px(dot.spot.x)) cy=(px(dot.spot.y)) r=(px(radius)) {}
                }
            }
        }
    }

    /// The line that joins the dots.
    fn corners(&self) -> Vec<Spot> {
        let shape = self.chart.kind.shape();
        let mut corners = Vec::new();
        let mut level = (shape == Shape::Cumulative).then(|| self.frame.y(0.0));
        for dot in &self.dots {
            if let Some(y) = level.filter(|_| shape != Shape::Lines) {
                corners.push(Spot { x: dot.spot.x, y });
            }
            corners.push(dot.spot);
            level = Some(dot.spot.y);
        }
        if let Some(y) = level.filter(|_| shape == Shape::Cumulative) {
            let x = self.frame.right;
            corners.push(Spot { x, y });
        }
        corners
    }

    fn marks_each_dot(&self) -> bool {
        match self.chart.kind.shape() {
            Shape::Scatter => true,
            Shape::Cumulative => false,
            Shape::Steps | Shape::Lines => self.dots.len() <= MAX_MARKED_POINTS,
        }
    }

    /// Markers at intervals come in turns, so that each of several equal lines shows its own.
    fn marked_spots(&self, corners: &[Spot]) -> Vec<Spot> {
        if self.marks_each_dot() {
            return self.dots.iter().map(|dot| dot.spot).collect();
        }
        let turn = (self.index as f64 + 0.5) / self.chart.series.len() as f64;
        let interval = (self.frame.right - self.frame.left) / SPACED_MARKERS as f64;
        let mut spots = Vec::new();
        for number in 0..SPACED_MARKERS {
            let x = self.frame.left + (number as f64 + turn) * interval;
            spots.extend(crossing(corners, x));
        }
        if spots.is_empty() {
            spots.extend(corners.last());
        }
        spots
    }

    /// For each dot, the places that lead to its tasks: its own, and the markers on its step.
    fn targets(&self) -> Vec<Vec<Spot>> {
        let mut targets = Vec::from_iter(self.dots.iter().map(|dot| vec![dot.spot]));
        if !self.marks_each_dot() {
            for marker in self.marked_spots(&self.corners()) {
                let on_left = self.dots.iter().rposition(|dot| dot.spot.x <= marker.x);
                targets[on_left.unwrap_or(0)].push(marker);
            }
        }
        targets
    }

    /// Unseen discs, which lead to the tasks of the dots.
    pub(super) fn links(&self, link: Link) -> Markup {
        html! {
            @for (dot, spots) in self.dots.iter().zip(self.targets()) {
                @if let Some(filter) = self.series.filter_for(&dot.point.tasks) {
                    a href=(link(&filter)) {
                        title { (legible(&self.describe(dot))) }
                        @for spot in spots {
                            circle cx=(px(spot.x)) cy=(px(spot.y)) r=(TARGET_RADIUS) {}
                        }
                    }
                }
            }
        }
    }

    fn describe(&self, dot: &Dot) -> String {
        let mut parts = Vec::new();
        if !self.series.name.is_empty() {
            parts.push(self.series.name.clone());
        }
        let Chart { x_axis, y_axis, .. } = self.chart;
        parts.push(format!("{}: {}", x_axis.label, rounded(dot.point.x)));
        parts.push(format!("{}: {}", y_axis.label, rounded(dot.point.y)));
        if self.chart.kind.shape() == Shape::Scatter && dot.count > 1 {
            parts.push(format!("{} pairs here", dot.count));
        }
        match dot.point.tasks {
            Tasks::TooMany => {
                parts.push("too many tasks to list, so it leads to the whole series".into());
            }
            Tasks::SomeWith(..) => {
                parts.push("it also leads to the tasks of the instances that are left out".into());
            }
            Tasks::Listed(_) | Tasks::With(..) => {}
        }
        parts.join("; ")
    }
}

fn dots(series: &Series, shape: Shape, frame: &Frame) -> Vec<Dot> {
    let grain = match shape {
        Shape::Scatter => SCATTER_GRAIN,
        _ => LINE_GRAIN,
    };
    let mut squares: IndexMap<[i32; 2], Dot> = IndexMap::new();
    for point in &series.points {
        let spot = frame.spot(point);
        let mut dot = Dot {
            point: point.clone(),
            spot,
            count: 1,
        };
        match squares.entry([spot.x, spot.y].map(|length| (length / grain) as i32)) {
            Entry::Occupied(mut earlier) => {
                dot.point.tasks.absorb(&earlier.get().point.tasks);
                dot.count += earlier.get().count;
                earlier.insert(dot);
            }
            Entry::Vacant(square) => {
                square.insert(dot);
            }
        }
    }
    squares.into_values().collect()
}

/// Where a line that runs to the right passes `x`.
fn crossing(corners: &[Spot], x: f64) -> Option<Spot> {
    let mut pieces = corners.windows(2);
    let piece = pieces.find(|piece| piece[0].x <= x && x < piece[1].x)?;
    let share = (x - piece[0].x) / (piece[1].x - piece[0].x);
    let y = piece[0].y + share * (piece[1].y - piece[0].y);
    Some(Spot { x, y })
}

/// A whole number in full, and any other to six significant digits.
fn rounded(value: f64) -> String {
    if value.fract() == 0.0 {
        return label(value);
    }
    label(format!("{value:.5e}").parse().unwrap_or(value))
}
