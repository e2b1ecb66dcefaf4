//! The methods of `rebalancing`.

mod anneal;
mod beam;
mod branch;
mod domain;
pub(super) mod exact;
pub(super) mod mip;
mod model;
mod prepared;
mod propagate;
mod rounded;
mod rounds;
