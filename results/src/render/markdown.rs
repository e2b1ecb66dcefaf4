//! Markdown, in GitHub's dialect.

use linelab_core::input::printable;

use crate::Grid;
use crate::grid::Cell;

pub(super) fn render(grid: &Grid) -> String {
    let mut text = head(grid, &grid.numeric_columns());
    for cells in &grid.rows {
        text += &row(cells);
    }
    for note in grid.footnotes() {
        text += &format!("\n{}\n", escape(&note));
    }
    text
}

/// All that stands above the rows.
pub(super) fn head(grid: &Grid, numeric: &[bool]) -> String {
    let mut text = String::new();
    if let Some(title) = &grid.title {
        text += &format!("**{}**\n\n", escape(title.trim()));
    }
    text += &line(grid.headings.iter().map(|heading| escape(&heading.flat)));
    text + &line(numeric.iter().copied().map(alignment))
}

pub(super) fn row(cells: &[Cell]) -> String {
    line(cells.iter().map(cell))
}

fn line(cells: impl Iterator<Item = String>) -> String {
    let cells: Vec<_> = cells.collect();
    format!("| {} |\n", cells.join(" | "))
}

fn alignment(numeric: bool) -> String {
    if numeric { "--:".into() } else { ":--".into() }
}

fn cell(cell: &Cell) -> String {
    let text = escape(&cell.text);
    let marks = escape(&cell.symbols());
    if cell.bold {
        format!("**{text}**{marks}")
    } else {
        text + &marks
    }
}

fn escape(text: &str) -> String {
    let mut escaped = String::new();
    for c in printable(text).chars() {
        match c {
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '&' => escaped.push_str("&amp;"),
            '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '~' | '$' | '#' => escaped.extend(['\\', c]),
            _ => escaped.push(c),
        }
    }
    escaped
}
