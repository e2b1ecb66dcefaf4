//! Keeping worker jobs in Slurm's queue while there is work for them.
//!
//! The decisions are state machines that run no command and read no clock, so that `tests` can
//! put them through any sequence of answers: `launcher` while there is work, and `closing.rs`
//! at the end. Both count their jobs by `roster.rs`. `driver.rs` carries out what they decide,
//! with the tools of `commands.rs`.

mod closing;
mod commands;
mod deprecated;
mod driver;
mod error;
mod failure;
mod folder;
mod job;
mod launcher;
mod notice;
mod options;
mod pace;
mod remedy;
mod request;
mod roster;
#[cfg(test)]
mod tests;
mod unlisted;
mod user_options;
mod work;

#[allow(deprecated)]
pub use deprecated::{cancel_jobs, keep_jobs};
pub use driver::SlurmJobs;
pub use error::SlurmError;
pub use options::SlurmOptions;
pub use user_options::RefusedOption;
