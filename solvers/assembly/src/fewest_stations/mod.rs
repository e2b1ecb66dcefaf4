//! The methods that minimise stations, for any rule of what fits on one.

mod methods;
mod mip;

pub(crate) use methods::{FewestStations, no_line_within, station_limit, too_few_stations};
