//! Reading users' files: decoding, tables, TOML, and errors that name the file, the line and the
//! cause.
//!
//! Every file becomes a [`Source`] first. A reader takes its lines, or reads it as TOML, or finds a
//! [`Sheet`] in it.

mod code_page;
mod delimited;
mod encoding;
mod error;
mod grid;
mod numbers;
mod options;
mod reading;
mod row;
mod sheet;
mod source;
mod toml_file;
mod workbook;

pub use error::{InputError, printable, unknown};
pub(crate) use grid::Grid;
pub(crate) use numbers::{Unreadable, parse as parse_number};
pub use options::{Clock, ColumnChoice, ColumnRole, OptionError, ReadOptions, TextEncoding};
pub use reading::{Parsed, Reading};
pub use row::Row;
pub use sheet::Sheet;
pub(crate) use sheet::folded;
pub(crate) use source::Guess;
pub use source::Source;
pub use toml::Spanned;
pub use toml_file::Name;
