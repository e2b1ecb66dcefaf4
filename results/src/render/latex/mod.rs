//! LaTeX with `booktabs`, and `longtable` for a table that may not fit a page.

mod characters;
mod escape;
mod math;

use std::collections::BTreeSet;

use escape::escape;
pub(super) use escape::unsettable;

use crate::Grid;
use crate::grid::{Cell, HeaderCell};

/// A longer table may break across pages, at the price of a further package and of not floating.
pub(super) const ROWS_ON_A_PAGE: usize = 35;
/// The characters that a warning shows. A text in another script would fill the screen.
const MAX_CHARACTERS_SHOWN: usize = 20;

pub(super) const LONG_END: &str = "\\end{longtable}\n";

pub(super) fn render(grid: &Grid) -> String {
    if grid.rows.len() > ROWS_ON_A_PAGE {
        long_table(grid)
    } else {
        floating_table(grid)
    }
}

/// Tells of the characters that appear as their code, if there are any.
pub(super) fn warning(grid: &Grid) -> Option<String> {
    let footnotes = grid.footnotes();
    let texts = grid
        .title
        .iter()
        .chain(grid.headings.iter().flat_map(|heading| &heading.levels))
        .chain(grid.rows.iter().flatten().map(|cell| &cell.text))
        .chain(&footnotes);
    warning_of(&texts.flat_map(|text| unsettable(text)).collect())
}

pub(super) fn warning_of(characters: &BTreeSet<char>) -> Option<String> {
    if characters.is_empty() {
        return None;
    }
    let mut shown = Vec::new();
    for &c in characters.iter().take(MAX_CHARACTERS_SHOWN) {
        shown.push(format!("{c} {}", escape::code(c)));
    }
    if characters.len() > shown.len() {
        shown.push(format!("and {} more", characters.len() - shown.len()));
    }
    Some(format!(
        "pdflatex cannot set these characters, so the table has their codes: {}",
        shown.join(", ")
    ))
}

fn floating_table(grid: &Grid) -> String {
    let mut text = String::from("% Needs \\usepackage{booktabs}\n");
    text += "\\begin{table}[htbp]\n\\centering\n";
    if let Some(title) = &grid.title {
        text += &format!("\\caption{{{}}}\n", escape(title));
    }
    text += &format!(
        "\\begin{{tabular}}{{{}}}\n",
        alignments(&grid.numeric_columns())
    );
    text += &header(grid);
    text += &rows(grid);
    text += "\\bottomrule\n\\end{tabular}\n";
    text += &notes(grid);
    text + "\\end{table}\n"
}

fn long_table(grid: &Grid) -> String {
    long_head(grid, &grid.numeric_columns()) + &rows(grid) + LONG_END + &notes(grid)
}

/// All of a long table that stands before its rows.
pub(super) fn long_head(grid: &Grid, numeric: &[bool]) -> String {
    let mut text = String::from("% Needs \\usepackage{booktabs,longtable}\n");
    text += &format!("\\begin{{longtable}}{{{}}}\n", alignments(numeric));
    if let Some(title) = &grid.title {
        text += &format!("\\caption{{{}}} \\\\\n", escape(title));
    }
    let header = header(grid);
    text += &format!("{header}\\endfirsthead\n{header}\\endhead\n");
    text + "\\bottomrule\n\\endfoot\n"
}

fn alignments(numeric: &[bool]) -> String {
    let letter = |&is_numeric| if is_numeric { 'r' } else { 'l' };
    numeric.iter().map(letter).collect()
}

fn header(grid: &Grid) -> String {
    let mut text = String::from("\\toprule\n");
    if let Some((bottom, upper)) = grid.header_rows().split_last() {
        for row in upper {
            text += &upper_header_row(row);
        }
        text += &line(bottom.iter().map(|cell| escape(cell.text)));
    }
    text + "\\midrule\n"
}

/// Each text is centred over its columns, with a rule under it.
fn upper_header_row(row: &[HeaderCell]) -> String {
    let mut cells = Vec::new();
    let mut rules = String::new();
    for HeaderCell { text, columns } in row {
        let span = columns.len();
        cells.push(format!("\\multicolumn{{{span}}}{{c}}{{{}}}", escape(text)));
        if !text.is_empty() {
            rules += &format!(" \\cmidrule(lr){{{}-{}}}", columns.start + 1, columns.end);
        }
    }
    format!("{} \\\\{rules}\n", cells.join(" & "))
}

fn rows(grid: &Grid) -> String {
    let mut text = String::new();
    for cells in grid.body() {
        text += &row(cells);
    }
    if !grid.summary().is_empty() {
        text += "\\midrule\n";
    }
    for cells in grid.summary() {
        text += &row(cells);
    }
    text
}

pub(super) fn row(cells: &[Cell]) -> String {
    line(cells.iter().map(cell))
}

fn line(cells: impl Iterator<Item = String>) -> String {
    let cells: Vec<_> = cells.collect();
    format!("{} \\\\\n", cells.join(" & "))
}

fn cell(cell: &Cell) -> String {
    let mut text = escape(&cell.text);
    if cell.number.is_some() {
        text = text.replace('-', "$-$");
    }
    if cell.bold {
        text = format!("\\textbf{{{text}}}");
    }
    let marks = escape(&cell.symbols());
    if marks.is_empty() || text.is_empty() {
        text + &marks
    } else {
        format!("{text}\\textsuperscript{{{marks}}}")
    }
}

fn notes(grid: &Grid) -> String {
    let mut text = String::new();
    for note in grid.footnotes() {
        text += &format!("\\par\\noindent{{\\footnotesize {}}}\n", escape(&note));
    }
    text
}
