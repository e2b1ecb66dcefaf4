//! What a user's solver printed, cut to a size that a browser can show.

use std::io::{self, Write};

use linelab_external::Record;

/// So many bytes are shown of the start of a long output, and as many of its end.
const SHOWN_BYTES: usize = 256 << 10;

pub(crate) fn printed_text(stored: &[u8]) -> String {
    let mut ends = Ends::default();
    match Record::open(stored).and_then(|record| record.write_printed(&mut ends)) {
        Ok(()) => ends.into_text(),
        Err(error) => format!("[linelab: the stored output is damaged: {error}]"),
    }
}

/// Keeps the start and the end of what is written to it.
#[derive(Default)]
struct Ends {
    start: Vec<u8>,
    end: Vec<u8>,
    left_out: usize,
}

impl Ends {
    fn trim(&mut self) {
        let excess = self.end.len().saturating_sub(SHOWN_BYTES);
        self.end.drain(..excess);
        self.left_out += excess;
    }

    fn into_text(mut self) -> String {
        self.trim();
        let mut bytes = self.start;
        if self.left_out > 0 {
            let mark = format!(
                "\n[linelab: {} bytes are left out here; `linelab log` prints them]\n",
                self.left_out
            );
            bytes.extend(mark.as_bytes());
        }
        bytes.extend(self.end);
        String::from_utf8_lossy(&bytes).into_owned()
    }
}

impl Write for Ends {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let room = SHOWN_BYTES - self.start.len();
        let (for_start, for_end) = bytes.split_at(room.min(bytes.len()));
        self.start.extend(for_start);
        self.end.extend(for_end);
        // Trimming after each write would move the whole end each time.
        if self.end.len() > 2 * SHOWN_BYTES {
            self.trim();
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
