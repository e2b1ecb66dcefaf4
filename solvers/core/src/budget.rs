//! The limits of one solve.

use std::time::{Duration, Instant};

/// Longer times are cut to this, so that the deadline cannot overflow the clock.
const CENTURY: Duration = Duration::from_secs(100 * 365 * 86_400);
/// What a solver's process is taken to need besides its tables. With more, a small limit leaves no
/// room for a search; with less, the worker may kill a process that keeps to its budget.
const PROCESS_BYTES: u64 = 24 << 20;

/// The time and memory that a solve may use. Methods poll it; the worker enforces it.
#[derive(Clone, Copy, Debug)]
pub struct Budget {
    /// A method has one thread, which cannot use CPU time faster than time passes. So a budget of
    /// CPU time lasts at least until then too.
    deadline: Instant,
    /// Present if the budget is one of CPU time.
    cpu_deadline: Option<CpuDeadline>,
    memory: u64,
}

/// A reading of a CPU clock that is still to come.
#[derive(Clone, Copy, Debug)]
struct CpuDeadline {
    clock: fn() -> Duration,
    reading: Duration,
}

impl CpuDeadline {
    fn time_left(self) -> Duration {
        self.reading.saturating_sub((self.clock)())
    }
}

impl Budget {
    /// A budget whose clock starts now. `memory` is in bytes.
    pub fn new(time: Duration, memory: u64) -> Self {
        Self {
            deadline: Instant::now() + time.min(CENTURY),
            cpu_deadline: None,
            memory,
        }
    }

    /// A budget of CPU time from now on. `clock` gives the CPU time that has been used so far.
    pub fn of_cpu_time(time: Duration, memory: u64, clock: fn() -> Duration) -> Self {
        let reading = clock() + time.min(CENTURY);
        Self {
            cpu_deadline: Some(CpuDeadline { clock, reading }),
            ..Self::new(time, memory)
        }
    }

    pub(crate) fn counts_cpu_time(&self) -> bool {
        self.cpu_deadline.is_some()
    }

    /// Whether the time is up. This reads the clock, so a tight loop should ask only now and then.
    pub fn is_spent(&self) -> bool {
        // The CPU clock takes a system call, so it is read last.
        Instant::now() >= self.deadline
            && self
                .cpu_deadline
                .is_none_or(|deadline| deadline.time_left().is_zero())
    }

    /// The time until the deadline, or zero after it.
    pub fn time_left(&self) -> Duration {
        match self.cpu_deadline {
            Some(deadline) => deadline.time_left(),
            None => self.deadline.saturating_duration_since(Instant::now()),
        }
    }

    /// The bytes that a method's own tables may take: three quarters of what the process itself
    /// leaves. The last quarter is room to grow a table.
    pub fn table_bytes(&self) -> usize {
        let available = self.memory.saturating_sub(PROCESS_BYTES);
        usize::try_from(available / 4 * 3).unwrap_or(usize::MAX)
    }

    /// The first `fraction` of the time that is left.
    pub fn share(&self, fraction: f64) -> Self {
        let time = self.time_left().mul_f64(fraction.clamp(0.0, 1.0));
        match self.cpu_deadline {
            Some(deadline) => Self::of_cpu_time(time, self.memory, deadline.clock),
            None => Self::new(time, self.memory),
        }
    }
}
