//! The limits that say how a task is measured.

use rusqlite::types::{FromSql, FromSqlError, FromSqlResult, ValueRef};
use serde::{Deserialize, Serialize};

/// A limit of CPU time is backed by a limit of elapsed time this many times as long. More lets a
/// task use its CPU time on a busier machine, and asks for longer Slurm jobs.
const BACKSTOP_FACTOR: f64 = 3.0;
/// Added to that, in seconds, so that a slow start does not end a task with a short limit.
const BACKSTOP_SECONDS: f64 = 10.0;

/// What a time limit counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Clock {
    /// Elapsed time.
    #[default]
    Wall,
    /// The CPU time of all the task's processes.
    Cpu,
}

impl Clock {
    /// Every clock.
    pub const ALL: [Self; 2] = [Self::Wall, Self::Cpu];

    /// The word that campaigns and databases use.
    pub fn name(self) -> &'static str {
        match self {
            Self::Wall => "wall",
            Self::Cpu => "cpu",
        }
    }

    /// The clock that has this word.
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|clock| clock.name() == name)
    }

    /// Which of an attempt's two times this clock counts.
    pub fn choose<T>(self, cpu_time: T, elapsed_time: T) -> T {
        match self {
            Self::Wall => elapsed_time,
            Self::Cpu => cpu_time,
        }
    }

    /// The seconds that may pass under this time limit. For CPU time that is the backstop, which
    /// ends a task that waits for ever.
    pub fn elapsed_limit(self, time_limit: f64) -> f64 {
        match self {
            Self::Wall => time_limit,
            Self::Cpu => BACKSTOP_FACTOR * time_limit + BACKSTOP_SECONDS,
        }
    }
}

impl FromSql for Clock {
    fn column_result(value: ValueRef) -> FromSqlResult<Self> {
        Self::named(value.as_str()?).ok_or(FromSqlError::InvalidType)
    }
}

/// A task's cores and clock. Unlike its [`Limits`](crate::Limits), they change what its times
/// mean, so a result never answers a task that has others.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Metering {
    /// The slots that it reserves and is pinned to. Without any, it takes one and is not pinned.
    pub cores: Option<u32>,
    /// What its time limit counts.
    pub clock: Clock,
}

impl Metering {
    /// Whether it is that of a campaign that names neither cores nor a clock.
    pub fn is_default(&self) -> bool {
        *self == Self::default()
    }

    /// The slots that the task takes.
    pub fn slots(self) -> u32 {
        self.cores.unwrap_or(1)
    }
}
