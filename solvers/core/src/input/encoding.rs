//! The one place where bytes become text.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::code_page::{self, Doubt};

/// DOS editors end a file with this.
const CONTROL_Z: char = '\u{1a}';

pub(super) struct Decoded {
    /// Its lines end in `\n`.
    pub text: String,
    /// What speaks against Windows-1252, if the text was taken for that.
    pub doubt: Option<Doubt>,
}

#[derive(Debug, thiserror::Error)]
pub(super) enum DecodeError {
    #[error("the file is damaged {} text", .0.name())]
    Damaged(&'static Encoding),
    #[error("this is not a text file in UTF-8, UTF-16 or Windows-1252")]
    Binary,
}

/// Takes UTF-8 or UTF-16 where the bytes show it, or else the `named` encoding, or else
/// Windows-1252. Line ends may be any.
pub(super) fn decode(
    bytes: &[u8],
    named: Option<&'static Encoding>,
) -> Result<Decoded, DecodeError> {
    let mut doubt = None;
    let text = if let Some((encoding, body)) = evident_encoding(bytes) {
        strictly(encoding, body)?
    } else if let Ok(text) = str::from_utf8(bytes) {
        Cow::Borrowed(text)
    } else if let Some(encoding) = named {
        strictly(encoding, bytes)?
    } else {
        doubt = code_page::doubt(bytes);
        WINDOWS_1252.decode_without_bom_handling(bytes).0
    };
    if text.contains('\0') {
        return Err(DecodeError::Binary);
    }
    Ok(Decoded {
        text: normalised(&text),
        doubt,
    })
}

fn strictly<'a>(encoding: &'static Encoding, body: &'a [u8]) -> Result<Cow<'a, str>, DecodeError> {
    encoding
        .decode_without_bom_handling_and_without_replacement(body)
        .ok_or(DecodeError::Damaged(encoding))
}

/// The encoding that the bytes show, and the bytes after any byte-order mark.
fn evident_encoding(bytes: &[u8]) -> Option<(&'static Encoding, &[u8])> {
    if let Some((encoding, mark_length)) = Encoding::for_bom(bytes) {
        return Some((encoding, &bytes[mark_length..]));
    }
    // Unmarked UTF-16 shows as zeros in every other byte of Latin text.
    match bytes {
        [1..=255, 0, _, 0, ..] => Some((UTF_16LE, bytes)),
        [0, 1..=255, 0, _, ..] => Some((UTF_16BE, bytes)),
        _ => utf16_by_line_end(bytes).map(|encoding| (encoding, bytes)),
    }
}

/// A text in another script shows its UTF-16 by a line end that comes before any two zero bytes,
/// of which binary files are full.
fn utf16_by_line_end(bytes: &[u8]) -> Option<&'static Encoding> {
    let (units, []) = bytes.as_chunks::<2>() else {
        return None;
    };
    for unit in units {
        match unit {
            [0, 0] => return None,
            [b'\n' | b'\r', 0] => return Some(UTF_16LE),
            [0, b'\n' | b'\r'] => return Some(UTF_16BE),
            _ => {}
        }
    }
    None
}

/// With `\n` for each line end, and without marks at the start and the end of the file.
fn normalised(text: &str) -> String {
    let mut text = text
        .trim_start_matches('\u{feff}')
        .replace("\r\r\n", "\n")
        .replace("\r\n", "\n")
        .replace('\r', "\n");
    if let Some(before) = text.trim_end().strip_suffix(CONTROL_Z) {
        text.truncate(before.len());
    }
    text
}
