//! The work that each part of the engine is charged, in units of about ten nanoseconds.
//!
//! The two directions, the linear program and the local searches share the processor by these
//! counts and not by the clock, so a search takes the same course on every machine. The prices are
//! rough. A wrong one gives some part more or less than its share, and changes the node counts but
//! never the optimum.

/// Trying to extend a partial load.
pub(super) const EXTEND_LOAD: u64 = 2;
/// Trying one task in a partial load.
pub(super) const TRY_TASK: u64 = 1;
/// Looking up a set in the memo, which usually misses the cache.
pub(super) const LOOK_UP_SET: u64 = 2;
/// Storing a child in the memo and in its level's heap.
pub(super) const STORE_CHILD: u64 = 6;
/// Trying a random exchange of tasks, and making the few that are accepted.
pub(super) const ATTEMPT_EXCHANGE: u64 = 1;

/// Taking a node from the frontier, and weighing its unassigned tasks in each block of measures.
pub(super) fn weigh_node(tasks: usize, blocks: usize) -> u64 {
    12 + (tasks * (1 + blocks) / 12) as u64
}

/// Finding a station's candidates among all the tasks.
pub(super) fn open_station(tasks: usize) -> u64 {
    8 + tasks as u64 / 8
}

/// Writing a table of subset sums.
pub(super) fn build_subset_sums(words: usize) -> u64 {
    words as u64 / 24
}

/// Applying one move to a row of the knapsack recursion.
pub(super) fn raise_row(entries: usize) -> u64 {
    entries as u64 / 32
}

/// Multiplying the simplex's inverse by a vector.
pub(super) fn multiply_inverse(entries: usize) -> u64 {
    entries as u64 / 8
}

/// Looking through the simplex's columns for a pivot.
pub(super) fn scan_columns(columns: usize) -> u64 {
    columns as u64
}

/// Subtracting the pivot row from another row of the simplex's inverse.
pub(super) fn eliminate_row(entries: usize) -> u64 {
    entries as u64 / 24
}

/// Following the table of the knapsack recursion to a load.
pub(super) fn trace_load(items: usize) -> u64 {
    items as u64 / 4
}

/// Looking for the tasks that can join a load of the catalogue.
pub(super) fn scan_tasks(tasks: usize) -> u64 {
    2 + tasks as u64 / 16
}

/// Weighing all loads of the catalogue.
pub(super) fn weigh_catalogue(entries: usize, families: usize) -> u64 {
    (entries / 48 + families / 4) as u64
}

/// Sorting some of the catalogue's families by their weight.
pub(super) fn sort_families(families: usize) -> u64 {
    families as u64
}

/// Putting the stations of a draft in another order, and finding how far each task can go.
pub(super) fn shuffle_stations(tasks: usize) -> u64 {
    3 * tasks as u64
}

/// Finding the excess of a load.
pub(super) fn judge_load(tasks: usize) -> u64 {
    1 + tasks as u64 / 4
}

/// Preparing two stations, and going through the ways to share out their tasks.
pub(super) fn try_splits(splits: u32, staying: usize) -> u64 {
    12 + u64::from(splits) / 6 + staying as u64 / 2
}

/// Reading entries of short lists, such as a station's tasks or a task's successors.
pub(super) fn read_lists(entries: usize) -> u64 {
    entries as u64 / 32
}
