//! The station that is being filled: which tasks can join it, and which must.

use linelab_core::bits;

use super::rule::Rule;
use super::subset_sums::SubsetSums;
use super::view::{View, difference};
use super::work;

pub(super) struct OpenStation<'a, R: Rule> {
    view: &'a View,
    rule: &'a R,
    /// The tasks of this and all earlier stations.
    pub assigned: Vec<u64>,
    /// The station's tasks, in the order in which they came.
    pub tasks: Vec<u32>,
    /// The same tasks, by their original numbers.
    pub originals: Vec<u32>,
    /// The same tasks, as the rule keeps them.
    state: R::Station,
    /// The tasks that were unassigned when the station opened, and that fit it together with their
    /// unassigned ancestors. No other task can join it.
    candidates: Vec<u64>,
    /// The unassigned candidates whose predecessors are all assigned.
    ready: Vec<u64>,
    /// The candidates that cannot wait for a later station.
    forced: Vec<u64>,
    /// The sizes of the candidates, in order.
    candidate_sizes: Vec<i64>,
    /// Where each candidate stands in `candidate_sizes`.
    positions: Vec<u32>,
    sums: SubsetSums,
    /// What [`OpenStation::size_with_unassigned_ancestors`] gave for each unassigned task.
    sizes_with_ancestors: Vec<i64>,
}

impl<'a, R: Rule> OpenStation<'a, R> {
    pub(super) fn new(view: &'a View, rule: &'a R) -> Self {
        Self {
            view,
            rule,
            assigned: view.empty_set(),
            tasks: Vec::new(),
            originals: Vec::new(),
            state: R::Station::default(),
            candidates: view.empty_set(),
            ready: view.empty_set(),
            forced: view.empty_set(),
            candidate_sizes: Vec::new(),
            positions: vec![0; view.count()],
            sums: SubsetSums::default(),
            sizes_with_ancestors: vec![0; view.count()],
        }
    }

    /// Opens the station after `assigned`, with `stations` left, itself included. Returns false if
    /// the tails show that those cannot suffice. What it costs is added to `work_done`.
    ///
    /// A task whose tail is longer than `stations` has no place. One whose tail is just as long
    /// must go on this very station, and so must its unassigned ancestors.
    pub(super) fn open(&mut self, assigned: &[u64], stations: usize, work_done: &mut u64) -> bool {
        let view = self.view;
        self.assigned.copy_from_slice(assigned);
        self.ready.fill(0);
        self.forced.fill(0);
        self.candidates.fill(0);
        self.candidate_sizes.clear();
        *work_done += work::open_station(view.count());
        for task in view.unassigned(assigned) {
            let size = self.size_with_unassigned_ancestors(task);
            let is_candidate = size <= view.capacity;
            if view.tails[task] >= stations {
                if view.tails[task] > stations || !is_candidate {
                    return false;
                }
                bits::insert(&mut self.forced, task);
            }
            self.sizes_with_ancestors[task] = size;
            if is_candidate {
                bits::insert(&mut self.candidates, task);
                self.positions[task] = self.candidate_sizes.len() as u32;
                self.candidate_sizes.push(view.sizes[task]);
            }
        }
        let words = self.sums.build(&self.candidate_sizes, view.capacity);
        *work_done += work::build_subset_sums(words);
        true
    }

    /// The size of a task and its unassigned ancestors, or any size above the capacity if they do
    /// not fit a station. On the way, it marks the task as ready if it has no such ancestor.
    #[inline]
    fn size_with_unassigned_ancestors(&mut self, task: usize) -> i64 {
        let view = self.view;
        let mut awaited = 0;
        let mut largest = 0;
        for &before in &view.predecessors[task] {
            if !bits::has(&self.assigned, before as usize) {
                awaited += 1;
                largest = largest.max(self.sizes_with_ancestors[before as usize]);
            }
        }
        if awaited == 0 {
            bits::insert(&mut self.ready, task);
        }
        let at_least = largest + view.sizes[task];
        if awaited < 2 || at_least > view.capacity {
            return at_least;
        }
        // Several predecessors may share ancestors, so their sizes cannot just be added.
        let ancestors = difference(&view.ancestors[task], &self.assigned);
        let ancestors_size: i64 = ancestors.map(|before| view.sizes[before]).sum();
        ancestors_size + view.sizes[task]
    }

    /// Sets the rule for the loads of the station, which must be empty.
    #[inline]
    pub(super) fn obey(&mut self, rule: &'a R) {
        self.rule = rule;
    }

