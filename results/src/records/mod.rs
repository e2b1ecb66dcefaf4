//! A campaign's tasks, as tables, plots and comparisons read them.
//!
//! A [`Selection`] says which tasks, and [`Wanted`] which of their fields. `stream` hands them out
//! a few at a time, so that the memory does not grow with their number.

mod columns;
mod cursor;
mod datum;
mod derived;
mod field;
mod filter;
#[cfg(test)]
pub(crate) mod fixture;
mod object;
mod object_reader;
mod order;
mod page;
mod reader;
mod record;
mod repeats;
mod runs;
mod sample;
mod selection;
mod stream;
#[cfg(test)]
mod tests;
mod texts;

pub(crate) use cursor::{Cursor, Order};
pub(crate) use datum::{Datum, OwnedDatum};
pub(crate) use derived::Rivals;
pub(crate) use field::{Column, Field};
pub(crate) use filter::{Condition, Filter, Likeness};
pub(crate) use object::Object;
pub(crate) use order::{Place, arrange};
pub(crate) use page::{Page, PageRequest, Sort};
pub(crate) use record::{Record, is_late};
pub(crate) use repeats::Medians;
pub(crate) use runs::{Run, distinct_runs};
pub(crate) use selection::{Arm, Selection, Wanted};
