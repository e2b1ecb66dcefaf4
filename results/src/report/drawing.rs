//! A solution's drawing as HTML: a bar for each station, or strips for a sequence.

use linelab_core::drawing::{Drawing, LineFigure, Part, StationFigure, Strip};
use maud::{Markup, html};

use super::markup::notes;

/// Hues this many degrees apart stay distinct for the longest run of values.
const GOLDEN_ANGLE: f64 = 137.5;

pub(super) fn drawing(drawing: &Drawing) -> Markup {
    html! {
        @for figure in &drawing.lines { (line(figure)) }
        @for figure in &drawing.strips { (strip(figure)) }
        (notes(&drawing.notes))
    }
}

/// A label, a track of boxes, and a figure.
fn row(label: &str, boxes: Markup, figure: &str) -> Markup {
    html! { div.row { span title=(label) { (label) } div.track { (boxes) } span { (figure) } } }
}

fn percent(part: f64, whole: f64) -> String {
    format!("{:.3}%", 100.0 * part / whole)
}

fn line(line: &LineFigure) -> Markup {
    let loads = line.stations.iter().map(|station| station.load);
    let longest = loads.chain(line.cycle_time).max();
    let full_time = longest.map_or(0.0, |time| time.to_f64());
    html! {
        @if let Some(caption) = &line.caption { h4 { (caption) } }
        @for (index, station) in line.stations.iter().enumerate() {
            @let boxes = html! {
                (station_boxes(station, full_time))
                @if let Some(time) = line.cycle_time {
                    div.limit style={ "left:" (percent(time.to_f64(), full_time)) } {}
                }
            };
            @let figure = match line.cycle_time {
                Some(time) => format!("{} / {time}", station.load),
                None => station.load.to_string(),
            };
            (row(&format!("station {}", index + 1), boxes, &figure))
        }
    }
}

/// The whole track stands for `full_time`. Without times, the parts share it evenly.
fn station_boxes(station: &StationFigure, full_time: f64) -> Markup {
    if full_time <= 0.0 {
        let width = percent(1.0, station.parts.len() as f64);
        return html! { @for part in &station.parts { (part_box(part, &width)) } };
    }
    // What the parts leave of the load is the station's setup.
    let work: f64 = station.parts.iter().map(|part| part.time.to_f64()).sum();
    let setup = station.load.to_f64() - work;
    html! {
        @if setup > 0.0 {
            div.setup title="setup" style={ "width:" (percent(setup, full_time)) } {}
        }
        @for part in &station.parts { (part_box(part, &percent(part.time.to_f64(), full_time))) }
    }
}

fn part_box(part: &Part, width: &str) -> Markup {
    let text = match &part.note {
        Some(note) => format!("{} ({note})", part.label),
        None => part.label.clone(),
    };
    let title = format!("{text}: {}", part.time);
    let is_noted = part.note.is_some();
    html! { div.part.noted[is_noted] title=(title) style={ "width:" (width) } { (text) } }
}

/// Named values are drawn as colours, and others as heights.
fn strip(strip: &Strip) -> Markup {
    let length: usize = strip.runs.iter().map(|&(count, _)| count).sum();
    let values = strip.runs.iter().map(|&(_, value)| value);
    let peak = values.max().unwrap_or(0).max(1);
    let mut boxes = Vec::new();
    let mut done = 0;
    for &(count, value) in &strip.runs {
        let (name, look) = match strip.names.get(value) {
            Some(name) => (name.clone(), colour(value, name)),
            None => {
                let height = percent(value as f64, peak as f64);
                (value.to_string(), format!("height:{height}"))
            }
        };
        let title = format!("{} to {}: {name}", done + 1, done + count);
        let style = format!("width:{};{look}", percent(count as f64, length as f64));
        boxes.push(html! { div.run title=(title) style=(style) {} });
        done += count;
    }
    let figure = if strip.names.is_empty() && peak > 1 {
        format!("peak {peak}")
    } else {
        String::new()
    };
    row(&strip.label, html! { @for one in boxes { (one) } }, &figure)
}

/// A value that is named after a colour gets that colour. A browser skips any other word.
fn colour(value: usize, name: &str) -> String {
    let hue = (value as f64 * GOLDEN_ANGLE) % 360.0;
    let mut style = format!("background-color:hsl({hue} 60% 58%)");
    if name.chars().all(|c| c.is_ascii_alphabetic()) {
        style += &format!(";background-color:{name}");
    }
    style
}
