//! What all pictures have in common. Lengths are in pixels.
//!
//! A picture has no ids, classes, styles or background, so that any number can stand in any page.
//! Its ink is `currentColor`, which is the page's colour of text, and black in a file.

use std::fmt;

use linelab_core::input::printable;
use maud::{Markup, html};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

/// The size of text, unless an element says otherwise.
pub(crate) const FONT_SIZE: f64 = 13.0;
pub(crate) const SMALL_FONT_SIZE: f64 = 11.0;
/// The width of a character as a share of the font's size. It errs on the wide side.
const CHARACTER_WIDTH: f64 = 0.58;
const NOTE_LINE_HEIGHT: f64 = 15.0;

/// A length as it is written, to a tenth of a pixel.
pub(crate) fn px(length: f64) -> f64 {
    (length * 10.0).round() / 10.0
}

/// A place in a picture, from its top left corner.
#[derive(Clone, Copy)]
pub(crate) struct Spot {
    pub x: f64,
    pub y: f64,
}

/// As a path has it.
impl fmt::Display for Spot {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{} {}", px(self.x), px(self.y))
    }
}

pub(crate) fn document(title: &str, width: f64, height: f64, content: Markup) -> String {
    let width = width.ceil();
    let height = height.ceil();
    let svg = html! {
        svg xmlns="http://www.w3.org/2000/svg" width=(width) height=(height)
            viewBox={ "0 0 " (width) " " (height) } role="group" aria-label=(legible(title))
            font-family="Helvetica, Arial, sans-serif" font-size=(FONT_SIZE) fill="currentColor" {
            (content)
        }
    };
    svg.into_string()
}

/// A user's text without the characters that XML forbids.
pub(crate) fn legible(text: &str) -> String {
    printable(text).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
}

pub(crate) fn text_width(text: &str, font_size: f64) -> f64 {
    text.width() as f64 * font_size * CHARACTER_WIDTH
}

/// A legible text of at most so many columns. It keeps its end, where names tend to differ.
pub(crate) fn shortened(text: &str, columns: usize) -> String {
    let text = legible(text);
    if text.width() <= columns {
        return text;
    }
    let start = String::from_iter(within(text.chars(), columns / 2));
    let end = within(text.chars().rev(), (columns - 1) / 2);
    format!("{start}…{}", String::from_iter(end.into_iter().rev()))
}

fn within(characters: impl Iterator<Item = char>, columns: usize) -> Vec<char> {
    let mut taken = Vec::new();
    let mut used = 0;
    for character in characters {
        used += character.width().unwrap_or(0);
        if used > columns {
            break;
        }
        taken.push(character);
    }
    taken
}

/// Small print, broken into lines.
pub(crate) struct Notes(Vec<String>);

impl Notes {
    pub(crate) fn new(notes: &[String], width: f64) -> Self {
        let columns = (width / (SMALL_FONT_SIZE * CHARACTER_WIDTH)) as usize;
        let mut lines = Vec::new();
        for note in notes {
            let mut line = String::new();
            for word in note.split(' ').map(|word| shortened(word, columns)) {
                if line.is_empty() {
                    line = word;
                } else if line.width() + word.width() < columns {
                    line = format!("{line} {word}");
                } else {
                    lines.push(std::mem::replace(&mut line, word));
                }
            }
            lines.push(line);
        }
        Self(lines)
    }

    pub(crate) fn height(&self) -> f64 {
        self.0.len() as f64 * NOTE_LINE_HEIGHT
    }

    pub(crate) fn draw(&self, corner: Spot) -> Markup {
        html! {
            g font-size=(SMALL_FONT_SIZE) fill-opacity="0.75" {
                @for (index, line) in self.0.iter().enumerate() {
                    @let y = corner.y + SMALL_FONT_SIZE + index as f64 * NOTE_LINE_HEIGHT;
                    text x=(px(corner.x)) y=(px(y)) { (line) }
                }
            }
        }
    }
}
