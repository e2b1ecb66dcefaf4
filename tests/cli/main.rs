//! End-to-end tests, through the binary and real processes.

mod bad_input;
mod campaigns;
mod lab;
mod processes;
mod references;
mod single;
mod tables;
