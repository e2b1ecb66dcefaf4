//! What tells series apart: colour, and for a print in grey also dashes and markers.

use maud::{Markup, html};

use super::canvas::Spot;

/// Okabe and Ito's colours, which colour-blind readers can tell apart.
const COLOURS: [&str; 7] = [
    "#0072b2",
    "#d55e00",
    "#009e73",
    "#cc79a7",
    "#e69f00",
    "#56b4e9",
    "currentColor",
];
/// Their number has no factor in common with that of the markers, so each pair is new.
const DASHES: [&str; 5] = ["none", "7 4", "2 3", "10 3 2 3", "4 7"];
/// Paths from the centre. They are hollow, and each sticks out of the others somewhere, so that
/// markers in one place all show.
const MARKERS: [&str; 7] = [
    "m-5.5 0a5.5 5.5 0 1 0 11 0a5.5 5.5 0 1 0 -11 0",
    "m-3 -3h6v6h-6z",
    "m0 -7.5l6.5 11.2h-13z",
    "m-5.5 -5.5l11 11m0 -11l-11 11",
    "m0 -7l5 7l-5 7l-5 -7z",
    "m0 7.5l6.5 -11.2h-13z",
    "m-7 0h14m-7 -7v14",
];

/// Counts from 0.
#[derive(Clone, Copy)]
pub(super) struct Style(pub usize);

impl Style {
    pub(super) fn colour(self) -> &'static str {
        COLOURS[self.0 % COLOURS.len()]
    }

    /// Each of the first lines is thinner than those under it, so none is wholly covered.
    pub(super) fn line(self, path: &str) -> Markup {
        let width = match self.0 {
            0 => 2.4,
            1 => 1.9,
            _ => 1.5,
        };
        html! {
            path d=(path) fill="none" stroke=(self.colour()) stroke-width=(width)
                stroke-dasharray=(DASHES[self.0 % DASHES.len()]) stroke-linejoin="round" {}
        }
    }

    pub(super) fn markers(self, spots: &[Spot]) -> Markup {
        let marker = MARKERS[self.0 % MARKERS.len()];
        let path: String = spots.iter().map(|at| format!("M{at}{marker}")).collect();
        html! { path d=(path) fill="none" stroke=(self.colour()) stroke-width="1.4" {} }
    }
}
