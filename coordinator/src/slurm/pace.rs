//! How often Slurm may be called. All times count from the launcher's start.

use std::time::Duration;

/// Pauses that double, from the first to the longest.
pub(super) struct Backoff {
    first: Duration,
    longest: Duration,
    /// The length of the last pause, or zero.
    pause: Duration,
    due: Duration,
}

impl Backoff {
    /// It is due at once.
    pub(super) fn new(first: Duration, longest: Duration) -> Self {
        Self {
            first,
            longest,
            pause: Duration::ZERO,
            due: Duration::ZERO,
        }
    }

    pub(super) fn is_due(&self, now: Duration) -> bool {
        now >= self.due
    }

    /// Begins a pause that is twice as long as the last.
    pub(super) fn back_off(&mut self, now: Duration) {
        self.pause = (2 * self.pause).clamp(self.first, self.longest);
        self.pause_again(now);
    }

    /// Begins a pause that is as long as the last, if there was one.
    pub(super) fn pause_again(&mut self, now: Duration) {
        self.due = now + self.pause;
    }

    /// Starts over with the first pause, unless the present one ends sooner.
    pub(super) fn hurry(&mut self, now: Duration) {
        self.due = self.due.min(now + self.first);
        self.pause = self.first;
    }

    /// Ends the present pause. The next is as long as it would have been.
    pub(super) fn end_pause(&mut self) {
        self.due = Duration::ZERO;
    }

    pub(super) fn reset(&mut self) {
        *self = Self::new(self.first, self.longest);
    }
}

/// A token bucket: in any stretch of time it allows `burst` calls, and one more for each
/// `interval` of the stretch.
pub(super) struct Budget {
    burst: u32,
    interval: Duration,
    /// When the calls made so far will have been earned back.
    full_at: Duration,
}

impl Budget {
    pub(super) fn new(burst: u32, interval: Duration) -> Self {
        Self {
            burst,
            interval,
            full_at: Duration::ZERO,
        }
    }

    /// Takes one call from the budget, if it has one.
    pub(super) fn try_spend(&mut self, now: Duration) -> bool {
        let full_at = self.full_at.max(now) + self.interval;
        let is_allowed = full_at <= now + self.burst * self.interval;
        if is_allowed {
            self.full_at = full_at;
        }
        is_allowed
    }
}
