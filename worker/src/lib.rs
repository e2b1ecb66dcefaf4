//! A worker: it pulls tasks from a coordinator, and solves each in a child process under its
//! limits.
//!
//! [`work`] leases tasks and puts them on a board. Each slot is a thread that takes them from
//! there, and supervises one solver process. That process is the worker's own program, started
//! again with the subcommand [`SOLVER_PROCESS`], so the program must hand it to [`serve_parent`]:
//!
//! ```no_run
//! use std::time::Duration;
//!
//! use linelab_proto::JoinFile;
//! use linelab_worker::{SOLVER_PROCESS, WorkerOptions, serve_parent, work};
//! use tokio_util::sync::CancellationToken;
//!
//! #[tokio::main]
//! async fn main() -> Result<(), Box<dyn std::error::Error>> {
//!     let arguments: Vec<String> = std::env::args().collect();
//!     if let [_, subcommand, parent] = &arguments[..]
//!         && subcommand == SOLVER_PROCESS
//!     {
//!         return Ok(serve_parent(parent.parse()?)?);
//!     }
//!     let options = WorkerOptions {
//!         slots: 4,
//!         allow_commands: false,
//!         lifetime: None,
//!         job: None,
//!         patience: Duration::from_secs(600),
//!     };
//!     let join = JoinFile::read("lab.join".as_ref())?;
//!     Ok(work(&join, options, CancellationToken::new()).await?)
//! }
//! ```

mod allocation;
mod board;
mod cache;
mod calls;
mod capacity;
mod cgroup;
mod child;
mod command;
mod conclusion;
mod cores;
mod delivery;
mod link;
mod load;
mod log_tail;
mod machine;
mod memory;
mod outbox;
mod process;
mod program;
mod pull;
mod reporter;
mod slot;
mod spool;
mod supervise;
mod wire;

pub use allocation::Allocation;
pub use child::{SOLVER_PROCESS, serve_parent};
pub use pull::{WorkerError, WorkerOptions, work};
pub use slot::solve_once;
