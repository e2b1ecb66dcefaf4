//! What the parts share: a large campaign, and ways to measure.

use std::fmt;
use std::process::{Command, Stdio};
use std::time::Instant;

use wait4::Wait4;

use crate::lab::{Lab, Process};

/// The seconds that `work` takes.
pub(crate) fn timed<T>(work: impl FnOnce() -> T) -> f64 {
    let started = Instant::now();
    work();
    started.elapsed().as_secs_f64()
}

/// What a command took.
pub(crate) struct Cost {
    seconds: f64,
    /// Of its largest process.
    peak_bytes: u64,
}

impl Cost {
    /// Runs a command, which must succeed, and discards what it prints to stdout.
    pub(crate) fn of(command: &mut Command) -> Self {
        let started = Instant::now();
        let child = command.stdout(Stdio::null()).spawn();
        let ended = child.and_then(|child| child.wait4()).unwrap();
        assert!(ended.status.success(), "{command:?}: {}", ended.status);
        Self {
            seconds: started.elapsed().as_secs_f64(),
            peak_bytes: ended.rusage.maxrss,
        }
    }
}

impl fmt::Display for Cost {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let megabytes = self.peak_bytes as f64 / 1e6;
        write!(formatter, "{:.1} s, peak {megabytes:.0} MB", self.seconds)
    }
}

/// The number in the variable `LINELAB_RESULTS`, a multiple of 10,000, or else the `default`.
pub(crate) fn results_or(default: usize) -> usize {
    match std::env::var("LINELAB_RESULTS") {
        Ok(number) => number.parse().unwrap(),
        Err(_) => default,
    }
}

/// Jackson's line at a thousand values of θ, and as many cycle times as it takes.
pub(crate) fn tiny_tasks(count: usize) -> Lab {
    let cycle_times = count / 1000;
    let last_in_hundredths = 1100 + cycle_times - 1;
    let last = last_in_hundredths as f64 / 100.0;
    let sweeps = format!(
        "params.cycle_time = {{ from = 11, to = {last}, step = 0.01 }}
         params.theta = {{ from = 0.001, to = 1, step = 0.001 }}"
    );
    let lab = Lab::new();
    lab.campaign("jackson.toml", "robust-salbp1", &sweeps);
    lab
}

fn proc_file(process: &Process, name: &str) -> String {
    std::fs::read_to_string(format!("/proc/{}/{name}", process.id())).unwrap()
}

pub(crate) fn peak_megabytes(process: &Process) -> f64 {
    let status = proc_file(process, "status");
    let (_, rest) = status.split_once("VmHWM:").unwrap();
    let kibibytes: f64 = rest.split_whitespace().next().unwrap().parse().unwrap();
    kibibytes * 1024.0 / 1e6
}

pub(crate) fn cpu_seconds(process: &Process) -> f64 {
    let stat = proc_file(process, "stat");
    let fields: Vec<_> = stat.split(' ').collect();
    let user_ticks: f64 = fields[13].parse().unwrap();
    let system_ticks: f64 = fields[14].parse().unwrap();
    (user_ticks + system_ticks) / rustix::param::clock_ticks_per_second() as f64
}
