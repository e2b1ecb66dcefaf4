//! One fault at a time, for longer than a test of the binary could wait.

use std::time::Duration;

use super::cluster::{Habits, seconds};
use super::simulation::Simulation;
use crate::slurm::notice::{End, Notice};
use crate::slurm::request::MemoryShare;

pub(super) const HOUR: Duration = seconds(3600);

fn calm() -> Habits {
    Habits {
        longest_run: 1_000_000,
        memory_of_jobs: 300,
        ..Habits::default()
    }
}

/// A calm cluster, but for what `change` does to it.
pub(super) fn scene(jobs: usize, change: impl FnOnce(&mut Habits)) -> Simulation {
    let mut habits = calm();
    change(&mut habits);
    Simulation::new(jobs, habits, 0)
}

#[test]
fn a_long_wait_is_explained_once_and_costs_a_call_every_two_minutes() {
    let mut simulation = scene(20, |habits| habits.longest_wait = 100_000);
    assert_eq!(simulation.run_for(HOUR), None);
    assert_eq!(simulation.calls.sbatch.len(), 20);
    let after_start = simulation
        .calls
        .squeue
        .iter()
        .filter(|&&at| at > seconds(300));
    assert!(after_start.count() <= 28);
    let [Notice::Waits(job)] = &simulation.notices[..] else {
        panic!("{:?}", simulation.notices);
    };
    assert_eq!(job.reason.as_deref(), Some("Priority"));
}

#[test]
fn a_bad_node_beside_a_good_job_gets_few_jobs_and_is_named() {
    let mut simulation = scene(2, |_| {});
    assert_eq!(simulation.run_for(seconds(1)), None);
    simulation.cluster.habits.bad_node = 1.0;
    assert_eq!(simulation.run_for(seconds(30)), None);
    assert!(simulation.calls.sbatch.len() <= 4);
    assert_eq!(simulation.run_for(HOUR), None);
    assert!(simulation.calls.sbatch.len() <= 14);
    let Some(Notice::FailedStart(job)) = simulation.notices.last() else {
        panic!("{:?}", simulation.notices);
    };
    assert_eq!(job.node.as_deref(), Some("bad"));
}

#[test]
fn three_failed_starts_end_a_run_in_which_no_job_has_worked() {
    let mut simulation = scene(50, |habits| habits.bad_node = 1.0);
    assert!(matches!(
        simulation.run_for(seconds(60)),
        Some(End::NoStart(_))
    ));
    assert_eq!(simulation.calls.sbatch.len(), 3);
}

#[test]
fn a_submit_limit_is_told_once_and_tried_ever_more_rarely() {
    let mut simulation = scene(20, |habits| habits.submit_limit = Some(5));
    assert_eq!(simulation.run_for(HOUR), None);
    assert_eq!(simulation.work.connected.len(), 5);
    assert!(simulation.calls.sbatch.len() <= 5 + 13);
    assert!(matches!(simulation.notices[..], [Notice::CallFailed(_)]));
}

#[test]
fn unclear_failures_end_a_run_after_six_tries() {
    let mut simulation = scene(2, |habits| habits.unclear = 1.0);
    assert!(matches!(simulation.run_for(HOUR), Some(End::Failed(_))));
    assert_eq!(simulation.calls.squeue.len(), 6);
}

#[test]
fn a_site_that_renames_jobs_gets_one_and_the_user_is_warned() {
    let mut simulation = scene(20, |habits| {
        habits.renames = true;
        habits.longest_wait = 100_000;
    });
    assert_eq!(simulation.run_for(HOUR), Some(End::Unlisted));
    assert_eq!(simulation.calls.sbatch.len(), 1);
    assert!(!simulation.close().is_done);
}

