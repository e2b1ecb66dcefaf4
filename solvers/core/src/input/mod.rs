//! Reading users' files: decoding, tables, TOML, and errors that name the file, the line and the cause.

mod delimited;
mod error;
mod numbers;
mod sheet;
mod source;
mod toml_file;
mod workbook;

pub use error::{InputError, printable, unknown};
pub(crate) use sheet::folded;
pub use sheet::{Row, Sheet};
pub use source::Source;
pub use toml::Spanned;
pub use toml_file::Name;
