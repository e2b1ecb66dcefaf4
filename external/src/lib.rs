//! Users' own solvers: how a task describes one, and how to read what it prints.
//!
//! A worker gives a program's output to a [`Reader`] as it comes, and keeps it with a
//! [`Recorder`]. When the patterns change, the coordinator gives that record to [`read_again`].
//!
//! ```
//! use linelab_external::{Description, End, Reader, Stream};
//!
//! let mut solver = Description::default();
//! solver.basic.patterns.insert("objective".into(), r"cost (\S+)".into());
//! let mut reader = Reader::new(&solver)?;
//! reader.read(Stream::Stdout, 0.1, b"cost 1.5D+03\n", &mut |_for_the_log| {});
//! let end = End::Exited { code: 0, last_words: String::new() };
//! assert_eq!(reader.finish(&end).objective, Some(1500.0));
//! # Ok::<(), regex_lite::Error>(())
//! ```

mod description;
mod extent;
mod figures;
mod file_hash;
mod json;
mod lines;
mod locate;
mod message;
mod number;
mod patterns;
mod reader;
mod record;
mod sense;
#[cfg(test)]
mod tests;
mod verdict;

pub use description::{Bundle, Description, Hash, InPlace, TASK_FILE, levels_up};
pub use figures::add_incumbent;
pub use file_hash::FileHasher;
pub use locate::{is_executable, locate};
pub use reader::{Reader, Stream};
pub use record::{KeptFile, Record, Recorder, read_again};
pub use sense::Sense;
pub use verdict::End;
