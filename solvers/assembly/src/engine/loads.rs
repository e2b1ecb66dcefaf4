//! Lists the maximal, undominated loads of the next station.
//!
//! A load is *maximal* if no ready task can join it. Only such loads are needed (Jackson's maximum
//! load rule): if a ready task can join, move it here from its later station, which stays feasible
//! because a subset of a feasible load is feasible. For *undominated*, see
//! [`View::find_dominators`].
//!
//! For an unconstrained task, both rules only say how full the load must be. So they raise the
//! least size of a load while it is being built, and subset sums cut off a partial load that
//! cannot reach that size. The other tasks are tested once the load is complete.

use std::ops::ControlFlow::{self, Break, Continue};

use super::open_station::OpenStation;
use super::rule::Rule;
use super::view::View;
use super::work;

/// A load, as a listener sees it.
pub(super) struct Load<'a> {
    /// The tasks of this and all earlier stations.
    pub assigned: &'a [u64],
    /// The station's tasks, by their original numbers.
    pub tasks: &'a [u32],
    pub size: i64,
}

/// What to list. A listener may raise `least` and lower `steps` on the way.
pub(super) struct Request {
    /// The least size of a load.
    pub least: i64,
    /// The greatest size of a load, from 0 to the capacity.
    pub most: i64,
    /// Each partial load takes a step, and the listing pauses when they run out.
    pub steps: i64,
}

/// What is known of the partial load on the station.
#[derive(Clone, Copy)]
struct Partial {
    size: i64,
    /// A completion below this size is not maximal, is dominated, or was not asked for.
    least: i64,
}

/// Lists loads in lexicographic order, so that a partial load is enough to resume from.
pub(super) struct Loads<'a, R: Rule> {
    view: &'a View,
    station: OpenStation<'a, R>,
    /// The partial load at which the last listing paused.
    paused_at: Vec<u32>,
    /// The work done so far, in the units of [`work`].
    pub work: u64,
}

impl<'a, R: Rule> Loads<'a, R> {
    pub(super) fn new(view: &'a View, rule: &'a R) -> Self {
        Self {
            view,
            station: OpenStation::new(view, rule),
            paused_at: Vec::new(),
            work: 0,
        }
    }

    /// Opens the station after `assigned`, with `stations` left, itself included. Returns false if
    /// those cannot suffice.
    pub(super) fn open(&mut self, assigned: &[u64], stations: usize) -> bool {
        self.station.open(assigned, stations, &mut self.work)
    }

    /// Lists the open station's loads under this rule.
    #[inline]
    pub(super) fn obey(&mut self, rule: &'a R) {
        self.station.obey(rule);
    }

    /// Notes that `task` cannot wait for a station after the open one.
    pub(super) fn force(&mut self, task: usize) {
        self.station.force(task);
    }

    /// The number of tasks that might join the open station.
    pub(super) fn candidate_count(&self) -> usize {
        self.station.candidate_count()
    }

    /// Lists the open station's loads, from the partial load `resume` on. If the steps run out,
    /// returns the partial load to resume from.
    pub(super) fn list(
        &mut self,
        request: &mut Request,
        resume: &[u32],
        listener: &mut impl FnMut(&Load, &mut Request),
    ) -> Option<&[u32]> {
        let empty = Partial { size: 0, least: 0 };
        match self.extend(0, empty, resume, request, listener) {
            Break(()) => Some(&self.paused_at),
            Continue(()) => None,
        }
    }

