//! The parameters that only the catalogue problems and their methods have.

use linelab_core::{Kind, Parameter};

pub(super) const MAX_STAGES: Parameter =
    Parameter::new("max_stages", Kind::Count(1), "the most stages on a station");

pub(super) const WINDOWS: Parameter = Parameter::new(
    "windows",
    Kind::Choice(&["none", "ranks", "inclusions", "full"]),
    "what narrows a block's stations",
)
.or("inclusions");
pub(super) const RELAXATION: Parameter = Parameter::new(
    "relaxation",
    Kind::Choice(&["partition", "lp"]),
    "the bound",
)
.or("partition");
pub(super) const EPSILON: Parameter = Parameter::new(
    "epsilon",
    Kind::Flag,
    "prefers early stations among equal lines",
)
.or("true");
pub(super) const STAGE_CUTS: Parameter = Parameter::new(
    "stage_cuts",
    Kind::Flag,
    "uses a stage only after the one before it",
)
.or("true");
pub(super) const PARTITION_CUTS: Parameter = Parameter::new(
    "partition_cuts",
    Kind::Flag,
    "adds clique cuts on blocks that cannot both be chosen; default: no cuts",
);
