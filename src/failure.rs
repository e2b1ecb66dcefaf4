//! Why a command did not succeed, which decides its exit status.

use std::error::Error;
use std::process::ExitCode;

use linelab_coordinator::{ChoiceError, CoordinatorError, SlurmError};
use linelab_core::{CaseError, InputError, ParamError};
use linelab_proto::{CallError, JoinError};
use linelab_registry::UnknownName;
use linelab_results::{MergeError, QueryError, StoreError, TableError};
use linelab_view::ViewError;
use linelab_worker::WorkerError;

/// What shells give for a program that SIGINT ended.
pub(crate) const INTERRUPTED_STATUS: u8 = 130;

/// What a command, or a step of one, gives.
pub(crate) type CommandResult<T = ()> = Result<T, Failure>;

#[derive(Debug)]
pub(crate) enum Failure {
    /// Nothing has run.
    BadInput(Box<dyn Error + Send + Sync>),
    /// The input was fine, but a task, a check or the machine failed.
    Trouble(Box<dyn Error + Send + Sync>),
    /// Ctrl-C, or another request to stop.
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

    /// Logs the cause, and gives the exit status.
    pub(crate) fn report(self) -> ExitCode {
        if let Self::BadInput(cause) | Self::Trouble(cause) = &self {
            log::error!("{cause}");
        }
        ExitCode::from(match self {
            Self::PipeClosed => 0,
            Self::Trouble(_) => 1,
            Self::BadInput(_) => 2,
            Self::Interrupted => INTERRUPTED_STATUS,
        })
    }
}

/// Lets `?` turn each of these errors into a failure, through the named constructor.
macro_rules! convert {
    ($constructor:ident: $($error:ty),+) => {$(
        impl From<$error> for Failure {
            fn from(error: $error) -> Self {
                Self::$constructor(error)
            }
        }
    )+};
}

convert!(bad_input: InputError, UnknownName, ParamError, CaseError, JoinError, QueryError);
convert!(bad_input: ChoiceError);
convert!(trouble: SlurmError, std::io::Error);

impl From<StoreError> for Failure {
    fn from(error: StoreError) -> Self {
        if error.is_bad_input() {
            Self::bad_input(error)
        } else {
            Self::trouble(error)
        }
    }
}

impl From<MergeError> for Failure {
    fn from(error: MergeError) -> Self {
        match error {
            MergeError::Interrupted => Self::Interrupted,
            _ if error.is_bad_input() => Self::bad_input(error),
            _ => Self::trouble(error),
        }
    }
}

impl From<TableError> for Failure {
    fn from(error: TableError) -> Self {
        match &error {
            TableError::Store(_) => Self::trouble(error),
            _ => Self::bad_input(error),
        }
    }
}

impl From<ViewError> for Failure {
    fn from(error: ViewError) -> Self {
        match error {
            ViewError::Store(store) => store.into(),
            _ => Self::bad_input(error),
        }
    }
}

impl From<CallError> for Failure {
    fn from(error: CallError) -> Self {
        match &error {
            CallError::Unreachable(_) => Self::trouble(error),
            _ => Self::bad_input(error),
        }
    }
}

impl From<WorkerError> for Failure {
    fn from(error: WorkerError) -> Self {
        match error {
            WorkerError::Call(call) => call.into(),
            WorkerError::Process(_) => Self::trouble(error),
        }
    }
}

impl From<CoordinatorError> for Failure {
    fn from(error: CoordinatorError) -> Self {
        match &error {
            CoordinatorError::Store(store) if !store.is_bad_input() => Self::trouble(error),
            CoordinatorError::Stopped => Self::trouble(error),
            _ => Self::bad_input(error),
        }
    }
}

impl From<tonic::Status> for Failure {
    fn from(status: tonic::Status) -> Self {
        CallError::from(status).into()
    }
}
