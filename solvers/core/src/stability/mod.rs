//! How far uncertain times may move before a line stops being feasible, becomes feasible, or stops being optimal.
//! The formulas are those of Gurevsky's sections 3.4 to 3.6 and 4.3 to 4.5, for assembly and transfer lines alike.

mod front;
mod radii;
mod uncertain;

pub use front::{Archive, FRONT_METRICS, Front, Point, check_front, draw_front};
pub use radii::{Analysis, Radius, Spare, TOLERANCE, next_radius};
pub use uncertain::{UNCERTAINTY, uncertain_operations};
