//! Tables as spreadsheets save them.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use super::{InputError, Source};
use crate::Number;

/// How far down a header may stand, below titles and notes.
const HEADER_SEARCH_ROWS: usize = 50;

/// The rows under a header. Cells are trimmed, empty rows are left out, and every row is as wide as the header.
#[derive(Debug)]
pub struct Sheet {
    path: PathBuf,
    pub header: Row,
    pub rows: Vec<Row>,
    delimiter: u8,
}

#[derive(Clone, Debug)]
pub struct Row {
    pub line: usize,
    pub cells: Vec<String>,
}

impl Sheet {
    /// Reads the table whose header is the first row that `is_header` accepts. It sees each cell as a [`Sheet::key`].
    pub fn read(path: &Path, expected: &str, is_header: impl Fn(&[String]) -> bool) -> Result<Self, InputError> {
        Self::parse(&Source::read(path)?, expected, is_header)
    }

    pub fn parse(source: &Source, expected: &str, is_header: impl Fn(&[String]) -> bool) -> Result<Self, InputError> {
        let accepts = |row: &Row| is_header(&row.cells.iter().map(|cell| Self::key(cell)).collect::<Vec<_>>());
        let header_width =
            |delimiter| Some(split(source, delimiter).take(HEADER_SEARCH_ROWS).find(accepts)?.cells.len());
        // The last of equally good delimiters wins.
        let delimiter = b"|\t;,".iter().filter_map(|&delimiter| Some((header_width(delimiter)?, delimiter)));
        let Some((_, delimiter)) = delimiter.max_by_key(|(width, _)| *width) else {
            return Err(source.error(1, format!("no header row with {expected}")));
        };
        let mut rows = split(source, delimiter).skip_while(|row| !accepts(row));
        let header = rows.next().expect("this delimiter found a header");
        Self { path: source.path.clone(), header, rows: rows.collect(), delimiter }.squared()
    }

    fn squared(mut self) -> Result<Self, InputError> {
        let width = self.header.cells.len();
        let keys = self.keys();
        if let Some(twice) = (0..width).find(|&at| !keys[at].is_empty() && keys[..at].contains(&keys[at])) {
            return Err(self.error(&self.header, format!("the column `{}` appears twice", self.header.cells[twice])));
        }
        for row in &self.rows {
            if row.cells.iter().skip(width).any(|cell| !cell.is_empty()) {
                let cause = format!("the row has {} cells, but the header has {width}", row.cells.len());
                return Err(self.error(row, format!("{cause}; put quotes around a cell that holds the separator")));
            }
            if row.cells.iter().any(|cell| cell.lines().nth(1).is_some_and(|rest| self.looks_like_row(rest))) {
                return Err(self.error(row, "a quote is not closed, so the next rows would be read as one cell"));
            }
        }
        // A long table repeats its header on each page.
        self.rows.retain(|row| row.cells != self.header.cells);
        self.rows.iter_mut().for_each(|row| row.cells.resize(width, String::new()));
        Ok(self)
    }

    fn looks_like_row(&self, text: &str) -> bool {
        self.header.cells.len() > 1 && text.split(char::from(self.delimiter)).count() >= self.header.cells.len()
    }

    /// A header cell in lower case, with `_` between its words.
    pub fn key(cell: &str) -> String {
        let lowered = cell.to_lowercase();
        lowered
            .split(|c: char| c.is_whitespace() || c == '-')
            .filter(|word| !word.is_empty())
            .collect::<Vec<_>>()
            .join("_")
    }

    pub fn keys(&self) -> Vec<String> {
        self.header.cells.iter().map(|cell| Self::key(cell)).collect()
    }

    pub fn error(&self, row: &Row, cause: impl Display) -> InputError {
        InputError::on_line(&self.path, row.line, &row.cells.join(&char::from(self.delimiter).to_string()), cause)
    }

    /// A cell as a number, with a decimal point or a decimal comma.
    pub fn number(&self, row: &Row, column: usize) -> Result<Number, InputError> {
        let text = &row.cells[column];
        let fail = |cause: &dyn Display| self.error(row, format!("column `{}`: {cause}", self.header.cells[column]));
        if let Some(mark) = thousands_mark(text) {
            // Other numbers of the column show which mark is the decimal one; failing that, the delimiter does.
            let shows = |mark: char| self.rows.iter().any(|other| is_decimal_with(&other.cells[column], mark));
            let decimal = match mark {
                ',' => !shows('.') && (shows(',') || self.delimiter == b';'),
                _ => !shows(','),
            };
            if !decimal {
                return Err(fail(&ambiguous(text)));
            }
        }
        text.replacen(',', ".", 1).parse().map_err(|error| match text.contains(',') {
            true => fail(&format!("`{text}` is not a number")),
            false => fail(&error),
        })
    }
}

impl Source {
    /// A number on a line of a plain text format, with a decimal point or a decimal comma.
    pub fn number(&self, line: usize, text: &str) -> Result<Number, InputError> {
        if thousands_mark(text) == Some(',') {
            return Err(self.error(line, ambiguous(text)));
        }
        text.replacen(',', ".", 1).parse().map_err(|error| self.error(line, error))
    }
}

fn ambiguous(text: &str) -> String {
    format!("`{text}` may be a decimal or a count of thousands; write it without a thousands separator")
}

/// The mark in `1,234` or `1.234`, which may group thousands or start decimals.
fn thousands_mark(text: &str) -> Option<char> {
    let digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
    [',', '.'].into_iter().find(|&mark| {
        text.split_once(mark).is_some_and(|(whole, rest)| {
            (1..=3).contains(&whole.len())
                && !whole.starts_with('0')
                && rest.len() == 3
                && digits(whole)
                && digits(rest)
        })
    })
}

fn is_decimal_with(text: &str, mark: char) -> bool {
    text.contains(mark) && thousands_mark(text).is_none() && text.replacen(mark, ".", 1).parse::<Number>().is_ok()
}

fn split(source: &Source, delimiter: u8) -> impl Iterator<Item = Row> {
    let text = source.text.as_bytes();
    let reader = csv::ReaderBuilder::new().delimiter(delimiter).has_headers(false).flexible(true).from_reader(text);
    // Valid text in memory leaves the reader nothing to fail on.
    let rows = reader.into_records().map_while(Result::ok).map(move |record| {
        let (line, start) = record.position().map_or((1, 0), |at| (at.line() as usize, at.byte() as usize));
        let blank_lines = text[start..].iter().take_while(|&&byte| byte == b'\n').count();
        Row { line: line + blank_lines, cells: record.iter().map(|cell| cell.trim().to_owned()).collect() }
    });
    rows.filter(|row| row.cells.iter().any(|cell| !cell.is_empty()))
}
