//! The one place where bytes become text.

use std::fmt::Display;
use std::io::Read;
use std::ops::Range;
use std::path::{Path, PathBuf};

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::InputError;

const MAX_FILE_BYTES: u64 = 64 << 20;

/// A decoded file whose lines end in `\n`.
#[derive(Clone, Debug)]
pub struct Source {
    pub path: PathBuf,
    pub text: String,
}

impl Source {
    pub fn read(path: &Path) -> Result<Self, InputError> {
        Self::decode(path, &Self::read_bytes(path)?)
    }

    pub fn read_bytes(path: &Path) -> Result<Vec<u8>, InputError> {
        let mut bytes = Vec::new();
        std::fs::File::open(path)
            .and_then(|file| file.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes))
            .map_err(|error| InputError::new(path, format!("cannot read the file: {error}")))?;
        if bytes.len() as u64 > MAX_FILE_BYTES {
            return Err(InputError::new(path, format!("the file is past the limit of {} MiB", MAX_FILE_BYTES >> 20)));
        }
        Ok(bytes)
    }

    /// Takes UTF-8, UTF-16 or else Windows-1252, with any line ends.
    pub fn decode(path: &Path, bytes: &[u8]) -> Result<Self, InputError> {
        let marked = Encoding::for_bom(bytes).map(|(encoding, length)| (encoding, &bytes[length..]));
        // Every format starts with Latin text, so unmarked UTF-16 shows as zeros in every other byte.
        let unmarked = match bytes {
            [1..=255, 0, _, 0, ..] => Some((UTF_16LE, bytes)),
            [0, 1..=255, 0, _, ..] => Some((UTF_16BE, bytes)),
            _ => None,
        };
        let text = match (marked.or(unmarked), str::from_utf8(bytes)) {
            (Some((encoding, body)), _) => encoding
                .decode_without_bom_handling_and_without_replacement(body)
                .ok_or_else(|| InputError::new(path, format!("the file is damaged {} text", encoding.name())))?,
            (None, Ok(text)) => text.into(),
            (None, Err(_)) => WINDOWS_1252.decode_without_bom_handling(bytes).0,
        };
        if text.contains('\0') {
            return Err(InputError::new(path, "this is not a text file in UTF-8, UTF-16 or Windows-1252"));
        }
        let text =
            text.trim_start_matches('\u{feff}').replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
        // DOS editors end a file with Ctrl-Z.
        let text = text.rsplit_once('\u{1a}').filter(|(_, rest)| rest.trim().is_empty()).map_or(&*text, |cut| cut.0);
        Ok(Self { path: path.into(), text: text.into() })
    }

    /// The lines that are not blank, trimmed, with their numbers.
    pub fn lines(&self) -> impl Iterator<Item = (usize, &str)> {
        (1..).zip(self.text.lines().map(str::trim)).filter(|(_, line)| !line.is_empty())
    }

    pub fn last_line(&self) -> usize {
        self.lines().last().map_or(1, |(number, _)| number)
    }

    /// The number of the line that holds a byte.
    pub fn line_at(&self, offset: usize) -> usize {
        1 + self.text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
    }

    pub fn error(&self, line: usize, cause: impl Display) -> InputError {
        InputError::on_line(&self.path, line, self.text.lines().nth(line.saturating_sub(1)).unwrap_or(""), cause)
    }

    pub fn error_at(&self, span: Range<usize>, cause: impl Display) -> InputError {
        self.error(self.line_at(span.start), cause)
    }
}
