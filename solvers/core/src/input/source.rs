//! A user's file in memory, and errors that point into it.

use std::fmt::Display;
use std::io::Read;
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::code_page::Doubt;
use super::encoding;
use super::error::InputError;
use super::options::TextEncoding;
use super::workbook::{self, Worksheet};

const MAX_FILE_BYTES: u64 = 64 << 20;

/// A decoded file, or a workbook.
#[derive(Clone, Debug)]
pub struct Source {
    /// The path that errors show. Its extension may decide the format.
    pub path: PathBuf,
    /// Its lines end in `\n`. A workbook has no text.
    pub text: String,
    /// The visible sheets, if this is a workbook.
    pub(super) worksheets: Option<Vec<Worksheet>>,
    /// What speaks against Windows-1252, if the text was taken for that.
    doubt: Option<Doubt>,
}

/// How far the encoding of a text was guessed.
pub(crate) enum Guess {
    None,
    /// With a warning for the user.
    Likely(String),
    /// With the refusal that is due if the guess bears on the result.
    Unsure(InputError),
}

impl Source {
    /// A text that is already in memory, taken as it is. No file is read.
    pub fn new(path: impl Into<PathBuf>, text: impl Into<String>) -> Self {
        Self {
            path: path.into(),
            text: text.into(),
            worksheets: None,
            doubt: None,
        }
    }

    /// Reads a file and [decodes](Source::decode) it.
    pub fn read(path: &Path) -> Result<Self, InputError> {
        Self::decode(path, &Self::read_bytes(path)?)
    }

    /// Like [`Source::read`], with an encoding for a text that is neither UTF-8 nor UTF-16.
    pub(crate) fn read_as(path: &Path, named: TextEncoding) -> Result<Self, InputError> {
        Self::decode_as(path, &Self::read_bytes(path)?, Some(named))
    }

    /// Like [`Source::read_as`]. Without a `named` encoding, it takes the one that the text's
    /// letters suggest, and leaves it to the caller whether a wrong guess would do harm.
    pub(crate) fn read_or_guess(
        path: &Path,
        named: Option<TextEncoding>,
    ) -> Result<(Self, Guess), InputError> {
        let bytes = Self::read_bytes(path)?;
        let western = Self::decode_as(path, &bytes, named)?;
        let warning = |taken: &str, other: &str| {
            Guess::Likely(format!(
                "the text is no Unicode, and was read as {taken}; \
                 if names look wrong, give `--encoding {other}`"
            ))
        };
        match western.doubt {
            Some(Doubt::Slight(page)) => {
                let other = page.map_or("NAME", |page| page.name());
                Ok((western, warning("windows-1252", other)))
            }
            Some(Doubt::Foreign {
                likeliest: Some(page),
                is_sure,
                ..
            }) if let Ok(guessed) = Self::decode_as(path, &bytes, Some(TextEncoding(page))) => {
                match western.check_encoding() {
                    Err(refusal) if !is_sure => Ok((guessed, Guess::Unsure(refusal))),
                    _ => Ok((guessed, warning(page.name(), "NAME"))),
                }
            }
            _ => Ok((western, Guess::None)),
        }
    }

    /// The bytes of a file, unless it is past the limit of size.
    pub fn read_bytes(path: &Path) -> Result<Vec<u8>, InputError> {
        let mut bytes = Vec::new();
        std::fs::File::open(path)
            .and_then(|file| file.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes))
            .map_err(|error| InputError::new(path, format!("cannot read the file: {error}")))?;
        if bytes.len() as u64 > MAX_FILE_BYTES {
            let cause = format!("the file is past the limit of {} MiB", MAX_FILE_BYTES >> 20);
            return Err(InputError::new(path, cause));
        }
        Ok(bytes)
    }

    /// Takes a workbook, UTF-8, UTF-16 or else Windows-1252, with any line ends.
    pub fn decode(path: &Path, bytes: &[u8]) -> Result<Self, InputError> {
        Self::decode_as(path, bytes, None)
    }

    fn decode_as(
        path: &Path,
        bytes: &[u8],
        named: Option<TextEncoding>,
    ) -> Result<Self, InputError> {
        let worksheets = workbook::read(bytes).map_err(|cause| InputError::new(path, cause))?;
        if worksheets.is_some() {
            return Ok(Self {
                worksheets,
                ..Self::new(path, "")
            });
        }
        let decoded = encoding::decode(bytes, named.map(|named| named.0))
            .map_err(|cause| InputError::new(path, cause))?;
        Ok(Self {
            doubt: decoded.doubt,
            ..Self::new(path, decoded.text)
        })
    }

    pub(crate) fn is_workbook(&self) -> bool {
        self.worksheets.is_some()
    }

    /// Refuses another code page, for formats that hold names, which it would garble.
    pub(super) fn check_encoding(&self) -> Result<(), InputError> {
        let Some(Doubt::Foreign {
            line, likeliest, ..
        }) = self.doubt
        else {
            return Ok(());
        };
        let mut cause =
            "the text is neither UTF-8 nor Windows-1252; save the file as UTF-8".to_owned();
        cause += &match likeliest {
            Some(page) => format!(", or for an instance try `--encoding {}`", page.name()),
            None => ", or for an instance give `--encoding NAME`".to_owned(),
        };
        Err(self.error(line, cause))
    }

    /// Refuses a workbook, for formats that are no tables.
    pub fn check_is_text(&self) -> Result<(), InputError> {
        if self.is_workbook() {
            Err(InputError::new(&self.path, "expected text, not a workbook"))
        } else {
            Ok(())
        }
    }

    /// The lines that are not blank, trimmed, each after its number.
    pub fn lines(&self) -> impl Iterator<Item = (usize, &str)> {
        (1..)
            .zip(self.text.lines().map(str::trim))
            .filter(|(_, line)| !line.is_empty())
    }

    /// The number of the last line that is not blank, or 1 if there is none.
    pub fn last_line(&self) -> usize {
        self.lines().last().map_or(1, |(number, _)| number)
    }

    /// The number of the line that holds a byte.
    pub fn line_at(&self, offset: usize) -> usize {
        let bytes_before = self.text.bytes().take(offset);
        1 + bytes_before.filter(|&byte| byte == b'\n').count()
    }

    /// An error that shows a line, counted from 1.
    pub fn error(&self, line: usize, cause: impl Display) -> InputError {
        let text = self.text.lines().nth(line.saturating_sub(1)).unwrap_or("");
        InputError::on_line(&self.path, line, text, cause)
    }

    /// An error that shows the line where a span of bytes starts, such as that of a TOML value.
    pub fn error_at(&self, span: Range<usize>, cause: impl Display) -> InputError {
        self.error(self.line_at(span.start), cause)
    }
}