    /// Notes that `task` cannot wait for a later station, and so neither can its ancestors.
    pub(super) fn force(&mut self, task: usize) {
        bits::insert(&mut self.forced, task);
        for before in difference(&self.view.ancestors[task], &self.assigned) {
            bits::insert(&mut self.forced, before);
        }
    }

    pub(super) fn candidate_count(&self) -> usize {
        self.candidate_sizes.len()
    }

    #[inline]
    pub(super) fn is_forced(&self, task: usize) -> bool {
        bits::has(&self.forced, task)
    }

    /// Whether the candidates from `task` on may add a size from `least` to `most`. This ignores
    /// precedence, exclusions and the rule, which can only take choices away.
    #[inline]
    pub(super) fn may_add_from(&self, task: usize, least: i64, most: i64) -> bool {
        self.sums
            .may_reach(self.positions[task] as usize, least, most)
    }

    /// Like [`OpenStation::may_add_from`], without `task` itself.
    #[inline]
    pub(super) fn may_add_after(&self, task: usize, least: i64, most: i64) -> bool {
        self.sums
            .may_reach(self.positions[task] as usize + 1, least, most)
    }

    /// The first ready task that is numbered `from` or more.
    #[inline]
    pub(super) fn next_ready(&self, from: usize) -> Option<usize> {
        let mut index = from / 64;
        let mut word = *self.ready.get(index)? & (u64::MAX << (from % 64));
        while word == 0 {
            index += 1;
            word = *self.ready.get(index)?;
        }
        Some(index * 64 + word.trailing_zeros() as usize)
    }

    /// The ready tasks that dominate `task`.
    #[inline]
    pub(super) fn ready_dominators(&self, task: usize) -> impl Iterator<Item = usize> {
        let words = self.view.dominators[task].iter().zip(&self.ready);
        bits::members_of(words.map(|(dominators, ready)| dominators & ready))
    }

    /// Adds a ready task that fits.
    #[inline]
    pub(super) fn push(&mut self, task: usize) {
        let view = self.view;
        let original = view.original(task);
        bits::insert(&mut self.assigned, task);
        bits::remove(&mut self.ready, task);
        self.rule.push(&mut self.state, original);
        self.tasks.push(task as u32);
        self.originals.push(original as u32);
        for &after in &view.successors[task] {
            let after = after as usize;
            if bits::has(&self.candidates, after) && view.is_ready(after, &self.assigned) {
                bits::insert(&mut self.ready, after);
            }
        }
    }

    /// Takes back `task`, which was added last.
    #[inline]
    pub(super) fn pop(&mut self, task: usize) {
        let view = self.view;
        for &after in &view.successors[task] {
            bits::remove(&mut self.ready, after as usize);
        }
        self.originals.pop();
        self.tasks.pop();
        self.rule.pop(&mut self.state, view.original(task));
        bits::insert(&mut self.ready, task);
        bits::remove(&mut self.assigned, task);
    }

    /// Whether the rule and the exclusions let `task` join, given that there is room for its size.
    #[inline]
    pub(super) fn admits(&self, task: usize) -> bool {
        self.rule.admits(&self.state, self.view.original(task)) && !self.is_excluded(task, None)
    }

    /// Whether `task` would complete an exclusion set on the station, once `leaving` has left it.
    #[inline]
    fn is_excluded(&self, task: usize, leaving: Option<usize>) -> bool {
        self.view.exclusions[task].iter().any(|others| {
            let mut others = others.iter().map(|&other| other as usize);
            others.all(|other| self.holds(other) && Some(other) != leaving)
        })
    }

    #[inline]
    fn holds(&self, task: usize) -> bool {
        bits::has(&self.candidates, task) && bits::has(&self.assigned, task)
    }

    /// Whether no ready task can join the station, which has `idle` time.
    pub(super) fn is_maximal(&self, idle: i64) -> bool {
        !bits::members(&self.ready).any(|task| self.view.sizes[task] <= idle && self.admits(task))
    }

    /// Whether a task of the station, which has `idle` time, can give way to one that dominates it.
    pub(super) fn is_dominated(&self, idle: i64) -> bool {
        for &light in &self.tasks {
            let light = light as usize;
            if self
                .ready_dominators(light)
                .any(|heavy| self.admits_swap(light, heavy, idle))
            {
                return true;
            }
        }
        false
    }

    #[inline]
    fn admits_swap(&self, light: usize, heavy: usize, idle: i64) -> bool {
        let view = self.view;
        view.sizes[heavy] - view.sizes[light] <= idle
            && self
                .rule
                .admits_swap(&self.state, view.original(light), view.original(heavy))
            && !self.is_excluded(heavy, Some(light))
    }
}