    /// Lists the loads that complete the partial one with tasks numbered `from` or more, and breaks
    /// if it pauses. `resume` has the further tasks that lead back to an earlier pause.
    fn extend(
        &mut self,
        mut from: usize,
        partial: Partial,
        mut resume: &[u32],
        request: &mut Request,
        listener: &mut impl FnMut(&Load, &mut Request),
    ) -> ControlFlow<()> {
        let view = self.view;
        let Partial { size, mut least } = partial;
        // The way back to a pause is free, so that every listing makes progress.
        if resume.is_empty() {
            self.take_step(request)?;
        }
        self.work += work::EXTEND_LOAD;
        let mut some_task_fits = false;
        // Each round lists the loads whose next task is `task`. Later rounds leave that task out.
        while let Some(task) = self.station.next_ready(from) {
            from = task + 1;
            let its_size = view.sizes[task];
            let fits = size + its_size <= view.capacity
                && (view.unconstrained[task] || self.station.admits(task));
            if fits {
                some_task_fits = true;
                // The listener may have raised the request since the last round.
                least = least.max(request.least);
                // Later rounds have fewer tasks to reach no smaller a size, so they would fail too.
                if !self
                    .station
                    .may_add_from(task, least - size, request.most - size)
                {
                    return Continue(());
                }
                if size + its_size <= request.most
                    && let Some(rest) = resume_after(resume, task)
                {
                    // Only this branch can lead back to the pause. Later ones are listed in full.
                    resume = &[];
                    let with_task = Partial {
                        size: size + its_size,
                        least,
                    };
                    self.branch(task, with_task, rest, request, listener)?;
                }
                // A load without this task is maximal only if it leaves no room for it.
                if view.unconstrained[task] {
                    least = least.max(view.capacity - its_size + 1);
                }
            }
            // The remaining loads all leave this task out, so they fail if it cannot wait.
            if self.station.is_forced(task) {
                return Continue(());
            }
        }
        // The partial load is itself a load to list only if no round could extend it. Tasks before
        // the first round's are covered by `least` and by the remaining tests.
        let is_full_enough = size >= least.max(request.least);
        if !some_task_fits && is_full_enough && self.passes_remaining_tests(size) {
            let load = Load {
                assigned: &self.station.assigned,
                tasks: &self.station.originals,
                size,
            };
            listener(&load, request);
        }
        Continue(())
    }

    /// Breaks, and notes where, if no step is left.
    #[inline]
    fn take_step(&mut self, request: &mut Request) -> ControlFlow<()> {
        if request.steps <= 0 {
            self.paused_at.clone_from(&self.station.tasks);
            return Break(());
        }
        request.steps -= 1;
        Continue(())
    }

    /// Lists the loads whose next task is `task`, which `partial` counts already.
    #[inline]
    fn branch(
        &mut self,
        task: usize,
        partial: Partial,
        resume: &[u32],
        request: &mut Request,
        listener: &mut impl FnMut(&Load, &mut Request),
    ) -> ControlFlow<()> {
        let view = self.view;
        let Partial { size, mut least } = partial;
        self.work += work::TRY_TASK;
        if !self
            .station
            .may_add_after(task, least - size, request.most - size)
        {
            return Continue(());
        }
        // A dominator has a lower number, so one that is still ready has been left out for good.
        for heavy in self.station.ready_dominators(task) {
            if view.unconstrained[heavy] {
                // The load is undominated only if it leaves no room to swap the two.
                let growth = view.sizes[heavy] - view.sizes[task];
                least = least.max(view.capacity - growth + 1);
            } else if view.kinds[heavy] == view.kinds[task] {
                // Twins can be swapped in any load.
                return Continue(());
            }
        }
        if least > request.most {
            return Continue(());
        }
        self.station.push(task);
        let flow = self.extend(task + 1, Partial { size, least }, resume, request, listener);
        self.station.pop(task);
        flow
    }

    /// Whether a complete load of `size` is maximal and undominated, as far as sizes alone could
    /// not settle that while it was built.
    #[inline]
    fn passes_remaining_tests(&self, size: i64) -> bool {
        if self.view.all_unconstrained {
            return true;
        }
        let idle = self.view.capacity - size;
        self.station.is_maximal(idle) && !self.station.is_dominated(idle)
    }
}

/// What is left of the way back to a pause once `task` is taken. `None` if the loads that go on
/// with `task` were all listed before the pause.
#[inline]
fn resume_after(resume: &[u32], task: usize) -> Option<&[u32]> {
    match resume {
        [next, ..] if (task as u32) < *next => None,
        [next, rest @ ..] if task as u32 == *next => Some(rest),
        _ => Some(&[]),
    }
}
