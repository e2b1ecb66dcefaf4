//! Why a command did not succeed, which decides its exit status.

use std::error::Error;
use std::process::ExitCode;

use linelab_coordinator::{CoordinatorError, SlurmError};
use linelab_core::{CaseError, InputError, ParamError};
use linelab_proto::{CallError, JoinError};
use linelab_registry::UnknownName;
use linelab_results::{QueryError, StoreError, TableError};
use linelab_worker::WorkerError;

pub(crate) type Outcome<T = ()> = Result<T, Failure>;

#[derive(Debug)]
pub(crate) enum Failure {
    /// Nothing has run.
    BadInput(Box<dyn Error + Send + Sync>),
    Trouble(Box<dyn Error + Send + Sync>),
    Interrupted,
    /// The reader of our output has all that it wants.
    PipeClosed,
}

impl Failure {
    pub(crate) fn bad_input(cause: impl Into<Box<dyn Error + Send + Sync>>) -> Self {
        Self::BadInput(cause.into())
    }

    pub(crate) fn trouble(cause: impl Into<Box<dyn Error + Send + Sync>>) -> Self {
        Self::Trouble(cause.into())
    }

    pub(crate) fn report(self) -> ExitCode {
        if let Self::BadInput(cause) | Self::Trouble(cause) = &self {
            log::error!("{cause}");
        }
        ExitCode::from(match self {
            Self::PipeClosed => 0,
            Self::Trouble(_) => 1,
            Self::BadInput(_) => 2,
            Self::Interrupted => 130,
        })
    }
}

macro_rules! classify {
    ($($error:ty => $is_bad_input:expr),* $(,)?) => {$(
        impl From<$error> for Failure {
            fn from(error: $error) -> Self {
                let is_bad_input: fn(&$error) -> bool = $is_bad_input;
                if is_bad_input(&error) { Self::bad_input(error) } else { Self::trouble(error) }
            }
        }
    )*};
}

classify! {
    InputError => |_| true,
    UnknownName => |_| true,
    ParamError => |_| true,
    CaseError => |_| true,
    JoinError => |_| true,
    QueryError => |_| true,
    SlurmError => |_| false,
    std::io::Error => |_| false,
    StoreError => StoreError::is_bad_input,
    TableError => |error| !matches!(error, TableError::Store(_)),
    CallError => |error| !matches!(error, CallError::Unreachable(_)),
    WorkerError => |error| matches!(error, WorkerError::Call(call) if !matches!(call, CallError::Unreachable(_))),
    CoordinatorError => |error| match error {
        CoordinatorError::Store(error) => error.is_bad_input(),
        other => !matches!(other, CoordinatorError::Stopped),
    },
}

impl From<tonic::Status> for Failure {
    fn from(status: tonic::Status) -> Self {
        CallError::from(status).into()
    }
}
