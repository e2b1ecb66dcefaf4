//! The axes of a plot, and the place of each value between them.

use maud::{Markup, html};

use super::canvas::{FONT_SIZE, Spot, px, shortened, text_width};
use super::ruler::{Ruler, label};
use crate::report::chart::{Chart, Point, Shape};

pub(super) const WIDTH: f64 = 560.0;
/// Down to the end of the label of the horizontal axis.
pub(super) const HEIGHT: f64 = 364.0;
const TOP: f64 = 42.0;
const BOTTOM: f64 = 310.0;
/// Between the axes and the first ticks, so that no point lies on an axis.
const INSET: f64 = 9.0;
/// The room at the left for the label of the vertical axis.
const LABEL_ROOM: f64 = 44.0;
/// The characters of an axis's label for which there is room.
const MAX_X_LABEL: usize = 64;
const MAX_Y_LABEL: usize = 48;

pub(super) struct Frame {
    x_ruler: Ruler,
    y_ruler: Ruler,
    pub left: f64,
    pub right: f64,
}

impl Frame {
    /// The chart has a point.
    pub(super) fn of(chart: &Chart) -> Self {
        let mut xs = chart.x_axis.covers.to_vec();
        xs.extend(chart.points().map(|point| point.x));
        let mut ys = chart.y_axis.covers.to_vec();
        ys.extend(chart.points().map(|point| point.y));
        if chart.kind.shape() == Shape::Scatter {
            // Equal ranges put equal values on the diagonal.
            xs.extend_from_slice(&ys);
            ys.clone_from(&xs);
        }
        let x_ruler = Ruler::around(&xs, chart.x_axis.scale);
        let y_ruler = Ruler::around(&ys, chart.y_axis.scale);
        Self {
            left: LABEL_ROOM + widest_label(&y_ruler),
            right: WIDTH - INSET - widest_label(&x_ruler) / 2.0,
            x_ruler,
            y_ruler,
        }
    }

    pub(super) fn x(&self, value: f64) -> f64 {
        self.left + (self.right - self.left) * self.x_ruler.share(value)
    }

    pub(super) fn y(&self, value: f64) -> f64 {
        BOTTOM - (BOTTOM - TOP) * self.y_ruler.share(value)
    }

    pub(super) fn spot(&self, point: &Point) -> Spot {
        Spot {
            x: self.x(point.x),
            y: self.y(point.y),
        }
    }

    pub(super) fn draw(&self, chart: &Chart) -> Markup {
        let left = px(self.left);
        let right = px(self.right);
        let axis_x = px(self.left - INSET);
        let axis_y = BOTTOM + INSET;
        html! {
            g fill="none" stroke="currentColor" {
                path d=(self.grid()) stroke-opacity="0.13" {}
                path d=(format!("M{axis_x} {TOP}V{axis_y}H{right}")) stroke-opacity="0.7" {}
                @if chart.kind.shape() == Shape::Scatter {
                    path d=(format!("M{left} {BOTTOM}L{right} {TOP}")) stroke-opacity="0.45" {}
                }
            }
            g text-anchor="end" {
                @for &tick in &self.y_ruler.ticks {
                    text x=(px(axis_x - 5.0)) y=(px(self.y(tick) + 4.5)) { (label(tick)) }
                }
            }
            g text-anchor="middle" {
                @for &tick in &self.x_ruler.ticks {
                    text x=(px(self.x(tick))) y=(axis_y + 17.0) { (label(tick)) }
                }
                text x=(px(left.midpoint(right))) y=(HEIGHT - 8.0) {
                    (shortened(&chart.x_axis.label, MAX_X_LABEL))
                }
                text transform="rotate(-90)" x=(-TOP.midpoint(BOTTOM)) y="18" {
                    (shortened(&chart.y_axis.label, MAX_Y_LABEL))
                }
            }
        }
    }

    fn grid(&self) -> String {
        let mut path = String::new();
        for &tick in &self.x_ruler.ticks {
            path += &format!("M{} {TOP}V{}", px(self.x(tick)), BOTTOM + INSET);
        }
        let start = px(self.left - INSET);
        for &tick in &self.y_ruler.ticks {
            path += &format!("M{start} {}H{}", px(self.y(tick)), px(self.right));
        }
        path
    }
}

fn widest_label(ruler: &Ruler) -> f64 {
    let labels = ruler.ticks.iter().map(|&tick| label(tick));
    let widths = labels.map(|label| text_width(&label, FONT_SIZE));
    widths.fold(0.0, f64::max)
}
