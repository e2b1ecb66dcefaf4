//! Grids as text. Each format escapes users' names in its own way.

mod csv;
mod latex;
mod markdown;
mod text;

use crate::Grid;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Text,
    Markdown,
    Csv,
    Latex,
}

impl Grid {
    pub fn render(&self, format: Format) -> String {
        match format {
            Format::Text => text::render(self),
            Format::Markdown => markdown::render(self),
            Format::Csv => csv::render(self),
            Format::Latex => latex::render(self),
        }
    }
}