#[test]
fn memory_that_is_never_granted_is_asked_for_in_smaller_shares() {
    use MemoryShare::{EverySlot, NotAsked, OneTask};
    let mut simulation = scene(2, |habits| {
        habits.objects_to = vec![
            (EverySlot, "QOSMaxMemoryPerJob"),
            (OneTask, "MaxMemPerLimit"),
        ];
    });
    assert_eq!(simulation.run_for(HOUR), None);
    let shares: Vec<_> = simulation
        .requests
        .iter()
        .map(|asked| asked.share)
        .collect();
    assert_eq!(shares, [EverySlot, OneTask, NotAsked, NotAsked]);
    assert_eq!(simulation.work.connected.len(), 2);
}

#[test]
fn earlier_jobs_are_adopted_up_to_the_limit_and_idle_ones_are_given_back() {
    let mut simulation = scene(2, |_| {});
    simulation.leave_earlier_jobs(5);
    assert_eq!(simulation.run_for(HOUR), None);
    assert_eq!(simulation.work.connected.len(), 2);
    simulation.waiting.clear();
    assert_eq!(simulation.run_for(seconds(60)), None);
    assert_eq!(simulation.cluster.queued(simulation.now), 0);
    assert_eq!(
        simulation.notices,
        [Notice::Adopted(5), Notice::Surplus(3), Notice::Idle]
    );

    let listings = simulation.calls.squeue.len();
    assert_eq!(simulation.run_for(HOUR), None);
    assert_eq!(simulation.calls.squeue.len(), listings);
    assert!(simulation.calls.sbatch.is_empty());
}

#[test]
fn jobs_that_can_run_no_task_hold_no_node() {
    let mut alone = scene(20, |habits| habits.unfit = 1.0);
    assert_eq!(alone.run_for(seconds(10)), Some(End::Unfit));
    assert_eq!(alone.calls.sbatch.len(), 1);

    let mut beside_others = scene(1, |habits| habits.unfit = 1.0);
    beside_others.waiting[0].has_worker = true;
    assert_eq!(beside_others.run_for(HOUR), None);
    let submissions = beside_others.calls.sbatch.len();
    assert!(submissions <= 13);
    assert_eq!(beside_others.calls.scancel.len(), submissions);
}

#[test]
fn a_first_job_that_dies_before_any_listing_is_reported_and_replaced() {
    let mut simulation = scene(3, |habits| {
        habits.memory_of_jobs = 0;
        habits.bad_node = 1.0;
    });
    assert_eq!(simulation.run_for(seconds(1)), None);
    simulation.cluster.habits.bad_node = 0.0;
    assert_eq!(simulation.run_for(seconds(30)), None);
    assert_eq!(simulation.work.connected.len(), 3);
    assert!(matches!(&simulation.notices[..], [Notice::FailedStart(job)] if job.id == "1"));
}

#[test]
fn a_renamed_job_is_not_taken_for_ended_because_it_has_a_log() {
    let mut simulation = scene(3, |habits| {
        habits.renames = true;
        habits.bad_node = 1.0;
    });
    assert_eq!(simulation.run_for(HOUR), Some(End::Unlisted));
    assert_eq!(simulation.calls.sbatch.len(), 1);
}

#[test]
fn a_job_on_trial_stays_and_gets_a_witness() {
    let mut simulation = scene(5, |habits| {
        habits.broken = 1.0;
        habits.users_cpus = Some(16);
        habits.users_memory = Some(64 << 30);
    });
    simulation.waiting[0].tasks = 1;
    assert_eq!(simulation.run_for(seconds(1)), None);
    simulation.cluster.habits.broken = 0.0;
    assert_eq!(simulation.run_for(seconds(60)), None);
    assert!(simulation.work.jobs.have_solved.contains("2"));
    assert!(simulation.calls.scancel.is_empty());
}

#[test]
fn jobs_that_only_fail_their_tasks_are_replaced_ever_more_rarely() {
    let mut simulation = scene(1, |habits| {
        habits.broken = 1.0;
        habits.longest_run = 4;
    });
    assert_eq!(simulation.run_for(HOUR), None);
    assert!(simulation.calls.sbatch.len() <= 13);
    assert!(matches!(simulation.notices[0], Notice::Broken(_)));
}
