//! The fields of a record, for tables, which choose them by name.

use super::datum::Datum;
use super::record::Record;
use crate::Status;

/// A field that every record has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Column {
    Experiment,
    InstanceSet,
    Instance,
    Problem,
    Method,
    Seed,
    Campaign,
    Reference,
    BestKnown,
    TimeLimit,
    Status,
    Objective,
    Bound,
    Seconds,
    WallSeconds,
    PeakMemory,
    Failure,
    Host,
    CpuModel,
    Gap,
    FrontShare,
    Late,
    Sense,
    Combination,
    Repeat,
    Task,
    State,
}

impl Column {
    /// Those that a table can name.
    pub(crate) const ALL: &[Self] = &[
        Self::Experiment,
        Self::InstanceSet,
        Self::Instance,
        Self::Problem,
        Self::Method,
        Self::Seed,
        Self::Campaign,
        Self::Reference,
        Self::BestKnown,
        Self::TimeLimit,
        Self::Status,
        Self::Objective,
        Self::Bound,
        Self::Seconds,
        Self::WallSeconds,
        Self::PeakMemory,
        Self::Failure,
        Self::Host,
        Self::CpuModel,
        Self::Gap,
        Self::FrontShare,
        Self::Late,
        Self::Sense,
        Self::Combination,
        Self::Repeat,
    ];

    /// The columns that tell a campaign's tasks apart, together with parameters and labels.
    /// Repeats count as one task.
    pub(crate) const AXES: &[Self] = &[
        Self::Experiment,
        Self::InstanceSet,
        Self::Instance,
        Self::Problem,
        Self::Method,
        Self::Combination,
        Self::Seed,
    ];

    pub(crate) fn named(name: &str) -> Option<Self> {
        Self::ALL
            .iter()
            .copied()
            .find(|column| column.name() == name)
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Experiment => "experiment",
            Self::InstanceSet => "instance_set",
            Self::Instance => "instance",
            Self::Problem => "problem",
            Self::Method => "method",
            Self::Seed => "seed",
            Self::Campaign => "campaign",
            Self::Reference => "reference",
            Self::BestKnown => "best_known",
            Self::TimeLimit => "time_limit",
            Self::Status => "status",
            Self::Objective => "objective",
            Self::Bound => "bound",
            Self::Seconds => "seconds",
            Self::WallSeconds => "wall_seconds",
            Self::PeakMemory => "peak_memory",
            Self::Failure => "failure",
            Self::Host => "host",
            Self::CpuModel => "cpu_model",
            Self::Gap => "gap",
            Self::FrontShare => "front_share",
            Self::Late => "late",
            Self::Sense => "sense",
            Self::Combination => "combination",
            Self::Repeat => "repeat",
            Self::Task => "task",
            Self::State => "state",
        }
    }

    pub(crate) fn of(self, record: &Record) -> Datum<'_> {
        match self {
            Self::Experiment => Datum::Text(&record.experiment),
            Self::InstanceSet => Datum::Text(&record.instance_set),
            Self::Instance => Datum::Text(&record.instance),
            Self::Problem => Datum::Text(&record.problem),
            Self::Method => Datum::Text(&record.method),
            Self::Seed => Datum::integer(record.seed),
            Self::Campaign => Datum::Text(&record.campaign),
            Self::Reference => Datum::numeric(record.reference),
            Self::BestKnown => Datum::numeric(record.best_known),
            Self::TimeLimit => Datum::Real(record.time_limit),
            Self::Status => Datum::text(record.status.map(Status::name)),
            Self::Objective => Datum::numeric(record.objective),
            Self::Bound => Datum::numeric(record.bound),
            Self::Seconds => Datum::real(record.seconds),
            Self::WallSeconds => Datum::real(record.wall_seconds),
            Self::PeakMemory => Datum::integer(record.peak_memory),
            Self::Failure => Datum::text(record.failure.as_deref()),
            Self::Host => Datum::text(record.host.as_deref()),
            Self::CpuModel => Datum::text(record.cpu_model.as_deref()),
            Self::Gap => Datum::real(record.gap),
            Self::FrontShare => Datum::real(record.front_share),
            Self::Late if record.has_ended() => Datum::Integer(record.is_late().into()),
            Self::Late => Datum::Null,
            Self::Sense if record.is_maximised => Datum::Text("maximise"),
            Self::Sense => Datum::Text("minimise"),
            Self::Combination => Datum::text(record.combination.as_deref()),
            Self::Repeat => Datum::Integer(record.repeat.into()),
            Self::Task => Datum::Integer(record.task.0),
            Self::State => Datum::text(record.state.as_deref()),
        }
    }
}

/// Anything that a table can show of a record.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Field {
    Column(Column),
    Param(String),
    Label(String),
    Metric(String),
}

impl Field {
    pub(crate) fn name(&self) -> &str {
        match self {
            Self::Column(column) => column.name(),
            Self::Param(name) | Self::Label(name) | Self::Metric(name) => name,
        }
    }

    /// A name that means this field in every campaign.
    pub(crate) fn full_name(&self) -> String {
        match self {
            Self::Column(column) => column.name().into(),
            Self::Param(name) => format!("params.{name}"),
            Self::Label(name) => format!("labels.{name}"),
            Self::Metric(name) => format!("metrics.{name}"),
        }
    }

    /// Reads [`Field::full_name`]. Unlike a table, it knows `task` and `state`.
    pub(crate) fn with_full_name(name: &str) -> Option<Self> {
        match name.split_once('.') {
            Some(("params", rest)) => Some(Self::Param(rest.into())),
            Some(("labels", rest)) => Some(Self::Label(rest.into())),
            Some(("metrics", rest)) => Some(Self::Metric(rest.into())),
            _ if name == Column::Task.name() => Some(Self::Column(Column::Task)),
            _ if name == Column::State.name() => Some(Self::Column(Column::State)),
            _ => Column::named(name).map(Self::Column),
        }
    }

    #[inline]
    pub(crate) fn of<'a>(&self, record: &'a Record) -> Datum<'a> {
        match self {
            Self::Column(column) => column.of(record),
            Self::Param(name) => record.params.datum(name),
            Self::Label(name) => record.labels.datum(name),
            Self::Metric(name) => record.metrics.datum(name),
        }
    }

    pub(crate) fn is_among(&self, columns: &[Column]) -> bool {
        matches!(self, Self::Column(column) if columns.contains(column))
    }

    /// Whether it describes the task, and not how that ended.
    #[inline]
    pub(crate) fn is_given(&self) -> bool {
        let other_given = [
            Column::Campaign,
            Column::Reference,
            Column::BestKnown,
            Column::TimeLimit,
            Column::Sense,
            Column::Repeat,
        ];
        match self {
            Self::Column(_) => self.is_among(Column::AXES) || self.is_among(&other_given),
            Self::Param(_) | Self::Label(_) => true,
            Self::Metric(_) => false,
        }
    }
}
