//! From the bytes that a program prints to the lines that a terminal would have shown.

use std::borrow::Cow;

use anstyle_parse::{DefaultCharAccumulator, Params, Parser, Perform};

const BACKSPACE: u8 = 0x08;
/// A byte order mark, which some programs print first.
const BYTE_ORDER_MARK: char = '\u{FEFF}';

/// Whether this byte ends a line. After a carriage return, the next text overwrites the line.
pub(crate) fn ends_line(byte: u8) -> bool {
    byte == b'\n' || byte == b'\r'
}

/// Each text that a line showed before it was overwritten, and then its last. Colours and other
/// control codes are gone, and a byte that is no UTF-8 has become U+FFFD.
pub(crate) fn shown_texts(line: &[u8]) -> Vec<Cow<'_, str>> {
    let line = line.trim_ascii_end();
    if let Ok(text) = str::from_utf8(line)
        && !line.iter().any(|&byte| is_control_code(byte))
        && !text.starts_with(BYTE_ORDER_MARK)
    {
        return vec![text.into()];
    }
    let text = String::from_utf8_lossy(line);
    // Each line has its own parser, so that a stray escape cannot swallow the lines after it.
    let mut parser = Parser::<DefaultCharAccumulator>::new();
    let mut screen = Screen::default();
    for byte in text.trim_start_matches(BYTE_ORDER_MARK).bytes() {
        parser.advance(&mut screen, byte);
    }
    screen.note_shown();
    screen.shown.into_iter().map(Cow::from).collect()
}

fn is_control_code(byte: u8) -> bool {
    byte.is_ascii_control() && byte != b'\t'
}

/// One line of a terminal, as far as the cursor.
#[derive(Default)]
struct Screen {
    line: String,
    /// Whether anything visible was printed since the line was last noted.
    has_changed: bool,
    shown: Vec<String>,
}

impl Screen {
    fn note_shown(&mut self) {
        if self.has_changed {
            self.shown.push(self.line.trim_end().to_owned());
            self.has_changed = false;
        }
    }

    fn move_back(&mut self, columns: usize) {
        self.note_shown();
        for _ in 0..columns.min(self.line.len()) {
            self.line.pop();
        }
    }
}

impl Perform for Screen {
    fn print(&mut self, character: char) {
        if !character.is_control() {
            self.line.push(character);
            // A blank rubs out what was there, and what is left of that was never meant.
            self.has_changed |= character != ' ';
        }
    }

    fn execute(&mut self, byte: u8) {
        match byte {
            BACKSPACE => self.move_back(1),
            b'\t' => self.line.push('\t'),
            _ => {}
        }
    }

    /// The codes are those of ECMA-48.
    fn csi_dispatch(&mut self, params: &Params, _: &[u8], _: bool, action: u8) {
        let count = params.iter().flatten().next().copied().unwrap_or(0).max(1);
        match action {
            b'D' => self.move_back(count.into()),
            // Moving right leaves a gap, which must not join two numbers.
            b'C' => self.line.push(' '),
            // The cursor goes to another row or column, or back to a saved place.
            b'A' | b'B' | b'E' | b'F' | b'G' | b'H' | b'f' | b'u' => self.move_back(usize::MAX),
            _ => {}
        }
    }

    fn esc_dispatch(&mut self, _: &[u8], _: bool, action: u8) {
        // The older code for going back to a saved place.
        if action == b'8' {
            self.move_back(usize::MAX);
        }
    }
}
