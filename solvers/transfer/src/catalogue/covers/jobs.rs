//! Chosen blocks as *jobs* to place: each with a window of slots, and its links to the others.

use std::cmp::Reverse;

use linelab_core::set::Set;

use super::heads::Heads;
use crate::catalogue::case::Case;
use crate::catalogue::stations::Rules;
use crate::catalogue::windows::Windows;

/// Sets hold indices of jobs.
#[derive(Clone, Copy)]
pub(super) struct Job<const W: usize> {
    pub block: usize,
    /// Its earliest slot.
    pub head: usize,
    /// The first slot that is too late for it.
    pub end: usize,
    /// The station of its latest slot.
    pub last_station: usize,
    /// The jobs with an ancestor of one of its operations.
    pub predecessors: Set<W>,
    /// The other jobs that inclusions tie to its station.
    pub tied: Set<W>,
}

/// The chosen blocks by rising end, which puts each after its predecessors. `None` if their windows
/// show that no line has them all.
pub(super) fn jobs<const W: usize>(
    case: &Case,
    windows: &Windows,
    rules: &Rules<W>,
    heads: &Heads,
) -> Option<Vec<Job<W>>> {
    let mut jobs: Vec<Job<W>> = Vec::with_capacity(heads.chosen().len());
    for block in heads.chosen() {
        jobs.push(Job {
            block,
            head: heads.of_block(case, block),
            end: windows.slots[block].end,
            last_station: 0,
            predecessors: Set::EMPTY,
            tied: Set::EMPTY,
        });
    }
    jobs.sort_by_key(|job| Reverse(job.head));
    if !late_jobs_have_places(case, &jobs) {
        return None;
    }
    narrow_ends(case, rules, &mut jobs)?;
    jobs.sort_by_key(|job| (job.end, Reverse(job.head)));
    if !early_jobs_have_places(case, &jobs) {
        return None;
    }
    link(rules, &mut jobs);
    Some(jobs)
}

/// The jobs whose heads are on a station or later must fit the places from that station on. They
/// are given by falling head.
fn late_jobs_have_places<const W: usize>(case: &Case, jobs: &[Job<W>]) -> bool {
    jobs.iter().enumerate().all(|(later_jobs, job)| {
        let stations = case.max_stations - job.head / case.max_stages;
        later_jobs < stations * case.max_blocks
    })
}

/// Likewise, those that cannot wait beyond a station must fit the places up to it. They are given
/// by rising end.
fn early_jobs_have_places<const W: usize>(case: &Case, jobs: &[Job<W>]) -> bool {
    let mut numbered = jobs.iter().enumerate();
    numbered.all(|(earlier_jobs, job)| earlier_jobs < (job.last_station + 1) * case.max_blocks)
}

/// Makes each job leave room for those that must follow it. The jobs are given by falling head, so
/// those come first. `None` if a window closes.
fn narrow_ends<const W: usize>(case: &Case, rules: &Rules<W>, jobs: &mut [Job<W>]) -> Option<()> {
    let mut followers: Vec<Set<W>> = Vec::with_capacity(jobs.len());
    let mut by_last_station = vec![Set::<W>::EMPTY; case.max_stations];
    for index in 0..jobs.len() {
        let Job { block, mut end, .. } = jobs[index];
        let mut own_followers = Set::EMPTY;
        for (other, later) in jobs[..index].iter().enumerate() {
            if rules.ancestors[later.block].meets(rules.operations[block]) {
                own_followers |= followers[other].with(other);
                end = end.min(later.end - 1);
                // It cannot be on a later station than its follower, nor on the same one.
                if rules.are_incompatible(block, later.block) {
                    end = end.min(later.last_station * case.max_stages);
                }
            }
        }
        let mut due = 0;
        for (station, &last_here) in by_last_station.iter().enumerate() {
            if last_here.meets(own_followers) {
                due += (last_here & own_followers).len();
                end = end.min(end_before(case, due, station));
            }
        }
        if end <= jobs[index].head {
            return None;
        }
        let last_station = (end - 1) / case.max_stages;
        jobs[index].end = end;
        jobs[index].last_station = last_station;
        by_last_station[last_station] = by_last_station[last_station].with(index);
        followers.push(own_followers);
    }
    Some(())
}

/// The end of a job that has `due` followers on `station` or earlier.
///
/// With the job itself they fill ⌊`due` / `max_blocks`⌋ stations and start another, so the job is
/// at least that many stations before `station`. If it is just that many, and the division leaves a
/// remainder, a follower shares its station, so that it is not in the last slot there.
fn end_before(case: &Case, due: usize, station: usize) -> usize {
    let stations = (station + 1).saturating_sub(due / case.max_blocks);
    let shares_station = !due.is_multiple_of(case.max_blocks);
    (stations * case.max_stages).saturating_sub(usize::from(shares_station))
}

fn link<const W: usize>(rules: &Rules<W>, jobs: &mut [Job<W>]) {
    for index in 0..jobs.len() {
        let block = jobs[index].block;
        for other in 0..index {
            let operations = rules.operations[jobs[other].block];
            if rules.ancestors[block].meets(operations) {
                jobs[index].predecessors = jobs[index].predecessors.with(other);
            }
            if rules.tied[block].meets(operations) {
                jobs[index].tied = jobs[index].tied.with(other);
                jobs[other].tied = jobs[other].tied.with(index);
            }
        }
    }
}
