//! Campaign files → tasks; leases; the gRPC service; the Slurm launcher.

mod campaign;
mod credentials;
mod dispatch;
mod judge;
mod preview;
mod server;
mod service;
mod slurm;
mod status;
mod submit;

pub use campaign::{Campaign, parse_memory, parse_time};
pub use judge::{Instances, judge, recheck};
pub use preview::{Preview, preview};
pub use server::{Coordinator, CoordinatorError, ServerOptions};
pub use slurm::{SlurmError, SlurmOptions, cancel_jobs, keep_jobs};
pub use status::stored_status;
pub use submit::submit;
