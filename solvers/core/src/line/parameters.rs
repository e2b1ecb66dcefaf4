//! The parameters that a line instance's file may set.

use crate::{Kind, Parameter};

/// The limit on the load of each station.
pub const CYCLE_TIME: Parameter = Parameter::new(
    "cycle_time",
    Kind::Positive,
    "the time that a station may take",
);

/// The upper limit on the number of stations.
pub const MAX_STATIONS: Parameter =
    Parameter::new("max_stations", Kind::Count(1), "the most stations");

/// The lower limit on the number of stations, where the cycle time is free too.
pub const MIN_STATIONS: Parameter =
    Parameter::new("min_stations", Kind::Count(1), "the fewest stations").or("1");

/// The number of stations, where it is given and the cycle time is sought.
pub const STATIONS: Parameter = Parameter::new("stations", Kind::Count(1), "the stations at hand");

/// θ, the budget of uncertainty: 0 plans for the usual times, and 1 for all the upper ones.
pub const THETA: Parameter = Parameter::new(
    "theta",
    Kind::UpTo(1),
    "the share of a station's operations that take their upper time",
)
.or("0");

/// A θ of their own for the first stations.
pub const STATION_THETAS: Parameter = Parameter::new(
    "station_thetas",
    Kind::TEXT,
    "θ for stations 1, 2, …, such as \"1 0.5 0\"; stations without one take `theta`",
);

/// Γ, the budget of uncertainty as a number of operations, in place of [`THETA`].
pub const GAMMA: Parameter = Parameter::new(
    "gamma",
    Kind::Count(0),
    "how many of a station's operations take their upper time; without it, `theta` decides",
);

/// Asks for the risk of overload, and names the distribution of the times.
pub const RISK: Parameter = Parameter::new(
    "risk",
    Kind::Choice(&["uniform"]),
    "how times spread up to their upper times, for the risk of overload; without it, \
     no risk is computed",
);

/// Derives the upper times from the times, in place of the instance's own.
pub const DEVIATION: Parameter = Parameter::new(
    "deviation",
    Kind::NonNegative,
    "sets each upper time to (1 + deviation) × time",
);

/// Whether the upper times from [`DEVIATION`] are rounded down to whole numbers.
pub const ROUNDING: Parameter = Parameter::new(
    "rounding",
    Kind::Choice(&["none", "floor"]),
    "rounds the upper times that `deviation` sets",
)
.or("none");

/// Picks the uncertain operations, in place of the instance's own list.
pub const UNCERTAIN_PERCENT: Parameter = Parameter::new(
    "uncertain_percent",
    Kind::UpTo(100),
    "picks this share of the operations in place of `uncertain`",
);

/// The seed of the order in which [`UNCERTAIN_PERCENT`] picks.
pub const UNCERTAIN_SEED: Parameter = Parameter::new(
    "uncertain_seed",
    Kind::Count(0),
    "varies which operations `uncertain_percent` picks; default 1",
);

/// The shortest cycle time that a front covers.
pub const MIN_CYCLE_TIME: Parameter = Parameter::new(
    "min_cycle_time",
    Kind::Positive,
    "where the sweep of cycle times ends; default: the longest operation",
);

/// The upper limit on the blocks, or spindle heads, of a transfer station.
pub const MAX_BLOCKS_PER_STATION: Parameter = Parameter::new(
    "max_blocks_per_station",
    Kind::Count(1),
    "the most blocks on a station",
);

/// The time that a transfer station takes besides its blocks.
pub const STATION_SETUP: Parameter = Parameter::new(
    "station_setup",
    Kind::NonNegative,
    "time added to a station",
)
.or("0");

/// The time that a block takes besides its operations.
pub const BLOCK_SETUP: Parameter =
    Parameter::new("block_setup", Kind::NonNegative, "time added to a block").or("0");

/// What each station adds to the cost of a transfer line.
pub const STATION_COST: Parameter =
    Parameter::new("station_cost", Kind::NonNegative, "the cost of a station");

/// What each block adds to the cost of a transfer line.
pub const BLOCK_COST: Parameter =
    Parameter::new("block_cost", Kind::NonNegative, "the cost of a block");

/// What a reconfiguration gains for each head of the existing line that it keeps.
pub const REUSE_BENEFIT: Parameter = Parameter::new(
    "reuse_benefit",
    Kind::NonNegative,
    "what a reused head saves",
);

/// Whether a head that is kept may lose operations, and gain some.
pub const REUSE: Parameter = Parameter::new(
    "reuse",
    Kind::Choice(&["intact", "remove-only", "remove-or-add"]),
    "how a reused head may change",
)
.or("remove-or-add");

/// The stations that a kept head may go to.
pub const MACHINES: Parameter = Parameter::new(
    "machines",
    Kind::Choice(&["free", "move", "append", "remove-only"]),
    "where reused heads may go; anywhere, as with `free`, if it is not given",
);

/// What a reconfiguration pays for each operation that a kept head gains.
pub const ADDED_OPERATION_COST: Parameter = Parameter::new(
    "added_operation_cost",
    Kind::NonNegative,
    "the cost of adding an operation to a reused head",
)
.or("0");

/// Weighs the two goals of a reconfiguration against each other.
pub const W1: Parameter = Parameter::new(
    "w1",
    Kind::UpTo(1),
    "the weight of the change in stations against new blocks",
);

/// The top-level keys of a TOML instance that are parameters.
pub(super) const ALL: &[Parameter] = &[
    CYCLE_TIME,
    MAX_STATIONS,
    MIN_STATIONS,
    STATIONS,
    THETA,
    STATION_THETAS,
    GAMMA,
    RISK,
    DEVIATION,
    ROUNDING,
    UNCERTAIN_PERCENT,
    UNCERTAIN_SEED,
    MIN_CYCLE_TIME,
    MAX_BLOCKS_PER_STATION,
    STATION_SETUP,
    BLOCK_SETUP,
    STATION_COST,
    BLOCK_COST,
    REUSE_BENEFIT,
    REUSE,
    MACHINES,
    ADDED_OPERATION_COST,
    W1,
];
