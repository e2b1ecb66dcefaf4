//! A campaign's tasks in memory, as tables, plots and comparisons read them.

mod datum;
mod derived;
mod field;
mod load;
mod order;
mod record;
mod repeats;
mod runs;

pub(crate) use datum::Datum;
pub(crate) use field::{Column, Field};
pub(crate) use record::{Record, is_late};
pub(crate) use repeats::Medians;
pub(crate) use runs::{Run, distinct_runs};
