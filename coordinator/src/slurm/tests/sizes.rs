//! Tasks of several sizes, and the jobs that they get.

use super::cluster::{GIB, seconds};
use super::scenes::{HOUR, scene};
use super::simulation::{SMALL, Simulation, batch};
use crate::dispatch::Size;
use crate::slurm::notice::{End, Notice};
use crate::slurm::remedy::Excess;
use crate::slurm::request::MemoryShare;

const fn size(cores: usize, gibibytes: u64) -> Size {
    Size {
        cores,
        memory: gibibytes * GIB,
    }
}

fn reported(simulation: &Simulation) -> Vec<Excess> {
    let excess_of = |notice: &Notice| match notice {
        Notice::Misfits { excess, .. } => Some(*excess),
        _ => None,
    };
    simulation.notices.iter().filter_map(excess_of).collect()
}

#[test]
fn an_oversized_experiment_is_reported_once_and_the_others_get_their_jobs() {
    for (oversized, excess) in [
        (size(512, 4), Excess::Cores(512)),
        (size(1, 2048), Excess::Memory(2048 * GIB)),
    ] {
        let mut simulation = scene(2, |habits| habits.checks_size = true);
        let others = [size(1, 4), size(4, 8)];
        simulation.waiting = others.map(|size| batch(100, size)).into();
        simulation.waiting.push(batch(1, oversized));
        assert_eq!(simulation.run_for(HOUR), None);
        assert_eq!(reported(&simulation), [excess]);
        assert_eq!(simulation.work.jobs.have_solved.len(), 2);
        let last = simulation.requests.last().unwrap();
        assert_eq!(last.sizes, others.into());
        assert_eq!(last.share, MemoryShare::EverySlot);

        simulation.waiting.drain(..2);
        assert_eq!(simulation.run_for(seconds(5)), Some(End::Stuck));
    }
}

#[test]
fn a_site_that_refuses_any_amount_of_memory_still_gets_jobs_for_all_tasks() {
    let mut simulation = scene(2, |habits| {
        let shares = [MemoryShare::EverySlot, MemoryShare::OneTask];
        habits.objects_to = shares.map(|share| (share, "MaxMemPerLimit")).into();
    });
    let tiny = Size {
        memory: GIB / 4,
        ..SMALL
    };
    simulation.waiting.push(batch(1, tiny));
    assert_eq!(simulation.run_for(HOUR), None);
    assert_eq!(simulation.work.connected.len(), 2);
    assert!(simulation.work.unplaceable.is_empty());
}

#[test]
fn a_job_that_was_sized_for_other_tasks_is_replaced() {
    let mut simulation = scene(1, |_| {});
    assert_eq!(simulation.run_for(seconds(10)), None);
    simulation.waiting = vec![batch(1, size(4, 1))];
    assert_eq!(simulation.run_for(seconds(60)), None);
    assert!(simulation.work.leased.contains_key(&size(4, 1)));
    assert_eq!(reported(&simulation), []);
}

#[test]
fn tasks_that_the_users_options_are_too_small_for_get_one_job() {
    for (tasks, excess) in [
        (size(4, 1), Excess::Cores(4)),
        (size(1, 4), Excess::Memory(4 * GIB)),
    ] {
        for (has_worker, end) in [(false, Some(End::Stuck)), (true, None)] {
            let mut simulation = scene(2, |habits| {
                habits.users_cpus = Some(2);
                habits.users_memory = Some(GIB);
            });
            simulation.waiting = vec![batch(9, tasks)];
            simulation.waiting[0].has_worker = has_worker;
            assert_eq!(simulation.run_for(HOUR), end);
            assert_eq!(simulation.calls.sbatch.len(), 1);
            assert_eq!(reported(&simulation), [excess]);
        }
    }
}

#[test]
fn jobs_are_counted_by_slots_and_by_memory() {
    // Each job holds two tasks besides the eight that wait, so no number of jobs is enough.
    for tasks in [size(1, 4), size(8, 1)] {
        let mut simulation = scene(10, |habits| {
            habits.users_cpus = Some(16);
            habits.users_memory = Some(8 * GIB);
        });
        simulation.waiting = vec![batch(8, tasks)];
        assert_eq!(simulation.run_for(seconds(60)), None);
        assert_eq!(simulation.work.connected.len(), 10);
    }
}
