//! The instance that assembly and transfer problems share, and its file formats.
//!
//! Each format has a reader that fills a draft with the names that it finds. Finishing the draft
//! checks it, and gives the same [`LineInstance`] whatever the format was.

mod alb;
mod check;
mod draft;
mod format;
mod groups;
mod idle;
mod in2;
mod instance;
mod names;
pub mod parameters;
mod product;
mod station_thetas;
mod table;
mod toml_format;
mod trailer;
mod write;

pub use groups::StationGroups;
pub use instance::{LineInstance, Operation};
pub use names::{Fault, Index, Mention, mentions, natural_order, pairs};
pub use product::{ADDED, Product, REMOVED};
pub use station_thetas::{LateLimitError, station_thetas};
pub use table::{places_in_table, stations_in_instance, stations_in_table};
