//! The launcher against a simulated Slurm, and the reading of Slurm's words.

mod cluster;
mod random;
mod scenes;
mod simulation;
mod sizes;
mod words;
