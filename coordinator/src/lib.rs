//! Campaign files → tasks; leases; the gRPC service; the Slurm launcher.

mod address;
mod campaign;
mod capability;
mod choice;
mod credentials;
mod deprecated;
mod dispatch;
mod earlier_runs;
mod error;
mod fingerprint;
mod instance_cache;
mod judge;
mod merge;
mod preview;
mod readers;
mod recheck;
mod renames;
mod server;
mod service;
mod slurm;
mod status;
mod submission;
mod submit;
mod transfer;

pub use campaign::{Campaign, parse_memory, parse_time};
pub use choice::{ChoiceError, choice_keys};
#[allow(deprecated)]
pub use deprecated::Instances;
pub use error::CoordinatorError;
pub use instance_cache::InstanceCache;
pub use judge::judge;
pub use merge::merge;
pub use preview::{Preview, preview};
pub use recheck::recheck;
pub use server::{Coordinator, ServerOptions};
pub use slurm::{RefusedOption, SlurmError, SlurmJobs, SlurmOptions};
#[allow(deprecated)]
pub use slurm::{cancel_jobs, keep_jobs};
pub use status::stored_status;
pub use submit::{submit, submit_with};
