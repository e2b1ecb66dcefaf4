//! Reading users' files: decoding, tables, TOML, and errors that name the file, the line and the cause.

mod error;
mod sheet;
mod source;
mod toml_file;

pub use error::{InputError, printable, unknown};
pub use sheet::{Row, Sheet};
pub use source::Source;
pub use toml::Spanned;
pub use toml_file::Name;
