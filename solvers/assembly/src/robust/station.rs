//! A station's robust load, kept up to date as operations come and go.

use super::late_counts::LateCounts;

/// A partly filled station. The default is an empty one.
#[derive(Default)]
pub(crate) struct RobustStation {
    /// The deviations of its operations, largest first. So the late ones lead.
    deviations: Vec<i64>,
    now: Snapshot,
    /// How things stood before each operation came.
    earlier: Vec<Snapshot>,
}

#[derive(Clone, Copy, Default)]
struct Snapshot {
    /// The robust load.
    load: i64,
    /// Where the newest operation stands in `deviations`.
    newest: usize,
}

impl RobustStation {
    /// The robust load.
    #[inline]
    pub(super) fn load(&self) -> i64 {
        self.now.load
    }

    /// What one more operation adds to the robust load, besides its time.
    #[inline]
    pub(super) fn extra_delay(&self, counts: &LateCounts, deviation: i64) -> i64 {
        let late_before = counts.among(self.deviations.len());
        let late_after = counts.among(self.deviations.len() + 1);
        if late_after == 0 {
            0
        } else if late_after == late_before {
            // It is late only in the place of the least late one.
            (deviation - self.deviations[late_before - 1]).max(0)
        } else {
            self.next_late(late_before, deviation)
        }
    }

    /// What the robust load gains, times aside, if an operation with the deviation `leaving` gives
    /// way to one with `joining`. As many operations are late after that as before.
    #[inline]
    pub(super) fn swap_delay(&self, counts: &LateCounts, leaving: i64, joining: i64) -> i64 {
        let late = counts.among(self.deviations.len());
        if late == 0 {
            return 0;
        }
        let least_late = self.deviations[late - 1];
        if leaving >= least_late {
            self.next_late(late, joining) - leaving
        } else {
            (joining - least_late).max(0)
        }
    }

    /// The deviation that takes a free place beside the first `late` ones: that of an operation
    /// that is `joining`, or the largest of those on time.
    #[inline]
    fn next_late(&self, late: usize, joining: i64) -> i64 {
        match self.deviations.get(late) {
            Some(&on_time) => on_time.max(joining),
            None => joining,
        }
    }

    /// Adds operations that have these `deviations`, and take `time` together.
    #[inline]
    pub(super) fn push(&mut self, counts: &LateCounts, time: i64, deviations: &[i64]) {
        for &deviation in deviations {
            self.earlier.push(self.now);
            self.now.load += self.extra_delay(counts, deviation);
            // A station has few operations, so swaps are quicker than a search and an insertion.
            let sorted = &mut self.deviations;
            sorted.push(deviation);
            let mut place = sorted.len() - 1;
            while place > 0 && sorted[place - 1] < deviation {
                sorted.swap(place - 1, place);
                place -= 1;
            }
            self.now.newest = place;
        }
        self.now.load += time;
    }

    /// Takes back the last [`RobustStation::push`], which added so many `operations`.
    #[inline]
    pub(super) fn pop(&mut self, operations: usize) {
        for _ in 0..operations {
            let sorted = &mut self.deviations;
            for place in self.now.newest + 1..sorted.len() {
                sorted.swap(place - 1, place);
            }
            sorted.pop();
            self.now = self.earlier.pop().unwrap_or_default();
        }
    }

    /// Notes an operation for [`RobustStation::take_delay`], which must be the next other call.
    /// For a load that is judged once, the two are much quicker than pushes.
    #[inline]
    pub(super) fn note(&mut self, deviation: i64) {
        self.deviations.push(deviation);
    }

    /// What the late ones add to the time of the noted operations. It leaves the station empty.
    #[inline]
    pub(super) fn take_delay(&mut self, counts: &LateCounts) -> i64 {
        self.deviations.sort_unstable();
        let late = counts.among(self.deviations.len());
        let delay = self.deviations.iter().rev().take(late).sum();
        self.deviations.clear();
        delay
    }

    /// The robust load that [`RobustStation::push`] would lead to.
    #[cold]
    pub(super) fn load_with(&self, counts: &LateCounts, time: i64, deviations: &[i64]) -> i64 {
        let mut trial = Self {
            deviations: self.deviations.clone(),
            now: self.now,
            earlier: Vec::new(),
        };
        trial.push(counts, time, deviations);
        trial.load()
    }
}
