//! Grids as text. Each format escapes users' names in its own way.

mod csv;
mod latex;
mod listing;
mod markdown;
mod text;

use crate::Grid;

/// How a table is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// Aligned columns, for a terminal.
    Text,
    /// A table in GitHub's dialect.
    Markdown,
    /// Plain values for programs, with the marks in a last column, `notes`.
    Csv,
    /// A `booktabs` table for pdflatex.
    Latex,
}

impl Grid {
    /// The table with its title and notes, ending in a line break.
    pub fn render(&self, format: Format) -> String {
        match format {
            Format::Text => text::render(self),
            Format::Markdown => markdown::render(self),
            Format::Csv => csv::render(self),
            Format::Latex => latex::render(self),
        }
    }

    /// What the table's reader must know, but this format cannot hold. It belongs on stderr.
    pub fn warnings(&self, format: Format) -> Vec<String> {
        match format {
            Format::Csv => self.caveats.clone(),
            Format::Latex => Vec::from_iter(latex::warning(self)),
            Format::Text | Format::Markdown => Vec::new(),
        }
    }
}
