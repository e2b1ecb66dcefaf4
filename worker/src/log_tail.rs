//! The end of what a process printed.

use std::collections::VecDeque;

/// Every attempt stores this much of its log. More explains more, and swells the database.
const KEPT_BYTES: usize = 8 << 10;

#[derive(Default)]
pub(crate) struct LogTail(VecDeque<u8>);

impl LogTail {
    pub(crate) fn add(&mut self, bytes: &[u8]) {
        let skipped = bytes.len().saturating_sub(KEPT_BYTES);
        self.0.extend(&bytes[skipped..]);
        let excess = self.0.len().saturating_sub(KEPT_BYTES);
        self.0.drain(..excess);
    }

    pub(crate) fn text(&self) -> String {
        let bytes = Vec::from(self.0.clone());
        String::from_utf8_lossy(&bytes).into_owned()
    }
}

/// The last line of a log that is not blank.
pub(crate) fn last_words(log: &str) -> Option<&str> {
    log.split(['\n', '\r'])
        .rfind(|line| !line.trim().is_empty())
}
